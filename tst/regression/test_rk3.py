"""What sets the Runge-Kutta integrator apart. The other files run it beside ctu and vl."""

import math

import numpy as np
import pytest

import cases
import checks
import harness

SMOOTH = cases.method("rk3", "3p", "cs")


def test_fast_wave_to_one_percent_on_a_coarse_grid(simulate):
    error = simulate("mhd", cases.wave(3, 20, 0, tlim=0.5), SMOOTH).errors()["RMS-Error"]
    assert checks.measured("error", error) < 1e-8


def test_linear_wave_is_of_third_order_in_time(simulate):
    wave = harness.merge(cases.wave(1, 64, 0, tlim=0.5), {"output1": {"out_fmt": "bin", "dt": 1}})
    long, middle, short = (simulate("mhd", wave, {**SMOOTH, "time/cour_no": courant}).dump()["d"]
                           for courant in (0.8, 0.4, 0.2))
    order = math.log2(np.abs(long - middle).mean() / np.abs(middle - short).mean())
    assert checks.measured("order", order) > 2.8


@pytest.mark.parametrize("order, limiter", [("1", "cw"), ("2", "cw"), ("3", "cs")])
@pytest.mark.parametrize("nx, courant", [((32,), 1), ((16, 16), 0.5), ((10, 10, 10), 0.4)])
def test_largest_courant_number_is_stable(simulate, nx, courant, order, limiter):
    """Noise that is swept along the diagonal at Mach 100 is the hardest case."""
    blocks = cases.probe("gale", nx, tlim=1e3)
    run = simulate("hydro", blocks, {**cases.method("rk3", order, limiter), "time/nlim": 150,
                                     "time/cour_no": courant})
    assert 0 < run.dump()["d"].std() < run.dump(index=0)["d"].std()


@pytest.mark.parametrize("changes, key, reason", [
    ({"time/cour_no": 0.45}, "cour_no", "at most 0.4"),
    ({"method/h_correction": 1}, "h_correction", "ctu or vl")])
def test_refusals(simulate, changes, key, reason):
    checks.assert_refused(simulate, cases.blast((8, 8, 8)), {**SMOOTH, **changes}, key, reason)
