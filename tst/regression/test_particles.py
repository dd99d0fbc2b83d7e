"""Tracers and dust. `pytest -s` prints the figures that doc/particles.md quotes."""

import math

import numpy as np
import pytest

import athena
import cases
import checks
import harness
from athena.command import main as plot
from checks import measured

PERIODIC, OUTFLOW, WALL = cases.PERIODIC, cases.OUTFLOW, cases.REFLECTING
EXACTLY = {"out_fmt": "tab", "dt": cases.NEVER, "dat_fmt": "%.17e"}
BLOCKS = {"mesh": {"block_nx1": 8, "block_nx2": 8}}


def with_particles(source, **kinds):
    outputs = {f"output{n}": {**EXACTLY, "out": kind, "id": kind}
               for n, kind in enumerate(kinds, 4)}
    return harness.merge(source, kinds, outputs)


def ends(run, kind):
    files = run.files(f"*.{kind}.tab")
    return athena.read_particles(files[0]), athena.read_particles(files[-1])


def still(nx, tlim, bc=PERIODIC):
    """Uniform gas at rest, with a density and a pressure of 1."""
    return cases.problem("blast", harness.domain(nx, bc=bc), tlim, radius=0.1, pamb=1, prat=1, b0=0,
                         angle=0)


def blast(nx, bc=PERIODIC, tlim=0.15):
    return harness.merge(cases.blast(nx, bc, tlim), {"problem": {"angle": 0, "b0": 0.3}})


def wrapped(distance, length=1):
    return (distance + length / 2) % length - length / 2


def exponential(matrix, time):
    rates, vectors = np.linalg.eig(matrix)
    return (vectors @ np.diag(np.exp(rates * time)) @ np.linalg.inv(vectors)).real


@pytest.mark.parametrize("loading", [0, 1, 100])
@pytest.mark.parametrize("stopping_time", [1e-9, 1e-3, 0.02, 0.3, 1e4])
def test_drag_decays_exactly_from_stiff_to_free(simulate, stopping_time, loading):
    """A step is 0.02 long."""
    dust = {"stopping_time": stopping_time, "v1": 0.1, "v2": -0.2, "feedback": int(loading > 0),
            "dust_to_gas": loading or 1}
    first, last = ends(simulate("mhd", with_particles(still([16], 0.2), dust=dust)), "dust")
    rate, common = (1 + loading) / stopping_time, loading / (1 + loading)
    share = common + (1 - common) * math.exp(-0.2 * rate)
    path = 0.2 * common - (1 - common) * math.expm1(-0.2 * rate) / rate
    np.testing.assert_allclose(last["v2"], -0.2 * share, rtol=0, atol=1e-12)
    np.testing.assert_allclose(wrapped(last["x1"] - first["x1"]), 0.1 * path, rtol=0, atol=1e-12)


def test_epstein_drag_goes_with_density_and_sound_speed(simulate):
    source = with_particles(still([16], 0.2),
                            dust={"stopping_time": 0.5, "v1": 1, "law": "epstein"})
    last = ends(simulate("mhd", source, {"problem/pamb": 2.4}), "dust")[1]
    np.testing.assert_allclose(last["v1"], math.exp(-0.2 * 2 / 0.5), rtol=1e-12)


@pytest.mark.parametrize("stopping_time", [1e-6, 0.05, 3])
def test_a_sound_wave_in_dusty_gas_converges(simulate, stopping_time):
    """The linear equations of two fluids, for the gas's density and the two velocities."""
    k, rate = 2 * math.pi, 1 / stopping_time
    matrix = np.array([[0, k, 0], [-k, -rate, rate], [0, rate, -rate]])
    exact = (exponential(matrix, 0.6) @ [1, 0, 0])[0]
    errors = []
    for n in (64, 128):
        source = cases.problem("jeans", harness.domain([n]), 0.6, amp=1e-7, njeans=1e-6, kdir=1,
                               beta=1e30)
        dust = {"stopping_time": stopping_time, "feedback": 1, "dust_to_gas": 1}
        dump = simulate("isomhd", with_particles(source, dust=dust), checks.smooth("ctu")).dump()
        errors.append(np.abs((dump["d"] - 1) / 1e-7 - exact * np.sin(k * dump.x1)).max())
    assert checks.order("dusty wave", *errors) > 1.8


def box(nx, tlim, plane="xy", **dust):
    return harness.merge(with_particles(still(nx, tlim), dust=dust),
                         {"physics": {"omega": 1, "shear_plane": plane}})


