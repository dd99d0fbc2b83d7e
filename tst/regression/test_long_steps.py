"""CTU at Courant numbers up to 1 in 3D, and the step that an input without cour_no gets."""

import re

import numpy as np
import pytest

import cases
import harness

# Athena 4.2's errors after a period on 64 x 32 x 32 cells, with HLLD at its limit of 0.5.
PERIODS = {"fast": (0, 0.5), "Alfven": (1, 1), "slow": (2, 2), "entropy": (3, 1)}
ERRORS_OF_42 = {"2": {"fast": 4.78e-8, "Alfven": 3.50e-8, "slow": 6.00e-8, "entropy": 3.48e-8},
                "3": {"fast": 3.73e-8, "Alfven": 1.53e-8, "slow": 2.70e-8, "entropy": 2.28e-8}}


@pytest.mark.parametrize("order, cour_no", [("2", 0.5), ("2", 0.9), ("2", 1), ("3", 0.75)])
@pytest.mark.parametrize("wave", PERIODS)
def test_waves_are_as_good_as_in_athena_42(simulate, wave, order, cour_no):
    flag, period = PERIODS[wave]
    source = cases.wave(3, 32, flag, period, vflow=float(wave == "entropy"))
    run = simulate("mhd", source, {**cases.method(order=order), "time/cour_no": cour_no})
    assert run.errors()["RMS-Error"] < 1.1 * ERRORS_OF_42[order][wave]


@pytest.mark.parametrize("wave, error_of_42", [
    ("fast", 1.587e-8), ("Alfven", 0.846e-8), ("slow", 1.463e-8), ("entropy", 1.510e-8)])
def test_parabolas_in_2d_are_as_good_as_in_athena_42(simulate, wave, error_of_42):
    flag, period = PERIODS[wave]
    source = cases.wave(2, 32, flag, period, vflow=float(wave == "entropy"))
    run = simulate("mhd", source, {**cases.method(), "time/cour_no": 0.8})
    assert run.errors()["RMS-Error"] < 1.1 * error_of_42


def test_parabolas_in_2d_keep_the_crests_of_a_large_alfven_wave(simulate):
    """Athena 4.2 leaves an error of 2.696e-4."""
    domain = harness.domain([128, 64], [(0, 5 ** 0.5), (0, 5 ** 0.5 / 2)])
    source = cases.problem("cpaw", domain, 1, b_par=1, b_perp=0.1, pres=0.1, v_par=0)
    errors = [simulate("mhd", source, {**cases.method(name), "time/cour_no": 0.8}).errors()
              for name in ("ctu", "ctu6")]
    assert errors[0] != errors[1]
    assert errors[0]["RMS-Error"] < 1.1 * 2.696e-4


def speck(ndim, **keys):
    """One cell in a uniform gas has a little more pressure, which excites every wavenumber."""
    domain = harness.domain([12] * ndim, [(-5.5, 6.5)] * ndim)
    source = cases.problem("blast", domain, cases.NEVER, radius=0.4, pamb=0.6, damb=1,
                           prat=1 + 1e-6, drat=1 + 1e-6, **keys)
    return harness.merge(source, {"time": {"nlim": 300}})


def spread(dump):
    return np.sqrt(sum(dump[name].var() for name in ("d", "M1", "M2", "M3", "B1c", "B2c", "B3c")
                       if name in dump))


@pytest.mark.parametrize("order", ["1", "2", "3"])
@pytest.mark.parametrize("ndim", [2, 3])
@pytest.mark.parametrize("regime, flux, b0, cour_no", [
    ("hydro", "hllc", 0, 1), ("hydro", "roe", 0, 1), ("isohydro", "hllc", 0, 1),
    ("hydro", "hllc", 0, 0.5), ("mhd", "hlld", 1, None), ("mhd", "roe", 1, None),
    ("isomhd", "hlld", 1, None), ("mhd", "hlld", 1, 0.8), ("isomhd", "hlld", 1, 0.8)])
def test_noise_does_not_grow_at_rest(simulate, regime, flux, b0, cour_no, ndim, order):
    source = harness.merge(speck(ndim, b0=b0, angle=30), {"time": {"cour_no": cour_no}})
    run = simulate(regime, source, cases.method(order=order, flux=flux))
    assert 0 < spread(run.dump()) < 2 * spread(run.dump(index=0))


@pytest.mark.parametrize("order", ["2", "3"])
@pytest.mark.parametrize("regime, flux, cour_no",
                         [("mhd", "hlld", 1), ("mhd", "roe", 1), ("isomhd", "hlld", 0.9),
                          ("mhd", "hlld", 0.5), ("mhd", "roe", 0.5), ("isomhd", "hlld", 0.5)])
def test_nothing_grows_in_an_oblique_field_at_the_limit(simulate, regime, flux, cour_no, order):
    """The grid is so coarse that the wave dies away, and the error is then the wave itself."""
    run = simulate(regime, cases.wave(3, 6, 0, 50),
                   {**cases.method(order=order, flux=flux), "time/cour_no": cour_no})
    assert run.errors()["RMS-Error"] < 2e-6


@pytest.mark.parametrize("cour_no", [0.45, 0.5, 0.55, 0.7, None])
def test_no_chequerboard_grows_in_cold_isothermal_gas(simulate, cour_no):
    source = harness.merge(cases.wave(3, 6, 0, 100), {"time": {"cour_no": cour_no}})
    run = simulate("isomhd", source, {**cases.method(order="2"), "problem/iso_csound": 0.25})
    assert run.errors()["RMS-Error"] < 1e-5


