"""Viscosity and conductivity that vary, and the saturation of the heat flux."""

import math

import numpy as np
import pytest

import cases
import checks
import harness

KAPPA = 1e6  # The gas then has no time to move.
SPITZER = {"kappa_iso": KAPPA, "kappa_power": 2.5, "kappa_d_power": -1}


def front(nx, growth):
    """It runs until the front's radius has grown from 0.15 by that factor."""
    exponent = 2 + 2.5 * len(nx)
    age = 2.5 * 0.15**2 / (2 * exponent * 2 / 3 * KAPPA)
    source = cases.problem("heat_front", harness.domain(nx, bc=cases.OUTFLOW),
                           age * (growth**exponent - 1), radius=0.15, t_cold=1e-7)
    return harness.merge(source, {"physics": SPITZER})


def front_error(dump, growth):
    """Against Zel'dovich's solution, as a share of the heat."""
    axes = np.meshgrid(*[dump.x3, dump.x2, dump.x1][3 - dump.ndim:], indexing="ij")
    depth = 1 - sum(x**2 for x in axes) / (0.15 * growth)**2
    exact = np.maximum(np.maximum(depth, 0)**0.4 / growth**dump.ndim, 1e-7)
    return np.abs(dump["P"].reshape(exact.shape) - exact).sum() / exact.sum()


def test_the_front_converges(simulate):
    """Its slope is infinite at the edge, which allows no more than order 1.4."""
    coarse, fine = (front_error(simulate("hydro", front([n], 3), {"physics/sts": 1}).dump(
        gamma=5 / 3), 3) for n in (32, 512))
    assert checks.measured("error on 512 cells", fine) < 2e-3
    assert checks.measured("order", math.log2(coarse / fine) / 4) > 0.9


def test_explicit_steps_give_the_same_front(simulate):
    explicit, quick = (simulate("hydro", front([64], 3), {"physics/sts": n}) for n in (0, 1))
    assert front_error(explicit.dump(gamma=5 / 3), 3) < 0.01
    assert np.abs(explicit.dump()["E"] - quick.dump()["E"]).max() < 1e-4


@pytest.mark.parametrize("nx, bound", [([64, 64], 0.03), ([32, 32, 32], 0.08)], ids=["2D", "3D"])
def test_the_front_is_round(simulate, nx, bound):
    run = simulate("hydro", front(nx, 2.5), {"physics/sts": 1})
    assert checks.measured("error", front_error(run.dump(gamma=5 / 3), 2.5)) < bound
    assert cases.drift(run.history()["total E"]) < 1e-14 and run.history()["floored"][-1] == 0


def step_in_temperature(build_keys, tlim, **field):
    hot, cold = {"d": 2, "p": 8, **field}, {"d": 2, "p": 2, **field}
    source = cases.tube(hot, cold, harness.domain([64], bc=cases.OUTFLOW), tlim)
    return harness.merge(source, {"physics": build_keys})


@pytest.mark.parametrize("build, key, field, share", [
    ("hydro", "kappa_iso", {}, 1), ("mhd", "kappa_aniso", {"b1": 0.06, "b2": 0.08}, 0.6)])
@pytest.mark.parametrize("kappa", [0.01, 1e3])
def test_the_flux_saturates_as_in_cowie_and_mckee(simulate, build, key, field, share, kappa):
    """What crosses a jump in one very short step, beyond what the gas carries."""
    def heat_on_the_right(keys):
        dump = simulate(build, step_in_temperature(keys, 1e-9, **field)).dump()
        return dump["E"].ravel()[32:].sum() / 64

    flux = (heat_on_the_right({key: kappa, "saturation": 0.3}) - heat_on_the_right({})) / 1e-9
    classical = 2 * kappa * 3 * 64 * share
    assert flux == pytest.approx(share / (1 / classical + 1 / (5 * 0.3 * 2 * 4**1.5)), rel=1e-4)


def test_a_saturated_front_makes_no_new_extremum(simulate):
    keys = {"kappa_iso": 1e4, "saturation": 1e3}
    temperature = simulate("hydro", step_in_temperature(keys, 1e-5)).dump(gamma=5 / 3)["P"] / 2
    assert (np.diff(temperature.ravel()) < 1e-6).all() and 1.1 < temperature.ravel()[36]


@pytest.mark.parametrize("build, temperature", [("hydro", 2.5), ("isohydro", 4)])
def test_a_shear_decays_at_the_local_viscosity(simulate, build, temperature):
    left, right = ({"d": 2, "p": 5, "v2": v} for v in (1e-4, -1e-4))
    source = cases.tube(left, right, harness.domain([128], bc=cases.OUTFLOW), 0.1, iso_csound=2)
    dump = simulate(build, source, {"physics/nu_iso": 0.004, "physics/nu_power": 2.5,
                                    "physics/nu_d_power": -1}).dump()
    width = math.sqrt(4 * 0.004 * temperature**2.5 / 2 * 0.1)
    exact = [-math.erf(x / width) for x in dump.x1]
    assert np.abs(dump["M2"].ravel() / 2e-4 - exact).max() < 2e-3


@pytest.mark.parametrize("build", ["hydro", "isomhd"])
def test_the_hook_equals_the_keys(simulate, build):
    keys = {"physics/nu_iso": 0.01, "physics/nu_power": 1.5, "physics/nu_d_power": -1}
    keys |= {"physics/kappa_iso": 0.02, "physics/kappa_power": 2.5} if build == "hydro" else {}
    by_keys, by_hook, without = (
        simulate(build, cases.probe(test, [16, 12], 0.02), given).dump()
        for test, given in (("swirl", keys), ("viscous", {}), ("swirl", {})))
    assert np.abs(by_hook["M1"] - by_keys["M1"]).max() < 1e-11
    assert np.abs(by_hook["M1"] - without["M1"]).max() > 1e-3


@pytest.mark.parametrize("sts", [0, 1])
def test_a_shock_that_raises_the_conductivity_a_millionfold_is_stable(simulate, sts):
    left, right = ({"d": 1, "p": 1e-3, "v1": v} for v in (1, -1))
    source = cases.tube(left, right, harness.domain([64], bc=cases.OUTFLOW), 0.2)
    keys = {"physics/kappa_iso": 5, "physics/kappa_power": 2.5}
    run = simulate("hydro", source, {**keys, "physics/sts": sts})
    careful = simulate("hydro", source, {**keys, "time/cour_no": 0.002}).dump(gamma=5 / 3)
    assert np.abs(run.dump(gamma=5 / 3)["P"] - careful["P"]).sum() < 0.02 * careful["P"].sum()
    assert run.history()["floored"][-1] == 0


def test_a_bad_coefficient_stops_the_run(simulate):
    run = simulate("hydro", cases.probe("viscous", [16], 0.1), {"problem/drift": -2}, check=False)
    assert run.status != 0 and "must be finite and not negative" in run.stderr


def test_keys_that_do_nothing_say_so(simulate):
    run = simulate("hydro", cases.blast([16]), {"physics/kappa_power": 2.5})
    assert "kappa_power = 2.5: has no effect" in run.stderr
    run = simulate("hydro", cases.probe("viscous", [16], 0.01), {"physics/nu_iso": 1})
    assert "gives the coefficients itself" in run.stderr


def test_it_is_clean_when_sanitized(simulate):
    source = harness.merge(cases.probe("viscous", [12, 10, 9], 0.1), {"physics": {"saturation": 1}})
    run = simulate("sanitized", source, {"time/nlim": 2})
    cases.assert_physical(run.dump())
