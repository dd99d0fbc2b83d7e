"""One pipeline serves every dimension, direction and side, and they must all agree."""

from dataclasses import dataclass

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
@pytest.mark.parametrize("integrator, cour_no",
                         [("ctu", 0.9), *((name, 0.4) for name in (*cases.INTEGRATORS, "ctu6"))])
@pytest.mark.parametrize("regime", harness.REGIMES)
def test_blast_is_symmetric_to_the_bit(simulate, regime, integrator, cour_no, nx):
    overrides = {**cases.method(integrator), "problem/angle": 45, "time/cour_no": cour_no}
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


@dataclass(frozen=True)
class Symmetry:
    """Mirrors the axes in `flips`, perhaps swaps x1 and x2, and moves by shares of the box's sides.
    The field goes as a velocity does, times `field`: MHD does not mind its sign."""
    flips: tuple = ()
    field: int = 1
    swap: bool = False
    shift: tuple = ()

    def image(self, dump, name):
        values = dump[name]
        if name[0] in "MB":
            axis = int(name[1])
            axis = 3 - axis if self.swap and axis < 3 else axis
            sign = (-1 if axis in self.flips else 1) * (self.field if name[0] == "B" else 1)
            values = sign * dump[f"{name[0]}{axis}{name[2:]}"]
        values = np.flip(values, [3 - axis for axis in self.flips])
        values = values.swapaxes(1, 2) if self.swap else values
        for axis, share in enumerate(self.shift, start=1):
            values = np.roll(values, round(share * values.shape[3 - axis]), 3 - axis)
        return values

    def gaps(self, dump):
        """The largest difference from the image, for each variable that has one."""
        gaps = {name: np.abs(dump[name] - self.image(dump, name)).max()
                for name in dump if name != "Phi" and not name.startswith("s")}
        return {name: gap for name, gap in gaps.items() if gap != 0}


HALF_TURN = Symmetry((1, 2))
HALF_TURN_REVERSED = Symmetry((1, 2), field=-1)
MIRROR = {axis: Symmetry((axis,)) for axis in (1, 2, 3)}
DIAGONAL = Symmetry(swap=True)


def extent(axis, low, high):
    return {f"domain1/x{axis}min": low, f"domain1/x{axis}max": high}


def run_shipped(simulate, build, name, nx, changes):
    """Only the first and the last state are written."""
    cells = {f"domain1/Nx{axis}": n for axis, n in enumerate(nx, start=1)}
    outputs = {"job/maxout": 1, "output1/out_fmt": "bin", "output1/dt": cases.NEVER}
    return simulate(build, harness.shipped(name), {**cells, **outputs, **changes})


@pytest.mark.parametrize("build, cells, low, integrator, order, limiter", [
    ("mhd", 64, 0, "ctu", "3", "cs"),
    ("mhd", 36, 0, "ctu", "3", "cw"),
    ("mhd", 35, 0, "ctu", "2", "cw"),
    ("mhd", 30, -0.5, "ctu", "3", "cs"),
    ("mhd", 30, -0.5, "ctu", "2", "cs"),
    ("mhd", 30, 0, "vl", "2p", "cw"),
    ("mhd", 30, 0, "rk3", "3p", "cs"),
    ("isomhd", 30, 0, "ctu", "3", "cs"),
])
def test_orszag_tang_keeps_its_half_turn_to_the_bit(simulate, build, cells, low, integrator, order,
                                                    limiter):
    """By t = 2 round-off in the initial state would have grown by as much as 1e12."""
    changes = {**cases.method(integrator, order, limiter), **extent(1, low, low + 1),
               **extent(2, low, low + 1), "time/tlim": 2, "time/cour_no": 0.4,
               "problem/iso_csound": 1}
    run = run_shipped(simulate, build, "2D-mhd/athinput.orszag-tang", (cells, cells), changes)
    first, last = run.dump(index=0), run.dump()
    x, y = 2 * np.pi * first.x1, 2 * np.pi * first.x2[:, None]
    assert np.abs(first["V1"] + np.sin(y)).max() < 2e-15
    assert np.abs(first["V2"] - np.sin(x)).max() < 2e-15
    assert last.time == 2
    assert HALF_TURN.gaps(first) == HALF_TURN.gaps(last) == {}


def test_orszag_tang_keeps_its_half_turn_on_an_adaptive_mesh(simulate):
    changes = {"amr/max_level": 2, "amr/variable": "ME", "mesh/block_nx1": 8, "mesh/block_nx2": 8,
               "time/nlim": 12, "output1/level": 2}
    run = run_shipped(simulate, "mhd", "2D-mhd/athinput.orszag-tang", (24, 24), changes)
    last = run.dump("**/*.bin")
    assert last.time > 0 and last["d"].shape == (1, 96, 96)
    assert HALF_TURN.gaps(last) == {}