@pytest.mark.parametrize("plane, along", [("xy", "v2"), ("xz", "v3")])
def test_an_epicycle_keeps_its_energy_and_its_phase(simulate, plane, along):
    first, last = ends(simulate("mhd", box([8, 8], 10, plane, stopping_time=1e30, v1=0.3)), "dust")
    np.testing.assert_allclose(last["v1"]**2 + 4 * last[along]**2, 0.09, rtol=1e-13)
    assert measured("epicycle", np.abs(last["v1"] / 0.3 - math.cos(10)).max()) < 1e-3
    assert np.abs(wrapped(last["x1"] - first["x1"] - 0.3 * math.sin(10))).max() < 1e-3
    if plane == "xy":  # Each passes through the sliding sides, where its y is that of an image.
        turns = np.round(first["x1"] + 0.3 * math.sin(10) - last["x1"])
        y = first["x2"] - 15 * first["x1"] + 0.6 * (math.cos(10) - 1) + 15 * turns
        assert np.abs(wrapped(last["x2"] - y)).max() < 2e-3


@pytest.mark.parametrize("nx, plane", [([8, 8], "xz"), ([8, 8], "xy")])
def test_species_drift_at_their_equilibrium(simulate, nx, plane):
    """The equilibrium is found here from the equations of motion."""
    times, shares = np.array([1e-4, 0.1, 2]), np.array([0.5, 1, 0.3])
    drag = np.diag([-(shares / times).sum(), *(-1 / times)])
    drag[0, 1:], drag[1:, 0] = shares / times, 1 / times
    matrix = np.kron(drag, np.eye(2)) + np.kron(np.eye(4), [[0, 2], [-0.5, 0]])
    exact = np.linalg.solve(matrix, [0, 0] + [0.1, 0] * 3).reshape(4, 2)
    source = box(nx, 3, plane, stopping_time="1e-4, 0.1, 2", dust_to_gas="0.5,1,0.3", feedback=1,
                 headwind=0.05)
    source["job"]["problem"], source["problem"] = "streaming", {"gamma": 5 / 3}
    last = ends(simulate("mhd", source), "dust")[1]
    found = np.array([last["v1"], last["v2" if plane == "xy" else "v3"]]).T
    error = np.abs(found - exact[1 + last["species"].astype(int)]).max() / 0.05
    assert measured("drift", error) < 1e-3


def disk(coordinates, tlim, cells=24, **changes):
    extents = [(0.6, 1.6), (0, 2 * math.pi)]
    if coordinates == "spherical":
        extents[1] = (math.pi / 2 - 0.2, math.pi / 2 + 0.2)
    domain = harness.domain([cells, 8], extents, [WALL, PERIODIC if extents[1][0] == 0 else WALL])
    source = cases.problem("disk", domain, tlim, p0=0.0025, d_slope=0, t_slope=-1)
    return harness.merge(source, {"mesh": {"coordinates": coordinates}, "physics": {"gm": 1}},
                         changes)


def orbits_of(grains, frame=0):
    """The energy and the angular momentum about the axis."""
    spherical = grains.coordinates == "spherical"
    arm = grains["x1"] * (np.sin(grains["x2"]) if spherical else 1)
    v = np.array([grains["v1"], grains["v2"], grains["v3"]])
    v[1 + spherical] += frame * arm
    return 0.5 * (v**2).sum(axis=0) - 1 / grains["x1"], arm * v[1 + spherical]


@pytest.mark.parametrize("coordinates, frame", [("cylindrical", 0), ("cylindrical", 0.7),
                                                ("spherical", 0)])
def test_free_grains_keep_to_kepler_orbits(simulate, coordinates, frame):
    source = with_particles(disk(coordinates, 6, physics={"frame_omega": frame}),
                            dust={"stopping_time": 1e30, "v1": 0.1})
    first, last = ends(simulate("mhd", source, {"time/cour_no": 0.1}), "dust")
    before, after = orbits_of(first, frame), orbits_of(last, frame)
    np.testing.assert_allclose(after[1], before[1], rtol=1e-12)
    inner = np.abs(first["x1"] - 1.05) < 0.15
    assert measured("Kepler, energy", np.abs(after[0] / before[0] - 1)[inner].max()) < 1e-4
    if coordinates == "cylindrical":
        axis = -0.5 / before[0]
        anomaly = np.arctan2(first["x1"] * first["v1"] / np.sqrt(axis), 1 - first["x1"] / axis)
        eccentricity = np.sqrt(1 - before[1]**2 / axis)
        mean = anomaly - eccentricity * np.sin(anomaly) + 6 / axis**1.5
        for _ in range(40):
            anomaly = mean + eccentricity * np.sin(anomaly)
        miss = last["x1"] - axis * (1 - eccentricity * np.cos(anomaly))
        assert measured("Kepler, radius", np.abs(miss[inner]).max()) < 1e-3


