"""Bodies and sinks. `pytest -s` prints the figures that doc/bodies.md quotes."""

import math

import numpy as np
import pytest

import athena
import cases
import checks
import harness
from checks import measured

PERIODIC, OUTFLOW, WALL = cases.PERIODIC, cases.OUTFLOW, cases.REFLECTING
LIST = {"output4": {"out_fmt": "tab", "out": "bodies", "id": "bodies", "dt": cases.NEVER,
                    "dat_fmt": "%.17e"}}
BLOCKS = {"mesh": {"block_nx1": 8, "block_nx2": 8}}
RING = {"mesh": {"coordinates": "cylindrical"},
        "domain1": {"x1min": 0.2, "x1max": 1.4, "x2min": 0, "x2max": 2 * math.pi, "bc_ix1": WALL,
                    "bc_ox1": WALL}}


def gas(nx, tlim, *changes, bc=PERIODIC, d=1, b0=0, **bodies):
    """At rest, with a sound speed of about 1."""
    source = cases.problem("blast", harness.domain(nx, bc=bc), tlim, radius=0.1, pamb=d, damb=d,
                           prat=1, b0=b0, angle=0)
    return harness.merge(source, LIST, bodies, *changes)


def last(run):
    return athena.read_particles(run.files("*.bodies.tab")[-1])


def kepler(time, eccentricity):
    """The place on an orbit with a = 1 and G M = 1, from the apocentre on the x axis."""
    anomaly = math.pi + time
    for _ in range(200):
        anomaly = math.pi + time + eccentricity * math.sin(anomaly)
    return np.array([eccentricity - math.cos(anomaly),
                     -math.sqrt(1 - eccentricity**2) * math.sin(anomaly)])


def test_a_binary_keeps_to_keplers_orbit(simulate):
    """It lies outside the thin gas, whose steps are far too long for it."""
    speed = math.sqrt(0.2 / 1.8)
    source = gas([8, 8], 8, bc=WALL, d=1e-30,
                 body1={"gm": 0.75, "x1": 1e4 - 0.45, "v2": -0.25 * speed},
                 body2={"gm": 0.25, "x1": 1e4 + 1.35, "v2": 0.75 * speed})
    pair = last(simulate("mhd", source))
    apart = np.array([np.diff(pair["x1"])[0], np.diff(pair["x2"])[0]])
    assert measured("binary", np.abs(apart - kepler(8, 0.8)).max()) < 1e-5


@pytest.mark.parametrize("frame", [0, 0.7])
def test_a_planet_orbits_the_central_mass(simulate, frame):
    source = gas([8, 16], 1, RING, {"physics": {"gm": 1, "frame_omega": frame}}, d=1e-20,
                 body1={"gm": 1e-9, "x1": 1.2, "v2": math.sqrt(0.8 / 1.2)})
    planet = last(simulate("mhd", source))
    angle = planet["x2"][0] + frame
    found = planet["x1"][0] * np.array([math.cos(angle), math.sin(angle)])
    assert np.abs(found - kepler(1, 0.2)).max() < 1e-6


def test_with_the_indirect_pull_a_planet_orbits_both_masses(simulate):
    source = gas([8, 16], 1, RING, {"physics": {"gm": 0.8}, "bodies": {"indirect": 1}}, d=1e-20,
                 body1={"gm": 0.2, "x1": 1, "v2": 1, "softening": 0.3})
    planet = last(simulate("mhd", source))
    assert [planet["x1"][0], planet["x2"][0]] == pytest.approx([1, 1], abs=1e-6)


def test_an_epicycle_through_the_sliding_sides(simulate):
    source = gas([8, 8], 2, {"physics": {"omega": 1}}, d=1e-20,
                 body1={"gm": 1e-9, "x1": 0.3, "v1": 0.4})
    body = last(simulate("mhd", source))
    y = -1.5 * 0.3 * 2 + 0.8 * (math.cos(2) - 1) + 1.5 * 2
    assert body["x1"][0] == pytest.approx(0.3 + 0.4 * math.sin(2) - 1, abs=1e-4)
    assert (body["x2"][0] - y + 0.5) % 1 == pytest.approx(0.5, abs=1e-4)


@pytest.mark.parametrize("changes", [{}, RING], ids=["cartesian", "cylindrical"])
def test_gas_and_dust_fall_as_in_plummers_potential(simulate, changes):
    body = {"gm": 1e-3, "x1": 0.4, "x2": 0.1, "softening": 0.2, "fixed": 1}
    source = gas([32, 64], 1e-4, changes, {"dust": {"stopping_time": 1e30}, "output5": {
        **LIST["output4"], "out": "dust", "id": "dust"}}, bc=(WALL, PERIODIC if changes else WALL),
        body1=body)
    run = simulate("mhd", source)
    dump, grains = run.dump(), athena.read_particles(run.files("*.dust.tab")[-1])
    for x1, x2, v1 in ((dump.x1[2:-2], dump.x2[:, None], dump["V1"][0, :, 2:-2]),
                       (grains["x1"], grains["x2"], grains["v1"])):
        along = 0.4 * np.cos(0.1 - x2) - x1 if changes else 0.4 - x1
        across = 0.4 * np.sin(0.1 - x2) if changes else 0.1 - x2
        exact = 1e-7 * along / (along**2 + across**2 + 0.04)**1.5
        assert np.abs(v1 - exact).max() < 1e-4 * np.abs(exact).max()


