"""Viscosity, conduction, resistivity and super-time-stepping. With -s, the tests print the figures
that the manual quotes."""

import math

import numpy as np
import pytest

import cases
import classic
import harness
import theory
from cases import OUTFLOW, PERIODIC
from paper.runner import OUTPUTS, grid

EVERYTHING = {"nu_iso": 0.004, "nu_aniso": 0.006, "kappa_iso": 0.005, "kappa_aniso": 0.01,
              "eta_ohm": 0.003, "eta_ambipolar": 0.004, "eta_hall": 0.005, "d_ind": 0.5}
FAST, ALFVEN, SLOW, ENTROPY = range(4)


def physics(**keys):
    return {f"physics/{key}": value for key, value in keys.items()}


def shipped(simulate, name, cells, overrides=None, build="mhd"):
    source = harness.shipped(name.replace("/", "/athinput."))
    return simulate(build, source, {**OUTPUTS, **grid(cells), **(overrides or {})})


def measured(label, value):
    print(f"\n{label}: {value:.6g}", end=" ")
    return value


def order(errors):
    return math.log2(errors[0] / errors[1])


def wave_rates(run, ndim, keys, gamma=5 / 3, pressure=0.6):
    first, k = run.dump(index=0), theory.wave_vector(ndim)
    system = theory.matrix(k, theory.mean_field(first), gamma, pressure, **keys)
    return theory.growth_rates(system, first, run.dump(), k)


def run_wave(simulate, build, ndim, flag, keys, overrides):
    cells, tlim = {1: (64, 0.2), 2: (48, 0.05), 3: (32, 0.02)}[ndim]
    source = {**cases.wave(ndim, cells, flag, tlim), "output1": {"out_fmt": "bin", "dt": 1}}
    return simulate(build, source, {**physics(**keys), **overrides})


@pytest.mark.parametrize("key, ndim, flag, integrator, sts", [
    *[(key, 1, flag, integrator, sts) for key, flags in (
        ("nu_iso", (FAST, ALFVEN, SLOW)), ("nu_aniso", (FAST, SLOW)), ("kappa_iso", (SLOW,)),
        ("kappa_aniso", (ENTROPY,)), ("eta_ohm", (FAST, ALFVEN)), ("eta_ambipolar", (FAST, ALFVEN)))
      for flag in flags for integrator, sts in (("ctu", 0), ("vl", 1))],
    ("nu_iso", 2, FAST, "ctu", 1), ("nu_iso", 2, ALFVEN, "vl", 0), ("nu_aniso", 2, SLOW, "vl", 1),
    ("kappa_iso", 2, ENTROPY, "ctu", 0), ("eta_ohm", 2, ALFVEN, "vl", 1),
    ("eta_ambipolar", 2, ALFVEN, "ctu", 0), ("nu_iso", 3, ALFVEN, "ctu", 0),
    ("nu_aniso", 3, SLOW, "vl", 0), ("eta_ohm", 3, ALFVEN, "ctu", 1),
    ("eta_ambipolar", 3, ALFVEN, "vl", 0)])
def test_waves_are_damped_at_their_rates(simulate, key, ndim, flag, integrator, sts):
    """The field is oblique to the wave, which in 2D and 3D is oblique to the grid."""
    keys = {key: 0.05 if key.startswith("kappa") or key == "nu_aniso" else 0.02}
    run = run_wave(simulate, "mhd", ndim, flag, keys,
                   {**cases.method(integrator), **physics(sts=sts)})
    wanted, found = wave_rates(run, ndim, keys)
    assert wanted.real < -0.02
    assert abs(measured(f"{key} {ndim}D {flag}", found.real / wanted.real - 1)) < 0.01


@pytest.mark.parametrize("key, flag", [("nu_iso", FAST), ("nu_aniso", SLOW), ("eta_ohm", ALFVEN),
                                       ("eta_ambipolar", SLOW)])
def test_isothermal_waves_are_damped_at_their_rates(simulate, key, flag):
    run = run_wave(simulate, "isomhd", 1, flag, {key: 0.02}, {})
    wanted, found = wave_rates(run, 1, {key: 0.02}, gamma=1, pressure=1)
    assert abs(measured(f"isothermal {key}", found.real / wanted.real - 1)) < 0.01


