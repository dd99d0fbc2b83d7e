"""Optically thin cooling. With -s, the tests print the figures that the manual quotes."""

import math

import numpy as np
import pytest

import cases
import classic
import harness
import theory
from paper.runner import OUTPUTS

BOLTZMANN, HYDROGEN, PARSEC, KM = 1.380649e-16, 1.6735575e-24, 3.0856776e18, 1e5
UNITS = {"unit_length": PARSEC, "unit_velocity": KM, "unit_density": HYDROGEN}
TABLE = harness.shipped("1D-hydro/cooling_curve.txt")
EVERY_STEP = {**OUTPUTS, "output1/dcycle": 1}


def measured(label, value):
    print(f"\n{label}: {value:.6g}", end=" ")
    return value


def shipped(simulate, name, overrides):
    return simulate("mhd", harness.shipped(f"1D-hydro/athinput.{name}"), overrides)


def temperatures(run, mu, speed=KM):
    history = run.history()
    return 2 / 3 * history["total E"] / history["mass"] * mu * HYDROGEN * speed ** 2 / BOLTZMANN


def koyama_inutsuka(t):
    return 2e-26 * (1e7 * np.exp(-1.184e5 / (t + 1000)) + 0.014 * np.sqrt(t) * np.exp(-92 / t))


def equilibrium(n, heating=2e-26):
    low, high = 10.0, 1e5
    for _ in range(60):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if n * koyama_inutsuka(middle) < heating else (low, middle)
    return low


def cooled_on_table(t, span, floor):
    """Solves dT/ds = -Lambda(T) in closed form, one power law after another."""
    rows = np.loadtxt(TABLE)
    for (t0, rate0), (t1, rate1) in reversed(list(zip(rows, rows[1:]))):
        end = max(t0, floor)
        if t > end:
            power = 1 - math.log(rate1 / rate0) / math.log(t1 / t0)
            if abs(power) < 1e-12:
                if span < t0 / rate0 * math.log(t / end):
                    return t * math.exp(-span * rate0 / t0)
                t, span = end, span - t0 / rate0 * math.log(t / end)
                continue
            needed = t0 / rate0 * ((t / t0) ** power - (end / t0) ** power) / power
            if span < needed:
                return t0 * ((t / t0) ** power - power * span * rate0 / t0) ** (1 / power)
            t, span = end, span - needed
    return t


@pytest.mark.parametrize("length, integrator", [(50, "ctu"), (3e3, "vl"), (1e6, "ctu")])
@pytest.mark.parametrize("pres, tlim, floor", [
    (1.375e5, 3.005, None), (1.375e5, 4, None), (1.375e5, 4, 4e5), (4e6, 90, None), (60, 1, None)])
def test_table_is_followed_at_any_step(simulate, length, integrator, pres, tlim, floor):
    """From within the table, from above it and from below it. The longest box takes one step."""
    run = shipped(simulate, "cooling_table", {
        **EVERY_STEP, **cases.method(integrator), "domain1/x1max": length * tlim,
        "physics/cooling_cfl": 0, "problem/pres": pres, "time/tlim": tlim,
        **({"physics/t_floor": floor} if floor else {})})
    found, times = temperatures(run, 0.6), run.history()["time"]
    per_time = 2 / 3 * (0.6 / 1.2) * (1 / 1.2) / BOLTZMANN * PARSEC / KM
    wanted = [cooled_on_table(found[0], per_time * time, floor or 1e4) for time in times]
    assert length < 1e6 or len(times) == 2
    assert measured(f"table, {len(times) - 1} steps to {found[-1]:.3g} K",
                    np.abs(found / wanted - 1).max()) < 1e-10


