"""Special relativity. `pytest -s` prints the figures that doc/relativity.md quotes."""

import functools
import math

import numpy as np
import pytest

import athena
import cases
import checks
import harness
from checks import measured
from paper import relativistic

PRIMITIVE = {"output2": {"out_fmt": "tab", "out": "prim", "dt": cases.NEVER, "dat_fmt": "%.17e"}}
NAMES = ("d", "v1", "v2", "v3", "p", "b1", "b2", "b3")
WALL, OUTFLOW, PERIODIC = cases.CONDUCTING, cases.OUTFLOW, cases.PERIODIC


def tube(left, right, nx, tlim, gamma=5 / 3):
    source = cases.tube(dict(zip(NAMES, left)), dict(zip(NAMES, right)),
                        harness.domain(nx, bc=OUTFLOW), tlim, gamma=gamma)
    return harness.merge(source, PRIMITIVE, {"time": {"cour_no": 0.5 if len(nx) == 1 else 0.4}})


def at(dump, name, x):
    return dump[name].flat[np.abs(dump.x1 - x).argmin()]


@pytest.mark.parametrize("build, flag, changes", [
    *(("srmhd", flag, {}) for flag in range(7)), *(("srhydro", flag, {}) for flag in range(5)),
    *(("srmhd", 0, {"method/flux": flux}) for flux in ("llf", "hlle", "hllc")),
    *(("srhydro", 0, {"method/flux": flux}) for flux in ("llf", "hlle", "exact")),
    ("srmhd", 2, {"problem/eos": "taub-mathews"}), ("srhydro", 4, {"problem/eos": "taub-mathews"}),
    ("srmhd", 6, {"method/integrator": "rk3", "method/order": "3p", "method/limiter": "cs"})])
def test_linear_waves_converge(simulate, build, flag, changes):
    """The flow is such that no wave all but stands still."""
    flow = 0.6 if build == "srmhd" else 0.85
    errors = [simulate(build, cases.wave(1, cells, flag, 1, flow), changes).errors()["RMS-Error"]
              for cells in (128, 256)]
    assert checks.order(f"{build} wave {flag}", *errors) > 1.85


@pytest.mark.parametrize("ndim, cells", [(2, 32), (3, 16)])
def test_an_inclined_wave_converges(simulate, ndim, cells):
    errors = [simulate("srmhd", cases.wave(ndim, n, 0, 0.25, vflow=0.3),
                       {"time/cour_no": 0.3}).errors()["RMS-Error"] for n in (cells, 2 * cells)]
    assert checks.order(f"{ndim}D wave", *errors) > 1.7


def test_a_large_alfven_wave_converges(simulate):
    """That of Del Zanna et al. (2007), whose speed is 0.381966, for one period."""
    errors = []
    for cells in (32, 64):
        domain = harness.domain([2 * cells, cells], [(0, math.sqrt(5)), (0, math.sqrt(5) / 2)])
        run = simulate("srmhd", cases.problem("cpaw", domain, 1 / 0.381966, gamma=4 / 3, b_par=1,
                                              b_perp=1, pres=1, v_par=0))
        errors.append(np.abs(run.dump()["B3c"] - run.dump(index=0)["B3c"]).mean())
    assert checks.order("large Alfven wave", *errors) > 1.85


# Mignone & Bodo (2005), and the mean error of Athena 4.2's density with hllc at order 2p.
TUBES = [((1, 0.9, 1), (1, 0, 10), 4 / 3, 0.024586),
         ((1, -0.6, 10), (10, 0.5, 20), 5 / 3, 0.021857),
         ((10, 0, 40 / 3), (1, 0, 2e-6 / 3), 5 / 3, 0.035865),
         ((1, 0, 1000), (1, 0, 0.01), 5 / 3, 0.141453)]


@functools.cache
def exact_tube(number):
    return relativistic.tube(*TUBES[number][:3], (np.arange(400) - 199.5) / 400 / 0.4)


def test_the_exact_solution_is_the_published_one():
    assert exact_tube(2)[:, 280] == pytest.approx([2.63929, 0.714021, 1.44794], rel=1e-5)
    assert exact_tube(3)[0].max() == pytest.approx(10.416, rel=1e-4)


@pytest.mark.parametrize("flux", ["hllc", "exact"])
@pytest.mark.parametrize("number", range(4))
def test_hydro_tubes(simulate, number, flux):
    *sides, gamma, theirs = TUBES[number]
    run = simulate("srhydro", tube(*((d, v, 0, 0, p) for d, v, p in sides), [400], 0.4, gamma),
                   {"method/flux": flux})
    error = np.abs(run.dump("*.tab")["d"].ravel() - exact_tube(number)[0]).mean()
    assert measured(f"tube {number + 1}, {flux}", error / theirs) <= 1
    assert run.history()["floored"][-1] == 0


