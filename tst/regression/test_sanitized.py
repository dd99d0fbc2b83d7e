"""Short runs through many paths of the code, under the address and undefined-behaviour
sanitizers."""

import itertools

import pytest

import cases
import harness

GRIDS = [(37,), (19, 11), (11, 9, 10)]
WALLS = (cases.OUTFLOW, cases.CONDUCTING, cases.REFLECTING)

# Each integrator meets each order and each solver, though not in every combination.
METHODS = [cases.method(integrator, order, limiter, flux, int(h_correction and integrator != "rk3"))
           for integrator in cases.INTEGRATORS
           for (order, limiter), (flux, h_correction) in zip(cases.ORDERS, itertools.cycle(
               [("llf", 0), ("hlld", 0), ("force", 0), ("roe", 1), ("hlle", 1), ("hlld", 1),
                ("roe", 0)]))]


def run_clean(simulate, source, overrides, **options):
    run = simulate("sanitized", source, {"time/nlim": 3, **overrides}, **options)
    assert "Sanitizer" not in run.stderr and "runtime error" not in run.stderr, run.stderr
    return run


@pytest.mark.parametrize("nx", GRIDS, ids=len)
@pytest.mark.parametrize("method", METHODS, ids=lambda keys: "-".join(map(str, keys.values())))
def test_methods(simulate, method, nx):
    cases.assert_physical(run_clean(simulate, cases.blast(nx, WALLS), method).dump())


@pytest.mark.parametrize("nx", GRIDS, ids=len)
@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
@pytest.mark.parametrize("test", ["well", "decay"])
def test_forces_on_small_blocks_and_tiles(simulate, test, integrator, nx):
    pieces = {f"mesh/block_nx{n + 1}": 6 for n in range(len(nx))}
    run = run_clean(simulate, cases.probe(test, nx, tlim=1),
                    {**cases.method(integrator), **pieces, "mesh/tile_nx1": 3})
    cases.assert_physical(run.dump())


@pytest.mark.parametrize("nx", GRIDS[1:], ids=len)
@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
def test_repair(simulate, integrator, nx):
    hard = {"problem/b0": 100, "problem/pamb": 0.01, "problem/prat": 1e6, "time/nlim": 10,
            "mesh/block_nx1": 6}
    run = run_clean(simulate, cases.blast(nx), {**cases.method(integrator), **hard})
    assert run.history()["repaired"][-1] > 0


@pytest.mark.parametrize("nx", GRIDS[1:], ids=len)
def test_outputs(simulate, nx):
    plane = {"x3": 0.1} if len(nx) == 3 else {}
    outputs = [{"out_fmt": "tab"}, {"out_fmt": "vtk", "out": "prim"}, {"out_fmt": "rst"},
               {"out_fmt": "pdf", "out": "d"},
               {"out_fmt": "ppm", "out": "P", **plane}, {"out_fmt": "tab", "out": "ME", "x1": ":"}]
    blocks = {f"output{n}": {**keys, "dt": cases.NEVER} for n, keys in enumerate(outputs, start=3)}
    run = run_clean(simulate, harness.merge(cases.blast(nx), blocks), {"mesh/block_nx1": 6})
    assert len(run.files("Test.0001.*")) == len(outputs) + 1