HUNGRY = {"body1": {"gm": 0.1, "x1": 0.3, "x2": 0.1, "v1": 0.5, "v2": 0.2,
                    "accretion_radius": 0.15},
          "body7": {"gm": 0.03, "x1": 0.45, "x2": 3.3, "v1": -0.2, "softening": 0.1}}
LEVELS = {**BLOCKS, "time": {"by_level": 1}, "refine1": {"level": 1, "x1min": 0.3, "x2max": -0.4}}
ADAPTIVE = {**BLOCKS, "amr": {"max_level": 1, "interval": 2, "variable": "d", "refine": 0.05}}
DUSTY = {"dust": {"stopping_time": 0.1, "dust_to_gas": 1, "feedback": 1}}
SPHERE = {"mesh": {"coordinates": "spherical"},
          "domain1": {**RING["domain1"], "x2min": 0.8, "x2max": 2.3, "bc_ix2": WALL, "bc_ox2": WALL,
                      "x3min": 0, "x3max": 2 * math.pi},
          "body1": {"x1": 0.8, "x2": 1.5, "v3": 0.4, "accretion_radius": 0.4},
          "body7": {"x2": 1.7, "x3": 3}}
TURNING = harness.merge(RING, {"physics": {"gm": 0.2, "frame_omega": 0.4, "orbital_advection": 1},
                               "body1": {"x1": 0.8}})
MEALS = {"3D": gas([12, 10, 8], 0.3, HUNGRY, b0=0.5), "levels": gas([32, 16], 0.3, HUNGRY, LEVELS),
         "adaptive": gas([32, 16], 0.3, HUNGRY, ADAPTIVE, b0=0.5),
         "dusty": gas([16, 16], 0.3, HUNGRY, DUSTY),
         "turning": gas([16, 48], 0.3, HUNGRY, TURNING),
         "spherical": gas([8, 8, 24], 0.3, HUNGRY, SPHERE)}


def total(history, name):
    parts = (name, f"sink {name}", f"dust {name}")
    return sum(history[part] for part in parts if part in history)


@pytest.mark.parametrize("name", MEALS)
def test_accretion_conserves(simulate, name):
    history = simulate("mhd", MEALS[name]).history()
    momenta = ["Ang.Mom."] if "Ang.Mom." in history else ["x1 Mom.", "x2 Mom.", "x3 Mom."]
    for label in ("mass", *momenta):
        assert measured(label, cases.drift(total(history, label))) < 1e-13
    assert cases.drift(history["sink mass"]) > 1e-4 and cases.drift(history[momenta[0]]) > 1e-4
    assert history["max divB"].max() < 1e-13 and history["floored"][-1] == 0


def test_two_bodies_merge_with_their_spin(simulate):
    source = gas([16, 16], 0.3, bc=WALL, d=1e-20,
                 body1={"gm": 3e-9, "x1": -0.2, "x2": 0.01, "v1": 0.5, "accretion_radius": 0.07},
                 body2={"gm": 1e-9, "x1": 0.2, "x2": -0.03, "v1": -0.5, "accretion_radius": 0.07})
    body = last(simulate("mhd", source))
    assert list(body["id"]) == [1] and body["mass"][0] == pytest.approx(4e-9, rel=1e-9)
    assert [body[name][0] for name in ("x1", "x2", "v1")] == pytest.approx(
        [-0.025, 0, 0.25], abs=1e-7)
    assert body["Lz"][0] == pytest.approx(-0.75e-9 * 0.04, rel=1e-5)


def test_a_collision_stops_the_run(simulate):
    source = gas([8, 8], 1, bc=WALL, body1={"gm": 1e-3, "x1": -0.05},
                 body2={"gm": 1e-3, "x1": 0.05},
                 d=1e-20)
    run = simulate("mhd", source, check=False)
    assert run.status != 0 and "1 and 2 have collided" in run.stderr


def rate(run, first):
    """Of accretion, from that list to the last."""
    start, end = (athena.read_particles(run.files("*.tab")[n]) for n in (first, -1))
    return (end["mass"][0] - start["mass"][0]) / (end.time - start.time)


HALF_PLANE = {"mesh/coordinates": "axisymmetric", "domain1/Nx3": 1, "domain1/bc_ix2": "axis"}
RADIUS = {"mesh/coordinates": "spherical", "domain1/Nx2": 1, "domain1/Nx3": 1,
          "domain1/x2max": math.pi}


@pytest.mark.parametrize("changes", [RADIUS, HALF_PLANE], ids=["1D", "2D"])
def test_bondis_rate(simulate, changes):
    run = simulate("isohydro", harness.shipped("3D-hydro/athinput.accretion"), changes)
    found = rate(run, 4) / (4e-6 * math.pi)
    assert measured("Bondi", found) == pytest.approx(math.exp(1.5) / 4, rel=0.02)


