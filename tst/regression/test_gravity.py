"""Self-gravity. `pytest -s` prints the figures that doc/self-gravity.md quotes."""

import math

import numpy as np
import pytest

import cases
import checks
import harness
from checks import measured

AT_ONCE = {"time/nlim": 0}
KINDS = ("periodic", "disk", "open")


def jeans(nx, njeans, tlim, kdir=0, beta=4):
    domain = harness.domain(nx, [(0, side) for side in (1, 1.25, 0.8)])
    return cases.problem("jeans", domain, tlim, amp=1e-6, njeans=njeans, kdir=kdir, beta=beta)


def sphere(domain, tlim, radius=0.25, damb=0.1, pres=0.05, **physics):
    blocks = cases.problem("sphere", domain, tlim, radius=radius, damb=damb, pres=pres)
    return harness.merge(blocks, {"physics": {"four_pi_G": 8, **physics}})


def lump(kind, nx=(11, 12, 9), tlim=0.3):
    """Off centre and cut by a side, so that no symmetry hides an error. The gas is periodic."""
    domain = harness.domain(nx, [(-0.2, 0.7), (-0.55, 0.35), (-0.3, 0.5)])
    return sphere(domain, tlim, gravity_bc=kind)


def sheet(nx, tlim=1, bc=cases.OUTFLOW, top=10, **keys):
    extents = [(0, 6), (0, 9)][:len(nx) - 1] + [(-top, top)]
    domain = harness.domain(nx, extents, [cases.PERIODIC] * (len(nx) - 1) + [bc])
    return cases.problem("sheet", domain, tlim, height=1, **keys)


def shearing_wave(nx, tlim):
    """It starts as a leading wave. The slide is 0.3 times the box's length per unit time."""
    domain = harness.domain(nx, [(-1, 1), (-5, 5), (-1, 1)])
    blocks = cases.problem("shwave", domain, tlim, n1=-1, n2=2, d=1e-6, omega=1)
    return harness.merge(blocks, {"physics": {"four_pi_G": 3}})


def positions(dump):
    return np.meshgrid(dump.x3, dump.x2, dump.x1, indexing="ij")[::-1]


@pytest.mark.parametrize("njeans", [0.5, 1.5], ids=["stable", "unstable"])
@pytest.mark.parametrize("build, integrator, ndim, cells", [
    ("mhd", "ctu", 1, 64), ("isomhd", "vl", 1, 64), ("mhd", "vl", 2, 24), ("isomhd", "ctu", 2, 24),
    ("mhd", "ctu", 3, 12),
])
def test_jeans_wave_converges(simulate, build, integrator, ndim, cells, njeans):
    errors = [simulate(build, jeans([n] * ndim, njeans, 0.3 / ndim), checks.smooth(integrator))
              .errors()["RMS-Error"] / 1e-6 for n in (cells, 2 * cells)]
    assert checks.order("Jeans wave", *errors) > 1.8


def test_jeans_growth_rate(simulate):
    """At twice the Jeans length, the rate is sqrt(3) k times the sound speed."""
    history = simulate("mhd", jeans([64], 2, 0.4, kdir=1, beta=1e30)).history()
    rate = 0.5 * math.log(history["x1-KE"][-1] / history["x1-KE"][0]) / 0.4
    assert measured("rate / exact", rate / (2 * math.pi * math.sqrt(5))) == pytest.approx(1, 2e-3)


def test_potential_of_a_uniform_sphere(simulate):
    """The cells are not cubes, and the gas's outflow sides choose the open boundaries."""
    errors = []
    for n in (16, 32):
        domain = harness.domain([n] * 3, [(-1.3, 1.7), (-1.5, 1.2), (-1.2, 1.3)], cases.OUTFLOW)
        dump = simulate("mhd", sphere(domain, 1, radius=1, damb=1e-12, four_pi_G=3), AT_ONCE).dump()
        r = np.linalg.norm(positions(dump), axis=0)
        errors.append(np.abs(dump["Phi"] - np.where(r < 1, (r**2 - 3) / 2, -1 / r)).max() / 1.5)
    assert checks.order("sphere", *errors) > 1.8
    assert errors[1] < 2e-3


