"""Profiles along any straight line through a dump."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Sequence

import numpy as np

from .data import Array, Dump
from .geometry import SYSTEMS, from_cartesian, slack

SAMPLES_PER_CELL = 2
MOST_SAMPLES = 10 ** 6

Neighbours = list[tuple[Array, Array]]  # Along one axis: each neighbour's index, and its weight.


@dataclass(eq=False)
class Line:
    """Indexing it by a variable's name gives the values at its points: NaN outside the grid."""

    dump: Dump
    label: str
    distance: Array  # From the start.
    points: Array  # [x, y or z, point]
    inside: Array
    neighbours: list[Neighbours]

    @property
    def abscissa(self) -> tuple[str, Array]:
        return self.label, self.distance

    def __getitem__(self, name: str) -> Array:
        values = self.dump[name]
        total = sum(values[k, j, i] * (a * b * c)
                    for (i, a), (j, b), (k, c) in itertools.product(*self.neighbours))
        return np.where(self.inside, total, np.nan)

    def describe(self) -> str:
        return f"t = {self.dump.time:.5g}" if np.isfinite(self.dump.time) else ""


def _written(point: Sequence[float]) -> str:
    return f"({', '.join(f'{x:g}' for x in point)})"


def _in_space(dump: Dump, point: Sequence[float]) -> Array:
    """The x, y and z of a point. Two numbers lie in the plane of a 2D dump, as it is drawn."""
    if len(point) not in (2, 3) or not np.isfinite(point).all():
        raise ValueError(f"a point is two or three finite numbers, not {_written(point)}")
    if len(point) == 3:
        return np.array(point, float)
    axes = [axis for axis in range(3) if len(dump.centres[axis]) > 1]
    names = {SYSTEMS[dump.coordinates][axis] for axis in axes}
    if len(axes) == 3 or not (dump.coordinates == "cartesian" or names & {"R", "r"}):
        raise ValueError(f"a point of this dump needs x, y and z, not {_written(point)}")
    if dump.coordinates != "cartesian":
        axes = [0, 1] if "phi" in names else [0, 2]
    place = np.zeros(3)
    place[axes] = point
    return place


def _locate(dump: Dump, axis: int, x: Array) -> tuple[Neighbours, Array]:
    """The cells on either side of each coordinate, and whether the grid holds it."""
    centres, faces = dump.centres[axis], dump.faces[axis]
    count, margin = len(centres), slack(faces)
    if count == 1:  # Nothing varies along it.
        return [(np.zeros(len(x), int), np.ones(len(x)))], np.ones(len(x), bool)
    cells = np.arange(count)
    if SYSTEMS[dump.coordinates][axis] == "phi":
        x = faces[0] - margin + (x - faces[0] + margin) % math.tau
        if abs(faces[-1] - faces[0] - math.tau) <= margin:
            centres = np.concatenate([centres[-1:] - math.tau, centres, centres[:1] + math.tau])
            cells = np.arange(-1, count + 1)
    place = np.interp(x, centres, cells)
    below = np.floor(place).astype(int)
    above = np.ceil(place).astype(int)
    return ([(below % count, 1 - (place - below)), (above % count, place - below)],
            (faces[0] - margin <= x) & (x <= faces[-1] + margin))


def profile(dump: Dump, start: Sequence[float], end: Sequence[float],
            samples: int | None = None) -> Line:
    """Evenly spaced points from `start` to `end`, which are Cartesian and within the grid.

    Values are linear in each of the grid's coordinates between the cells' centres, and level from
    the last centre to the side, so that no new extreme appears. Vectors keep the grid's components.
    """
    if dump.ndim < 2:
        raise ValueError("a line needs a 2D or 3D dump")
    if len(start) != len(end):
        raise ValueError("both ends of a line need the same number of coordinates")
    if samples is None:
        samples = SAMPLES_PER_CELL * sum(dump.shape) + 1
    if not 2 <= samples <= MOST_SAMPLES:
        raise ValueError(f"a line takes from 2 to {MOST_SAMPLES} samples, not {samples}")
    first, last = _in_space(dump, start), _in_space(dump, end)
    if np.array_equal(first, last):
        raise ValueError("the two ends of the line are the same point")
    points = np.linspace(first, last, samples).T
    located = [_locate(dump, axis, x)
               for axis, x in enumerate(from_cartesian(dump.coordinates, points))]
    for (_, inside), name, faces in zip(located, SYSTEMS[dump.coordinates], dump.faces):
        for point, held in ((start, inside[0]), (end, inside[-1])):
            if not held:
                raise ValueError(f"{_written(point)} is outside the grid, whose {name} runs from "
                                 f"{faces[0]:g} to {faces[-1]:g}")
    return Line(dump, f"distance from {_written(start)} to {_written(end)}",
                np.linspace(0, math.dist(first, last), samples), points,
                np.logical_and.reduce([inside for _, inside in located]),
                [neighbours for neighbours, _ in located])
