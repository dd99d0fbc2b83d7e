"""Self-gravity on refined, curved and stretched meshes. `pytest -s` prints the figures that
doc/self-gravity.md quotes."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

import cases
import checks
import harness
import trees
from checks import measured
from paper import potentials
from paper.potentials import GRIDS, Body


def errors(simulate, grid, cells, refined=False):
    run = simulate("mhd", potentials.input_for(grid, cells, refined=refined))
    return potentials.errors_of(run.files("*.athdf")[-1], [grid.body])


@pytest.mark.parametrize("name", GRIDS)
def test_an_off_centre_sphere_on_each_grid(simulate, name):
    """Beside the axis the potential's error has a factor log(dx)."""
    coarse, fine = (errors(simulate, GRIDS[name], n) for n in (8, 16))
    assert checks.order(f"{name}, force", coarse.mean_force, fine.mean_force) > 1.85
    assert checks.order(f"{name}, potential", coarse.phi, fine.phi) > 1.1
    assert fine.phi < 5e-3 and fine.force < 0.025


@pytest.mark.parametrize("name", ["octant", "axisymmetric", "meridian", "radius"])
def test_the_force_is_of_second_order_through_level_edges(simulate, name):
    coarse, fine = (errors(simulate, GRIDS[name], n, True) for n in (16, 32))
    assert checks.order(f"{name}, mean force", coarse.mean_force, fine.mean_force) > 1.9
    if "axis" not in GRIDS[name].sides:
        assert checks.order(f"{name}, largest error", coarse.force, fine.force) > 1.85


@pytest.mark.parametrize("name", GRIDS)
def test_each_grid_with_a_finer_level(simulate, name):
    found = errors(simulate, GRIDS[name], 16, True)
    assert found.phi < 3e-3 and found.force < 0.025 and found.mean_force < 3e-3


@pytest.mark.parametrize("name", ["cartesian", "cylindrical", "spherical", "axisymmetric"])
def test_maclaurin_spheroid(simulate, name):
    """Its surface is sharp, so the force there is only of first order."""
    grid = replace(GRIDS[name], body=Body(0.8, aspect=0.5, taper=0))
    found = errors(simulate, grid, 16)
    assert measured("potential", found.phi) < 5e-3
    assert measured("mean force", found.mean_force) < 8e-3


def test_a_cylinder_in_an_open_plane(simulate):
    """Outside it the field is 2 G lambda / r."""
    grid = replace(GRIDS["cartesian"], shape=(4, 4), body=Body(0.5, (0.25, 0.15, 0)))
    for refined in (False, True):
        source = potentials.input_for(replace(grid, extents=grid.extents[:2], patch=grid.patch[:2]),
                                      16, refined=refined)
        leaves = harness.read_leaves(simulate("mhd", source).files("*.athdf")[-1])
        x = leaves.positions[:2] - np.array([[0.25], [0.15]])
        r2 = (x**2).sum(axis=0)
        exact = -x / r2 * 0.25 / 6 * (1 - np.maximum(1 - r2 / 0.25, 0)**3)
        found = np.array([leaves["M1"], leaves["M2"]]) / (leaves["d"] * leaves.time)
        assert measured("cylinder", np.abs(found - exact).max() / np.abs(exact).max()) < 8e-3