def test_a_tube_whose_gas_moves_across_it(simulate):
    """Pons, Marti & Muller (2000), table 1."""
    run = simulate("srhydro", tube((1, 0, 0, 0, 1000), (1, 0, 0.99, 0, 0.01), [800], 0.4),
                   {"method/flux": "exact"})
    dump = run.dump("*.tab")
    assert [at(dump, name, 0.22) for name in ("d", "P", "V1")] == pytest.approx(
        [0.289, 126.6, 0.767], rel=0.02)


def test_the_table_of_athena_42(simulate):
    run = simulate("srhydro", harness.shipped("1D-sr-hydro/athinput.mb3"))
    assert run.history()["Gamma"][-1] == pytest.approx(1.40709, rel=2e-3)
    run = simulate("srmhd", harness.shipped("1D-sr-mhd/athinput.mub1"))
    dump, history = run.dump("*.tab"), run.history()
    assert [at(dump, name, 0.05125) for name in ("d", "V1", "V2", "P", "B2c")] == pytest.approx(
        [0.70622, 0.25515, -0.67993, 0.51391, -0.43218], rel=0.02)
    assert at(dump, "d", 0.12625) == pytest.approx(0.26536, rel=0.02)
    assert [history[name][-1] for name in ("Gamma", "Press", "bsq")] == pytest.approx(
        [1.20588, 0.42367, 0.91065], rel=3e-3)
    with pytest.raises(KeyError, match="relativistic"):
        dump["E"]


@pytest.mark.parametrize("left, right, tolerance", [
    ((10, 0, 0.7, 0.2, 1, 5, 1, 0.5), (1, 0, 0.7, 0.2, 1, 5, 1, 0.5), 1e-10),
    ((1, 0.4, -0.3, 0.5, 1, 2.4, 1, -1.6),
     (1, 0.377347, -0.482389, 0.424190, 1, 2.4, -0.1, -2.178213), 1e-4)])
def test_hlld_keeps_a_contact_and_a_rotation_sharp(simulate, left, right, tolerance):
    run = simulate("srmhd", tube(left, right, [40], 1))
    for name in ("d", "B2c"):
        assert np.abs(run.dump("*.tab")[name] - run.dump("*.tab", 0)[name]).max() < tolerance


@pytest.mark.parametrize("flux", ["hlld", "hllc"])
def test_the_rows_of_a_planar_shock_stay_equal(simulate, flux):
    """Streams collide at 0.999, and leave gas at rest."""
    sides = (1, 0.999, 0, 0, 0.1, 10, 7, 7), (1, -0.999, 0, 0, 0.1, 10, -7, -7)
    run = simulate("srmhd", tube(*sides, [100, 9], 0.4), {"method/flux": flux})
    d = run.dump("*.tab")["d"][0]
    assert (d == d[0]).all() and np.array_equal(d, d[:, ::-1]) and 50 < d.max() < 75
    assert run.history()["floored"][-1] == 0


@pytest.mark.parametrize("field", [0.1, 1])
def test_komissarovs_blast(simulate, field):
    run = simulate("srmhd", harness.shipped("2D-sr-mhd/athinput.blast"), {
        "domain1/Nx1": 64, "domain1/Nx2": 64, "problem/b0": field, "output1/dat_fmt": "%.17e"})
    history = run.history()
    assert history["time"][-1] == 4 and history["floored"][-1] == 0
    assert history["max divB"].max() < 1e-13 and ("cannot be trusted" in run.stderr) == (field == 1)
    for name in ("mass", "total E"):
        assert measured(name, cases.drift(history[name]) / history[name][0]) < 1e-14


GRIDS = {
    "cartesian": ([16, 16], [], PERIODIC, {}),
    "spherical": ([16, 16], [(0.2, 1), (0, math.pi), (0, 2 * math.pi)], (WALL, "axis"), {}),
    "axisymmetric": ([16, 16], [(-0.5, 0.5), (0, 1), (0, 2 * math.pi)], WALL, {"bc_ix2": "axis"}),
    "cylindrical": ([16, 16], [(0, 1), (0, 2 * math.pi)], (WALL, PERIODIC), {"bc_ix1": "axis"})}
LEVELS = {"amr/max_level": 1, "amr/variable": "P", "amr/refine": 0.1, "amr/interval": 2,
          "mesh/block_nx1": 8, "mesh/block_nx2": 8}
TRACERS = {"tracers/per_cell": 1, "output4/out_fmt": "tab", "output4/out": "tracers",
           "output4/id": "tracers", "output4/dt": cases.NEVER}


def blast(system):
    nx, extents, sides, more = GRIDS[system]
    source = cases.problem("blast", harness.domain(nx, extents, sides) | more, 0.2, radius=0.35,
                           pamb=0.1, prat=50, b0=0.5 * (system != "spherical"), angle=0, tilt=90,
                           omega=0.4 * (system != "cartesian"))
    return harness.merge(source, {"mesh": {"coordinates": system},
                                  "output3": {"out_fmt": "rst", "dt": 0.1}})