# No count of cells is a power of 2, which would make the positions exact.
SYMMETRIC = {
    "blast": ("hydro", "2D-hydro/athinput.blast", (20, 30), {}, [MIRROR[1], MIRROR[2]]),
    "blast-mhd": ("mhd", "2D-mhd/athinput.blast_B10", (30, 30), {}, [HALF_TURN_REVERSED, DIAGONAL]),
    "blast-3D": ("mhd", "3D-mhd/athinput.blast_B10", (14, 14, 14), {},
                 [HALF_TURN_REVERSED, DIAGONAL, MIRROR[3]]),
    "carbuncle": ("hydro", "2D-hydro/athinput.carbuncle", (40, 10), {}, [MIRROR[2]]),
    "current_sheet": ("mhd", "2D-mhd/athinput.current_sheet", (28, 20), {},
                      [Symmetry((2,), field=-1), Symmetry((1, 2), shift=(0.5, 0.5)),
                       Symmetry(field=-1, shift=(0.5,))]),
    "einfeldt": ("hydro", "1D-hydro/athinput.einfeldt1203", (50,), {}, [MIRROR[1]]),
    "field_loop": ("mhd", "2D-mhd/athinput.field_loop", (30, 30), extent(1, -0.5, 0.5),
                   [Symmetry(swap=True, field=-1)]),
    "field_loop-at-rest": ("mhd", "2D-mhd/athinput.field_loop", (40, 20), {"problem/vflow": 0},
                           [HALF_TURN, Symmetry((1,), field=-1)]),
    "hall_drift": ("isomhd", "2D-mhd/athinput.hall_drift", (18, 14), {}, [HALF_TURN]),
    "hot_spot": ("mhd", "2D-mhd/athinput.hot_spot", (30, 30), {}, [HALF_TURN_REVERSED]),
    "jet": ("hydro", "2D-hydro/athinput.jet", (40, 30), {}, [MIRROR[2]]),
    "jet-mhd": ("mhd", "2D-mhd/athinput.jet", (40, 30), {}, [MIRROR[2]]),
    "kh": ("mhd", "2D-mhd/athinput.kh", (18, 36), {}, [HALF_TURN_REVERSED]),
    "kh-off-centre": ("mhd", "2D-mhd/athinput.kh", (18, 36), extent(1, 0, 1), [HALF_TURN_REVERSED]),
    "kh-two-layers": ("mhd", "2D-mhd/athinput.kh", (18, 36), {"problem/iprob": 3}, [MIRROR[2]]),
    "lw_implode": ("hydro", "2D-hydro/athinput.lw_implode", (30, 30), {}, [DIAGONAL]),
    "noh": ("hydro", "2D-hydro/athinput.noh", (30, 30), {}, [DIAGONAL]),
    "noh-3D": ("hydro", "3D-hydro/athinput.noh", (12, 12, 12), {}, [DIAGONAL]),
    "ring": ("mhd", "2D-mhd/athinput.ring", (30, 30), {}, [Symmetry((2,), field=-1)]),
    "rotor": ("mhd", "2D-mhd/athinput.rotor", (30, 30), {}, [HALF_TURN_REVERSED]),
    "rt": ("hydro", "2D-hydro/athinput.rt", (14, 42), {}, [MIRROR[1]]),
    "rt-off-centre": ("mhd", "2D-mhd/athinput.rt", (14, 28), extent(1, 0, 0.1),
                      [Symmetry((1,), field=-1)]),
    "rt-3D": ("hydro", "3D-mhd/athinput.rt", (10, 10, 20), {"problem/iprob": 1},
              [MIRROR[1], MIRROR[2], DIAGONAL]),
    "shk_cloud": ("hydro", "2D-hydro/athinput.shk_cloud", (40, 20), {}, [MIRROR[2]]),
    "shk_cloud-3D": ("hydro", "3D-hydro/athinput.shk_cloud", (20, 10, 10), {},
                     [MIRROR[2], MIRROR[3]]),
    "ti_test": ("hydro", "1D-hydro/athinput.ti_test", (36,), {}, [Symmetry((1,), shift=(0.5,))]),
    # Fourier transforms are symmetric only to round-off, so these take no step.
    "sheet": ("isohydro", "2D-hydro/athinput.sheet", (28, 18), {"time/nlim": 0, "problem/amp": 0.1},
              [MIRROR[2], Symmetry((1,), shift=(0.5,))]),
    "sphere": ("hydro", "3D-hydro/athinput.sphere", (14, 14, 14), {"time/nlim": 0},
               [*MIRROR.values(), DIAGONAL]),
}


@pytest.mark.parametrize("case", SYMMETRIC)
def test_shipped_problem_has_its_symmetries_to_the_bit(simulate, case):
    build, name, nx, changes, symmetries = SYMMETRIC[case]
    run = run_shipped(simulate, build, name, nx, {"time/nlim": 30, **changes})
    for index in (0, -1):
        for symmetry in symmetries:
            assert symmetry.gaps(run.dump(index=index)) == {}, (index, symmetry)
