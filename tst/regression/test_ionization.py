"""Ionizing radiation. `pytest -s` prints the figures that doc/ionization.md quotes."""

import math

import numpy as np
import pytest

import cases
import checks
import harness
from checks import measured

PC, YEAR, HYDROGEN, ALPHA = 3.0857e18, 3.15576e7, 1.6735575e-24, 2.59e-13
KM = 1e5
WALL, OUTFLOW = cases.REFLECTING, cases.OUTFLOW
BLOCKS = {"mesh": {"block_nx1": 8, "block_nx2": 8, "block_nx3": 8}}


def cloud(nx, extents, seconds, *changes, n=63, length=PC, bc=OUTFLOW, frozen=1, **blocks):
    """Pure hydrogen at 100 K."""
    source = cases.problem("blast", harness.domain(nx, extents, bc), seconds * KM / length,
                           radius=0, pamb=0.825, prat=1, b0=0, angle=0)
    return harness.merge(source, {
        "time": {"cour_no": None},
        "physics": {"unit_length": length, "unit_velocity": KM, "unit_density": n * HYDROGEN,
                    "mu": 1, "frozen": frozen},
        "ionization": {"recombination": ALPHA},
        **{f"output{number}": {"out_fmt": "tab", "out": name, "id": name, "dt": cases.NEVER}
           for number, name in ((4, "ionized"), (5, "T"))}}, blocks, *changes)


def last(run, name="ionized"):
    return run.dump(f"*.{name}.tab")[name]


def refined(**region):
    return harness.merge(BLOCKS, {"refine1": {"level": 1, **region}},
                         {f"output{n}": {"level": 1} for n in (2, 4, 5)})


@pytest.mark.parametrize("pressure, courant", [(1e-9, 0.8), (0.825, 0.8), (0.825, 0.03)])
@pytest.mark.parametrize("times", [0.3, 1, 5])
def test_a_plane_front_moves_at_the_right_speed(simulate, times, pressure, courant):
    """A cell has an optical depth of 7, and the coldest gas takes the whole time in one step."""
    seconds = times / (ALPHA * 63)
    source = cloud([256], [(0, 1.5)], seconds, ionization={"flux": 3.67e9},
                   problem={"pamb": pressure})
    run = simulate("mhd", source, {"time/cour_no": courant})
    exact = 3.67e9 / (ALPHA * 63**2) * -math.expm1(-times) / PC
    error = 1.5 * run.history()["ionized"][-1] / exact - 1
    assert abs(measured("plane front", error)) < 0.01


def stromgren(times, rate=5e48, n=1e-3):
    return (3 * rate / (4 * math.pi * ALPHA * n**2) * -math.expm1(-times)) ** (1 / 3) / (1e3 * PC)


def galaxy(nx, extents, times, *changes, **blocks):
    """Test 1 of Iliev et al. (2006), in kpc, at a hundred times the cross-section. That makes the
    front thinner than a cell, as the exact answer takes it to be."""
    return cloud(nx, extents, times / (ALPHA * 1e-3), {"ionization": {"cross_section": 6.3e-16}},
                 *changes, n=1e-3, length=1e3 * PC, star1={"rate": 5e48}, **blocks)


def assert_round(run, radii, exact, cell):
    ionized = last(run)
    spread = max(radii[ionized > 0.5].max() - exact, exact - radii[ionized < 0.5].min())
    assert measured("out of round, in cells", spread / cell) < 1


@pytest.mark.parametrize("times", [0.5, 4])
def test_the_stromgren_sphere(simulate, times):
    run = simulate("mhd", galaxy([40] * 3, [(0, 6.6)] * 3, times, bc=WALL))
    radius = (6 / math.pi * run.history()["ionized"][-1]) ** (1 / 3) * 6.6
    assert abs(measured("sphere", radius / stromgren(times) - 1)) < 0.01
    x = run.dump().x1
    assert_round(run, np.sqrt(x**2 + x[:, None] ** 2 + x[:, None, None] ** 2), stromgren(times),
                 6.6 / 40)
    assert np.array_equal(last(run) > 0.5, last(run).transpose(0, 2, 1) > 0.5)


