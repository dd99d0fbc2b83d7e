"""What the scheme keeps to round-off."""

import numpy as np
import pytest

import cases
import harness

GRIDS = [(50,), (25, 22), (14, 13, 11)]
ROUND_OFF = 1e-13


@pytest.mark.parametrize("nx", GRIDS, ids=len)
@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
@pytest.mark.parametrize("regime", harness.REGIMES)
def test_periodic_box(simulate, regime, integrator, nx):
    run = simulate(regime, cases.blast(nx, tlim=0.2), cases.method(integrator))
    first, last = run.dump(index=0), run.dump()
    assert np.abs(last["M1"]).max() > 0.1
    for name in first:
        assert last[name].mean() == pytest.approx(first[name].mean(), abs=ROUND_OFF), name
    if regime.endswith("mhd"):
        assert run.history()["max divB"].max() < ROUND_OFF


@pytest.mark.parametrize("nx", GRIDS, ids=len)
@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
@pytest.mark.parametrize("regime", ["hydro", "mhd"])
def test_walls_keep_mass_and_energy(simulate, regime, integrator, nx):
    # The field runs along x2: past the reflecting walls, and into the conducting ones.
    walls = (cases.REFLECTING, cases.CONDUCTING, cases.REFLECTING)
    run = simulate(regime, cases.blast(nx, walls, tlim=0.2),
                   {**cases.method(integrator), "problem/angle": 90})
    history = run.history()
    assert cases.drift(history["x1 Mom."]) > 0.01
    assert cases.drift(history["mass"]) < ROUND_OFF
    assert cases.drift(history["total E"]) < ROUND_OFF
    if regime == "mhd":
        assert history["max divB"].max() < ROUND_OFF


@pytest.mark.parametrize("nx", GRIDS[1:], ids=len)
@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
def test_outflow_makes_no_divergence(simulate, integrator, nx):
    history = simulate("mhd", cases.blast(nx, cases.OUTFLOW), cases.method(integrator)).history()
    assert cases.drift(history["mass"]) > 0.01
    assert history["max divB"].max() < ROUND_OFF


@pytest.mark.parametrize("nx", [(48, 24), (32, 16, 6)], ids=len)
@pytest.mark.parametrize("integrator, order, flux", [
    ("ctu", "2", "hlld"), ("ctu", "3", "hlld"), ("ctu", "3", "roe"), ("vl", "2p", "hlld")])
def test_field_loop_gains_no_axial_field(simulate, integrator, order, flux, nx):
    """With a flow along the loop's axis, any divergence would feed B3: section 8.4."""
    loop = cases.problem("field_loop", harness.domain(nx, [(-1, 1)]), tlim=0.5,
                         rad=0.3, amp=1e-3, vflow=6 ** 0.5, iprob=1)
    dump = simulate("mhd", loop, cases.method(integrator, order, flux=flux)).dump()
    assert dump["V3"].min() > 0.99
    assert np.abs(dump["B1c"]).max() > 5e-4
    assert np.abs(dump["B3c"]).max() < 1e-16


@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
@pytest.mark.parametrize("regime", ["hydro", "isomhd"])
def test_uniform_concentration_stays_uniform(simulate, regime, integrator):
    dump = simulate(regime, cases.standard_tube(regime, 64),
                    {**cases.method(integrator), "problem/r0l": 0.7, "problem/r0r": 0.7}).dump()
    assert np.abs(dump["r0"] - 0.7).max() < ROUND_OFF
