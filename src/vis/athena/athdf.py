"""HDF5 files in the layout of Athena++: equal blocks, which are the leaves of a tree."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from .data import Array, Block, Dump, FormatError, centres_between

NAMES = {
    "dens": "d", "mom1": "M1", "mom2": "M2", "mom3": "M3", "Etot": "E",
    "rho": "d", "vel1": "V1", "vel2": "V2", "vel3": "V3", "press": "P",
    "Bcc1": "B1c", "Bcc2": "B2c", "Bcc3": "B3c", "phi": "Phi",
}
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


def _resample(values: Array, axis: int, first: int, levels: int) -> tuple[Array, slice]:
    """Takes a block that starts at cell `first` to a grid `levels` finer, or coarser if negative.
    Returns what it adds to the mean in each of that grid's cells, and which cells those are."""
    if levels >= 0:
        values, first = np.repeat(values, 1 << levels, axis), first << levels
    else:
        coarse = (first + np.arange(values.shape[axis])) >> -levels
        starts = np.unique(coarse, return_index=True)[1]
        values, first = np.add.reduceat(values, starts, axis) / (1 << -levels), first >> -levels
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


def _assemble(file: Any, level: int | None) -> Dump:
    """One uniform grid: coarser cells are repeated, and finer ones averaged."""
    attributes = file.attrs
    finest = int(attributes["MaxLevel"])
    level = finest if level is None else level
    if not 0 <= level <= finest:
        raise FormatError(f"it has only levels 0 to {finest}")
    root = [int(n) for n in attributes["RootGridSize"]]
    if any(attributes[f"RootGridX{axis}"][2] != 1 for axis in (1, 2, 3)):
        raise FormatError("its cells are not evenly spaced")
    nx = [n << level if n > 1 else 1 for n in root]
    names, datasets = _variables(file)
    extents, sides = zip(*(_sides(file, axis) for axis in range(3)))
    low, high = np.transpose(sides).tolist()
    blocks = [Block(level, tuple(first), tuple(last))
              for level, first, last in zip(file["Levels"][:].tolist(), low, high)]

    grid = np.zeros((len(names), *nx[::-1]), datasets[0].dtype.newbyteorder("="))
    for number, block in enumerate(blocks):
        values = np.concatenate([dataset[:, number] for dataset in datasets])
        place = [slice(None)] * 4
        for axis, (start, end) in enumerate(extents):
            if root[axis] > 1:
                cells = root[axis] << block.level
                first = round((block.low[axis] - start) / (end - start) * cells)
                values, place[3 - axis] = _resample(values, 3 - axis, first, level - block.level)
        grid[tuple(place)] += values

    faces = tuple(np.linspace(start, end, n + 1) for (start, end), n in zip(extents, nx))
    return Dump(float(attributes["Time"]), tuple(map(centres_between, faces)), faces,
                dict(zip(names, grid)), gamma=attributes.get("Gamma"), blocks=blocks)