@pytest.mark.parametrize("stopping_time", [0.01, 0.1, 1])
def test_radial_drift_in_a_disk(simulate, stopping_time):
    """The speed is 2 St / (1 + St^2) times the gas's lag behind Kepler's."""
    source = with_particles(disk("cylindrical", 12, 64, physics={"orbital_advection": 1}),
                            dust={"stopping_time": stopping_time})
    run = simulate("mhd", source)
    gas, last = run.dump(), ends(run, "dust")[1]
    inner = np.abs(last["x1"] - 1.1) < 0.2
    stokes = stopping_time * last["x1"]**-1.5
    exact = -2 * stokes / (1 + stokes**2) * 0.5 * 0.0025 / np.sqrt(last["x1"])
    found = last["v1"] - np.interp(last["x1"], gas.x1, gas["V1"][0, 0])
    assert measured("drift", np.abs(found / exact - 1)[inner].mean()) < 0.02


CURVED = {"mesh": {"coordinates": "cylindrical"}, "problem": {"x0": 0.2, "b0": 0},
          "domain1": {"x1min": 0, "x1max": 1, "x2min": 0, "x2max": 2 * math.pi, "bc_ix1": "axis",
                      "bc_ox1": WALL}}
ADAPTIVE = {**BLOCKS, "amr": {"max_level": 1, "interval": 2, "variable": "P", "refine": 0.5}}
LEVELS = {**BLOCKS, "time": {"by_level": 1}, "refine1": {"level": 1, "x1max": 0, "x2max": -0.4}}
DUST = {"stopping_time": "1e-4,0.02,1", "dust_to_gas": "2,0.5,0.5", "feedback": 1,
        "placement": "random", "v2": 0.2}


@pytest.mark.parametrize("nx, changes", [
    ([32], {}), ([8, 8, 8], {}), ([32, 16], ADAPTIVE), ([32, 16], LEVELS),
    ([16, 16], {"domain1": {"x1rat": 1.05}}), ([16, 16], CURVED)], ids=str)
def test_feedback_conserves(simulate, nx, changes):
    source = with_particles(harness.merge(blast(nx), changes), dust=DUST)
    history = simulate("mhd", source).history()
    names = ["Ang.Mom."] if changes is CURVED else ["x1 Mom.", "x2 Mom.", "x3 Mom."]
    for name in names:
        assert measured(name, cases.drift(history[name] + history[f"dust {name}"])) < 1e-13
    assert cases.drift(history["dust KE"]) > 0.01 and history["floored"][-1] == 0
    assert changes is CURVED or cases.drift(history["total E"] + history["dust KE"]) < 1e-12
    assert cases.drift(history["dust mass"]) < 1e-14 and history["lost grains"][-1] == 0


def test_grains_fall_in_the_potential_of_the_gas(simulate):
    """The gas is a wave that stands still, at the Jeans length."""
    source = cases.problem("jeans", harness.domain([64]), 0.2, amp=1e-4, njeans=1, kdir=1,
                           beta=1e30)
    last = ends(simulate("isomhd", with_particles(source, dust={"stopping_time": 1e30})), "dust")[1]
    exact = 0.2 * 2 * math.pi * 1e-4 * np.cos(2 * math.pi * last["x1"])
    assert np.abs(last["v1"] - exact).max() < 3e-3 * exact.max()


def test_tracers_move_at_second_order(simulate):
    """A standing sound wave displaces the gas by amp (cos(k t) - 1) cos(k x) / k."""
    errors = []
    for n in (32, 64):
        source = cases.problem("jeans", harness.domain([n]), 0.3, amp=1e-5, njeans=1e-6, kdir=1,
                               beta=1e30)
        first, last = ends(simulate("isomhd", with_particles(source, tracers={"per_cell": 4}),
                                    checks.smooth("ctu")), "tracers")
        k = 2 * math.pi
        exact = (math.cos(0.3 * k) - 1) * np.cos(k * first["x1"]) / k
        errors.append(np.abs(wrapped(last["x1"] - first["x1"]) / 1e-5 - exact).mean())
    assert checks.order("tracers", *errors) > 1.8