def test_shus_rate(simulate):
    source = cases.problem("core", harness.domain([256], [(0, 1)], ["diode"]), 0.5,
                           radius=10, flat=1e-4, d=1e8 / (2 * math.pi))
    run = simulate("isohydro", harness.merge(source, LIST, {
        "mesh": {"coordinates": "spherical"}, "physics": {"four_pi_G": 4 * math.pi},
        "domain1": {"bc_ix1": "axis", "x2min": 0, "x2max": math.pi},
        "output4": {"dt": 0.1},
        "body1": {"gm": 1 / 256, "accretion_radius": 2 / 256}}))
    assert measured("Shu", rate(run, 3)) == pytest.approx(0.975, rel=0.02)


def collapse(**changes):
    """A cold sphere that is not at the middle of its box."""
    domain = harness.domain([16, 12, 12], [(-0.6, 0.4), (-0.35, 0.4), (-0.4, 0.35)])
    source = cases.problem("sphere", domain, 0.45, radius=0.25, damb=0.01, pres=0.003, gamma=1.01)
    return harness.merge(source, LIST, {"physics": {"four_pi_G": 40}, "sinks": {"radius": 2}},
                         changes)


def test_one_sink_forms_where_a_sphere_collapses(simulate):
    run = simulate("mhd", collapse())
    history, sink = run.history(), last(run)
    assert history["sink mass"][0] == 0 and history["sink mass"][-1] > 0.5 * history["mass"][0]
    assert len(sink) == 1 and np.abs(sink.positions).max() < 0.02
    for label in ("mass", "x1 Mom.", "x2 Mom.", "x3 Mom."):
        assert cases.drift(total(history, label)) < 1e-14


def test_a_heading_alone_makes_sinks(simulate):
    source = {**collapse(time={"nlim": 1}), "sinks": {}}
    assert "sink mass" in simulate("mhd", source).history()


def test_the_units_give_the_constant_of_gravity(simulate):
    units = {"unit_length": 3e18, "unit_velocity": 1e5, "unit_density": 1e-22}
    run = simulate("mhd", gas([8, 8], 1e-3, {"physics": units, "body1": {"gm": 1e-3}}))
    assert f"G = {6.6743e-8 * 1e-22 * 3e13**2:g}" in run.stdout


SHORT = {**{name: harness.merge(MEALS[name], {"time": {"nlim": 6}}) for name in MEALS},
         "sinks": collapse(sinks={"density": 1.05}, time={"nlim": 6})}


def results(run):
    return [run.files(pattern)[-1].read_bytes() for pattern in ("*.bin", "*.bodies.tab")]


@pytest.mark.parametrize("name", SHORT)
def test_same_bytes_on_two_ranks_over_a_restart_and_a_redone_step(simulate, name):
    source = harness.merge(SHORT[name], {"time": {"tlim": 9},
                                         "output3": {"out_fmt": "rst", "dcycle": 4}})
    whole = simulate("mhd", source)
    shared = simulate("mhd", source, {"job/redo_every": 2}, ranks=2)
    assert len(last(whole)) > 0 and results(shared) == results(whole)
    again = simulate("mhd", None, options=["-r", shared.files("*.0001.rst")[0]])
    assert again.stdout.count("last dt=") == 2 and results(again) == results(whole)


@pytest.mark.parametrize("name", SHORT)
def test_sanitized(simulate, name):
    assert simulate("sanitized", SHORT[name], {"time/nlim": 3}).stderr == ""


def test_a_restart_may_release_a_body_and_add_one(simulate):
    source = gas([8, 8], 0.1, {"output3": {"out_fmt": "rst", "dt": 1}}, d=1e-20,
                 body1={"gm": 1e-9, "v1": 1, "fixed": 1})
    start = simulate("mhd", source).files("*.rst")[-1]
    run = simulate("mhd", None, {"time/tlim": 0.3, "body1/fixed": 0, "body1/gm": 5,
                                 "body2/gm": 1e-9,
                                 "body2/x2": 0.4}, options=["-r", start])
    assert list(last(run)["x1"]) == pytest.approx([0.2, 0], abs=1e-6)
    assert "gm = 5: is ignored" in run.stderr


@pytest.mark.parametrize("changes, key, reason", [
    ({"body1/x1": 0}, "gm", "is missing"), ({"body1000/gm": 1}, "gm", "from 1 to 999"),
    ({"sinks/density": 1}, "sinks", "need self-gravity"),
    ({"sinks/density": 1, "physics/four_pi_G": 1}, "sinks", "endless"),
    ({"bodies/G": 1, "physics/four_pi_G": 1}, "G", "differs"),
    ({"bodies/indirect": 1}, "indirect", "physics/gm"),
    ({"body1/gm": 1, "body1/x2": 1, "mesh/coordinates": "axisymmetric", "domain1/x2min": 0.2,
      "domain1/bc_ix2": 1, "domain1/bc_ox2": 1}, "body1", "round the axis"),
])
def test_refusals(simulate, changes, key, reason):
    checks.assert_refused(simulate, gas([16, 16], 1), changes, key, reason)