@pytest.mark.parametrize("changes", [
    {}, {"method/integrator": "rk3", "method/order": "3p", **TRACERS}, LEVELS,
    {**LEVELS, "time/by_level": 1, **TRACERS, "tracers/kind": "monte-carlo"}],
    ids=["plain", "rk3", "adaptive", "by level"])
@pytest.mark.parametrize("system", GRIDS)
def test_conservation_and_the_same_bytes(simulate, system, changes):
    run = simulate("srmhd", blast(system), changes)
    history = run.history()
    for name in ("mass", "total E", "scalar 0", "x1 Mom." if system == "cartesian" else "Ang.Mom."):
        assert cases.drift(history[name]) < 1e-13, name
    assert history["max divB"].max() < 1e-13
    cases.assert_same_output(simulate("srmhd", blast(system), changes, ranks=2), run)
    again = simulate("srmhd", None, options=["-r", str(run.files("*.0001.rst")[0])])
    assert again.files("*.bin")[-1].read_bytes() == run.files("*.bin")[-1].read_bytes()


def test_a_blast_is_the_same_in_a_sphere_and_in_a_meridian(simulate):
    """So the geometric terms of both are right."""
    def run(system, nx, extents, sides):
        source = cases.problem("blast", harness.domain(nx, extents, OUTFLOW) | sides, 0.4,
                               radius=0.2, taper=0.2, pamb=0.1, prat=100)
        return simulate("srhydro", harness.merge(source, PRIMITIVE),
                        {"mesh/coordinates": system}).dump("*.tab")

    sphere = run("spherical", [400], [(0, 1), (0, math.pi), (0, 6)], {"bc_ix1": "axis"})
    errors = []
    for cells in (40, 80):
        plane = run("axisymmetric", [cells] * 2, [(0, 1), (0, 1), (0, 6)],
                    {"bc_ix1": 1, "bc_ix2": "axis"})
        exact = np.interp(np.hypot(plane.x1, plane.x2[:, None]), sphere.x1, sphere["P"].ravel())
        errors.append(np.abs(plane["P"][0] - exact).sum() / exact.sum())
    assert checks.order("sphere", *errors) > 0.9


def test_a_fast_uniform_flow_crosses_a_cylindrical_grid(simulate):
    """Its stresses must cancel the turning of the basis."""
    errors = []
    for cells in (16, 32):
        domain = harness.domain([cells, 8 * cells], [(1, 3), (0, 2 * math.pi)], (0, PERIODIC))
        source = cases.problem("uniform_flow", domain, 0.2, vx=0.7, vz=0.3, by=1, bx=0.4, bz=0.2)
        errors.append(simulate("srmhd", source, {"mesh/coordinates": "cylindrical"}).errors()["M1"])
    assert checks.order("uniform flow", *errors) > 1.7


def test_tracers_move_at_the_three_velocity(simulate):
    run = simulate("srmhd", harness.merge(cases.wave(1, 16, 3, 0.1, vflow=0.8)), TRACERS)
    first, last = (athena.read_particles(run.files("*.tab")[index]) for index in (0, -1))
    assert (last["x1"] - first["x1"]) % 1 == pytest.approx(0.08, abs=1e-6)


@pytest.mark.parametrize("changes, reason", [
    ({"method/integrator": "ctu"}, "vl or rk3"), ({"method/flux": "roe"}, "must be one of"),
    ({"problem/gamma": 2.5}, "outrun light"), ({"problem/omega": 3}, "speed not below 1"),
    ({"physics/nu_iso": 0.1}, "Newton's equations"),
    ({"physics/four_pi_G": 1}, "Newton's equations"),
    ({"body1/gm": 1}, "Newton's equations")])
def test_refusals(simulate, changes, reason):
    run = simulate("srmhd", blast("cartesian"), changes, check=False)
    assert run.status == 1 and reason in run.stderr


def test_a_checkpoint_needs_relativity(simulate):
    path = str(simulate("srmhd", blast("cartesian")).files("*.rst")[0])
    run = simulate("mhd", None, options=["-r", path], check=False)
    assert run.status == 1 and "with --enable-special-relativity" in run.stderr


def test_a_problem_file_of_athena_42(simulate):
    source = tube((10, 0, 0, 0, 40 / 3), (1, 0, 0, 0, 2e-6 / 3), [400], 0.4)
    ours = simulate("srhydro", source).dump("*.tab")
    source["problem"] = {"gamma": 5 / 3}
    run = simulate("srhydro", source, {"job/problem": "fireball"})
    assert np.array_equal(run.dump("*.tab")["d"], ours["d"])
    assert run.history()["<P>"] == pytest.approx(run.history()["Press"], rel=1e-14)


def test_a_tube_outside_the_domain_draws_a_warning(simulate):
    run = simulate("srhydro", harness.shipped("1D-sr-hydro/athinput.mb3"), {"domain1/x1min": 0})
    assert "not inside the domain" in run.stderr