def test_braginskii_viscosity_leaves_alfven_waves_alone(simulate):
    run = run_wave(simulate, "mhd", 2, ALFVEN, {"nu_aniso": 0.02}, {})
    isotropic = 0.5 * 0.02 * (2 * math.pi) ** 2
    assert abs(measured("Alfven", wave_rates(run, 2, {})[1].real / isotropic)) < 0.01


@pytest.mark.parametrize("ndim, cells, helicity, integrator", [
    (1, 64, -1, "ctu"), (1, 64, 1, "vl"), (2, 32, -1, "vl"), (3, 32, -1, "ctu")])
def test_whistler_has_its_speed(simulate, ndim, cells, helicity, integrator):
    hall, k = 0.2, theory.wave_vector(ndim)
    tlim = {1: 0.2, 2: 0.02, 3: 0.002}[ndim]
    source = cases.problem("damped_cpaw", cases.wave(ndim, cells, 0, 1)["domain1"], tlim,
                           b_par=1, b_perp=0.1, pres=0.6, helicity=helicity)
    run = simulate("mhd", source, {**physics(eta_hall=hall), **cases.method(integrator)})
    before, after = (theory.fourier(run.dump(index=n), k)[theory.B] for n in (0, -1))
    turn = np.vdot(before, after) / np.vdot(before, before)
    speed = math.hypot(1, math.pi * hall) - helicity * math.pi * hall
    error = -np.angle(turn) / (2 * math.pi * tlim * speed) - 1
    assert abs(measured(f"whistler {ndim}D {helicity}", error)) < 0.01
    assert abs(turn) == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize("name, cells, tlim, keys", [
    ("1D-mhd/ohmic_wave", [32], 0.5, {}), ("1D-mhd/ohmic_wave", [32], 0.5, {"nu_iso": 0.05}),
    ("1D-mhd/whistler", [32], 0.1, {"eta_ohm": 0.01}), ("2D-mhd/ambipolar_wave", [32, 16], 0.2, {}),
    ("1D-hydro/viscous_sound", [32], 0.5, {}), ("2D-mhd/braginskii_sound", [32, 16], 0.2, {})])
def test_damped_waves_and_their_heat_converge(simulate, name, cells, tlim, keys):
    keys = {"time/tlim": tlim, "problem/b0": 0.5, **physics(sts=1, **keys)}
    errors = [shipped(simulate, name, [m * n for n in cells], keys).errors() for m in (1, 2)]
    for column in ("RMS-Error", "E"):
        assert measured(f"{name} {column}", order([each[column] for each in errors])) > 1.8


@pytest.mark.parametrize("name, cells, keys", [
    ("1D-hydro/hot_spot", [64], {}),
    ("2D-mhd/hot_spot", [48, 48], physics(kappa_iso=1e8, kappa_aniso=0, sts_ratio=10)),
    ("1D-hydro/hot_spot", [64], {**physics(kappa_iso=0, kappa_aniso=3e8), "problem/b1": 1,
                                 "problem/b3": 1}),
    ("2D-mhd/hot_spot", [48, 48], physics(sts=0)),
    ("2D-mhd/hot_spot", [48, 48], {**cases.method("vl"), **physics(sts_ratio=10)}),
    ("2D-mhd/hot_spot", [16, 16, 16], {
        "problem/width": 0.2, "problem/b3": 0.5, "domain1/x3min": -1,
        "domain1/x3max": 1, "domain1/bc_ix3": OUTFLOW, "domain1/bc_ox3": OUTFLOW,
        **physics(sts=0)})])
def test_gaussian_spreads(simulate, name, cells, keys):
    runs = [shipped(simulate, name, [m * n for n in cells], keys) for m in (1, 2)]
    errors = [run.errors()["E"] for run in runs]
    change = np.abs(runs[1].dump()["E"] - runs[1].dump(index=0)["E"]).mean()
    assert measured(f"{name} {cells} error over change", errors[1] / change) < 0.05
    assert measured("order", order(errors)) > 1.9


@pytest.mark.parametrize("keys", [{}, physics(sts=1),
                                  {**physics(sts=1, sts_ratio=20), **cases.method("vl")}])