@pytest.mark.parametrize("ndim", [1, 2, 3])
def test_potential_of_a_slab(simulate, ndim):
    """Far from the slab it is 2 pi G |z| times the column density, with no constant."""
    errors = []
    for n in (64, 128):
        dump = simulate("mhd", sheet([4] * (ndim - 1) + [n]), AT_ONCE).dump()
        exact = 2 * np.log(2 * np.cosh(positions(dump)[ndim - 1]))
        errors.append(np.abs(dump["Phi"] - exact).max())
    assert checks.order("slab", *errors) > 1.9
    assert errors[1] < 5e-3


@pytest.mark.parametrize("nx", [(12, 32), (12, 8, 32)], ids=len)
def test_potential_of_a_mode_in_a_slab(simulate, nx):
    """Each layer adds -2 pi G exp(-k |z - z'|) / k times its density."""
    errors = []
    up = len(nx) - 1
    k = 2 * math.pi / np.array([6, 9][:up])
    layers = np.linspace(-6, 6, 6145)
    for factor in (1, 2):
        flat, rippled = (simulate("mhd", sheet([factor * n for n in nx], top=6, amp=amp),
                                  AT_ONCE).dump() for amp in (0, 0.5))
        weights = np.exp(-np.linalg.norm(k) * np.abs(flat.centres[up][:, None] - layers))
        profile = -(weights / np.cosh(layers)**2).sum(axis=1) * 12 / 6144 / np.linalg.norm(k)
        phase = sum(number * x for number, x in zip(k, positions(flat)))
        exact = 0.5 * np.sin(phase) * profile.reshape(-1, *[1] * up)
        errors.append(np.abs(rippled["Phi"] - flat["Phi"] - exact).max() / np.abs(exact).max())
    assert checks.order("mode", *errors) > 1.9
    assert errors[1] < 0.02


@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
def test_sheet_stays_in_equilibrium(simulate, integrator):
    changes = {**cases.method(integrator), "physics/gravity_bc": "disk"}
    runs = [simulate("isomhd", sheet([n], 4, cases.REFLECTING, top=4), changes) for n in (64, 128)]
    errors = [np.abs(run.dump()["d"] - run.dump(index=0)["d"]).mean() for run in runs]
    assert checks.order("sheet", *errors) > 1.8


@pytest.mark.parametrize("tlim", [0.7, 2.1], ids=["leading", "trailing"])
def test_potential_of_a_sheared_wave(simulate, tlim):
    """At these times the wave is far from periodic along x1."""
    k2 = (-math.pi + 1.5 * tlim * 0.4 * math.pi)**2 + (0.4 * math.pi)**2
    potentials, states = [], []
    for n in (24, 48):
        run = simulate("isomhd", shearing_wave([n, n], tlim))
        exact = -3 * (run.dump()["d"] - 1) / k2
        potentials.append(np.abs(run.dump()["Phi"] - exact).mean() / np.abs(exact).mean())
        states.append(run.errors()["RMS-Error"] / 1e-6)
    assert checks.order("potential", *potentials) > 1.8
    assert potentials[1] < 0.01
    assert checks.order("state", *states) > 1.8


