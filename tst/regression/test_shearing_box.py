"""The shearing box. `pytest -s` prints the figures that doc/shearing-box.md quotes."""

import math

import numpy as np
import pytest

import cases
import checks
import classic
import harness
from checks import measured

ORBIT = 2 * math.pi
PLANES = {"xy": (13, 14), "xz": (13, 14), "3D": (10, 13, 9)}


def box(name, nx, tlim, sides=(1, 1, 1), plane="xy", bc=cases.PERIODIC, **keys):
    """omega and the sound speed are 1."""
    domain = harness.domain(nx, [(-side / 2, side / 2) for side in sides], bc)
    blocks = cases.problem(name, domain, tlim, **{"pres": 0.6, **keys})
    return harness.merge(blocks, {"physics": {"omega": 1, "shear_plane": plane}})


def stirred(plane, tlim=0.5):
    """Strong noise in a field with a net flux. The flow shifts it by over a cell a step."""
    if plane == "xz":
        return box("hb3", PLANES[plane], tlim, plane=plane, amp=0.9, beta=10, ifield=2)
    return box("hgb", PLANES[plane], tlim, (4, 1.3, 1), amp=0.9, beta=10, ifield=4)


def stratified(nx, tlim, bc, **keys):
    return box("strat", nx, tlim, (2, 2, 8), bc=(cases.PERIODIC, cases.PERIODIC, bc),
               **{"amp": 0, "beta": 1e30, "ifield": 5, "dfloor": 0, **keys})


@pytest.mark.parametrize("full_velocity", [0, 1])
@pytest.mark.parametrize("build, integrator, plane, nx", [
    ("mhd", "ctu", "xy", (4, 4)), ("isomhd", "vl", "xz", (4, 4)), ("mhd", "vl", "xy", (4, 4, 4)),
    ("isomhd", "ctu", "xy", (4,)),
])
def test_epicycle_keeps_its_energy_and_phase(simulate, build, integrator, plane, nx, full_velocity):
    run = simulate(build, box("shwave", nx, 10.3 * ORBIT, (8, 8, 8), plane, v1=0.1),
                   {**cases.method(integrator), "physics/full_velocity": full_velocity})
    dump = run.dump()
    vy = dump["V3" if plane == "xz" else "V2"] + 1.5 * dump.x1 * full_velocity
    assert measured("energy", np.abs((dump["V1"]**2 + 4 * vy**2) / 0.01 - 1).max()) < 1e-11
    np.testing.assert_allclose(dump["V1"], 0.1 * math.cos(dump.time), rtol=1e-11)
    np.testing.assert_allclose(vy, -0.05 * math.sin(dump.time), rtol=1e-11)
    assert run.errors()["RMS-Error"] < 1e-9


@pytest.mark.parametrize("qshear", [-1, 0, 1, 2, 2.5])
def test_uniform_flow_in_other_shears(simulate, qshear):
    """Beyond a qshear of 2 it runs away. The radial field is wound up, and heats nothing."""
    blocks = box("shwave", (4, 4), 2, (8, 8), v1=0.1, v2=0.05, b1=0.2, qshear=qshear)
    assert simulate("mhd", blocks).errors()["RMS-Error"] < 1e-9


@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
def test_vortical_wave_swings(simulate, integrator):
    """Johnson & Gammie (2005): while the flow is incompressible, vx goes as 1 / k^2."""
    blocks = box("hgb", (48, 48), 4 / 3, (0.25, 0.25), amp=1e-6, beta=1e30, ipert=3, nwx=-2, nwy=1)
    energy = simulate("isomhd", blocks, cases.method(integrator)).history()["x1-KE"]
    gain = math.sqrt(energy[-1] / energy[0])
    assert measured("gain / exact", gain / 5) == pytest.approx(1, abs=0.02)


def density_wave(cells, tlim, crest, **keys):
    blocks = box("hgb", (cells, 4), tlim, (9, 8), amp=0, beta=1e30, ipert=4, crest=crest)
    return harness.merge(blocks, {"physics": {"omega": None}, "problem": {"omega": 1, **keys}})


def wave_speed(dump):
    """Mass is conserved in the frame of the wave only if M1 is the speed times d - 1."""
    return dump["M1"].max() / (dump["d"].max() - 1)