def test_ring_has_no_new_extrema(simulate, keys):
    run = shipped(simulate, "2D-mhd/ring", [32, 32], {**keys, "output2/dt": 5e-10})
    heat = np.array([dump["P"] / dump["d"] for dump in (
        run.dump(index=n) for n in range(len(run.files("*.bin"))))])
    assert measured("ring undershoot", 10 - heat.min()) < 1e-11
    assert np.all(np.diff(heat.max(axis=(1, 2, 3))) < 1e-11)
    assert measured("ring error", run.errors()["E"] / 1.5) < 0.05
    assert heat[-1, 0, 16, 25] - 10 > 0.5 * (heat[-1, 0, 16, 6] - 10) > 0.02  # It has gone round.


def test_c_shock_follows_its_equation(simulate):
    """The steady equation, here for the density. The run starts from its solution, and lasts about
    until the gas in the shock has been replaced."""
    mach, alfven, sine = 50, 10, math.sqrt(0.5)

    def slope(d):
        b = math.sqrt(sine ** 2 + 2 * alfven ** 2 * (d - 1) * (1 / d - 1 / mach ** 2))
        drift = b - d * ((b - sine) / alfven ** 2 * sine ** 2 + sine)
        return b / alfven * drift / (b ** 2 + sine ** 2) / (1 / d ** 2 - 1 / mach ** 2)

    profile = theory.runge_kutta(slope, 1 + 1e-6, 21, 4200)
    errors = []
    for cells, keys in ((48, physics(sts=0)), (48, {}), (96, {})):
        dump = shipped(simulate, "1D-mhd/cshock1d", [cells], keys, "isomhd").dump()
        wanted = np.interp(dump.x1, np.linspace(3, 24, len(profile)), profile)
        errors.append(measured(f"C-shock {cells}", np.abs(dump["d"][0, 0] / wanted - 1).mean()))
    assert max(errors) < 0.01 and errors[2] < 0.4 * errors[1]


def test_field_drifts_across_a_gradient_in_density(simulate):
    hall, tlim = 1e6, 2e-8
    run = shipped(simulate, "2D-mhd/hall_drift", [48, 48],
                  {**physics(eta_hall=hall), "time/tlim": tlim, "problem/dB": 1e-4}, "isomhd")
    before, after = (np.fft.rfft(run.dump(index=n)["B3c"][0])[:, 1] for n in (0, -1))
    speed = -np.angle(after / before) / (2 * math.pi * tlim)
    wanted = hall * 0.1 * 2 * math.pi * np.sin(2 * math.pi * run.dump().x2)
    assert measured("drift", np.abs(speed - wanted).max() / wanted.max()) < 0.01


def test_hall_term_cannot_feed_the_field(simulate):
    """The gas has no time to move or to damp anything, while the field cascades to the grid."""
    run = shipped(simulate, "2D-mhd/orszag-tang", [24, 24],
                  {**physics(eta_hall=3e6), "time/tlim": 5e-8, "output1/dt": 1e-9})
    history = run.history()
    energy = history["x1-ME"] + history["x2-ME"] + history["x3-ME"]
    assert history["x3-ME"].max() > 0.1 * energy[0]
    assert measured("Hall energy", energy.max() / energy[0]) < 1.02
    assert history["repaired"][-1] == 0


def test_super_steps_are_of_second_order_in_time(simulate):
    """On one grid, against steps that are far shorter."""
    def energy(ratio):
        keys = {**physics(sts=1, sts_ratio=ratio, sts_tolerance=0), "time/tlim": 1e-10}
        return shipped(simulate, "1D-hydro/hot_spot", [512], keys).dump()["E"]

    reference = energy(4)
    errors = [np.abs(energy(ratio) - reference).max() for ratio in (400, 200, 100)]
    assert 1.9 < measured("RKL2", order(errors)) < 2.3
    assert 1.9 < measured("RKL2", order(errors[1:])) < 2.3


def jump(density, kappa, tlim):
    """P/d falls from 100 to 1."""
    source = cases.tube({"d": 1, "p": 100}, {"d": density, "p": density},
                        harness.domain([256], bc=OUTFLOW), tlim)
    return harness.merge(source, {"physics": {"kappa_iso": kappa}})


def test_super_steps_follow_a_jump_with_their_defaults(simulate):
    run = simulate("mhd", jump(1, 1e7, 1e-9), physics(sts=1))
    dump = run.dump()
    width = 2 * math.sqrt(2 / 3 * 1e7 * 1e-9)
    exact = np.array([1 + 49.5 * math.erfc(x / width) for x in dump.x1])
    assert measured("jump", np.abs(dump["P"][0, 0] / exact - 1).max()) < 0.005
    assert 1 <= dump["P"].min() and dump["P"].max() <= 100
    assert run.stdout.count("last dt") < 40  # Of 1748 explicit steps.