def test_sheared_disk_has_the_potential_of_a_thick_layer(simulate):
    """A wave that is uniform in z, up to the open sides, has the factor 1 - exp(-k h) cosh(k z).
    Gravity is too weak here to move the gas."""
    k = math.hypot(-math.pi + 1.5 * 0.7 * 0.4 * math.pi, 0.4 * math.pi)
    errors = []
    for n in (4, 8):
        dump = simulate("isomhd", shearing_wave([4 * n, 4 * n, n], 0.7),
                        {"physics/four_pi_G": 1e-12, "physics/gravity_bc": "disk"}).dump()
        phi, d = (dump[name] - dump[name].mean(axis=(1, 2), keepdims=True) for name in ("Phi", "d"))
        exact = -1e-12 * d / k**2 * (1 - math.exp(-k) * np.cosh(k * positions(dump)[2]))
        errors.append(np.abs(phi - exact).mean() / np.abs(exact).mean())
    assert checks.order("potential", *errors) > 1.8


@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
@pytest.mark.parametrize("kind", KINDS)
def test_momentum_is_conserved(simulate, kind, integrator):
    history = simulate("mhd", lump(kind), cases.method(integrator)).history()
    for n in (1, 2, 3):
        typical = math.sqrt(2 * history["mass"][-1] * history[f"x{n}-KE"][-1])
        assert typical > 1e-4
        assert measured("momentum / typical", np.abs(history[f"x{n} Mom."]).max() / typical) < 1e-14


def stress_divergence(phi, dx, four_pi_g, mean_density):
    """Of the stress of Mullen, Hanawa & Gammie (2021), for arrays that wrap around."""
    def up(values, axis):
        return np.roll(values, -1, axis)

    def centred(values, axis):
        return (values + np.roll(values, 1, axis)) / 2

    g = [(phi - up(phi, axis)) / dx[axis] for axis in range(3)]  # On the upper faces.
    divergence = np.zeros((3, *phi.shape))
    for a in range(3):
        for b in range(3):
            if a == b:
                across = sum(centred(g[c] * up(g[c], a), c) for c in range(3) if c != a)
                stress = (g[a]**2 - across) / (2 * four_pi_g)
                stress += mean_density * (phi + up(phi, a)) / 2
            else:
                stress = g[b] * centred(g[a] + up(g[a], b), a) / (2 * four_pi_g)
            divergence[a] += (stress - np.roll(stress, 1, b)) / dx[b]
    return divergence


@pytest.mark.parametrize("kind", ["periodic", "disk"])
def test_force_is_the_divergence_of_the_stress(simulate, kind):
    """The gas starts at rest, and the one step is too short for anything else to act."""
    run = simulate("mhd", lump(kind, tlim=1e-16))
    first, last = run.dump(index=0), run.dump()
    force = np.array([last[name] for name in ("M3", "M2", "M1")]) / 1e-16
    dx = [x[1] - x[0] for x in first.centres[::-1]]
    mean_density = first["d"].mean() if kind == "periodic" else 0
    residual = force + stress_divergence(first["Phi"], dx, 8, mean_density)
    inside = residual if kind == "periodic" else residual[:, 1:-1]
    assert measured("residual / force", np.abs(inside).max() / np.abs(force).max()) < 1e-13


@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
@pytest.mark.parametrize("kind", KINDS)
def test_energy_is_conserved(simulate, kind, integrator):
    """`grav PE` counts each pair of cells twice."""
    walls = {**sides(3, cases.REFLECTING)} if kind != "periodic" else {}
    walls |= {**sides(1, cases.REFLECTING), **sides(2, cases.REFLECTING)} if kind == "open" else {}
    history = simulate("mhd", lump(kind), {**cases.method(integrator), **walls}).history()
    error = cases.drift(history["total E"] + history["grav PE"] / 2)
    assert measured("energy / released", error / cases.drift(history["total E"])) < 1e-12


def test_keeping_the_heat_conserves_energy_to_second_order(simulate):
    errors = []
    for n in (64, 128):
        history = simulate("mhd", jeans([n], 1.5, 0.15),
                           {"problem/amp": 0.05, "physics/gravity_keeps": "heat"}).history()
        errors.append(cases.drift(history["total E"] + history["grav PE"] / 2)
                      / cases.drift(history["total E"]))
    assert checks.order("energy", *errors) > 1.8


