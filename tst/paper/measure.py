"""The numbers that back the figures."""

from __future__ import annotations

import math
from typing import Sequence

import numpy as np

import harness
from athena import Array, Dump

# Each family of linear waves: the settings that carry it once around the box.
HYDRO_WAVES: dict[str, harness.Overrides] = {
    "sound": {"problem/wave_flag": 0, "time/tlim": 1},
    "y shear": {"problem/wave_flag": 1, "time/tlim": 1, "problem/vflow": 1},
    "z shear": {"problem/wave_flag": 2, "time/tlim": 1, "problem/vflow": 1},
    "entropy": {"problem/wave_flag": 3, "time/tlim": 1, "problem/vflow": 1},
}
MHD_WAVES: dict[str, harness.Overrides] = {
    "fast": {"problem/wave_flag": 0, "time/tlim": 0.5},
    "Alfven": {"problem/wave_flag": 1, "time/tlim": 1},
    "slow": {"problem/wave_flag": 2, "time/tlim": 2},
    "entropy": {"problem/wave_flag": 3, "time/tlim": 1, "problem/vflow": 1},
}


def wave_grid(ndim: int, n: int) -> list[int]:
    """N, 2N x N or 2N x N x N cells: a wavelength spans N along the coarsest direction."""
    return [2 * n, n, n][:ndim] if ndim > 1 else [n]