@pytest.mark.parametrize("source", [
    harness.shipped("2D-mhd/athinput.ring"), jump(100, 3, 0.003)], ids=["ring", "moving jump"])
def test_super_steps_agree_with_explicit_ones(simulate, source):
    keys = {} if isinstance(source, dict) else {**OUTPUTS, **grid([24, 24])}
    explicit, fast = (simulate("mhd", source, {**keys, **physics(sts=sts)}) for sts in (0, 1))
    wanted, found = (run.dump()["P"] / run.dump()["d"] for run in (explicit, fast))
    assert measured("super-steps", np.abs(found - wanted).max() / np.ptp(wanted)) < 0.001
    assert 5 * fast.stdout.count("last dt") < explicit.stdout.count("last dt")


@pytest.mark.parametrize("keys", [{"nu_iso": 0.01, "kappa_iso": 0.02, "eta_ohm": 0.01},
                                  {"eta_hall": 0.01}])
def test_explicit_diffusion_is_of_second_order_in_time(simulate, keys):
    """With rk3 the grid's own error does not depend on the step, and leaves a difference."""
    def state(cour_no):
        source = {**cases.wave(1, 16, FAST, 0.5, 0.7), "output1": {"out_fmt": "bin", "dt": 1}}
        dump = simulate("mhd", source, {**physics(**keys), **cases.method("rk3", "1", flux="llf"),
                                        "time/cour_no": cour_no}).dump()
        return np.array([dump[name] for name in ("d", "M1", "M2", "E", "B2c")])

    long, middle, short = map(state, (0.2, 0.1, 0.05))
    differences = [np.abs(long - middle).max(), np.abs(middle - short).max()]
    assert measured("order", order(differences)) > 1.9


def stirred(nx, bc=PERIODIC, tlim=0.03, **keys):
    return harness.merge(cases.blast(nx, bc, tlim), {"physics": {**EVERYTHING, **keys}})


def assert_conserved(run):
    history = run.history()
    for name in ("mass", "total E", "x1 Mom.", "x2 Mom.", "x3 Mom."):
        assert name not in history or measured(name, cases.drift(history[name])) < 1e-13, name
    assert measured("div B", history["max divB"].max()) < 1e-13
    assert history["floored"][-1] == 0


STATIC = {"refine1/level": 1, "refine1/x1min": 0.1, "refine1/x1max": 0.15, "refine1/x2max": -0.2}
ADAPTIVE = {"amr/max_level": 1, "amr/interval": 2, "amr/variable": "P", "amr/refine": 0.5}
SMALL_BLOCKS = {f"mesh/block_nx{n}": 8 for n in (1, 2, 3)}


@pytest.mark.parametrize("nx, mesh, integrator, sts", [
    ([24, 16], {}, "ctu", 0), ([12, 10, 9], {}, "vl", 1),
    ([64], {**ADAPTIVE, "amr/refine": 0.2}, "vl", 1),
    ([24, 16], STATIC, "vl", 0), ([24, 16], STATIC, "ctu", 1), ([32, 32], ADAPTIVE, "ctu", 1),
    ([16, 16, 8], STATIC, "ctu", 0)])
def test_all_terms_conserve(simulate, nx, mesh, integrator, sts):
    mesh = {key: value for key, value in mesh.items() if len(nx) > 1 or "x2" not in key}
    run = simulate("mhd", stirred(nx, tlim=0.01 if len(nx) == 3 else 0.04, sts=sts),
                   {**mesh, **(SMALL_BLOCKS if mesh else {}), **cases.method(integrator)})
    assert not mesh or "level 1:" in run.stdout
    assert "amr/max_level" not in mesh or "regrids: 0" not in run.stdout
    assert_conserved(run)


@pytest.mark.parametrize("keys", [{"eta_ohm": 0.02, "nu_iso": 0.01, "sts": 1},
                                  {"eta_ambipolar": 0.02}, {"eta_hall": 0.05}], ids=str)