def test_units_do_not_change_the_physics(simulate):
    usual = shipped(simulate, "cooling_table", {**OUTPUTS, "time/tlim": 0.9})
    pres, density, seconds = 1.375e5 * HYDROGEN * KM ** 2, HYDROGEN, PARSEC / KM
    cgs = shipped(simulate, "cooling_table", {
        **OUTPUTS, **{f"physics/{key}": 1 for key in UNITS}, "problem/den": density,
        "problem/pres": pres, "time/tlim": 0.9 * seconds, "output1/dt": seconds,
        "domain1/x1max": 1e22})
    assert temperatures(usual, 0.6)[-1] < 0.9 * temperatures(usual, 0.6)[0]
    assert temperatures(cgs, 0.6, 1)[-1] == pytest.approx(temperatures(usual, 0.6)[-1], rel=1e-11)


def integrated(curve, heating, n, t, seconds):
    return theory.runge_kutta(lambda t: 2 / 3 * (heating - n * curve(t)) / BOLTZMANN, t, seconds,
                              1000)[-1]


@pytest.mark.parametrize("den, pres, tlim", [(12.7, 500, 0.15), (12.7, 500, 2), (0.254, 0.1, 0.5)])
def test_koyama_inutsuka_agrees_with_runge_kutta(simulate, den, pres, tlim):
    """Gas that cools part of the way, gas that reaches its equilibrium, and gas that warms."""
    for length in (1, 1e4):
        run = shipped(simulate, "cooling_ism", {**OUTPUTS, "domain1/x1max": length,
                      "problem/den": den, "problem/pres": pres, "time/tlim": tlim})
        first, last = temperatures(run, 1.27)[[0, -1]]
        wanted = integrated(koyama_inutsuka, 2e-26, den / 1.27, first, tlim * PARSEC / KM)
        assert abs(math.log(last / first)) > 0.5
        assert abs(measured(f"Koyama-Inutsuka to {last:.4g} K", last / wanted - 1)) < 1e-4


def test_koyama_inutsuka_stops_at_its_floor(simulate):
    for keys, floor in (({"physics/heating": 0}, 10), ({"physics/t_floor": 300}, 300)):
        run = shipped(simulate, "cooling_ism", {**OUTPUTS, **keys, "time/tlim": 1000,
                                                "domain1/x1max": 1e4})
        assert temperatures(run, 1.27)[-1] == pytest.approx(floor, rel=1e-12)


def test_heating_balances_a_table(simulate):
    """Lambda is 1e-23 halfway, in the logarithm, between the first two rows."""
    run = shipped(simulate, "cooling_table", {**OUTPUTS, "physics/heating": 1e-23 / 1.2,
                                              "time/tlim": 9, "domain1/x1max": 1e4})
    assert temperatures(run, 0.6)[-1] == pytest.approx(math.sqrt(2) * 1e4, rel=1e-4)


def test_gas_below_a_table_is_only_heated(simulate):
    run = shipped(simulate, "cooling_table", {**OUTPUTS, "physics/heating": 1e-26,
                                              "problem/pres": 10, "time/tlim": 1})
    first, last = temperatures(run, 0.6)[[0, -1]]
    assert last - first == pytest.approx(2 / 3 * 0.5 * 1e-26 / BOLTZMANN * PARSEC / KM, rel=1e-11)


@pytest.mark.parametrize("length", [1, 1e3])
@pytest.mark.parametrize("rate, index, tlim", [(1, 0.5, 2.5), (1, 0.5, 5), (1, 1, 3), (1, -1, 0.7),
                                               (1e6, 2.5, 1e-4), (-1, 0.5, 3)])
def test_own_function_is_followed_at_any_step(simulate, length, rate, index, tlim):
    run = shipped(simulate, "cooling_law", {**OUTPUTS, "domain1/x1max": length, "time/tlim": tlim,
                                            "problem/rate": rate, "problem/index": index})
    base = max(1 - (1 - index) * 2 / 3 * rate * tlim, 0)
    wanted = max(math.exp(-2 / 3 * rate * tlim) if index == 1 else base ** (1 / (1 - index)), 0.01)
    assert abs(measured(f"own {index}", run.dump()["P"].mean() / wanted - 1)) < 1e-6
    assert run.errors()["E"] < 2e-6 * wanted


