"""A gas whose pressure is a problem's function of the density: problems/barotrope.h."""

import numpy as np
import pytest

import cases
import checks
import harness
import trees


def flow(how, nx, tlim):
    return harness.merge(cases.probe("barotrope", nx, tlim), {"problem": {"how": how}})


@pytest.mark.parametrize("integrator, flux, ndim", [
    *(("ctu", flux, 1) for flux in cases.SOLVERS["isomhd"]),
    *((integrator, "hlld", 2) for integrator in (*cases.INTEGRATORS, "ctu6"))])
def test_a_simple_wave_converges(simulate, integrator, flux, ndim):
    errors = [simulate("isomhd", flow("wave", [n] * ndim, 0.25),
                       cases.method(integrator, "3", "cs", flux)).errors()["d"] for n in (32, 64)]
    assert checks.order("simple wave", *errors) > 1.8


@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
@pytest.mark.parametrize("flux", ["hlld", "roe", "hlle"])
def test_a_strong_shock_has_the_right_jump(simulate, integrator, flux):
    source = harness.merge(flow("collision", [200], 0.4),
                           {"domain1": {"bc_ix1": cases.OUTFLOW, "bc_ox1": cases.OUTFLOW}})
    run = simulate("isomhd", source, cases.method(integrator, "2", flux=flux))
    dump = run.dump()
    assert np.median(dump["d"][0, 0, np.abs(dump.x1) < 0.25]) == pytest.approx(8, 2e-3)
    assert run.errors()["d"] < 0.06 and run.history()["floored"][-1] == 0


def test_the_step_and_the_outputs_follow_the_law(simulate):
    outputs = {f"output{n}": {"out_fmt": "tab", "out": name, "id": name, "dt": cases.NEVER,
                              "dat_fmt": "%.17e"} for n, name in ((3, "P"), (4, "cs2"))}
    run = simulate("isomhd", harness.merge(flow("wave", [32], 1), outputs), {"time/nlim": 1})
    first = run.dump(index=0)
    speed = np.abs(first["V1"]) + np.sqrt(first["d"])
    assert run.dump().time == pytest.approx(0.4 / 32 / speed.max(), 1e-6)
    for name, exact in (("P", 0.5 * first["d"]**2), ("cs2", first["d"])):
        table = np.loadtxt(run.files(f"*.{name}.tab")[0])
        np.testing.assert_allclose(table[:, -1], exact.ravel(), rtol=1e-6)


@pytest.mark.parametrize("changes", [
    {}, {"physics": {"nu_iso": 1e-3, "nu_power": 1, "four_pi_G": 1}},
    {"refine1": {"level": 1, "x1max": -0.3, "x2max": -0.3}, "time": {"by_level": 1},
     "mesh": {"block_nx1": 8, "block_nx2": 8}, "method": {"integrator": "rk3"}}], ids=len)
def test_same_bytes(simulate, changes):
    source = harness.merge(flow("wave", [32, 16], 0.04), trees.LEAVES, changes,
                           {"output3": {"dt": 0.02}})
    whole = simulate("isomhd", source)
    trees.assert_conserved(whole)
    trees.assert_same_leaves(simulate("isomhd", source, {"job/redo_every": 2}, ranks=2), whole)
    again = simulate("isomhd", None, options=["-r", whole.files("*.0001.rst")[0]])
    trees.assert_same_leaves(again, whole)


@pytest.mark.parametrize("build, how, reason", [
    ("isomhd", "falling", "must be positive and rise"), ("hydro", "wave", "--with-eos=isothermal")])
def test_refusals(simulate, build, how, reason):
    run = simulate(build, flow(how, [16], 0.1), check=False)
    assert run.status != 0 and reason in run.stderr
