"""Radiation on discrete directions. `pytest -s` prints the figures that doc/radiation.md quotes."""

import math

import numpy as np
import pytest

import cases
import checks
import harness
from checks import measured
from paper import radiating

GAMMA = 5 / 3
WALL, OUTFLOW, PERIODIC = cases.REFLECTING, cases.OUTFLOW, cases.PERIODIC
FROZEN = {"physics": {"frozen": 1}}
LISTS = {f"output{number}": {"out_fmt": "tab", "out": name, "id": name, "dt": cases.NEVER,
                             "dat_fmt": "%.17e"}
         for number, name in ((4, "Er"), (5, "Fr1"), (6, "Pr11"))}


def pulse(nx, tlim, *changes, bc=PERIODIC, width=0.08, **radiation):
    source = cases.problem("light_pulse", harness.domain(nx, bc=bc), tlim, width=width)
    return harness.merge(source, LISTS, {"time": {"cour_no": None}, "radiation": {
        "rays": 8, "light_speed": 10, "a_rad": 0, **radiation}}, *changes)


def last(run, name="Er"):
    return run.dump(f"*.{name}.tab")[name].squeeze()


def refined(ndim, **more):
    region = {f"x{n + 1}{end}": at for n in range(ndim)
              for end, at in (("min", 0.01), ("max", 0.2))}
    return harness.merge({"mesh": {f"block_nx{n + 1}": 8 for n in range(ndim)},
                          "refine1": {"level": 1, **region}},
                         {f"output{n}": {"level": 1} for n in (2, 4, 5, 6)}, more)


@pytest.mark.parametrize("kappa", [1, 1e4, 1e12])
@pytest.mark.parametrize("p, energy", [(1, 100), (100, 1), (1e-3, 1e4)])
def test_gas_and_radiation_relax_to_one_temperature(simulate, kappa, p, energy):
    run = simulate("mhd", pulse([8], 2, {"problem": {"p": p, "amp": 0, "background": energy}},
                                a_rad=1, kappa_a=kappa))
    t = max(np.roots([1, 0, 0, 1.5, -1.5 * p - energy]).real)
    assert run.dump()["P"].flat[0] == pytest.approx(t, rel=1e-6)
    assert last(run)[0] == pytest.approx(t**4, rel=1e-6)


def test_they_do_so_at_the_right_rate(simulate):
    """The gas holds far more heat than the radiation."""
    run = simulate("mhd", pulse([256], 0.1, {"problem": {"amp": 0}}, a_rad=1e-9, kappa_a=1))
    assert last(run)[0] == pytest.approx(-1e-9 * math.expm1(-1), rel=0.02)


@pytest.mark.parametrize("energy", [1, 1e3, 1e6])
def test_a_stiff_drag_brings_gas_and_radiation_to_one_velocity(simulate, energy):
    source = pulse([8], 1, {"problem": {"v1": 0.01}}, kappa_s=1e8, initial_energy=energy)
    speed = simulate("mhd", source).dump()["V1"].flat[0]
    assert speed == pytest.approx(0.01 / (1 + 4 / 3 * energy / 100), rel=1e-4)


@pytest.mark.parametrize("speed", [10, 2])
def test_a_front_moves_at_the_speed_of_light(simulate, speed):
    source = pulse([200], 1 / speed, FROZEN, bc=OUTFLOW, bc_ix1=2, initial_energy=0,
                   reduced_light_speed=speed)
    run = simulate("mhd", source)
    energy = last(run)
    assert energy.mean() == pytest.approx(1 / math.sqrt(3), rel=1e-12)
    assert energy.min() >= 0 and ((energy > 0.01) & (energy < 0.99)).sum() <= 8
    assert last(run, "Fr1")[0] == pytest.approx(10 / math.sqrt(3))
    assert last(run, "Pr11")[0] == pytest.approx(1 / 3)


def test_beams_cross_and_a_clump_casts_shadows(simulate):
    run = simulate("hydro", harness.shipped("2D-hydro/athinput.beams"),
                   {"time/tlim": 0.05, "problem/radius": 0.15})
    dump = run.dump("*.Er.vtk")
    x, y = np.meshgrid(dump.x1, dump.x2)
    exact, sharp = 0 * x, np.hypot(x, y) > 0.25
    for sign in (1, -1):
        aside, along = abs(y - sign * x) / math.sqrt(2), x + sign * y
        exact += (aside < 0.4 / math.sqrt(2)) * ((aside > 0.15) | (along < 0)) / 4
        sharp &= abs(aside - 0.4 / math.sqrt(2)) > 0.08
        sharp &= (abs(aside - 0.15) > 0.08) | (along < 0)
    assert measured("beams", np.abs(dump["Er"][0] - exact)[sharp].max() * 4) < 0.05
    assert dump["Er"].min() > -1e-6