def test_wave_converges_across_levels(simulate, keys):
    errors = []
    for cells in (16, 32):
        source = cases.problem("damped_cpaw", cases.wave(2, cells, 0, 1)["domain1"], 0.05,
                               b_par=1, b_perp=0.1, pres=0.6)
        region = {"refine1/level": 1, "refine1/x1min": 0.6, "refine1/x1max": 1.1,
                  "refine1/x2max": 0.5, "mesh/block_nx1": cells // 2, "mesh/block_nx2": cells // 2}
        errors.append(simulate("mhd", source, {**region, **physics(**keys)}).errors()["RMS-Error"])
    assert measured(f"levels {keys}", order(errors)) > 1.8


@pytest.mark.parametrize("nx, bc, mesh, sts", [
    ([19, 12], (OUTFLOW, PERIODIC), {}, 1), ([10, 9, 8], PERIODIC, {}, 0),
    ([16, 16], PERIODIC, {**ADAPTIVE, **SMALL_BLOCKS}, 1)])
def test_same_bytes_on_two_ranks_and_across_a_restart(simulate, nx, bc, mesh, sts):
    source = harness.merge(stirred(nx, bc, 1, sts=sts), {"time": {"nlim": 6}, "output3": {
        "out_fmt": "rst", "dt": cases.NEVER, "dcycle": 3}})
    one = simulate("mhd", source, mesh)
    cases.assert_same_output(simulate("mhd", source, mesh, ranks=2), one)
    rest = simulate("mhd", None, options=["-r", str(one.files("*.rst")[1])])
    assert rest.files("*.bin")[-1].read_bytes() == one.files("*.bin")[-1].read_bytes()


@pytest.mark.parametrize("emfs", [{}, {"eta_ambipolar": 0.005}], ids=str)
@pytest.mark.parametrize("nx", [[260, 28], [68, 20, 14], [10, 400], [10, 10, 104]], ids=str)
def test_same_bytes_wherever_the_slabs_are_cut(simulate, nx, emfs):
    """One block is several slabs along each direction, or several stacks of them. The others put
    the cuts elsewhere."""
    walls = (OUTFLOW, cases.CONDUCTING, PERIODIC)[:len(nx)]
    source = harness.merge(cases.blast(nx, walls, 1), {"time": {"nlim": 8}, "physics": {
        "nu_iso": 0.002, "nu_aniso": 0.002, "kappa_aniso": 0.002, "nu_power": 1, **emfs}})
    halves = {f"mesh/block_nx{n}": cells // 2 for n, cells in enumerate(nx, 1)}
    cases.assert_same_output(simulate("mhd", source, halves, ranks=2), simulate("mhd", source))


@pytest.mark.parametrize("sts", [0, 1])
def test_own_resistivity_stands_for_the_keys(simulate, sts):
    own, keys, ideal = (
        simulate("isomhd", cases.probe(test, [16, 12], 0.03), physics(sts=sts, **given))
        for test, given in (("resistive", {}), ("swirl", {
            "eta_ohm": 0.01, "eta_hall": 0.02, "eta_ambipolar": 0.03, "d_ind": 0.5}),
            ("swirl", {})))
    assert_conserved(own)
    for name in ("B1c", "B2c", "B3c"):
        assert np.abs(own.dump()[name] - keys.dump()[name]).max() < 1e-13
        assert np.abs(own.dump()[name] - ideal.dump()[name]).max() > 1e-3


@pytest.mark.parametrize("nx, sts", [([37], 1), ([19, 11], 0), ([11, 9, 10], 1)])
def test_under_the_sanitizers(simulate, nx, sts):
    walls = (OUTFLOW, cases.CONDUCTING, cases.CONDUCTING)
    run = simulate("sanitized", stirred(nx, walls, sts=sts), {"time/nlim": 2, "mesh/block_nx1": 6})
    assert "Sanitizer" not in run.stderr and "runtime error" not in run.stderr, run.stderr
    cases.assert_physical(run.dump())


@pytest.mark.parametrize("build, key, value, reason", [
    ("isomhd", "kappa_iso", 1, "--with-eos=adiabatic"),
    ("isomhd", "kappa_aniso", 1, "--with-eos=adiabatic"),
    *[("hydro", key, 1, "--with-gas=mhd")
      for key in ("nu_aniso", "kappa_aniso", "eta_ohm", "eta_ambipolar", "eta_hall")],
    ("mhd", "nu_iso", -1, "-1"), ("mhd", "eta_ohm", -1, "-1"), ("mhd", "sts_ratio", 0.5, "0.5")])
def test_refusals(simulate, build, key, value, reason):
    message = classic.message(simulate(build, cases.blast([8]), physics(**{key: value}),
                                       check=False))
    assert key in message and reason in message


@pytest.mark.parametrize("build, name, change, reason", [
    ("isomhd", "1D-mhd/cshock1d", {"problem/Mach": 2}, "no C-shock"),
    ("mhd", "1D-hydro/viscous_sound", {"problem/b0": 0, "physics/nu_iso": 1}, "too viscous")])
def test_problems_refuse_what_has_no_solution(simulate, build, name, change, reason):
    source = harness.shipped(name.replace("/", "/athinput."))
    assert reason in classic.message(simulate(build, source, change, check=False))


CLASSIC_KEYS = {"eta_ohm": "eta_O", "eta_hall": "Q_H", "eta_ambipolar": "Q_AD"}


def run_classic(folder, keys, overrides=None, **options):
    source = cases.problem(None, harness.domain([32]), 0.1, d0=1, p0=0.6, b0=1, amp=1e-6,
                           **{CLASSIC_KEYS.get(key, key): value for key, value in keys.items()})
    source = harness.merge(source, {"physics": {"cooling": "none"},
                                    "output3": {"out_fmt": "rst", "dt": 0.05}})
    return harness.run(classic.build("diffusive"), folder, source, overrides, **options)


def test_classic_globals_act_as_the_keys_do(tmp_path):
    large = {"problem/amp": 0.2}
    by_globals = run_classic(tmp_path / "globals", EVERYTHING, large)
    by_keys = run_classic(tmp_path / "keys", {}, {**large, **physics(sts=1, **EVERYTHING)})
    rest = harness.run(classic.build("diffusive"), tmp_path / "rest", None,
                       options=["-r", str(by_globals.files("*.rst")[1])])
    assert by_globals.stderr == ""
    assert len({run.files("*.bin")[-1].read_bytes() for run in (by_globals, by_keys, rest)}) == 1


@pytest.mark.parametrize("case, factor", [(1, 1), (2, 2)])
def test_classic_file_follows_linear_theory(tmp_path, case, factor):
    """Its get_eta_user() doubles the diffusivities."""
    keys = {key: 4 * value for key, value in EVERYTHING.items() if key != "d_ind"}
    run = run_classic(tmp_path, {**keys, "CASE": case})
    keys.update({key: factor * keys[key] for key in CLASSIC_KEYS})
    k = theory.wave_vector(1)
    values, right = np.linalg.eig(theory.matrix(k, np.array([1, 0, 0]), 5 / 3, 0.6, **keys))
    before, after = (theory.fourier(run.dump(index=n), k) for n in (0, -1))
    wanted = right @ (np.exp(0.1 * values) * np.linalg.solve(right, before))
    assert measured("classic", np.abs(after - wanted).max() / np.abs(before).max()) < 0.005


def test_classic_flags_give_shipped_problems_the_old_keys(tmp_path):
    old = {f"problem/{CLASSIC_KEYS.get(key, key)}": value for key, value in EVERYTHING.items()}
    runs = [harness.run(classic.build("diffusive"), tmp_path / str(n), cases.blast([16]), keys)
            for n, keys in enumerate((old, physics(**EVERYTHING), {}))]
    cases.assert_same_output(runs[0], runs[1])
    assert not np.array_equal(runs[0].dump()["E"], runs[2].dump()["E"])


def test_command_line_is_not_overruled_by_an_old_key(tmp_path):
    run = harness.run(classic.build("diffusive"), tmp_path, cases.blast([16]),
                      {"problem/eta_O": 0.1, "physics/eta_ohm": 0}, check=False)
    assert "Give problem/eta_O instead" in classic.message(run)


def test_classic_global_must_not_be_negative(tmp_path):
    assert "nu_iso" in classic.message(run_classic(tmp_path, {"nu_iso": -1}, check=False))


def test_heat_that_is_lent_after_a_super_step_is_counted(simulate):
    run = simulate("mhd", harness.shipped("2D-mhd/athinput.blast_B1"),
                   {"job/maxout": 1, "domain1/Nx1": 32, "domain1/Nx2": 48, "time/nlim": 5,
                    **physics(nu_iso=1, sts=1, sts_tolerance=0)})
    assert run.history()["repaired"][-1] > 0