GRIDS = {
    "sphere": ("spherical", [64], [(0, 8), (0, math.pi), (0, 2 * math.pi)], {}, 0),
    "off the centre": ("spherical", [48, 32], [(0, 8), (0, math.pi), (0, 2 * math.pi)],
                       {"bc_ix2": "axis", "bc_ox2": "axis"}, 1.5),
    "meridian": ("axisymmetric", [96, 48], [(-8, 8), (0, 8), (0, 2 * math.pi)],
                 {"bc_ix1": OUTFLOW, "bc_ix2": "axis", "x1rat": 1.005}, 1.1),
    "cylinder": ("cylindrical", [16, 16, 32], [(0, 8), (0, 2 * math.pi), (-8, 8)],
                 {"bc_ix2": "periodic", "bc_ox2": "periodic"}, 1.3)}


@pytest.mark.parametrize("name", GRIDS)
def test_the_sphere_on_other_grids(simulate, name):
    system, nx, extents, sides, place = GRIDS[name]
    source = galaxy(nx, extents, 0.5, {"star1": {"x1": place}, "problem": {"tilt": 90}},
                    mesh={"coordinates": system}, domain1={"bc_ix1": "axis", **sides})
    history = simulate("mhd", source).history()
    volume = 8**3 * math.pi * (4 / 3 if system == "spherical" else 2)
    radius = (3 / (4 * math.pi) * volume * history["ionized"][-1]) ** (1 / 3)
    assert abs(measured(name, radius / stromgren(0.5) - 1)) < 0.01


@pytest.mark.parametrize("mesh", [{}, refined(x1min=0.1, x1max=0.4, x2min=-0.1, x2max=0.3)])
def test_each_photon_ionizes_one_atom_even_as_the_gas_moves(simulate, mesh):
    seconds, rates = 2e4 * YEAR, (3e44, 1e44)
    source = cloud([32, 32], [(-1, 1)] * 2, seconds, mesh, frozen=0, bc=WALL,
                   ionization={"recombination": 0, "flux": 2e7, "tolerance": 1e-5},
                   star1={"rate": rates[0], "x1": 0.03}, star2={"rate": rates[1], "x2": 0.3})
    history = simulate("mhd", source).history()
    assert history["x1-KE"][-1] > 1e-3 and history["escaping"].max() == 0
    atoms = history["ionized mass"][-1] * 63 * 4 * PC**3
    error = atoms / (seconds * (sum(rates) + 2e7 * 2 * PC**2)) - 1
    assert abs(measured("photons", error)) < (2e-3 if mesh else 1e-4)


def test_thin_gas_reaches_the_balance_of_its_rates(simulate):
    source = cloud([8], [(0, 1)], 3e6 * YEAR, n=1, problem={"pamb": 80},
                   ionization={"flux": 1e8, "recombination": None, "initial": 1})
    run = simulate("mhd", source)
    t, x = last(run, "T").flat[0], last(run).flat[0]
    alpha = ALPHA * (t / 1e4) ** -0.7
    assert 1 - x == pytest.approx(alpha / (1e8 * 6.3e-18), rel=3e-3)
    losses = (6.11e-10 * 1.380649e-16 * t**0.11 + 7.5e-19 * math.exp(-118348 / t) * (1 - x)
              + 1.4525e-22 * math.exp(-33610 / t - (2180 / t) ** 2))
    assert losses == pytest.approx(3.84e-12 * alpha, rel=2e-3)
    assert 6000 < measured("temperature", t) < 8000


def test_in_the_dark_it_recombines(simulate):
    run = simulate("mhd", cloud([8], [(0, 1)], 3 / (ALPHA * 63), ionization={"initial": 1}))
    assert run.history()["ionized"][-1] == pytest.approx(1 / 4, rel=1e-9)


def test_starbench(simulate):
    run = simulate("hydro", harness.shipped("1D-hydro/athinput.starbench"), {"domain1/Nx1": 512})
    history = run.history()
    radius = 1.6 * history["ionized"] ** (1 / 3)
    spitzer, hosokawa = (0.314 * (1 + 7 / 4 * k * 12.85 * history["time"] / 0.314) ** (4 / 7)
                         for k in (1, math.sqrt(4 / 3)))
    late = history["time"] > 0.05
    measured("StarBench, over Spitzer's", radius[-1] / spitzer[-1])
    measured("StarBench, over Hosokawa and Inutsuka's", radius[-1] / hosokawa[-1])
    assert (spitzer[late] < radius[late]).all() and (radius[late] < hosokawa[late]).all()


