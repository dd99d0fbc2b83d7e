"""Writes arrays as a file from which a run can start, with job/problem=from_file."""

from __future__ import annotations

import os
from typing import Any, Sequence

import numpy as np

from .geometry import SYSTEMS, Array, centroids, measure, scale_factors, slack, spread

MAGIC = b"\x89ATHENA\n"


class Grid:
    """Faces along three directions, of which those not given have one cell."""

    def __init__(self, faces: Sequence[Any], coordinates: str) -> None:
        if coordinates not in SYSTEMS:
            raise ValueError(f"coordinates must be one of {', '.join(SYSTEMS)}")
        if not 1 <= len(faces) <= 3:
            raise ValueError("faces must be a list of one, two or three arrays")
        self.system = coordinates
        self.faces = [np.asarray(x, float) for x in faces]
        for name in SYSTEMS[coordinates][len(faces):]:
            self.faces.append(np.array([0.5, 1.5]) * {"theta": np.pi / 2, "R": 1}[name]
                              if name in ("theta", "R") else np.array([-0.5, 0.5]))
        self.stretch = [self._stretch(axis) for axis in range(3)]
        self.used = [len(x) > 2 for x in self.faces]
        if self.used != sorted(self.used, reverse=True) or not self.used[0]:
            raise ValueError("a 1D grid lies along x1, and a 2D grid along x1 and x2")
        self.centres = centroids(coordinates, self.faces)

    def _stretch(self, axis: int) -> float:
        x = self.faces[axis]
        if x.ndim != 1 or len(x) < 2 or not (np.diff(x) > 0).all():
            raise ValueError(f"the faces along x{axis + 1} must be a rising list of numbers")
        cells, half = len(x) - 1, (len(x) - 1) // 2
        if cells == 1 or np.abs(x - np.linspace(x[0], x[-1], len(x))).max() <= 0.2 * slack(x):
            return 0.0
        stretch = cells / (cells - half) * np.log((x[-1] - x[-1 - half]) / (x[half] - x[0]))
        shares = np.expm1(np.linspace(0, stretch, len(x))) / (np.expm1(stretch) or 1)
        if np.abs(x - x[0] - np.ptp(x) * shares).max() > slack(x):
            raise ValueError(f"the widths along x{axis + 1} must be equal, or in a fixed ratio")
        return float(stretch)

    def points(self, on_faces: Sequence[int] = ()) -> list[Array]:
        return spread([self.faces[axis] if axis in on_faces and self.used[axis] else x
                       for axis, x in enumerate(self.centres)])

    def values(self, name: str, given: Any, on_faces: Sequence[int] = ()) -> Array:
        """A number, an array or a function of x1, x2 and x3, as an array [k, j, i]."""
        points = self.points(on_faces)
        shape = np.broadcast(*points).shape
        values = np.asarray(given(*points) if callable(given) else given, float)
        try:
            values = np.broadcast_to(values, shape)
        except ValueError:
            raise ValueError(f"{name} has the shape {values.shape}, and needs {shape}: "
                             "arrays are indexed [k, j, i]") from None
        if not np.isfinite(values).all():
            raise ValueError(f"{name} has values that are not finite")
        return values

    def vector(self, name: str, given: Sequence[Any], place: str = "cells") -> list[Array]:
        if not hasattr(given, "__len__") or len(given) != 3:
            raise ValueError(f"{name} must have three components")
        return [self.values(f"{name}[{axis}]", given[axis],
                            [n for n in range(3) if place == ("faces" if n == axis else "edges")])
                for axis in range(3)]

    def _lengths(self, along: int, on_faces: Sequence[int]) -> Array:
        """Of lines along one direction, through the middles of cells or on their faces."""
        points = spread([x if axis in on_faces and self.used[axis] else 0.5 * (x[1:] + x[:-1])
                         for axis, x in enumerate(self.faces)])
        widths = spread([np.diff(x) for x in self.faces])
        lengths: Array = scale_factors(self.system, points)[along] * widths[along]
        return lengths

    def _areas(self, normal: int) -> Array:
        first, second = (self._lengths(axis, [normal]) for axis in range(3) if axis != normal)
        theta = self.faces[1]
        if self.system == "spherical" and normal == 0 and self.used[1]:
            plain = np.sin(0.5 * (theta[1:] + theta[:-1])) * np.diff(theta)
            second = second * (measure(self.system, 1, theta)[1] / plain)[:, None]
        areas: Array = first * second
        return areas

    def curl(self, potential: Sequence[Array]) -> list[Array]:
        """The field through the faces, by Stokes's theorem."""
        lines = [potential[n] * self._lengths(n, [a for a in range(3) if a != n]) for n in range(3)]
        field = []
        for x in range(3):
            y, z = (x + 1) % 3, (x + 2) % 3
            flux = sum(sign * np.diff(lines[along], axis=2 - across)
                       for sign, along, across in ((1, z, y), (-1, y, z)) if self.used[across])
            areas = self._areas(x)
            solid = np.abs(areas) > 1e-14 * np.abs(areas).max()
            field.append(self.values("the field", solid * flux / np.where(solid, areas, 1), [x]))
        return field

    def centred(self, faces: Sequence[Array]) -> list[Array]:
        """The mean of a cell's two faces, by area."""
        means = []
        for axis, b in enumerate(faces):
            ends = [np.arange(len(self.centres[axis])) + n * self.used[axis] for n in (0, 1)]
            areas = np.broadcast_to(self._areas(axis), b.shape)
            means.append(sum(np.take(areas * b, end, 2 - axis) for end in ends)
                         / sum(np.take(areas, end, 2 - axis) for end in ends))
        return means