@pytest.mark.parametrize("build", ["isomhd", "mhd"])
def test_weak_density_wave_obeys_the_dispersion_relation(simulate, build):
    dump = simulate(build, density_wave(16, 1, 1 + 1e-6, qshear=1.2), {"time/nlim": 0}).dump()
    k = 2 * math.pi / 9
    assert wave_speed(dump) == pytest.approx(math.sqrt(1 + 1.6 / k**2), rel=1e-8)
    np.testing.assert_allclose(dump["d"][0, 0], 1 + 1e-6 * np.cos(k * dump.x1), rtol=0, atol=1e-11)


@pytest.mark.parametrize("build, crest, keys", [
    ("isomhd", 1.05, {}), ("isomhd", 1.3, {"omega": -0.9, "qshear": 1}), ("mhd", 1.2, {}),
])
def test_nonlinear_density_wave_keeps_its_shape(simulate, build, crest, keys):
    """Fromang & Papaloizou (2007). It crosses the box one and a quarter times."""
    errors = []
    for cells in (64, 128):
        first = simulate(build, density_wave(cells, 1, crest, **keys), {"time/nlim": 0}).dump()
        blocks = density_wave(cells, 1.25 * 9 / wave_speed(first), crest, **keys)
        last = simulate(build, blocks, checks.smooth("ctu")).dump()
        errors.append(np.abs(last["d"] - np.roll(first["d"], cells // 4, 2)).mean() / (crest - 1))
    assert first["d"].mean() == pytest.approx(1, abs=1e-10)
    assert first["d"].max() == pytest.approx(crest, rel=1e-3)
    assert checks.order("density wave", *errors) > 1.8
    assert errors[1] < 3e-4


def balanced_vortex(simulate, cells, tlim, nwx):
    """The amplitudes of d, M1 and M2 of a weak wave, over `amp`, at the start and at the end."""
    blocks = box("hgb", (cells, cells // 2), tlim, (4, 4), amp=1e-7, beta=1e30, ipert=7, nwx=nwx)
    run = simulate("isomhd", blocks, checks.smooth("ctu"))

    def amplitudes(dump):
        phase = math.pi / 2 * ((nwx + 1.5 * dump.time) * dump.x1 + dump.x2[:, None])
        return 2e7 * np.array([((dump["d"] - 1) * np.cos(phase)).mean(),
                               (dump["M1"] * np.sin(phase)).mean(),
                               (dump["M2"] * np.sin(phase)).mean()])

    return amplitudes(run.dump(index=0)), amplitudes(run.dump())


def test_balanced_vortex_has_its_vorticity_and_little_sound(simulate):
    """Heinemann & Papaloizou (2009). Without sound, a wave that the shear has turned equals one
    that starts so. An incompressible start would be off by all of its density."""
    (d, m1, m2), turned = balanced_vortex(simulate, 128, 2 / 3, -4)
    assert math.pi / 2 * (-4 * m2 - m1) - 0.5 * d == pytest.approx(1, rel=1e-7)
    np.testing.assert_allclose(turned, balanced_vortex(simulate, 16, 1e-9, -3)[0], rtol=0.05)


def test_balanced_vortex_excites_the_sound_of_linear_theory(simulate):
    def rates(time, state):
        d, m1, m2 = state
        k1, k2 = math.pi / 2 * (-2 + 1.5 * time), math.pi / 2
        return np.array([-k1 * m1 - k2 * m2, k1 * d + 2 * m2, k2 * d - 0.5 * m1])

    runs = [balanced_vortex(simulate, cells, 2.5, -2) for cells in (48, 96)]
    exact, dt = runs[0][0], 2.5e-3
    for time in dt * np.arange(1000):
        exact = exact + dt * rates(time + dt / 2, exact + dt / 2 * rates(time, exact))
    errors = [np.linalg.norm(last - exact) / np.linalg.norm(exact) for _, last in runs]
    assert checks.order("balanced vortex", *errors) > 1.8
    assert errors[1] < 0.01


FIELD = {"b1": 0.1, "b2": 0.2, "b3": 0.3}


@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
@pytest.mark.parametrize("build, plane, ndim, cells, keys", [
    ("isomhd", "xy", 2, 24, {}),
    ("mhd", "xy", 2, 24, {"omega": -0.7, "qshear": 1}),
    ("mhd", "xy", 2, 24, FIELD),
    ("mhd", "xz", 2, 24, FIELD),
    ("isomhd", "xy", 3, 12, {**FIELD, "n3": 1}),
], ids=["hydro", "hydro-retrograde", "mhd-xy", "mhd-xz", "mhd-3D"])
def test_shearing_wave_converges(simulate, build, plane, ndim, cells, keys, integrator):
    errors = []
    for n in (cells, 2 * cells):
        blocks = box("shwave", [n] * ndim, 1.1, (4, 5, 4), plane, n1=-1, n2=1, d=1e-6, v1=1e-6,
                     v2=-5e-7, v3=7e-7, **{"omega": 1, **keys})
        del blocks["physics"]["omega"]
        run = simulate(build, blocks, checks.smooth(integrator))
        errors.append(run.errors()["RMS-Error"] / 1e-6)
    assert checks.order("wave", *errors) > 1.8


@pytest.mark.parametrize("build, integrator, nx, k_va", [
    ("mhd", "ctu", (4, 32), math.sqrt(15 / 16)),
    ("isomhd", "vl", (4, 32), math.sqrt(15 / 16)),
    ("isomhd", "ctu", (4, 32), 0.5),
    ("mhd", "vl", (4, 32), 1.4),
    ("isomhd", "ctu", (4, 4, 32), math.sqrt(15 / 16)),
])
def test_growth_rate_of_the_mri(simulate, build, integrator, nx, k_va):
    """Against the dispersion relation of Balbus & Hawley (1991). The start has the velocity of the
    growing mode but not its field, so the rate is measured once that mode has outgrown the rest."""
    exact = math.sqrt(math.sqrt(0.25 + 4 * k_va**2) - 0.5 - k_va**2)
    up, azimuth = (2, 3) if len(nx) == 2 else (3, 2)
    keys = {f"n{up}": 1, f"b{up}": k_va * 4 / (2 * math.pi), "v1": 1e-9,
            f"v{azimuth}": 1e-9 * (exact**2 + k_va**2) / (2 * exact)}
    blocks = box("shwave", nx, 9 / exact, (4, 4, 4), "xz" if len(nx) == 2 else "xy", **keys)
    history = simulate(build, blocks, cases.method(integrator)).history()
    rate = 0.5 * np.diff(np.log(history["x1-ME"][-2:]))[0] / np.diff(history["time"][-2:])[0]
    assert measured("rate / exact", rate / exact) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("diffusion", [
    {}, {"eta_ohm": 0.01}, {"eta_ohm": 0.05, "eta_ambipolar": 0.05, "nu_iso": 0.05, "sts": 1},
    {"eta_hall": 0.02},
], ids=["ideal", "ohmic", "sts", "hall"])
@pytest.mark.parametrize("build, integrator", [("mhd", "ctu"), ("isomhd", "vl")])
@pytest.mark.parametrize("plane", PLANES)
def test_mass_and_flux_are_conserved(simulate, plane, build, integrator, diffusion):
    blocks = harness.merge(stirred(plane), {"physics": diffusion})
    history = simulate(build, blocks, cases.method(integrator)).history()
    assert history["x1-ME"][-1] > 1e-9
    assert measured("mass", cases.drift(history["mass"])) < 2e-15
    assert measured("Bz", cases.drift(history["<Bz>"]) / history["<Bz>"][0]) < 2e-15
    assert measured("Bx", np.abs(history["<Bx>"]).max() / history["<Bz>"][0]) < 2e-15
    assert measured("div B", history["max divB"].max()) < 1e-14


@pytest.mark.parametrize("plane", ["xy", "xz"])
def test_stresses_do_the_work(simulate, plane):
    """The energy grows by qshear omega times the sum of the two stresses of the history."""
    blocks = box("shwave", (32, 32), 1, (4, 4), plane, n1=-1, n2=1, v1=0.2, v2=0.1, v3=0.1, **FIELD)
    history = simulate("mhd", blocks, {"output1/dt": 1e-6}).history()
    power = 1.5 * (history["<rho Vx dVy>"] + history["<-Bx By>"])
    work = np.cumsum(np.diff(history["time"]) * (power[1:] + power[:-1]) / 2)
    error = np.abs(history["total E"][1:] - history["total E"][0] - work).max()
    assert measured("error / work", error / np.abs(work).max()) < 2e-3


@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
@pytest.mark.parametrize("build, bc", [("isomhd", cases.PERIODIC), ("mhd", cases.REFLECTING)])
def test_stratified_box_stays_at_rest(simulate, build, bc, integrator):
    """On 32 cells the errors of rk3 partly cancel, to a quarter of CTU's."""
    plain = {**checks.smooth(integrator), "method/well_balanced": 0}
    runs = [simulate(build, stratified((4, 2, n), ORBIT / 2, bc), plain)
            for n in ((64, 128) if integrator == "rk3" else (32, 64))]
    errors = [np.abs(run.dump()["d"] - run.dump(index=0)["d"]).mean() for run in runs]
    assert checks.order("density", *errors) > 1.8
    assert measured("mass", cases.drift(runs[1].history()["mass"])) < 1e-15
    balanced = simulate(build, stratified((4, 2, 64), ORBIT / 2, bc), checks.smooth(integrator))
    assert np.abs(balanced.dump()["d"] - balanced.dump(index=0)["d"]).max() < 1e-13


def test_stratified_plane_falls_as_the_box_does(simulate):
    """Uniform gas on a spring: away from the sides, vz is -z tan(t)."""
    blocks = box("shwave", (4, 64), 0.5, (1, 16), "xz", bc=(cases.PERIODIC, cases.OUTFLOW))
    dump = simulate("isomhd", blocks, {"physics/stratified": 1}).dump()
    np.testing.assert_allclose(dump["V2"][0, 16:48, 0], -dump.x2[16:48] * math.tan(0.5), rtol=2e-3)


def test_density_floor_of_strat(simulate):
    """The gas that the floor puts at the top falls away, and is replaced."""
    run = simulate("isomhd", stratified((4, 4, 24), 1, cases.PERIODIC, dfloor=0.05))
    assert run.dump()["d"].min() == 0.05
    assert run.history()["mass"][-1] > 1.01 * run.history()["mass"][0]


@pytest.mark.parametrize("build, integrator", [("mhd", "ctu"), ("isomhd", "vl")])
@pytest.mark.parametrize("plane", PLANES)
def test_full_velocity_is_the_same_flow(simulate, plane, build, integrator):
    changes = {**cases.method(integrator), "physics/nu_iso": 0.01, "physics/sts": 1}
    runs = [simulate(build, stirred(plane), {**changes, "physics/full_velocity": n})
            for n in (0, 1)]
    relative, full = (run.dump() for run in runs)
    background = {"V3" if plane == "xz" else "V2": -1.5 * full.x1}
    names = ["d", "V1", "V2", "V3", "B1c", "B2c", "B3c"] + ["P"] * (build == "mhd")
    gap = max(np.abs(full[name] - background.get(name, 0) - relative[name]).max() for name in names)
    assert measured("difference", gap) < 1e-12
    np.testing.assert_allclose(*(run.history()["<rho Vx dVy>"] for run in runs), atol=1e-14)


SHORT = {**{plane: stirred(plane, 0.1) for plane in PLANES},
         "resistive": harness.merge(stirred("3D", 0.1),
                                    {"physics": {"eta_ohm": 0.01, "full_velocity": 1}}),
         "stratified": stratified((8, 9, 12), 0.2, cases.OUTFLOW, dfloor=0.05, amp=0.5, beta=100)}


@pytest.mark.parametrize("name", SHORT)
def test_same_bytes_on_two_ranks(simulate, name):
    checks.assert_same_on_two_ranks(simulate, "mhd", SHORT[name], 2 if name in ("xy", "xz") else 3)


def test_same_bytes_on_three_ranks(simulate):
    blocks = harness.merge(SHORT["3D"], {"time": {"nlim": 2}, "method": {"integrator": "vl"}})
    pieces = {"domain1/NGrid_x1": 1, "domain1/NGrid_x2": 3, "domain1/NGrid_x3": 1}
    cases.assert_same_output(simulate("isomhd", blocks, pieces, ranks=3),
                             simulate("isomhd", blocks))


@pytest.mark.parametrize("name", SHORT)
def test_same_bytes_after_a_restart(simulate, name):
    """The rotation comes from <problem> here, which the stored defaults must not override."""
    rotation = {"physics": {"omega": None}, "problem": {"omega": 1, "qshear": 1.2}}
    checks.assert_same_after_restart(simulate, "mhd", harness.merge(SHORT[name], rotation))


@pytest.mark.parametrize("name", SHORT)
def test_sanitized(simulate, name):
    checks.assert_clean_when_sanitized(simulate, SHORT[name])


@pytest.mark.parametrize("name, nx, changes, key, reason", [
    ("shwave", (8, 8), {"domain1/bc_ix2": 2, "domain1/bc_ox2": 2}, "omega", "periodic along"),
    ("shwave", (3, 8), {}, "omega", "4 cells along x1"),
    ("shwave", (8, 8), {"physics/stratified": 1}, "stratified", "3D grid or shear_plane"),
    ("shwave", (8, 8, 8), {"physics/stratified": 1, "physics/omega": 0, "problem/omega": 0},
     "stratified", "needs omega"),
    ("shwave", (8, 8, 8), {"physics/shear_plane": "xz"}, "shear_plane", "2D grid"),
    ("shwave", (8, 8), {"physics/omega": 0}, "omega", "Give problem/omega"),
    ("shwave", (8, 8), {"physics/qshear": 1.5, "problem/qshear": 1}, "qshear", "Give problem/"),
    ("shwave", (8, 8), {"problem/n3": 1}, "n3", "does not extend"),
    ("hgb", (8, 8), {"physics/shear_plane": "xz"}, "shear_plane", "hb3"),
    ("hgb", (8, 8), {"problem/ipert": 3, "problem/nwy": 0}, "nwy", "vary along x2"),
    ("hgb", (8, 8), {"problem/ipert": 5}, "ipert", "1, 2, 3, 4, 7"),
    ("hgb", (8, 8), {"problem/ipert": 4}, "crest", "would break"),
    ("hgb", (8, 8), {"problem/ipert": 4, "physics/qshear": 2}, "ipert", "qshear below 2"),
    ("hgb", (8, 8), {"problem/ipert": 7, "problem/nwx": 0}, "nwx", "vary along x1"),
    ("hgb", (8, 8), {"problem/ifield": 6}, "ifield", "5"),
    ("hb3", (8, 8), {"problem/ipert": 3}, "ipert", "2"),
    ("hb3", (8, 8, 8), {}, "problem", "at most 2 dimensions"),
    ("strat", (8, 8, 8), {"problem/ifield": 6}, "ifield", "5"),
])
def test_refusals(simulate, name, nx, changes, key, reason):
    checks.assert_refused(simulate, box(name, nx, 1, amp=0.1, beta=100), changes, key, reason)


@pytest.mark.parametrize("plane, nx, vertical_gravity", [
    ("xy", (13, 14), 0), ("xz", (13, 14), 0), ("xy", (10, 13, 9), 0), ("xy", (10, 13, 9), 1),
])
def test_classic_file_equals_the_shipped_problem(tmp_path, plane, nx, vertical_gravity):
    """swing.c sets the rotation, the potentials and four_pi_G by Athena 4.2's globals alone."""
    blocks = box("shwave", nx, 0.6, (4, 5, 4), plane, n1=-1, n2=1, d=0.2,
                 bc=(cases.PERIODIC, cases.PERIODIC, cases.OUTFLOW))
    physics = {"qshear": 1.2, "four_pi_G": 3, "stratified": vertical_gravity}
    shipped = harness.run(classic.build("swing"), tmp_path / "shipped",
                          harness.merge(blocks, {"physics": physics}))
    own = {"job": {"problem_id": "Test"}, "output3": {"out_fmt": "rst", "dt": 0.3},
           "method": {"well_balanced": 1},  # As the shipped problem is by default.
           "problem": {"gamma": 5 / 3, "amp": 0.2, "Omega": 1, "q": 1.2, "G": 3 / (4 * math.pi),
                       "upright": int(plane == "xz"), "vertical_gravity": vertical_gravity},
           **{name: blocks[name] for name in ("time", "domain1", "output1", "output2")}}
    ours = harness.run(classic.build("swing"), tmp_path / "classic", own)
    again = harness.run(classic.build("swing"), tmp_path / "again", None,
                        options=["-r", ours.files("*1.rst")[0]])
    assert ours.stderr == again.stderr == ""
    assert "Phi" in ours.dump()
    for name in shipped.dump():
        np.testing.assert_allclose(ours.dump()[name], shipped.dump()[name], rtol=0, atol=1e-11)
        assert np.array_equal(again.dump()[name], ours.dump()[name])