def loop(iprob, sides, vflow, tlim, cells=16, rad=0.3, amp=1e-3):
    domain = harness.domain([round(cells * side) for side in sides],
                            [(-side / 2, side / 2) for side in sides])
    return cases.problem("field_loop", domain, tlim, iprob=iprob, vflow=vflow, rad=rad, amp=amp)


def field_energy(dump):
    return sum((dump[f"B{n}c"] ** 2).sum() for n in (1, 2, 3))


@pytest.mark.parametrize("order", ["1", "2", "3"])
def test_noise_does_not_grow_in_a_hypersonic_flow_along_the_diagonal(simulate, order):
    source = loop(5, (1, 1, 1), 30, cases.NEVER, cells=12, rad=0.1, amp=1e-6)
    run = simulate("mhd", source, {**cases.method(order=order), "time/cour_no": 1,
                                   "time/nlim": 300})
    assert run.history()["dt"][0] == pytest.approx(0.8 / 12 / 30, rel=1e-6)
    assert 0 < field_energy(run.dump()) < field_energy(run.dump(index=0))


@pytest.mark.parametrize("iprob, axis", [(1, 3), (2, 1), (3, 2)])
def test_loop_grows_no_field_along_its_axis(simulate, iprob, axis):
    run = simulate("mhd", loop(iprob, (1, 1, 1), 3 ** 0.5, 1), {"time/cour_no": 0.9})
    assert np.abs(run.dump()[f"B{axis}c"]).max() < 1e-14
    assert field_energy(run.dump()) > 0.4 * field_energy(run.dump(index=0))


def test_inclined_loop_is_kept_as_well_as_by_the_papers_scheme(simulate):
    def measure(integrator, cour_no):
        run = simulate("mhd", loop(4, (1, 1, 2), 6 ** 0.5, 1, cells=32),
                       {**cases.method(integrator), "time/cour_no": cour_no})
        dump = run.dump()
        along = (2 * dump["B3c"] - dump["B1c"]) / 5 ** 0.5
        return field_energy(dump), np.abs(along).mean()

    energy, along = measure("ctu", 0.75)
    energy_of_paper, along_of_paper = measure("ctu6", 0.45)
    assert energy > 0.98 * energy_of_paper
    assert along < 1.1 * along_of_paper


@pytest.mark.parametrize("axis", [1, 2, 3])
@pytest.mark.parametrize("bc", [cases.PERIODIC, cases.CONDUCTING])
def test_same_bytes_when_ghost_cells_leave_during_the_sweep(simulate, axis, bc):
    source = harness.merge(cases.blast((12, 80, 10), bc), {"time": {"cour_no": 0.9, "nlim": 8}})
    two = simulate("mhd", source, {f"domain1/NGrid_x{n}": 1 + (n == axis) for n in (1, 2, 3)},
                   ranks=2)
    cases.assert_same_output(two, simulate("mhd", source))


def first_step(simulate, regime, ndim, overrides):
    source = harness.merge(speck(ndim, b0=0, angle=0), {"time": {"cour_no": None, "nlim": 1}})
    return simulate(regime, source, overrides)


@pytest.mark.parametrize("regime, ndim, method, cour_no", [
    ("mhd", 3, cases.method(order="2"), 0.9), ("mhd", 3, cases.method(), 0.75),
    ("hydro", 3, cases.method(), 0.9), ("mhd", 2, cases.method(), 0.9),
    ("mhd", 3, cases.method(flux="hlle"), 0.45), ("mhd", 3, cases.method(limiter="cs"), 0.45),
    ("mhd", 3, cases.method("ctu6"), 0.45), ("mhd", 3, cases.method("vl"), 0.3),
    ("mhd", 2, cases.method("rk3"), 0.45), ("isomhd", 3, cases.method(order="2"), 0.8)])
def test_default_courant_number(simulate, regime, ndim, method, cour_no):
    """The cells have a width of 1, and sound a speed of 1."""
    run = first_step(simulate, regime, ndim, method)
    assert run.history()["dt"][0] == pytest.approx(cour_no, rel=1e-5)
    assert "lower than" not in run.stdout


@pytest.mark.parametrize("ndim, method, lines", [
    (3, cases.method(order="2"), 1), (2, cases.method(), 0), (3, cases.method("vl"), 0)])
def test_short_steps_in_3d_get_one_line(simulate, ndim, method, lines):
    run = first_step(simulate, "mhd", ndim, {**method, "time/cour_no": 0.3})
    assert len(re.findall(r"cour_no = 0.3 .*0\.9.* 3 times", run.stdout)) == lines
    assert run.stderr == ""


@pytest.mark.parametrize("method, reason", [
    (cases.method("ctu6"), "ctu6 integrator allows at most 0.5"),
    (cases.method(flux="llf"), "at most 0.5 with flux = llf"),
    (cases.method(limiter="cs"), "at most 0.5 with limiter = cs")])
def test_long_steps_are_refused_where_they_are_unstable(simulate, method, reason):
    with pytest.raises(harness.RunError, match=reason):
        first_step(simulate, "mhd", 3, {**method, "time/cour_no": 0.6})


def test_isothermal_hlld_stops_short_of_1(simulate):
    with pytest.raises(harness.RunError, match="at most 0.9"):
        first_step(simulate, "isomhd", 3, {"time/cour_no": 0.95})
