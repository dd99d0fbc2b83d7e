"""One pipeline serves every dimension, direction and side, and they must all agree."""

import numpy as np
import pytest

import cases
import harness

CELLS = 48

# For a tube along each axis: the grid component, and its sign, of each of the tube's components.
COMPONENTS = {1: (1, 2, 3), 2: (2, -1, 3), 3: (3, 2, -1)}


def along_tube(dump, axis):
    """Each variable in the tube's frame, with the tube's axis last."""
    turned = {name: dump[name] for name in dump}
    for pattern in ("M{}", "B{}c"):
        for n, component in enumerate(COMPONENTS[axis], start=1):
            if pattern.format(n) in dump:
                values = dump[pattern.format(abs(component))]
                turned[pattern.format(n)] = np.sign(component) * values
    return {name: np.moveaxis(values, 3 - axis, -1) for name, values in turned.items()}


@pytest.mark.parametrize("integrator, order", [("ctu", "3"), ("vl", "2p")])
@pytest.mark.parametrize("regime", harness.REGIMES)
def test_grid_aligned_flow_equals_the_1d_result(simulate, regime, integrator, order):
    def solve(ndim, axis):
        # The cells are wide across the tube, so that they do not limit the step.
        nx = [CELLS if n == axis else 4 + n for n in range(1, ndim + 1)]
        bc = [cases.OUTFLOW if n == axis else cases.PERIODIC for n in range(1, ndim + 1)]
        tube = cases.tube(*cases.RJ2A, harness.domain(nx, bc=bc), 0.15, shk_dir=axis)
        return along_tube(simulate(regime, tube, cases.method(integrator, order)).dump(), axis)

    line = solve(1, 1)
    for ndim, axis in ((2, 1), (2, 2), (3, 1), (3, 2), (3, 3)):
        for name, values in solve(ndim, axis).items():
            assert np.abs(values - line[name]).max() < 1e-12, f"{name} along x{axis} in {ndim}D"


def centred_blast(nx, extents=(), bc=cases.PERIODIC):
    return harness.merge(cases.blast(nx), {"domain1": harness.domain(nx, extents, bc)})


@pytest.mark.parametrize("nx", [(32, 32), (16, 16, 8)], ids=len)
@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
@pytest.mark.parametrize("regime", harness.REGIMES)
def test_blast_is_symmetric_to_the_bit(simulate, regime, integrator, nx):
    overrides = {**cases.method(integrator), "problem/angle": 45}
    d = simulate(regime, centred_blast(nx), overrides).dump()["d"]
    assert np.array_equal(d, d.swapaxes(1, 2))
    assert np.array_equal(d, d[:, ::-1, ::-1])
    assert np.array_equal(d, d[::-1])


@pytest.mark.parametrize("upper", [False, True], ids=["lower sides", "upper sides"])
@pytest.mark.parametrize("regime", ["hydro", "mhd"])
def test_walls_stand_in_for_mirror_images(simulate, regime, upper):
    """An octant gives the whole blast. The field, along x1, crosses one pair of its walls."""
    overrides = {"problem/angle": 0}
    whole = simulate(regime, centred_blast((16, 16, 16)), overrides).dump()
    walls = (cases.CONDUCTING, cases.REFLECTING, cases.REFLECTING)
    extent, cells = ((-0.5, 0), slice(0, 8)) if upper else ((0, 0.5), slice(8, 16))
    octant = simulate(regime, centred_blast((8, 8, 8), [extent] * 3, walls), overrides).dump()
    for name in whole:
        assert np.abs(octant[name] - whole[name][cells, cells, cells]).max() < 1e-12, name
