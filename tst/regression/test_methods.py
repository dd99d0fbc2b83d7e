"""Every combination of regime, integrator, order and solver runs a shock tube and a wave."""

import numpy as np
import pytest

import cases
import harness

CELLS = 128
FINER = 16

METHODS = [pytest.param(regime, cases.method(integrator, order, limiter, flux),
                        id=f"{regime}-{integrator}-{order}-{limiter}-{flux}")
           for regime, solvers in cases.SOLVERS.items() for integrator in cases.INTEGRATORS
           for order, limiter in cases.ORDERS for flux in solvers]


def rings(method):
    """Limiting primitive variables lets one wave choose the slopes of the others, and amplify them.
    With the steep parabolas of the cw limiter, VL has too little damping to hide that."""
    return cases.method("vl", "3p", "cw").items() <= method.items()


@pytest.fixture(scope="module")
def converged(tmp_path_factory):
    """Each regime's shock tube on a much finer grid, with the default method."""
    return {regime: harness.run(harness.build(regime), tmp_path_factory.mktemp(regime),
                                cases.standard_tube(regime, FINER * CELLS),
                                {"problem/error_test": int(not regime.startswith("iso"))})
            for regime in harness.REGIMES}


@pytest.mark.parametrize("regime", ["hydro", "mhd"])
def test_converged_tube_is_the_exact_solution(converged, regime):
    assert converged[regime].errors()["RMS-Error"] < 4 / (FINER * CELLS)


@pytest.mark.parametrize("regime, method", METHODS)
def test_shock_tube(simulate, converged, regime, method):
    dump = simulate(regime, cases.standard_tube(regime, CELLS), method).dump()
    reference = converged[regime].dump()
    cases.assert_physical(dump)
    # The error, as the number of cells by which each variable's jumps might have been moved.
    allowed = 5 if method["method/order"] == "1" else 2 if rings(method) else 1.5
    for name in dump:
        expected = reference[name].reshape(CELLS, FINER).mean(axis=1)
        variation = np.abs(np.diff(expected)).sum()
        assert np.abs(dump[name] - expected).sum() <= allowed * variation + 1e-12, name


@pytest.mark.parametrize("regime, method", METHODS)
def test_wave(simulate, regime, method):
    """The fastest wave, once across its box."""
    wave = cases.wave(1, CELLS, 0, tlim=0.5 if regime.endswith("mhd") else 1)
    error = simulate(regime, wave, method).errors()["RMS-Error"] / 1e-6
    if method["method/order"] == "1":
        assert 0 < error < 32 / CELLS
    elif method["method/integrator"] == "rk3" and method["method/order"] == "2":
        # No error in time offsets that of the lines, so it is that of CTU with very short steps.
        limit = simulate(regime, wave, {**method, "method/integrator": "ctu", "time/cour_no": 0.01})
        assert error == pytest.approx(limit.errors()["RMS-Error"] / 1e-6, rel=0.05)
    else:
        assert 0 < error < (100 if rings(method) else 64) / CELLS ** 2