def test_cooling_none_switches_the_own_function_off(simulate):
    run = shipped(simulate, "cooling_law", {**OUTPUTS, "physics/cooling": "none"})
    assert cases.drift(run.history()["total E"]) == 0


@pytest.mark.parametrize("kappa, integrator, sts", [(0, "ctu", 0), (0, "vl", 0), (1e7, "ctu", 1),
                                                    (1e7, "vl", 0)])
def test_thermal_instability_grows_at_its_rate(simulate, kappa, integrator, sts):
    """The linear equations of Field (1965), in parsecs and km/s."""
    n, t = 2, equilibrium(2)
    run = shipped(simulate, "ti_test", {
        **OUTPUTS, **cases.method(integrator), "domain1/Nx1": 64, "problem/T0": t, "time/tlim": 3,
        "problem/amp": 1e-4, "problem/kappa": kappa, "physics/sts": sts})
    first, k = run.dump(index=0), np.array([2 * math.pi / 10, 0, 0])
    pressure = first["P"].mean() / n
    system = theory.matrix(k, np.zeros(3), 5 / 3, pressure,
                           kappa_iso=kappa / (BOLTZMANN * PARSEC * KM))
    loss = 2 / 3 * 2e-26 / (1.1 * BOLTZMANN * t) * PARSEC / KM
    index = math.log(koyama_inutsuka(1.0001 * t) / koyama_inutsuka(t)) / math.log(1.0001)
    system[theory.P, [theory.D, theory.P]] -= loss * np.array([pressure * (1 - index), index])
    values, right = np.linalg.eig(system[:5, :5])
    mode = values.real.argmax()
    before, after = (np.linalg.solve(right, theory.fourier(dump, k)[:5] / [n, 1, 1, 1, n])[mode]
                     for dump in (first, run.dump()))
    assert values[mode].real > 0.1
    assert abs(measured(f"instability at {values[mode].real:.4f}, {t:.1f} K",
                        math.log(abs(after / before)) / 3 / values[mode].real - 1)) < 0.01


def cooling_blast(nx, **physics):
    """The sphere starts at 2e5 K, and loses most of its heat in the run."""
    keys = {"cooling_table": TABLE, **UNITS, "unit_velocity": 2e6, "unit_length": 5e17, **physics}
    return harness.merge(cases.blast(nx, tlim=0.05), {"physics": keys})


BLOCKS = {"mesh/block_nx1": 8, "mesh/block_nx2": 8}
STATIC = {"refine1/level": 1, "refine1/x1max": 0, **BLOCKS}
ADAPTIVE = {"amr/max_level": 1, "amr/interval": 2, "amr/refine": 0.3, **BLOCKS}


@pytest.mark.parametrize("mesh", [{}, ADAPTIVE], ids=["uniform", "adaptive"])
def test_same_bytes_on_two_ranks_and_across_a_restart(simulate, mesh):
    source = harness.merge(cooling_blast([32, 24]), {"output3": {"out_fmt": "rst", "dt": 0.02}})
    one = simulate("mhd", source, mesh)
    history = one.history()
    assert history["total E"][-1] < 0.8 * history["total E"][0]
    for name in ("mass", "x1 Mom.", "x2 Mom."):
        assert cases.drift(history[name]) < 1e-13
    assert history["floored"][-1] == 0
    cases.assert_same_output(simulate("mhd", source, mesh, ranks=2), one)
    rest = simulate("mhd", None, options=["-r", str(one.files("*.rst")[1])])
    assert rest.files("*.bin")[-1].read_bytes() == one.files("*.bin")[-1].read_bytes()


