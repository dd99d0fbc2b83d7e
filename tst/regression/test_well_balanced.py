"""Atmospheres in a potential, against their exact solutions."""

import numpy as np
import pytest

import cases
import checks
import harness
from cases import PERIODIC, REFLECTING

each_integrator = pytest.mark.parametrize("integrator", cases.INTEGRATORS)


def column(nx, height, tlim, **keys):
    """Its cells are about square."""
    sides = [(0, height * n / nx[-1]) for n in nx]
    domain = harness.domain(nx, sides, [PERIODIC] * (len(nx) - 1) + [REFLECTING])
    return cases.problem("atmosphere", domain, tlim, **keys)


def island(source):
    """Refines a part that has edges along every direction, and touches a periodic side."""
    domain = source["domain1"]
    keys = {"refine1/level": 1}
    active = [n for n in (1, 2, 3) if domain[f"Nx{n}"] > 1]
    for n in active:
        share = (0.3, 0.7) if n == active[-1] else (0, 0.4)
        keys |= {f"refine1/x{n}min": share[0] * domain[f"x{n}max"], f"mesh/block_nx{n}": 8,
                 f"refine1/x{n}max": share[1] * domain[f"x{n}max"]}
    return keys | {"output2/level": 1}


def fastest(run):
    dump = run.dump()
    return max(np.abs(dump[name] / dump["d"]).max() for name in ("M1", "M2", "M3"))


@each_integrator
@pytest.mark.parametrize("order, limiter", cases.ORDERS)
@pytest.mark.parametrize("prescribed", [0, 1])
def test_twenty_scale_heights_stay_at_rest(simulate, integrator, order, limiter, prescribed):
    run = simulate("hydro", column([128], 20, 50, prescribed=prescribed),
                   cases.method(integrator, order, limiter))
    assert checks.measured("speed", fastest(run)) < 1e-10


@each_integrator
@pytest.mark.parametrize("build, flux", [(b, f) for b in cases.SOLVERS for f in cases.SOLVERS[b]])
def test_every_solver_is_balanced(simulate, integrator, build, flux):
    run = simulate(build, column([64], 20, 10), cases.method(integrator, flux=flux))
    assert fastest(run) < 1e-10


def test_without_it_the_column_does_not_last(simulate):
    assert fastest(simulate("hydro", column([128], 20, 50), {"method/well_balanced": 0})) > 0.01


@each_integrator
@pytest.mark.parametrize("refined", [False, True], ids=["uniform", "refined"])
@pytest.mark.parametrize("build, nx, tlim, keys", [
    ("hydro", [64], 30, {}), ("hydro", [16, 48], 10, {"ripple": 0.2, "prescribed": 1}),
    ("isomhd", [16, 48], 5, {"bx": 1e-4}), ("mhd", [16, 16, 48], 1, {"ripple": 0.2, "bx": 1e-4})])
def test_at_rest_in_any_potential_and_across_levels(simulate, integrator, refined, build, nx, tlim,
                                                    keys):
    source = column(nx, 20, tlim, **keys)
    run = simulate(build, source, cases.method(integrator) | (island(source) if refined else {}))
    assert ("level 1:" in run.stdout) == refined
    assert checks.measured("speed", fastest(run)) < 1e-10


@each_integrator
@pytest.mark.parametrize("refined", [False, True], ids=["uniform", "refined"])
@pytest.mark.parametrize("prescribed", [0, 1])
def test_a_polytrope_converges_to_rest(simulate, integrator, prescribed, refined):
    speeds = []
    for cells in (64, 128):
        source = column([cells], 2, 3, lapse=0.3, prescribed=prescribed)
        speeds.append(fastest(simulate("hydro", source, {
            **cases.method(integrator), **(island(source) if refined else {})})))
    assert checks.order("polytrope", *speeds) > 1.9


@each_integrator
@pytest.mark.parametrize("refined", [False, True], ids=["uniform", "refined"])
@pytest.mark.parametrize("build, gamma", [("hydro", 5 / 3), ("isohydro", 1)])
def test_a_faint_sound_wave_climbs(simulate, integrator, refined, build, gamma):
    """By the end, all that is seen has come in through the bottom."""
    errors = []
    for cells in (256, 512):
        source = column([cells], 10, 11, amp=1e-8, prescribed=1)
        dump = simulate(build, source, {
            **checks.smooth(integrator), **(island(source) if refined else {}),
            "output2/level": 0}).dump()
        phase = np.pi * dump.x1 - 11 * np.sqrt(gamma * (np.pi**2 + 0.25))
        speed = (dump["M1"] / dump["d"]).ravel() / (1e-8 * np.exp(dump.x1 / 2))
        errors.append(np.abs(speed - np.cos(phase)).mean())
    assert errors[1] < 0.01
    assert checks.order("sound wave", *errors) > 1.8


@each_integrator
@pytest.mark.parametrize("balanced", [0, 1])
@pytest.mark.parametrize("build, nx", [("hydro", [32]), ("mhd", [16, 32]), ("hydro", [16, 16, 32])])
def test_energy_is_conserved_across_levels(simulate, integrator, balanced, build, nx):
    source = column(nx, 4, 0.5, amp=0.05, ripple=0.2, bx=0.1 * (len(nx) == 2))
    source["domain1"] |= {f"bc_{side}x{len(nx)}": cases.CONDUCTING for side in "io"}
    history = simulate(build, source, {
        **cases.method(integrator), **island(source), "method/well_balanced": balanced}).history()
    assert cases.drift(history["grav PE"]) > 1e-4
    assert cases.drift(history["total E"] + history["grav PE"]) < 1e-14


@each_integrator
def test_energy_is_conserved_through_regrids(simulate, integrator):
    run = simulate("hydro", cases.probe("well", [16, 16], 0.2), {
        **cases.method(integrator), "amr/max_level": 2, "amr/interval": 1, "mesh/block_nx1": 8,
        "mesh/block_nx2": 8})
    assert "regrids: 0" not in run.stdout and "regrids:" in run.stdout
    assert cases.drift(run.history()["total E"] + run.history()["well PE"]) < 1e-14


def test_levels_in_a_potential_are_clean_when_sanitized(simulate):
    source = column([16, 16, 16], 4, 0.5, amp=0.05, ripple=0.2)
    for integrator in cases.INTEGRATORS:
        keys = {**island(source), **cases.method(integrator), "time/nlim": 1}
        run = simulate("sanitized", source, keys)
        assert "runtime error" not in run.stderr
        cases.assert_physical(run.dump())