def jeans(cells, ndim, njeans, tlim):
    """The upper half along each direction is refined."""
    blocks = cases.problem("jeans", harness.domain([cells] * ndim), tlim, amp=1e-6, njeans=njeans,
                           kdir=0, beta=4)
    region = {f"x{n + 1}{end}": x for n in range(ndim) for end, x in (("min", 0.1), ("max", 0.4))}
    return harness.merge(blocks, {"refine1": {"level": 1, **region},
                                  "mesh": {f"block_nx{n + 1}": cells // 2 for n in range(ndim)}})


@pytest.mark.parametrize("njeans", [0.5, 1.5], ids=["stable", "unstable"])
@pytest.mark.parametrize("ndim, cells, by_level", [(1, 64, 0), (2, 32, 0), (2, 32, 1), (3, 16, 0)])
def test_jeans_wave_through_a_level_edge(simulate, ndim, cells, by_level, njeans):
    changes = {**checks.smooth("ctu" if ndim < 3 else "vl"), "time/by_level": by_level}
    runs = [simulate("mhd", jeans(n, ndim, njeans, 0.3 / ndim**2), changes)
            for n in (cells, 2 * cells)]
    assert checks.order("Jeans wave", *(run.errors()["RMS-Error"] / 1e-6 for run in runs)) > 1.8


def falling(name, refined, tlim=0.6, **changes):
    """A warm body that falls together, between walls."""
    grid = GRIDS[name]
    source = potentials.input_for(grid, 8 if len(grid.shape) > 1 else 16, refined=refined)
    for key, kind in list(source["domain1"].items()):
        if kind == "outflow":
            source["domain1"][key] = "reflecting"
            source["physics"].setdefault(key.replace("bc", "gravity"), "open")
    return harness.merge(source, {
        "job": {"maxout": 3}, "time": {"tlim": tlim}, "physics": {"four_pi_G": 6},
        "problem": {"damb": 0.2, "pres": 0.1, "iso_csound": 0.3},
        "output1": {"dt": tlim / 4}, "output3": {"out_fmt": "rst", "dt": tlim / 2}}, changes)


def periodic(nx, tlim=0.3, **changes):
    source = cases.problem("spheroids", harness.domain(nx), tlim, radius=0.3, taper=1, x0=0.13,
                           y0=-0.21, d2=2, x2=-0.2, y2=0.1, damb=0.1, pres=0.2, iso_csound=0.4)
    return harness.merge(source, trees.LEAVES, {
        "physics": {"four_pi_G": 20}, "output3": {"dt": tlim / 2},
        "refine1": {"level": 1, "x1min": 0.01, "x1max": 0.2, "x2min": -0.2, "x2max": -0.01,
                    **({"x3min": 0.01, "x3max": 0.2} if len(nx) > 2 else {})},
        "mesh": {f"block_nx{n + 1}": 8 for n in range(len(nx))}}, changes)


def energy_error(run):
    """Over what is released. `grav PE` counts each pair of cells twice."""
    history = run.history()
    assert history["floored"][-1] == 0
    gas = history["total E"]
    return cases.drift(gas + history["grav PE"] / 2) / cases.drift(gas)


@pytest.mark.parametrize("changes", [
    {}, {"time/by_level": 1}, cases.method("vl"), {**cases.method("rk3"), "time/by_level": 1},
    {"domain1/x1rat": 1.02}, {"physics/gravity_tolerance": 1e-2}], ids=str)
@pytest.mark.parametrize("nx", [(32, 32), (16, 16, 16)], ids=len)
def test_a_periodic_box_keeps_momentum_and_energy(simulate, nx, changes):
    run = simulate("mhd", periodic(nx), changes)
    history = run.history()
    typical = math.sqrt(2 * history["mass"][-1] * history["x1-KE"][-1])
    for n in (1, 2, 3):
        assert measured("momentum", np.abs(history[f"x{n} Mom."]).max() / typical) < 1e-14
    assert measured("energy", energy_error(run)) < 1e-12


@pytest.mark.parametrize("refined", [False, True], ids=["uniform", "refined"])
@pytest.mark.parametrize("name", ["stretched", "annulus", "wedge", "axisymmetric", "meridian",
                                  "radius"])
def test_walls_keep_the_energy_on_each_grid(simulate, name, refined):
    assert measured("energy", energy_error(simulate("mhd", falling(name, refined)))) < 1e-10


@pytest.mark.parametrize("refined", [False, True], ids=["uniform", "refined"])
def test_a_body_exerts_no_torque_on_itself(simulate, refined):
    history = simulate("mhd", falling("cylindrical", refined, 0.2)).history()
    typical = math.sqrt(2 * history["mass"][-1] * history["x2-KE"][-1])
    assert measured("torque", np.abs(history["Ang.Mom."]).max() / typical) < 1e-13


def test_an_octant_is_an_eighth_of_the_whole(simulate):
    whole = replace(GRIDS["cartesian"], body=GRIDS["octant"].body, growth=(1 + 1e-13, 1, 1))
    phi = [simulate("mhd", potentials.input_for(grid, 8)).dump("*.athdf")["Phi"]
           for grid in (whole, GRIDS["octant"])]
    np.testing.assert_allclose(phi[1], phi[0][8:, 8:, 8:], rtol=1e-4)


def sheared(nx, tlim, **physics):
    """A leading wave. One block on the sides is refined, and with it both sides."""
    domain = harness.domain(nx, [(-1, 1), (-5, 5), (-1, 1)])
    blocks = cases.problem("shwave", domain, tlim, n1=-1, n2=2, d=1e-6, omega=1)
    region = {"x1min": -1, "x1max": -0.9, **({"x3min": 0.1, "x3max": 0.2} if nx[2:] else {})}
    return harness.merge(blocks, trees.LEAVES, {
        "physics": {"four_pi_G": 3, **physics}, "refine1": {"level": 1, **region},
        "mesh": {f"block_nx{n + 1}": max(cells // 4, 8) for n, cells in enumerate(nx)},
        "output3": {"dt": tlim / 2}})


@pytest.mark.parametrize("by_level", [0, 1])
def test_a_sheared_wave_through_level_edges(simulate, by_level):
    runs = [simulate("isomhd", sheared([n, n], 0.7), {"time/by_level": by_level}) for n in (32, 64)]
    assert checks.order("shear", *(run.errors()["RMS-Error"] / 1e-6 for run in runs)) > 1.8


def test_a_refined_sheared_disk_has_the_potential_of_a_thick_layer(simulate):
    k = math.hypot(-math.pi + 1.5 * 0.7 * 0.4 * math.pi, 0.4 * math.pi)
    source = sheared([16, 32, 16], 0.7, four_pi_G=1e-12, gravity_bc="disk", gravity_tolerance=1e-11)
    flat, wavy = (harness.read_leaves(simulate("isomhd", source, {"problem/d": d})
                                      .files("*.athdf")[-1]) for d in (1e-15, 1e-3))
    exact = -1e-12 * (wavy["d"] - 1) / k**2 * (1 - math.exp(-k) * np.cosh(k * wavy.x[2]))
    error = np.abs(wavy["Phi"] - flat["Phi"] - exact).mean() / np.abs(exact).mean()
    assert measured("layer", error) < 0.02


def thin_disk(cells, ratio, softening, **changes):
    """The surface density is (1 - r^2)^(3/2) about a point off the axis."""
    domain = harness.domain([cells, 4 * cells], [(0.8, 3.2), (0, 2 * math.pi)],
                            (cases.OUTFLOW, cases.PERIODIC))
    source = potentials.input_for(GRIDS["cylindrical"], 8, [Body(1, (2, 0, 0), taper=1.5)])
    return harness.merge(source, {"domain1": {**domain, "x1rat": ratio, "bc_ix3": None,
                                              "bc_ox3": None},
                                  "physics": {"gravity_softening": softening}}, changes)


def error_of_sheet(run, centre):
    """Within such a sheet the potential is -(3 pi^2 G / 64) (8 - 8 r^2 + 3 r^4)."""
    leaves = harness.read_leaves(run.files("*.athdf")[-1])
    r2 = ((leaves.positions[:2] - np.array(centre)[:, None])**2).sum(axis=0)
    exact = -3 * math.pi / 256 * (8 - 8 * r2 + 3 * r2**2)
    return np.abs(leaves["Phi"] - exact)[r2 < 1].max() / (3 * math.pi / 32)


@pytest.mark.parametrize("ratio", [1, "log"])
def test_a_thin_disk_without_softening(simulate, ratio):
    found = [error_of_sheet(simulate("mhd", thin_disk(n, ratio, 0)), (2, 0)) for n in (32, 64)]
    assert measured("thin disk", found[1]) < 3e-3 and found[1] < 0.6 * found[0]


@pytest.mark.parametrize("refined", [False, True], ids=["uniform", "refined"])
def test_a_thin_cartesian_sheet(simulate, refined):
    grid = replace(GRIDS["cartesian"], shape=(4, 4), extents=((-1.5, 1.5),) * 2,
                   patch=((0.1, 0.4),) * 2, body=Body(1, (0.2, 0.1, 0), taper=1.5))
    run = simulate("mhd", potentials.input_for(grid, 16, refined=refined),
                   {"physics/gravity_softening": 0})
    assert measured("thin sheet", error_of_sheet(run, (0.2, 0.1))) < 1e-3


@pytest.mark.parametrize("changes", [{}, {"x1rat": "log"}, {"x2max": math.pi, "Nx2": 16}], ids=str)
def test_a_softened_disk_is_the_sum_over_its_cells(simulate, changes):
    dump = simulate("mhd", thin_disk(8, 1, 0.5, domain1=changes)).dump("*.athdf", 0)
    radius, angle = (np.ravel(x) for x in np.meshgrid(dump.x1, dump.x2))
    product = np.outer(radius, radius)
    exact = 0
    for turn in np.arange(0, 6.28, dump.faces[1][-1]):
        apart2 = np.add.outer(radius**2, radius**2) - 2 * product * np.cos(
            np.subtract.outer(angle, angle + turn))
        exact -= (dump["d"] * dump.volumes).ravel() @ (apart2 + 0.25 * product)**-0.5
    np.testing.assert_allclose(dump["Phi"].ravel(), exact / (4 * math.pi), rtol=1e-3)


def test_a_periodic_thin_sheet(simulate):
    """A wave's potential is -2 pi G exp(-k softening) / k times its surface density."""
    source = cases.problem("jeans", harness.domain([16, 12]), 1, amp=0.1, njeans=1, kdir=0, beta=1)
    dump = simulate("mhd", source, {"physics/four_pi_G": 2, "physics/gravity_softening": 0.05,
                                    "time/nlim": 0}).dump()
    k = 2 * math.pi * math.sqrt(2)
    np.testing.assert_allclose(dump["Phi"], -math.exp(-0.05 * k) / k * (dump["d"] - 1), atol=1e-15)


def cloud_in_cgs():
    """It is regridded after every step."""
    pc = 3e18
    domain = harness.domain([16] * 3, [(-pc, pc)] * 3, cases.OUTFLOW)
    source = cases.problem("spheroids", domain, 4e13, radius=0.4 * pc, x0=0.5 * pc, y0=0.45 * pc,
                           z0=0.4 * pc, taper=1, d=1e-20, damb=1e-22, pres=1e-11, iso_csound=3e4)
    return harness.merge(source, trees.LEAVES, {
        "physics": {"four_pi_G": 8.387e-7}, "output3": {"dt": 2e13},
        "mesh": {f"block_nx{n}": 8 for n in (1, 2, 3)},
        "amr": {"max_level": 1, "interval": 1, "criteria": "jeans", "jeans": 16}})


SHORT = {
    "periodic": periodic((16, 16, 16), 0.1), "by level": periodic((32, 32), time={"by_level": 1}),
    "sheared": sheared([16, 16, 16], 0.2, gravity_bc="disk"), "cloud": cloud_in_cgs(),
    "fixed": harness.merge(falling("octant", True, 0.3), {"physics": {
        "gravity_bc": "fixed", **{f"gravity_ox{n}": None for n in (1, 2, 3)},
        **{f"gravity_ix{n}": "mirror" for n in (1, 2, 3)}}}),
    "thin": thin_disk(16, "log", 0.1, time={"tlim": 0.3}, job={"maxout": 3},
                      problem={"damb": 0.1, "pres": 0.1}, output3={"out_fmt": "rst", "dt": 0.15}),
    **{name: falling(name, False, 0.3) for name in ("stretched", "spherical")},
    **{f"{name}, refined": falling(name, True, 0.3) for name in ("wedge", "meridian", "radius")},
}


@pytest.mark.parametrize("name", SHORT)
def test_same_bytes_on_two_ranks_over_a_restart_and_a_redone_step(simulate, name):
    source = harness.merge(SHORT[name], {"time": {"nlim": 3, "tlim": 1e30},
                                         "output3": {"dcycle": 1}})
    whole = simulate("mhd", source)
    trees.assert_same_leaves(simulate("mhd", source, {"job/redo_every": 3}, ranks=2), whole)
    again = simulate("mhd", None, options=["-r", whole.files("*.0001.rst")[0]])
    assert 0 < again.stdout.count("last dt=") < whole.stdout.count("last dt=")
    trees.assert_same_leaves(again, whole)


def test_same_bytes_on_three_ranks(simulate):
    one, three = (simulate("mhd", SHORT["by level"], {"time/nlim": 0}, ranks=n) for n in (1, 3))
    trees.assert_same_leaves(three, one)


@pytest.mark.parametrize("name", SHORT)
def test_sanitized(simulate, name):
    flat = {"output4/out_fmt": "bin", "output4/dt": 1e30, "job/maxout": 4, "time/nlim": 2}
    assert simulate("sanitized", harness.merge(SHORT[name], {"output2": {"out_fmt": "vtk"}}),
                    flat).stderr == ""


@pytest.mark.parametrize("level", [0, 1])
def test_a_dump_on_one_level_has_the_potential(simulate, level):
    source = harness.merge(periodic((32, 32), 0.01),
                           {"output3": {"out_fmt": "bin", "level": level}})
    run = simulate("mhd", source)
    flat, leaves = run.dump("**/*.bin"), harness.read_leaves(run.files("*.athdf")[-1])
    own = leaves.levels == level
    i, j = (np.searchsorted(flat.faces[n], leaves.x[n][own]) - 1 for n in (0, 1))
    assert np.array_equal(flat["Phi"][0, j, i], leaves["Phi"][own])
    assert level == 1 or abs(flat["Phi"].mean()) < 1e-15


def test_the_tolerance_sets_the_residual(simulate):
    residuals = [float(re.search(r"leave (\S+) of the source", simulate(
        "mhd", periodic((32, 32)), {"physics/gravity_tolerance": tolerance, "time/nlim": 0}
    ).stdout)[1]) for tolerance in (1e-4, 1e-12)]
    assert 1e-8 < residuals[0] < 1e-2 and residuals[1] < 1e-10


def test_uniform_gas_has_no_potential(simulate):
    run = simulate("mhd", jeans(16, 2, 0.5, 0.05), {"problem/amp": 0, "domain1/x1max": 0.6})
    assert np.abs(run.dump()["Phi"]).max() < 1e-14


def test_a_solve_that_does_not_converge_stops_the_run(simulate):
    checks.assert_refused(simulate, periodic((32, 32)), {"physics/gravity_cycles": 3},
                          "gravity_cycles", "has not converged")


def test_a_later_one_leaves_a_checkpoint(simulate):
    """Gas that is uniform needs but one cycle, until it is stirred."""
    source = harness.merge(jeans(16, 2, 0.5, 1), {
        "problem": {"amp": 0}, "physics": {"gravity_cycles": 3}, "time": {"nlim": 1},
        "output3": {"out_fmt": "rst", "dt": cases.NEVER}})
    run = simulate("mhd", None, {"driving/power": 1, "driving/correlation_time": 1, "time/nlim": 9},
                   options=["-r", simulate("mhd", source).files("*.rst")[-1]], check=False)
    assert run.status == 1 and "has not converged" in run.stderr
    assert run.files("*.rst")[-1].name in run.stderr


@pytest.mark.parametrize("name, changes, key, reason", [
    ("cartesian", {"gravity_ix1": "periodic"}, "gravity_ix1", "periodic one opposite"),
    ("cartesian", {"gravity_bc": "periodic"}, "gravity_bc", "only where the gas is"),
    ("cartesian", {"gravity_ox2": "fixed"}, "gravity_ox2", "phi_fixed"),
    ("fixed", {"gravity_ox3": "open"}, "gravity_bc", "cannot be mixed"),
    ("cartesian", {"gravity_softening": 0.1}, "gravity_softening", "2D grid"),
    ("cylindrical", {"gravity_bc": "periodic"}, "gravity_bc", "radius"),
    ("cylindrical", {"gravity_ox1": "mirror"}, "gravity_ox1", "only a plane"),
    ("cylindrical", {"gravity_ix1": "open"}, "gravity_ix1", "axis"),
    ("spherical", {"gravity_ix3": "open", "gravity_ox3": "open"}, "gravity_ix3", "no room"),
])
def test_refusals(simulate, name, changes, key, reason):
    source = harness.merge(potentials.input_for(GRIDS[name], 8, refined=True), {"physics": changes})
    checks.assert_refused(simulate, source, {}, key, reason)


def test_a_2d_cylindrical_grid_warns_that_it_is_not_a_thin_disk(simulate):
    source = thin_disk(8, 1, None)
    assert "gravity_softening" in simulate("mhd", source).stderr
    assert simulate("mhd", source, {"physics/gravity_bc": "open"}).stderr == ""