def test_all_levels_cool_alike(simulate):
    keys = {**OUTPUTS, "time/tlim": 0.9, "domain1/Nx1": 32, "domain1/x1max": 3000}
    plain = shipped(simulate, "cooling_table", keys)
    refined = shipped(simulate, "cooling_table", {**keys, "refine1/level": 2, "refine1/x1max": 10,
                                                  "mesh/block_nx1": 8})
    assert "level 2:" in refined.stdout
    assert refined.dump()["E"] == pytest.approx(plain.dump()["E"], rel=1e-11)


def test_restart_finds_the_table_that_lay_beside_the_input(simulate):
    first = shipped(simulate, "cooling_table", {"output2/out_fmt": "rst", "output2/out": "cons"})
    simulate("mhd", None, options=["-r", str(first.files("*.rst")[1])])
    assert str(TABLE).encode() in first.files("*.rst")[1].read_bytes()


@pytest.mark.parametrize("keys", [{}, {"heating": 1e-23}, {"cooling": "koyama-inutsuka"}], ids=str)
def test_under_the_sanitizers(simulate, keys):
    run = simulate("sanitized", cooling_blast([11, 9], **keys), {"time/nlim": 2})
    assert "Sanitizer" not in run.stderr and "runtime error" not in run.stderr, run.stderr
    cases.assert_physical(run.dump())


@pytest.mark.parametrize("text, reason", [
    (None, "No such file"), (b"", "two rows"), (b"# T Lambda\n1e4 1e-22\n", "two rows"),
    (b"1e4 1e-22\n1e4 1e-21\n", "curve:2: the temperatures must rise"),
    (b"1e4 1e-22\n\n1e3 1e-21\n", "curve:3: the temperatures must rise"),
    (b"4 -22\n5 -21\n", "curve:1: a row must be two positive"),
    *[(b"1e4 1e-22\n" + row, "curve:2: a row must be two positive")
      for row in (b"1e5 0", b"1e5", b"1e5 1e-22 3", b"1e5 nan", b"inf 1e-22", b"1e5 much")],
    (b"\x00\x01\x02\xff\x00", "not text")])
def test_bad_table_is_refused(simulate, tmp_path, text, reason):
    if text is not None:
        (tmp_path / "curve").write_bytes(text)
    run = simulate("mhd", cooling_blast([8], cooling_table=tmp_path / "curve"), check=False)
    assert reason in classic.message(run)


@pytest.mark.parametrize("build, keys, key, reason", [
    ("isomhd", {}, "cooling", "--with-eos=adiabatic"),
    ("mhd", {"cooling": "table", "cooling_table": None}, "cooling_table", "is missing"),
    *[("mhd", {key: None}, key, "is missing") for key in UNITS],
    ("mhd", {"t_floor": 100}, "t_floor", "below the cooling curve"),
    ("mhd", {"cooling": "fast"}, "cooling", "koyama-inutsuka")])
def test_bad_keys_are_refused(simulate, build, keys, key, reason):
    message = classic.message(simulate(build, cooling_blast([8], **keys), check=False))
    assert f"<physics> {key}" in message and reason in message


def run_classic(folder, length, tlim, overrides=None, **keys):
    source = cases.problem(None, harness.domain([8], [(0, length)]), tlim, amp=0, b0=0, **keys)
    return harness.run(classic.build("diffusive"), folder, harness.merge(source), overrides)


@pytest.mark.parametrize("mass", [1.4, 1])
def test_classic_units_switch_the_curve_on(tmp_path, mass):
    """A density of 1 is one hydrogen atom in a cubic centimetre, and so 1.1 particles."""
    run = run_classic(tmp_path, 10, 0.15, d0=10, p0=300, mass=mass)
    first, last = temperatures(run, mass / 1.1)[[0, -1]]
    wanted = integrated(koyama_inutsuka, 2e-26, 10, first, 0.15 * PARSEC / KM / 1.1)
    assert last < 0.7 * first and last == pytest.approx(wanted, rel=1e-4)
    assert "Myr = 1.02271" in run.stdout


