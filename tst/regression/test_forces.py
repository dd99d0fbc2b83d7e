"""Static gravity and a problem's own source terms, on the flows of problems/probe.c."""

import math

import numpy as np
import pytest

import cases

pytestmark = pytest.mark.parametrize("integrator", cases.INTEGRATORS)


@pytest.mark.parametrize("nx", [(40,), (20, 17), (10, 9, 8)], ids=len)
@pytest.mark.parametrize("build", ["hydro", "sanitized"], ids=["hydro", "mhd"])
def test_gravity_conserves_energy(simulate, build, integrator, nx):
    history = simulate(build, cases.probe("well", nx, tlim=0.3), cases.method(integrator)).history()
    assert cases.drift(history["well PE"]) > 1e-3
    assert cases.drift(history["total E"] + history["well PE"]) < 1e-14


@pytest.mark.parametrize("build", ["hydro", "isomhd", "sanitized"])
def test_flow_in_a_well_converges_at_second_order(simulate, build, integrator):
    """The step shrinks with the cells, so an error of first order in time would show."""
    coarse, middle, fine = (
        simulate(build, cases.probe("well", [cells], tlim=0.25),
                 cases.method(integrator, "3", "cs")).dump() for cells in (64, 128, 256))

    def difference(dump, finer):
        return sum(np.abs(dump[name] - finer[name].reshape(-1, 2).mean(axis=1)).mean()
                   for name in dump)

    assert math.log2(difference(coarse, middle) / difference(middle, fine)) > 1.85


@pytest.mark.parametrize("nx", [(128,), (64, 64), (16, 16, 16)], ids=len)
@pytest.mark.parametrize("test", ["fall", "push"])
@pytest.mark.parametrize("build", ["hydro", "isomhd"])
def test_accelerated_ripple_converges_at_second_order(simulate, build, test, integrator, nx):
    """Unless the fluxes feel the force at the half step, the ripple lags at first order."""
    coarse, fine = (
        simulate(build, cases.probe(test, [factor * n for n in nx], tlim=0.3),
                 cases.method(integrator, "3", "cs")).errors()["RMS-Error"] for factor in (1, 2))
    assert math.log2(coarse / fine) > 1.85


@pytest.mark.parametrize("nx", [(16,), (16, 4), (16, 4, 4)], ids=len)
@pytest.mark.parametrize("build", ["hydro", "isomhd"])
def test_source_is_second_order_in_time(simulate, build, integrator, nx):
    """The gas is uniform, so the step is the only source of error."""
    long, short = (
        simulate(build, cases.probe("decay", nx, tlim=1),
                 {**cases.method(integrator), "time/cour_no": courant}).errors()
        for courant in (0.4, 0.2))
    for name in {"d", "M1", "M2", "M3", "E"} & set(long):
        # The errors of rk3 have terms of third order that are as large.
        highest = math.inf if integrator == "rk3" else 2.1
        assert 1.9 < math.log2(long[name] / short[name]) < highest, name