def spread(run, index):
    dump = run.dump("*.Er.tab", index)
    x, energy = run.dump().x1, dump["Er"].ravel()
    mean = np.average(x, weights=energy)
    return mean, np.average((x - mean) ** 2, weights=energy)


@pytest.mark.parametrize("tau", [0.5, 3, 30, 1000])
def test_a_pulse_diffuses_at_the_right_rate(simulate, tau):
    """Before the flux settles, the variance lags by the time between scatterings."""
    cells = 256 if tau < 1 else 64
    kappa = cells * tau
    diffusivity = 10 / (3 * kappa)
    time = (1e-3 if tau < 1000 else 2e-4) / diffusivity
    run = simulate("mhd", pulse([cells], time, FROZEN, kappa_s=kappa,
                                rays=16, substeps=1000, width=0.06))
    lag = -math.expm1(-10 * kappa * time) / (10 * kappa)
    error = (spread(run, -1)[1] - spread(run, 0)[1]) / (2 * diffusivity * (time - lag)) - 1
    assert abs(measured(f"diffusion at {tau} a cell", error)) < 0.02


def test_a_flow_carries_it_as_it_diffuses(simulate):
    run = simulate("mhd", pulse([128], 0.5, {"problem": {"v1": 0.3, "amp": 1e-6}}, kappa_s=1e4,
                                width=0.04))
    (_, before), (mean, after) = spread(run, 0), spread(run, -1)
    assert abs(measured("carried, place", mean / 0.15 - 1)) < 0.002
    assert abs(measured("carried, rate", (after - before) / (10 / 3e4) - 1)) < 0.02


def test_it_diffuses_through_a_level_edge(simulate):
    errors = []
    for cells in (32, 64):
        source = pulse([cells] * 2, 0.6, FROZEN, refined(2), kappa_s=3000, rays=8)
        run = simulate("mhd", source, {"output2/level": 0, "output4/level": 0})
        x, variance = run.dump().x1, 0.08**2 + 2 * 10 / 9e3 * 0.6
        exact = 0.08**2 / variance * np.exp(-(x**2 + x[:, None] ** 2) / (2 * variance))
        errors.append(np.abs(last(run) - exact).mean())
    assert checks.order("level edge", *errors) > 1.8


@pytest.mark.parametrize("pressure, kappa_a, kappa_s", [
    (0.01, 0.1, 0), (1, 1, 0), (1, 100, 0), (100, 10, 0), (10, 1, 1000), (1, 1e4, 0)])
def test_sound_waves(simulate, pressure, kappa_a, kappa_s):
    """`pressure` is the radiation's energy density over the gas's pressure."""
    a_rad = pressure * GAMMA**3
    errors = []
    for cells in (64, 256):
        source = harness.merge(cases.wave(1, cells, 0, 0.5), {
            "output1": {"out_fmt": "bin", "dt": cases.NEVER, "precision": "double"},
            "radiation": {"rays": 16, "light_speed": 10, "a_rad": a_rad, "kappa_a": kappa_a,
                          "kappa_s": kappa_s, "substeps": 1}})
        run = simulate("hydro", source)
        first, end = (np.array([np.fft.fft(run.dump(index=index)[name].ravel())[1]
                                for name in ("d", "V1", "P")]) for index in (0, -1))
        exact = radiating.sound_wave(first, 2 * math.pi, 0.5, GAMMA, 10, a_rad,
                                     (kappa_a, kappa_s), 4)
        errors.append(np.abs(end - exact).max() / np.abs(first).max())
    assert measured("sound", errors[1]) < min(0.02, 0.4 * errors[0])