@pytest.mark.parametrize("kind", ["velocity", "monte-carlo"])
def test_tracers_go_with_orbits_and_with_shear(simulate, kind):
    tracers = {"per_cell": 1, "kind": kind}
    source = with_particles(disk("cylindrical", 2, physics={"orbital_advection": 1}),
                            tracers=tracers)
    first, last = ends(simulate("mhd", source), "tracers")
    miss = wrapped(last["x2"] - first["x2"] - 2 * first["x1"]**-1.5, 2 * math.pi)
    assert np.median(np.abs(miss)) < 5e-3
    source = with_particles(harness.merge(still([8, 8], 1), {"physics": {"omega": 1}}),
                            tracers=tracers)
    first, last = ends(simulate("mhd", source), "tracers")
    assert np.abs(wrapped(last["x2"] - first["x2"] + 1.5 * first["x1"])).max() < 1e-13


def test_tracers_cross_the_axis_in_a_straight_line(simulate):
    domain = harness.domain([24, 32], [(0, 1), (0, 2 * math.pi)], [OUTFLOW, PERIODIC])
    source = cases.problem("uniform_flow", {**domain, "bc_ix1": "axis"}, 0.4, vx=1)
    source["mesh"] = {"coordinates": "cylindrical"}
    run = simulate("mhd", with_particles(source, tracers={"per_cell": 2}))
    first, last = ends(run, "tracers")
    assert len(first) - len(last) == round(run.history()["lost tracers"][-1]) > 100
    start = np.array(first.positions)[:, np.isin(first["id"], last["id"])]
    assert np.abs(np.array(last.positions) - start - [[0.4], [0], [0]]).max() < 0.02


@pytest.mark.parametrize("by_level", [0, 1])
def test_jumping_tracers_follow_the_density_through_a_refined_shock(simulate, by_level):
    """Each root cell's count is to differ from its share of the mass by no more than chance."""
    source = harness.merge(blast([32, 16]), LEVELS, {"time": {"by_level": by_level}})
    run = simulate("mhd", with_particles(source, tracers={"per_cell": 100, "kind": "monte-carlo"}),
                   {"time/cour_no": 0.9})
    dump, last = run.dump(), ends(run, "tracers")[1]
    counts = np.histogram2d(last["x2"], last["x1"], dump.faces[1::-1])[0]
    expected = dump["d"][0] * len(last) / dump["d"].sum()
    assert measured("chi^2", ((counts - expected)**2 / expected).mean()) < 1.2
    assert expected.max() > 3 * expected.min()


def test_tracers_record_the_gas(simulate):
    source = with_particles(blast([16, 16]), tracers={"per_cell": 1, "record": "d, P"})
    run = simulate("mhd", source)
    dump, last = run.dump(), ends(run, "tracers")[1]
    i, j = (np.digitize(last[f"x{n + 1}"], dump.faces[n]) - 1 for n in (0, 1))
    assert list(last) == ["id", "x1", "x2", "x3", "d", "P"]
    assert np.array_equal(last["id"], np.arange(len(last)))
    assert np.array_equal(last["d"], dump["d"][0, j, i])


SHORT = {
    "3D": blast([9, 10, 8], (OUTFLOW, WALL, PERIODIC)),
    "axis": harness.merge(blast([16, 16]), CURVED),
    "adaptive": harness.merge(blast([32, 16]), ADAPTIVE),
    "levels": harness.merge(blast([32, 16]), LEVELS, {"physics": {"four_pi_G": 1}}),
    "sheared": harness.merge(blast([16, 32]), LEVELS, {"physics": {"omega": 3}}),
    "orbits": disk("cylindrical", 1, physics={"orbital_advection": 1, "frame_omega": 0.5})}


def short(name, kind):
    source = with_particles(SHORT[name], dust=DUST, tracers={"per_cell": 2, "kind": kind})
    return harness.merge(source, {
        "time": {"nlim": 5, "tlim": 1}, "output3": {"out_fmt": "rst", "dcycle": 3},
        "output6": {"out_fmt": "tab", "out": "dust_d", "dt": cases.NEVER, "dat_fmt": "%.17e"}})


def results(run):
    return [run.files(pattern)[-1].read_bytes()
            for pattern in ("*.bin", "*.dust.tab", "*.tracers.tab", "*.out6.tab")]