def _checksum(data: bytes, offset: int) -> int:
    """That of a checkpoint, for bytes at an offset."""
    total = 0
    for first in range(0, len(data) // 8, 1 << 20):
        words = np.frombuffer(data, np.uint64)[first:first + (1 << 20)]
        count = np.arange(len(words), dtype=np.uint64) + np.uint64(offset // 8 + first + 1)
        z = words + count * np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            z = (z ^ z >> np.uint64(shift)) * np.uint64(factor)
        total += int((z ^ z >> np.uint64(31)).sum())
    return total % 2 ** 64


def _write_sections(path: str | os.PathLike[str], sections: dict[str, bytes]) -> None:
    def words(*numbers: int) -> bytes:
        return np.array(numbers, np.uint64).tobytes()

    table, size = b"", 40 + 32 * len(sections)
    for name, data in sections.items():
        table += name.encode().ljust(16, b"\0") + words(size, len(data))
        size += len(data)
    header = MAGIC + words(1, size + 8, len(sections))
    with open(path, "wb") as file:
        total = 0
        for data in (header, words(_checksum(header, 0)), table, *sections.values()):
            total += _checksum(data, file.tell())
            file.write(data)
        file.write(words(total % 2 ** 64))


def write_start(path: str | os.PathLike[str], faces: Sequence[Any], d: Any,
                v: Sequence[Any] = (0, 0, 0), p: Any = None, *, b: Sequence[Any] | None = None,
                b_faces: Sequence[Any] | None = None, potential: Sequence[Any] | None = None,
                scalars: Sequence[Any] = (), coordinates: str = "cartesian") -> None:
    """Writes a state on the grid whose `faces` along x1, and perhaps x2 and x3, are given.

    Each value is a number, an array that broadcasts to [k, j, i], or a function of x1, x2 and x3.
    Leave `p` out for isothermal gas. The field is `b` at the cells' centres; or the sum of
    `b_faces`, whose components have one more value along their own direction, and the curl of a
    `potential` on the edges, with one more along the two others. Nothing varies along a
    direction with one cell, not even the potential. `scalars` are concentrations.
    """
    if not isinstance(scalars, (list, tuple)):
        raise ValueError("scalars must be a list, with one value for each scalar")
    grid = Grid(faces, coordinates)
    cells = [grid.values("d", d), *grid.vector("v", v)]
    cells += [] if p is None else [grid.values("p", p)]
    for name, values in zip("dp", cells[::4]):
        if values.min() <= 0:
            cell = tuple(map(int, np.unravel_index(values.argmin(), values.shape)))
            raise ValueError(f"{name} must be positive, and is {values.min():g} at {list(cell)}")
    fields = []
    if b_faces is not None or potential is not None:
        if b is not None:
            raise ValueError("give either b, or b_faces and potential")
        fields = grid.vector("b_faces", (0, 0, 0) if b_faces is None else b_faces, "faces")
    if potential is not None:
        curl = grid.curl(grid.vector("potential", potential, "edges"))
        fields = [given + more for given, more in zip(fields, curl)]
    cells += grid.centred(fields) if b is None else grid.vector("b", b)
    cells += [grid.values(f"scalars[{n}]", values) for n, values in enumerate(scalars)]

    state = {"gas": "hydro" if b is None and not fields else "mhd", "variables": "prim",
             "eos": "isothermal" if p is None else "adiabatic", "nscalars": len(scalars),
             "coordinates": coordinates}
    for n, (x, stretch) in enumerate(zip(grid.faces, grid.stretch), 1):
        state |= {f"Nx{n}": len(x) - 1, f"x{n}min": float(x[0]), f"x{n}max": float(x[-1]),
                  f"stretch{n}": stretch}
    text = "<state>\n" + "".join(f"{key} = {value}\n" for key, value in state.items())
    _write_sections(path, {
        "state": (text + "\n" * (-len(text) % 8)).encode(),
        **{f"faces{n}": values.tobytes() for n, values in enumerate(fields, 1)},
        "cells": np.stack(cells, axis=-1).tobytes()})