def test_the_radiating_shock(simulate):
    run = simulate("hydro", harness.shipped("1D-hydro/athinput.radiating_shock"))
    assert run.stderr == ""
    gas = run.dump("*[0-9].tab")
    t, energy = (gas["P"] / gas["d"]).ravel(), last(run)
    x, exact_t, exact_energy = radiating.steady_shock(
        (1, 3, 0.6), (3.0021677, 0.9992780, 6.5962055), GAMMA, 1732.05, 7.716049e-4, 577.35)
    jump = np.interp(1.9, gas["d"].ravel(), gas.x1)
    for name, ours, exact in (("gas", t, exact_t), ("radiation", energy**0.25, exact_energy**0.25)):
        there = np.interp(gas.x1 - jump, x, exact)
        assert measured(f"shock, {name}", np.abs(ours - there).sum() / there.sum()) < 0.01


def sphere(system, nx, extents, sides, depth, rays):
    source = cases.problem("blast", harness.domain(nx, extents, OUTFLOW), 0.012, radius=1, b0=0,
                           angle=0, tilt=90, damb=1e-9, drat=1e9, pamb=1e-9, prat=1e9)
    return harness.merge(source, LISTS, FROZEN, {
        "mesh": {"coordinates": system}, "domain1": sides, "radiation": {
            "rays": rays, "light_speed": 1000, "a_rad": 1e-12, "kappa_a": depth, "substeps": 1000}})


@pytest.mark.parametrize("depth", [1, 10, 1000])
def test_a_homogeneous_sphere(simulate, depth):
    run = simulate("mhd", sphere("spherical", [150], [(0, 3), (0, math.pi), (0, 2 * math.pi)],
                                 {"bc_ix1": "axis"}, depth, 128))
    energy, flux = radiating.glowing_sphere(run.dump("*.Er.tab").x1, depth)
    assert measured("sphere, energy", np.abs(1e12 * last(run) - energy).sum() / energy.sum()) < 0.02
    assert measured("sphere, flux", np.abs(1e9 * last(run, "Fr1") - flux).sum() / flux.sum()) < 0.03


def test_the_same_sphere_in_a_meridian(simulate):
    run = simulate("mhd", sphere("axisymmetric", [32, 32], [(0, 2), (0, 2), (0, 2 * math.pi)],
                                 {"bc_ix1": WALL, "bc_ix2": "axis"}, 2, 120))
    dump = run.dump("*.Er.tab")
    r = np.linspace(0.01, 3, 200)
    exact = np.interp(np.hypot(dump.x1, dump.x2[:, None]), r, radiating.glowing_sphere(r, 2)[0])
    assert measured("meridian", np.abs(1e12 * last(run) - exact).sum() / exact.sum()) < 0.05


POLES = {"bc_ix2": "axis", "bc_ox2": "axis", "bc_ix3": PERIODIC, "bc_ox3": PERIODIC}
CLOSED = {
    "cartesian": ([16, 16, 16], [], {}),
    "cylindrical": ([8, 8, 8], [(0, 1), (0, 2 * math.pi), (-0.5, 0.5)],
                    {"bc_ix1": "axis", "bc_ix2": PERIODIC, "bc_ox2": PERIODIC}),
    "spherical": ([8, 8, 8], [(0.2, 1), (0, math.pi), (0, 2 * math.pi)], POLES)}


def closed(system, *changes, **problem):
    nx, extents, sides = CLOSED[system]
    domain = harness.domain(nx, extents, PERIODIC if system == "cartesian" else cases.CONDUCTING)
    source = cases.problem("blast", domain | sides, 0.02, **{
        "radius": 0.3, "x0": 0.3, "pamb": 1, "prat": 4, "drat": 2, "b0": 0, "angle": 30, **problem})
    return harness.merge(source, LISTS, {"mesh": {"coordinates": system}, "radiation": {
        "rays": 32, "light_speed": 10, "a_rad": 1, "kappa_a": 3, "kappa_s": 20}}, *changes)


@pytest.mark.parametrize("system", ["cylindrical", "spherical"])
def test_a_uniform_black_body_stays_so_on_a_curved_grid(simulate, system):
    run = simulate("mhd", closed(system, radius=0))
    assert np.abs(last(run) - 1).max() < 1e-13 and np.abs(run.dump()["V1"]).max() < 1e-13