@pytest.mark.parametrize("out", ["cons", "prim"])
@pytest.mark.parametrize("build", ["mhd", "isomhd"])
def test_outputs_have_the_potential(simulate, build, out):
    formats = {"tab": {"dat_fmt": "%.17e"}, "vtk": {"precision": "double"},
               "hdf5": {"precision": "double"}}
    outputs = {f"output{n}": {"out_fmt": name, "out": out, "dt": cases.NEVER, **keys}
               for n, (name, keys) in enumerate(formats.items(), start=3)}
    outputs["output6"] = {"out_fmt": "vtk", "out": "Phi", "id": "Phi", "dt": cases.NEVER,
                          "precision": "double"}
    run = simulate(build, harness.merge(lump("periodic", tlim=0.05), outputs))
    whole = run.dump()
    dx = [x[1] - x[0] for x in whole.centres[::-1]]
    laplacian = sum((np.roll(whole["Phi"], 1, axis) - 2 * whole["Phi"]
                     + np.roll(whole["Phi"], -1, axis)) / dx[axis]**2 for axis in range(3))
    np.testing.assert_allclose(laplacian, 8 * (whole["d"] - whole["d"].mean()), rtol=0, atol=1e-12)
    for pattern in ("*1.tab", "*1.vtk", "*1.athdf"):
        dump = run.dump(pattern)
        for name in whole.variables.keys() - {"E"}:
            np.testing.assert_allclose(dump[name], whole[name], rtol=1e-14, err_msg=pattern)
    assert np.array_equal(run.dump("*.Phi.vtk")["Phi"], whole["Phi"])
    assert run.history()["grav PE"][-1] == pytest.approx((whole["d"] * whole["Phi"]).mean(), 1e-12)


SHORT = {**{kind: lump(kind, tlim=0.1) for kind in KINDS}, "2D": lump("disk", (13, 14), 0.1),
         "sheared": harness.merge(shearing_wave([10, 13, 9], 0.2), {"problem": {"n3": 1}})}


@pytest.mark.parametrize("name", SHORT)
def test_same_bytes_on_two_ranks(simulate, name):
    checks.assert_same_on_two_ranks(simulate, "mhd", SHORT[name], 2 if name == "2D" else 3)


def test_same_bytes_on_three_ranks(simulate):
    one, three = (simulate("mhd", SHORT["open"], {"time/nlim": 1}, ranks=n) for n in (1, 3))
    cases.assert_same_output(three, one)


@pytest.mark.parametrize("name", SHORT)
def test_same_bytes_after_a_restart(simulate, name):
    blocks = harness.merge(SHORT[name], {"time": {"tlim": 0.4}})
    checks.assert_same_after_restart(simulate, "mhd", blocks)


@pytest.mark.parametrize("name", SHORT)
def test_sanitized(simulate, name):
    checks.assert_clean_when_sanitized(simulate, SHORT[name])


def sides(axis, kind):
    return {f"domain1/bc_{side}x{axis}": kind for side in "io"}


@pytest.mark.parametrize("nx, changes, key, reason", [
    ((8, 8), sides(2, cases.REFLECTING), "gravity_bc", "is missing"),
    ((8, 8, 8), {"physics/gravity_bc": "open", "physics/omega": 1}, "gravity_bc", "shear-periodic"),
    ((8, 8), {"physics/gravity_bc": "disk", "physics/omega": 1}, "gravity_bc", "open along x2"),
    ((8, 8), {"physics/four_pi_G": -1}, "four_pi_G", "[0, inf)"),
    ((8, 8), {"job/problem": "jeans", "problem/amp": 0.1, "problem/njeans": 1, "problem/beta": 1,
              "problem/kdir": 3}, "kdir", "only 2D"),
])
def test_refusals(simulate, nx, changes, key, reason):
    checks.assert_refused(simulate, sphere(harness.domain(nx), 1), changes, key, reason)