@pytest.mark.parametrize("star", [False, True])
def test_a_clump_casts_a_shadow(simulate, star):
    light = {"star1": {"rate": 3e48, "x1": -1}} if star else {"ionization": {"flux": 1e10}}
    run = simulate("mhd", cloud([64, 64], [(-1, 1)] * 2, 1e4 * YEAR, light, n=10,
                                problem={"radius": 0.25, "drat": 300}))
    x, y = np.meshgrid(run.dump().x1, run.dump().x2)
    edge = 0.25 / math.sqrt(1 - 0.25**2) * (x + 1) if star else 0.25
    margin = (1 + star * x) / 32 * 1.5
    behind = x > 0.25
    assert (last(run)[0][behind & (abs(y) < edge - margin)] == 0).all()
    assert (last(run)[0][behind & (abs(y) > edge + margin)] > 0.99).all()


def test_a_star_rides_on_its_body(simulate):
    source = cloud([48, 24], [(-1, 1), (-0.5, 0.5)], 0.2 * PC / KM, n=100,
                   star1={"rate": 3e45, "body": 1}, bodies={"G": 1e-30},
                   body1={"gm": 1e-9, "x1": -0.5, "v1": 5})
    run = simulate("mhd", source)
    assert np.average(run.dump().x1, weights=(last(run)[0] > 0.9).sum(axis=0)) == pytest.approx(
        0.5, abs=0.06)
    gone = simulate("mhd", source, {"time/tlim": 0.4}, check=False)
    assert gone.status == 1 and "outside the mesh" in gone.stderr and gone.files("*.rst")


def test_the_cooling_curve_spares_ionized_gas(simulate):
    source = cloud([32], [(0, 1)], 1e4 * YEAR, ionization={"flux": 1.5e9},
                   physics={"cooling_cfl": 0})
    source = harness.merge(source, {"problem": {"pamb": 8}, "time": {"cour_no": 0.02}})
    plain = simulate("mhd", source)
    cooled = simulate("mhd", source, {"physics/cooling": "koyama-inutsuka"})
    assert last(cooled, "T").flat[0] == pytest.approx(last(plain, "T").flat[0], rel=1e-3)
    assert last(cooled, "T").flat[-1] < 0.9 * last(plain, "T").flat[-1]


def busy(nx, *changes):
    return cloud(nx, [(-1, 1)] * len(nx), 3e4 * YEAR, {"ionization": {"recombination": None}},
                 {"ionization": {"flux": 5e8}, "problem": {"b0": 3, "angle": 30, "amp": 0.5}},
                 *changes, frozen=0, star1={"rate": 2e46, "x1": 0.2, "x2": 0.13})


@pytest.mark.parametrize("mesh", [{}, refined(x1min=0.1, x1max=0.4, x2min=0.1, x2max=0.3, x3min=0.1,
                                              x3max=0.3)])
def test_the_same_bytes_in_3d(simulate, mesh):
    source = busy([16, 16, 16], mesh)
    if mesh:
        cases.assert_same_output(simulate("mhd", source, ranks=2), simulate("mhd", source))
    else:
        checks.assert_same_on_two_ranks(simulate, "mhd", source, 3)
        checks.assert_same_after_restart(simulate, "mhd", source)


def test_under_the_sanitizers(simulate):
    checks.assert_clean_when_sanitized(simulate, busy([10, 12, 7]))


@pytest.mark.parametrize("changes, key, reason", [
    ({"star1/x1": 1.5}, "x1", "outside the mesh"),
    ({"star1/rate": -1}, "rate", "[0, inf)"),
    ({"star1/body": 2, "star1/x1": 0, "star1/x2": 0}, "body 2", "no such body"),
    ({"star1/body": 2}, "body", "must be 0"),
    ({"problem/eos": "taub-mathews"}, "eos", "--enable-special-relativity"),
    ({"ionization/temperature": 1e4}, "temperature", "go together"),
    ({"domain1/Nx2": 1}, "x1", "1D grid")])
def test_refusals(simulate, changes, key, reason):
    checks.assert_refused(simulate, busy([8, 8]), changes, key, reason)