def test_light_crosses_the_axis_in_a_straight_line(simulate):
    source = harness.merge(
        pulse([24, 32], 0.05, FROZEN, bc=OUTFLOW, rays=120, width=0.2),
        {"mesh": {"coordinates": "cylindrical"}, "domain1": {
            "x1min": 0, "x1max": 1.2, "x2min": 0, "x2max": 2 * math.pi, "bc_ix1": "axis",
            "bc_ix2": PERIODIC, "bc_ox2": PERIODIC}})
    dump = simulate("mhd", source).dump("*.Er.tab")
    mu, angle = np.meshgrid((np.arange(100) + 0.5) / 100, (np.arange(100) + 0.5) / 100 * math.pi)
    reach = 0.5 * np.sqrt(1 - mu**2)
    exact = np.array([np.exp(-(r**2 + reach**2 - 2 * r * reach * np.cos(angle)) / 0.08).mean()
                      for r in dump.x1])
    assert measured("axis", np.abs(dump["Er"][0] - exact).max() / exact.max()) < 0.1


@pytest.mark.parametrize("system, mesh", [
    *((system, {}) for system in CLOSED), ("cartesian", refined(3)),
    ("cartesian", refined(3, time={"by_level": 1}))])
def test_conservation_and_the_same_bytes(simulate, system, mesh):
    source = closed(system, mesh, b0=1 if system == "cartesian" else 0)
    run = simulate("mhd", source)
    history = run.history()
    assert cases.drift(history["Er"]) > 1e-3
    assert measured("energy", cases.drift(history["total E"] + history["Er"])) < 1e-14
    for axis in (1, 2, 3) if system == "cartesian" else ():
        assert cases.drift(history[f"x{axis} Mom."] + history[f"rad x{axis} Mom."]) < 1e-15
    cases.assert_same_output(simulate("mhd", source, ranks=2), run)
    if not mesh:
        checks.assert_same_after_restart(simulate, "mhd", source)


def test_under_the_sanitizers(simulate):
    for system in CLOSED:
        checks.assert_clean_when_sanitized(simulate, closed(system, {"time": {"tlim": 1e-3}}))


def table(folder, rows):
    (folder / "table").write_text(rows)
    return {"radiation/opacity_table": folder / "table"}


def test_a_table_gives_power_laws_and_outlives_its_file(simulate, tmp_path):
    source = pulse([16], 0.1, {"problem": {"d": 2, "p": 6}}, FROZEN,
                   {"output3": {"out_fmt": "rst", "dt": 0.05}})
    rows = "".join(f"{d} {t} 0 {d * t**2}\n" for t in (1, 5, 9) for d in (4, 1))
    run = simulate("mhd", source, table(tmp_path, rows))
    constant = simulate("mhd", source, {"radiation/kappa_s": 18})
    assert last(run) == pytest.approx(last(constant), rel=1e-3)
    (tmp_path / "table").unlink()
    again = simulate("mhd", None, options=["-r", str(run.files("*.0001.rst")[0])])
    assert np.array_equal(last(again), last(run))


@pytest.mark.parametrize("rows, reason", [
    ("1 1 1 1\n1 2 1 -1\n", "table:2: a row must be"),
    ("1 1 1 1\n1 2 1 1\n", "two densities"),
    ("1 1 1 1\n1 2 1 1\n2 1 1 1\n2 3 1 1\n", "table:4: each density"),
    ("2 1 1 1\n2 2 1 1\n3 1 1 1\n3 2 1 1\n", "outside the opacity table: cell (0, 0, 0)")])
def test_a_bad_table_is_named(simulate, tmp_path, rows, reason):
    run = simulate("mhd", pulse([16], 0.1), table(tmp_path, rows), check=False)
    assert run.status == 1 and reason in run.stderr


@pytest.mark.parametrize("changes, key, reason", [
    ({"radiation/rays": 20}, "rays", "multiple of 8"),
    ({"radiation/kappa_a": -1}, "kappa_a", "[0, inf)"),
    ({"radiation/reduced_light_speed": 11}, "reduced_light_speed", "above"),
    ({"radiation/bc_ix1": "vacuum"}, "bc_ix1", "periodic"),
    ({"radiation/bc_ix1": "open"}, "bc_ix1", "must be vacuum")])
def test_refusals(simulate, changes, key, reason):
    checks.assert_refused(simulate, pulse([16], 0.1), changes, key, reason)


@pytest.mark.parametrize("kappa, speed, warns", [(1, 20, False), (1, 5, True), (100, 20, True)])
def test_a_speed_of_light_that_is_too_low_draws_a_warning(simulate, kappa, speed, warns):
    run = simulate("mhd", pulse([16], 0.01, light_speed=1e4, reduced_light_speed=speed,
                                kappa_s=kappa))
    assert ("cannot keep up" in run.stderr) == warns
