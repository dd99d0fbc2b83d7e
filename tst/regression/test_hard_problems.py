"""Flows that drive density or pressure negative unless bad steps are repaired. Each must finish at
the usual Courant number, keep its mass, and give the same bytes on 1 and 2 ranks."""

import re

import numpy as np
import pytest

import cases
import harness

each_integrator = pytest.mark.parametrize("integrator", cases.INTEGRATORS)


def survive(simulate, regime, blocks, method):
    ndim = sum(blocks["domain1"][f"Nx{n}"] > 1 for n in (1, 2, 3))
    courant = {"ctu": 0.9, "ctu6": 0.8 if ndim < 3 else 0.4}.get(method["method/integrator"], 0.4)
    one, two = (simulate(regime, blocks, {**method, "time/cour_no": courant}, ranks=ranks)
                for ranks in (1, 2))
    cases.assert_same_output(two, one)
    assert one.dump().time == blocks["time"]["tlim"]
    steps = [float(dt) for dt in re.findall(r"last dt=(\S+)", one.stdout)]
    assert min(steps[:-1]) > 1e-3 * max(steps)
    cases.assert_physical(one.dump())
    return one


def assert_conserved(history):
    """In a closed box, only floors can change the energy."""
    assert cases.drift(history["mass"]) < 1e-13 * history["mass"][0]
    if "total E" in history:
        allowed = 1e-3 if history["floored"][-1] else 1e-13
        assert cases.drift(history["total E"]) < allowed * history["total E"][0]
    if "max divB" in history:
        assert history["max divB"].max() < 1e-12


@pytest.mark.parametrize("integrator, h_correction",
                         [("ctu", 1), ("ctu", 0), ("vl", 1), ("vl", 0), ("rk3", 0)])
def test_3d_noh_with_roe_on_a_coarse_grid(simulate, integrator, h_correction):
    domain = harness.domain((32, 32, 32), [(0, 1)] * 3, cases.REFLECTING)
    dump = survive(simulate, "hydro", cases.problem("noh", domain, tlim=2),
                   cases.method(integrator, flux="roe", h_correction=h_correction)).dump()
    r = np.sqrt(dump.x1 ** 2 + dump.x2[:, None] ** 2 + dump.x3[:, None, None] ** 2)
    assert dump["d"][(r > 0.4) & (r < 0.6)].mean() == pytest.approx(64, rel=0.15)
    upstream = r > 0.8  # So cold an inflow is good only to about first order: a cell is 0.03 wide.
    assert np.abs(dump["d"][upstream] / (1 + 2 / r[upstream]) ** 2 - 1).mean() < 0.03


@each_integrator
@pytest.mark.parametrize("beta", [2.5e-4, 2.5e-6])
@pytest.mark.parametrize("nx", [(64, 64), (24, 24, 24)], ids=len)
def test_blast_at_low_beta(simulate, integrator, nx, beta):
    field = 100 * cases.GAUSS
    ambient = beta * field ** 2 / 2
    blast = cases.problem("blast", harness.domain(nx), tlim=0.01, radius=0.1, pamb=ambient,
                          prat=1000 / ambient, b0=field, angle=45)
    run = survive(simulate, "mhd", blast, cases.method(integrator))
    assert_conserved(run.history())
    assert run.dump()["d"].max() > 1.5


@each_integrator
@pytest.mark.parametrize("regime, flux", [("hydro", "hllc"), ("hydro", "roe"), ("mhd", "hlld"),
                                          ("mhd", "roe")])
def test_flows_that_collide_at_mach_1000(simulate, regime, flux, integrator):
    """They also part at Mach 1000, at the periodic sides."""
    state = {"d": 1, "p": 0.6, "b1": 0.5, "b2": 1, "b3": 0.3}
    tube = cases.tube({**state, "v1": 1000}, {**state, "v1": -1000}, harness.domain([256]), 3e-4)
    run = survive(simulate, regime, tube, cases.method(integrator, flux=flux))
    assert_conserved(run.history())
    dump = run.dump()
    shocked = (np.abs(dump.x1) > 0.03) & (np.abs(dump.x1) < 0.08)
    assert dump["d"][0, 0, shocked].mean() == pytest.approx(4, rel=0.02)


@each_integrator
@pytest.mark.parametrize("regime, flux", [("hydro", "hllc"), ("hydro", "roe"), ("hydro", "exact"),
                                          ("mhd", "hlld"), ("mhd", "roe"), ("isomhd", "hlld")])
def test_rarefaction_to_near_vacuum(simulate, regime, flux, integrator):
    state = {"d": 1, "p": 0.6, "b2": 0.5}
    domain = harness.domain([256], bc=cases.REFLECTING)
    tube = cases.tube({**state, "v1": -10}, {**state, "v1": 10}, domain, 0.03)
    run = survive(simulate, regime, tube, cases.method(integrator, flux=flux))
    assert_conserved(run.history())
    assert run.dump()["d"].min() < 2e-3
