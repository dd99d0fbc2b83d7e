"""HDF5 files in the layout of Athena++: equal blocks, which are the leaves of a tree."""

from __future__ import annotations

import math
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .data import Array, Block, Dump, FormatError
from .geometry import centroids, measure

NAMES = {
    "dens": "d", "mom1": "M1", "mom2": "M2", "mom3": "M3", "Etot": "E",
    "rho": "d", "vel1": "V1", "vel2": "V2", "vel3": "V3", "press": "P",
    "Bcc1": "B1c", "Bcc2": "B2c", "Bcc3": "B3c", "phi": "Phi",
}
CURVED = {"cylindrical": "cylindrical", "spherical_polar": "spherical",
          "axisymmetric": "axisymmetric"}
DERIVED = "derived"  # A data set for yt, which only repeats what follows from the others.


def read_athdf(path: Path, level: int | None) -> Dump:
    try:
        import h5py
    except ImportError:
        raise FormatError("reading it needs h5py (the Debian package python3-h5py)") from None
    path.open("rb").close()  # So that a lack of permission is not taken for a damaged file.
    try:
        with h5py.File(path, "r") as file:
            return _assemble(file, level)
    except OSError as error:
        raise FormatError(f"truncated, or not HDF5: {error}") from None
    except KeyError as error:
        raise FormatError(f"not an Athena dump: {error.args[0]}") from None


def _faces(start: float, end: float, cells: int, growth: float) -> Array:
    """Of cells whose width grows by the factor exp(growth) from one side to the other."""
    if growth == 0:
        return np.linspace(start, end, cells + 1)
    faces = start + (end - start) * np.expm1(np.linspace(0, growth, cells + 1)) / np.expm1(growth)
    faces[-1] = end
    return faces


def _shares(volumes: Array, levels: int) -> Array:
    """Of each cell along an axis in the one that holds it, `levels` coarser."""
    groups = volumes.reshape(-1, 1 << levels)
    return (groups / groups.sum(axis=1, keepdims=True)).ravel()


def _resample(values: Array, axis: int, first: int, levels: int,
              shares: Array | None) -> tuple[Array, slice]:
    """Takes a block that starts at cell `first` to a grid `levels` finer, or coarser if negative.
    Returns what it adds to the mean in each of that grid's cells, and which cells those are.
    `shares` weighs the cells of the block's level, unless they are alike."""
    if levels >= 0:
        values, first = np.repeat(values, 1 << levels, axis), first << levels
    else:
        coarse = (first + np.arange(values.shape[axis])) >> -levels
        starts = np.unique(coarse, return_index=True)[1]
        if shares is None:
            values = np.add.reduceat(values, starts, axis) / (1 << -levels)
        else:
            weights = shares[first:first + len(coarse)].reshape(-1, *[1] * (3 - axis))
            values = np.add.reduceat(weights * values, starts, axis)
        first >>= -levels
    return values, slice(first, first + values.shape[axis])


def _variables(file: Any) -> tuple[list[str], list[Any]]:
    """The names of the state's variables, and the data sets that hold them."""
    sets = [name.decode() for name in file.attrs["DatasetNames"]]
    homes = [name for name in sets for _ in range(len(file[name]))]
    names = [NAMES.get(name.decode(), name.decode())
             for name, home in zip(file.attrs["VariableNames"], homes) if home != DERIVED]
    return names, [file[name] for name in sets if name != DERIVED]


def _sides(file: Any, axis: int) -> tuple[Array, Array]:
    """The two sides of the domain along an axis, and those of each block. The faces in the file
    give an unused direction a width of 1, so its true sides are recorded apart."""
    attributes = file.attrs
    faces = file[f"x{axis + 1}f"]
    if attributes["RootGridSize"][axis] == 1 and f"DomainX{axis + 1}" in attributes:
        domain = attributes[f"DomainX{axis + 1}"]
        return domain, np.tile(domain, (len(faces), 1))
    domain = attributes[f"RootGridX{axis + 1}"][:2].astype(float)
    return domain, np.transpose([faces[:, 0], faces[:, -1]])


def _assemble(file: Any, wanted: int | None) -> Dump:
    """One level: coarser cells are repeated, and finer ones averaged over their volume."""
    attributes = file.attrs
    finest = int(attributes["MaxLevel"])
    level = finest if wanted is None else wanted
    if not 0 <= level <= finest:
        raise FormatError(f"it has only levels 0 to {finest}")
    root = [int(n) for n in attributes["RootGridSize"]]
    ratios = [float(attributes[f"RootGridX{axis}"][2]) for axis in (1, 2, 3)]
    if not all(ratio > 0 for ratio in ratios):
        raise FormatError("its cells are not spaced evenly, nor by a constant ratio")
    system = CURVED.get(attributes.get("Coordinates", b"").decode(), "cartesian")
    nx = [n << level if n > 1 else 1 for n in root]
    names, datasets = _variables(file)
    extents, sides = zip(*(_sides(file, axis) for axis in range(3)))
    low, high = np.transpose(sides).tolist()
    blocks = [Block(level, tuple(first), tuple(last))
              for level, first, last in zip(file["Levels"][:].tolist(), low, high)]

    @cache
    def faces_of(axis: int, on_level: int) -> Array:
        start, end = extents[axis]
        cells = root[axis] << on_level if root[axis] > 1 else 1
        return _faces(start, end, cells, root[axis] * math.log(ratios[axis]))

    @cache
    def shares_of(axis: int, on_level: int) -> Array | None:
        if on_level <= level or (system == "cartesian" and ratios[axis] == 1):
            return None
        return _shares(measure(system, axis, faces_of(axis, on_level))[1], on_level - level)

    grid = np.zeros((len(names), *nx[::-1]), datasets[0].dtype.newbyteorder("="))
    for number, block in enumerate(blocks):
        values = np.concatenate([dataset[:, number] for dataset in datasets])
        place = [slice(None)] * 4
        for axis in range(3):
            if root[axis] > 1:
                lines = faces_of(axis, block.level)
                above = min(max(int(np.searchsorted(lines, block.low[axis])), 1), len(lines) - 1)
                first = above - int(2 * block.low[axis] < lines[above - 1] + lines[above])
                values, place[3 - axis] = _resample(values, 3 - axis, first, level - block.level,
                                                    shares_of(axis, block.level))
        grid[tuple(place)] += values

    faces = tuple(faces_of(axis, level) for axis in range(3))
    return Dump(float(attributes["Time"]), centroids(system, faces), faces,
                dict(zip(names, grid)), gamma=attributes.get("Gamma"), blocks=blocks,
                coordinates=system, relativistic="Relativistic" in attributes)