def doublings(first: int, last: int) -> list[int]:
    """first, 2 first, ... up to `last`. There are at least two, so that they give a slope."""
    return [first << n for n in range(max(2, (last // first).bit_length()))]


def order_of_convergence(errors: Sequence[float]) -> float:
    """Between the last two of a series of doublings."""
    return math.log2(errors[-2] / errors[-1])


def positions(dump: Dump) -> Array:
    """The cell centres, indexed [direction, k, j, i]."""
    return np.array(np.meshgrid(dump.x3, dump.x2, dump.x1, indexing="ij")[::-1])


def vector(dump: Dump, pattern: str) -> Array:
    """The components of "B{}c" or "V{}", indexed [direction, k, j, i]."""
    return np.array([dump[pattern.format(n)] for n in (1, 2, 3)])


def frame_along(normal: Sequence[float]) -> Array:
    """Rows x, y and z of an inclined wave's or tube's frame: x along `normal`, y in the x1-x2
    plane."""
    x = np.array(normal) / np.linalg.norm(normal)
    y = np.array([-x[1], x[0], 0]) / math.hypot(x[0], x[1])
    return np.array([x, y, np.cross(x, y)])


def rotate(frame: Array, vectors: Array) -> Array:
    return np.tensordot(frame, vectors, axes=1)


def alfven_profile(dump: Dump) -> tuple[Array, Array]:
    """Each cell's place in a circularly polarised wave of unit length, and its B_y."""
    frame = frame_along([1 / np.ptp(faces) if len(faces) > 2 else 0 for faces in dump.faces])
    field = rotate(frame, vector(dump, "B{}c"))
    return rotate(frame, positions(dump))[0].ravel() % 1, field[1].ravel()


def alfven_amplitude(run: harness.Run) -> float:
    """The amplitude of B_y at the end, over that at the start."""
    first, last = (alfven_profile(run.dump(index=n))[1].std() for n in (0, -1))
    return float(last / first)


def asymmetry(values: Array, image: Array) -> float:
    """The largest difference from a mirror image, over the largest value."""
    return float(np.abs(values - image).max() / np.abs(values).max())


def half_turn_asymmetry(values: Array) -> float:
    return asymmetry(values, np.flip(values))


def distance(coarse: Dump, fine: Dump, name: str) -> float:
    """The mean difference between a 1D run and the cell averages of a finer one."""
    integral = np.append(0, np.cumsum(fine[name].ravel() * np.diff(fine.faces[0])))
    faces = coarse.faces[0]
    averages = np.diff(np.interp(faces, fine.faces[0], integral)) / np.diff(faces)
    return float(np.abs(coarse[name].ravel() - averages).mean())


def jump_width(dump: Dump, name: str, position: float, reach: int = 6) -> int:
    """How many cells lie between 10% and 90% of the jump within `reach` cells of `position`."""
    middle = int(np.searchsorted(dump.x1, position))
    values = dump[name].ravel()[max(middle - reach, 0):middle + reach]
    part = (values - values[0]) / (values[-1] - values[0])
    return int(np.count_nonzero((part > 0.1) & (part < 0.9)))


def drift(run: harness.Run, column: str) -> float:
    """The largest relative change of a history column."""
    values = run.history()[column]
    return float(np.abs(values / values[0] - 1).max())


def health(run: harness.Run) -> str:
    history = run.history()
    counts = f"{history['repaired'][-1]:.0f} cells repaired, {history['floored'][-1]:.0f} floored"
    if "max divB" in history:
        return f"{counts}, div B below {history['max divB'].max():.0e}"
    return counts


def magnetic_energy_kept(run: harness.Run) -> float:
    history = run.history()
    energy = history["x1-ME"] + history["x2-ME"] + history["x3-ME"]
    return float(energy[-1] / energy[0])


def axial_share(dump: Dump) -> float:
    """The mean field along the inclined loop's axis, over the mean field."""
    axis = np.array([-np.ptp(dump.faces[0]), 0, np.ptp(dump.faces[2])])
    field = vector(dump, "B{}c")
    axial = rotate(axis / np.linalg.norm(axis), field)
    return float(np.abs(axial).mean() / np.linalg.norm(field, axis=0).mean())


def current(dump: Dump) -> Array:
    """The curl of the cell-centred field in a periodic box, indexed [direction, k, j, i]."""
    def derivative(component: int, direction: int) -> Array:
        values, axis = dump[f"B{component + 1}c"], 2 - direction
        if values.shape[axis] == 1:
            return np.zeros_like(values)
        width = dump.centres[direction][1] - dump.centres[direction][0]
        return (np.roll(values, -1, axis) - np.roll(values, 1, axis)) / (2 * width)

    return np.array([derivative(c, b) - derivative(b, c) for b, c in ((1, 2), (2, 0), (0, 1))])


def implosion_jet_reach(dump: Dump) -> float:
    """How far, in x1, the corner's gas has got along the diagonal. That gas is known by its
    entropy, which starts at 2.57 times that of the rest. The far corner is left out, since shocks
    that meet there raise the entropy too."""
    x, y = np.meshgrid(dump.x1, dump.x2)
    jet = (dump["S"][0] > 1.25) & (np.abs(x - y) < 0.02) & (x < 0.25)
    return float(((x + y) / 2)[jet].max(initial=0))


def noh_shock(dump: Dump) -> tuple[float, float]:
    """The mean density behind Noh's shock, away from the origin and the front, and the shock's
    speed, from the volume that it encloses. The grid starts at the origin, and gamma is 5/3."""
    ndim = dump.ndim
    radius = np.linalg.norm(positions(dump)[:ndim], axis=0)
    shocked = dump["d"] > 2.5 * 4 ** (ndim - 1)  # Half way up the jump.
    volume = np.count_nonzero(shocked) * math.prod(x[1] - x[0] for x in dump.centres[:ndim])
    front = (volume / (1, math.pi / 4, math.pi / 6)[ndim - 1]) ** (1 / ndim)
    plateau = (radius > 0.4 * front) & (radius < 0.85 * front)
    return float(dump["d"][plateau].mean()), front / dump.time


def noh_inflow_scatter(dump: Dump) -> float:
    """The standard deviation of the density over its exact value, well ahead of Noh's shock."""
    radius = np.linalg.norm(positions(dump)[:dump.ndim], axis=0)
    ahead = radius > 0.375 * dump.time
    return float((dump["d"][ahead] / (1 + dump.time / radius[ahead]) ** (dump.ndim - 1)).std())
