"""The difference between two dumps."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Sequence

import numpy as np

from .data import Array, Dump
from .geometry import centroids, measure, slack


@dataclass(eq=False)
class Comparison:
    """Three dumps on one grid. The difference is the second less the first."""

    first: Dump
    second: Dump
    difference: Dump

    def mean(self, name: str) -> float:
        """Of the difference's magnitude, by volume: the L1 norm."""
        return float(np.average(np.abs(self.difference[name]), weights=self.difference.volumes))

    def largest(self, name: str) -> float:
        return float(np.abs(self.difference[name]).max())


def _same(faces: Array, others: Array) -> bool:
    return len(faces) == len(others) and bool(np.abs(faces - others).max() <= slack(faces))


def _cells(dump: Dump) -> str:
    return " x ".join(str(count) for count in dump.shape[::-1])


def _common_faces(first: Dump, second: Dump, resample: bool) -> tuple[Array, ...]:
    """Along each axis, those of the dump with fewer cells."""
    if first.coordinates != second.coordinates:
        raise ValueError(f"one grid is {first.coordinates}, and the other {second.coordinates}")
    if [count > 1 for count in first.shape] != [count > 1 for count in second.shape]:
        raise ValueError(f"the grids lie along different axes: {_cells(first)} and "
                         f"{_cells(second)} cells")
    pairs = list(zip(first.faces, second.faces))
    used = {axis: pair for axis, pair in enumerate(pairs) if len(pair[0]) > 2}
    for axis, (a, b) in used.items():
        if np.abs(a[[0, -1]] - b[[0, -1]]).max() > max(slack(a), slack(b)):
            raise ValueError(f"the domains differ: x{axis + 1} runs from {a[0]:g} to {a[-1]:g} in "
                             f"one, and from {b[0]:g} to {b[-1]:g} in the other")
    if not resample and not all(_same(a, b) for a, b in used.values()):
        how = ("their cells are spaced differently" if first.shape == second.shape
               else f"{_cells(first)} and {_cells(second)} cells")
        raise ValueError(f"the grids differ ({how}): --resample averages onto the coarser")
    return tuple(min(pair, key=len) for pair in pairs)


def _average(dump: Dump, values: Array, axis: int, target: Array) -> Array:
    """Over the cells between the `target` faces, by the volume that they share with the dump's."""
    source = dump.faces[axis]
    if len(source) == 2 or _same(source, target):
        return values
    cuts = np.union1d(target, np.clip(source[1:-1], target[0], target[-1]))
    volumes = measure(dump.coordinates, axis, cuts)[1]
    owners = np.searchsorted(source[1:-1], cuts[:-1], side="right")
    starts = np.searchsorted(cuts, target[:-1])
    pieces = np.moveaxis(values, 2 - axis, -1)[..., owners] * volumes
    means = np.add.reduceat(pieces, starts, axis=-1) / np.add.reduceat(volumes, starts)
    return np.moveaxis(means, -1, 2 - axis)


def _onto(dump: Dump, faces: tuple[Array, ...], names: Sequence[str]) -> Dump:
    variables = {name: dump[name] for name in names}
    for axis, target in enumerate(faces):
        variables = {name: _average(dump, values, axis, target)
                     for name, values in variables.items()}
    return replace(dump, faces=faces, centres=centroids(dump.coordinates, faces),
                   variables=variables)


def compare(first: Dump, second: Dump, names: Sequence[str] = (), *,
            resample: bool = False) -> Comparison:
    """Of the named variables, or else of those that the first stores and the second can give.

    The domains must be the same. So must the cells, unless `resample` lets the finer be averaged.
    """
    faces = _common_faces(first, second, resample)
    names = names or [name for name in first if name in second]
    if not names:
        raise ValueError("the two dumps have no variable in common")
    first, second = _onto(first, faces, names), _onto(second, faces, names)
    differences = {name: second[name].astype(float) - first[name] for name in names}
    return Comparison(first, second, replace(_Stored(**vars(first)), variables=differences))


class _Stored(Dump):
    """Derives nothing: a velocity made from differences would not be that of the velocities."""

    def __contains__(self, name: str) -> bool:
        return name in self.variables

    def __getitem__(self, name: str) -> Array:
        if name not in self.variables:
            raise KeyError(f"{name} was not compared; there are {', '.join(self)}")
        return self.variables[name]