def test_classic_heating_may_change_in_the_loop(tmp_path):
    run = run_classic(tmp_path, 10, 5, d0=100, p0=300, later_ratio=5)
    assert temperatures(run, 1.4 / 1.1)[-1] == pytest.approx(equilibrium(100, 1e-25), rel=1e-4)


@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
def test_classic_koyinut_cools_in_cgs_units(tmp_path, integrator):
    seconds = 0.15 * PARSEC / KM
    overrides = {"physics/cooling": "none", **cases.method(integrator)}
    run = run_classic(tmp_path, 0.1 * PARSEC, seconds, overrides,
                      d0=13.7 * HYDROGEN, p0=6e4 * BOLTZMANN, KoyInut=1)
    first, last = temperatures(run, 1.37, 1)[[0, -1]]
    assert first == pytest.approx(6000)
    wanted = integrated(koyama_inutsuka, 2e-26, 10, first, seconds)
    assert abs(measured("KoyInut", last / wanted - 1)) < 0.01


def test_unstable_gas_needs_no_lower_courant_number(simulate):
    """Each cell is four growth times across for sound. The share of the mass that ends up dense is
    held against that with far shorter steps. The flow is chaotic, so the box is long."""
    def dense_share(overrides):
        source = cases.problem("ti_test", harness.domain([8192], [(0, 12800)]), 25, n0=2, T0=1448.3,
                               amp=0.05, iprob=2)
        density = simulate("mhd", source, {"time/cour_no": 0.8, **overrides}).dump()["d"]
        return density[density > 8].sum() / density.sum()

    converged = dense_share({"time/cour_no": 0.025, "physics/cooling_cfl": 0})
    assert abs(measured("default", dense_share({}) / converged - 1)) < 0.02
    assert abs(measured("no limit", dense_share({"physics/cooling_cfl": 0}) / converged - 1)) > 0.04


@pytest.mark.parametrize("speed", [10, 30, 100])
def test_shocked_gas_that_cools_within_a_step_does_not_crawl(simulate, speed):
    """Cold streams collide. The shocks are then isothermal but for the slope of the equilibrium."""
    n = 100
    gas = {"d": n, "p": n * BOLTZMANN * equilibrium(n / 1.27) / (1.27 * HYDROGEN * KM ** 2)}
    source = harness.merge(
        cases.tube({**gas, "v1": speed}, {**gas, "v1": -speed},
                   harness.domain([128], [(-50, 50)], cases.OUTFLOW), 40 / speed),
        {"physics": {"cooling": "koyama-inutsuka", **UNITS}})
    limited, free = (simulate("mhd", source, keys) for keys in ({}, {"physics/cooling_cfl": 0}))
    assert limited.dump()["d"].max() > 20 * n
    assert measured("steps", limited.stdout.count("last dt") / free.stdout.count("last dt")) < 1.5


def test_checkpoint_holds_the_table(simulate, tmp_path):
    table = tmp_path / "curve.txt"
    table.write_text(TABLE.read_text())
    keys = {**EVERY_STEP, "physics/cooling_table": table, "output3/out_fmt": "rst",
            "output3/dcycle": 2, "job/maxout": 3, "time/nlim": 4}
    whole = shipped(simulate, "cooling_table", keys)
    restart = ["-r", whole.files("*.0001.rst")[0]]

    def continued(overrides):
        run = simulate("mhd", None, overrides, options=restart)
        return run.dump()["E"].tobytes() == whole.dump()["E"].tobytes(), run.stderr

    table.write_text("1e3 1e-25\n1e9 1e-25\n")
    assert continued({}) == (True, "")
    same, warning = continued({"physics/cooling_table": table})
    assert not same and "has changed since the checkpoint" in warning
    table.unlink()
    assert continued({}) == continued({"physics/cooling_table": table}) == (True, "")