@pytest.mark.parametrize("kind", ["velocity", "monte-carlo"])
@pytest.mark.parametrize("name", SHORT)
def test_same_bytes_on_two_ranks_over_a_restart_and_a_redone_step(simulate, name, kind):
    whole = simulate("mhd", short(name, kind))
    shared = simulate("mhd", short(name, kind), {"job/redo_every": 4}, ranks=2)
    assert results(shared) == results(whole)
    again = simulate("mhd", None, options=["-r", shared.files("*.0001.rst")[0]])
    assert again.stdout.count("last dt=") == 2 and results(again) == results(whole)


def test_one_tracer_goes_from_two_ranks_to_three(simulate):
    tracers = {"per_cell": 1 / 256, "seed": 1}
    source = harness.merge(with_particles(blast([16, 16]), tracers=tracers),
                           {"time": {"nlim": 2}, "output3": {"out_fmt": "rst", "dcycle": 1}})
    two = simulate("mhd", source, ranks=2)
    three = simulate("mhd", None, options=["-r", two.files("*.0001.rst")[0]], ranks=3)
    assert 0 < len(ends(two, "tracers")[1]) < 3
    assert three.files("*.tab")[-1].read_bytes() == two.files("*.tab")[-1].read_bytes()


@pytest.mark.parametrize("name", SHORT)
def test_sanitized(simulate, name):
    kind = "velocity" if name in ("3D", "axis") else "monte-carlo"
    assert simulate("sanitized", short(name, kind), {"time/nlim": 3}).stderr == ""


def test_each_format_holds_the_same_and_can_be_drawn(simulate, tmp_path):
    source = harness.merge(with_particles(SHORT["axis"], dust=DUST), {
        f"output{n}": {"out_fmt": name, "out": "dust", "precision": "double", "dt": cases.NEVER}
        for n, name in ((3, "vtk"), (5, "hdf5"))},
        {"output6": {"out_fmt": "vtk", "out": "dust_d", "id": "dust_d", "precision": "double",
                     "dt": cases.NEVER}})
    run = simulate("mhd", source, {"time/nlim": 2}, ranks=2)
    table = ends(run, "dust")[1]
    for path in (run.files("*.out3.vtk")[-1], run.files("*.out5.athdf")[-1]):
        other = athena.read_particles(path)
        assert (other.kind, other.time, other.coordinates) == ("dust", table.time, "cylindrical")
        assert all(np.array_equal(other[name], table[name]) for name in table)
    spread = run.dump("*.dust_d.vtk")
    assert (spread["dust_d"] * spread.volumes).sum() == pytest.approx(table["mass"].sum(), 1e-12)

    pictures = [tmp_path / "bare.png", tmp_path / "dusty.png"]
    for picture, more in zip(pictures, ([], ["-p", str(run.files("*.out3.vtk")[-1])])):
        assert plot([str(run.files("*.bin")[-1]), "-v", "d", "-o", str(picture), *more]) == 0
    assert pictures[0].read_bytes() != pictures[1].read_bytes()

    legacy = pytest.importorskip("vtkmodules.vtkIOLegacy")
    reader = legacy.vtkPolyDataReader()
    reader.SetFileName(str(run.files("*.out3.vtk")[-1]))
    reader.Update()
    points = reader.GetOutput()
    assert points.GetNumberOfVerts() == len(table)
    assert points.GetPoint(7) == pytest.approx([x[7] for x in table.positions])
    assert points.GetPointData().GetArray("mass").GetValue(7) == table["mass"][7]


@pytest.mark.parametrize("changes, key, reason", [
    ({"dust/stopping_time": "1,-2"}, "stopping_time", "positive numbers"),
    ({"dust/stopping_time": "1,x"}, "stopping_time", "positive numbers"),
    ({"dust/stopping_time": "1,2,3", "dust/dust_to_gas": "1,2"}, "dust_to_gas", "has 2 values"),
    ({"dust/stopping_time": 1, "dust/headwind": 1}, "headwind", "shearing box"),
    ({"tracers/per_cell": 1, "tracers/record": "d,cons"}, "record", "not one variable"),
    ({"tracers/per_cell": 1e15}, "per_cell", "GB"),
    ({"tracers/per_cell": 1, "output2/out": "tracers"}, "out", "tab, vtk or hdf5"),
])
def test_refusals(simulate, changes, key, reason):
    checks.assert_refused(simulate, still([16], 1), changes, key, reason)
