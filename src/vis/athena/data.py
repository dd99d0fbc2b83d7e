"""What the readers return."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from typing import Callable, Iterator, Sequence

import numpy as np

from .geometry import SYSTEMS, Array, basis, is_even, measure, spread, to_cartesian

MOMENTUM = ("M1", "M2", "M3")
VELOCITY = ("V1", "V2", "V3")
FIELD = ("B1c", "B2c", "B3c")


class FormatError(ValueError):
    """A file is truncated, or is not what its name says."""


@dataclass(frozen=True)
class Block:
    """One leaf of a refined mesh."""

    level: int
    low: tuple[float, ...]  # Its corners, as x1, x2, x3.
    high: tuple[float, ...]


@dataclass(eq=False)
class Dump:
    """The state of a grid at one time. Every array is indexed [k, j, i], also in 1D and 2D.

    Variables are named as for `out` in an input file: d, M1, M2, M3, E, V1, V2, V3, P, B1c, B2c,
    B3c, ME, cs2 and S, with s0, s1, ... for the scalars' densities and r0, r1, ... for their
    concentrations. Those that the file does not hold are derived from those that it does. The
    step between E and P needs `gamma`: set it if the format does not record it.

    `coordinates` says what x1, x2 and x3 are: cartesian, cylindrical (R, phi, z), spherical
    (r, theta, phi) or axisymmetric (z, R, phi). Vectors have their components along those.
    """

    time: float  # NaN if the format does not record it.
    centres: tuple[Array, ...]  # The centroids, where a cell's mean is its value.
    faces: tuple[Array, ...]  # Where the format omits an unused direction's width, it is 0.
    variables: dict[str, Array]  # Those that the file holds.
    gamma: float | None = None
    axis_names: tuple[str, ...] = ("x1", "x2", "x3")
    blocks: list[Block] = field(default_factory=list)  # Only an athdf file records them.
    coordinates: str = "cartesian"
    relativistic: bool = False  # Then no variable is derived, as the formulas are Newton's.

    @property
    def x1(self) -> Array:
        return self.centres[0]

    @property
    def x2(self) -> Array:
        return self.centres[1]

    @property
    def x3(self) -> Array:
        return self.centres[2]

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.x3), len(self.x2), len(self.x1)

    @property
    def ndim(self) -> int:
        return sum(n > 1 for n in self.shape)

    @property
    def stretched(self) -> bool:
        return not all(map(is_even, self.faces))

    @property
    def curved(self) -> bool:
        """Whether the cells are anything but equal boxes."""
        return self.coordinates != "cartesian" or self.stretched

    @property
    def volumes(self) -> Array:
        """As in the history, an axis with one cell counts as 1: along phi, as 1 radian."""
        first, second, third = spread([measure(self.coordinates, axis, faces)[1]
                                       for axis, faces in enumerate(self.faces)])
        return first * second * third

    @property
    def positions(self) -> list[Array]:
        """The Cartesian x, y and z of the cells' centres."""
        return to_cartesian(self.coordinates, spread(self.centres))

    @property
    def corners(self) -> list[Array]:
        """Those of their corners, of which there is one more along each axis."""
        return to_cartesian(self.coordinates, spread(self.faces))

    def cartesian(self, names: Sequence[str]) -> list[Array]:
        """The x, y and z components of a vector, such as ("V1", "V2", "V3")."""
        units = basis(self.coordinates, spread(self.centres))
        first, second, third = (self[name] for name in names)
        return [first * a + second * b + third * c for a, b, c in zip(*units)]

    def __iter__(self) -> Iterator[str]:
        return iter(self.variables)

    def __contains__(self, name: str) -> bool:
        return name in self.variables or name in self._recipes()

    def __getitem__(self, name: str) -> Array:
        if name in self.variables:
            return self.variables[name]
        recipes = self._recipes()
        if name in recipes:
            return recipes[name]()
        needs_gamma = self.gamma is None and name in ("E", "P", "cs2", "S")
        if self.relativistic:
            raise KeyError(f"a relativistic dump has only what it stores: {', '.join(self)}")
        if needs_gamma and ("E" in self.variables or "P" in self.variables):
            raise KeyError(f"{name} needs gamma, which this file does not record")
        raise KeyError(f"no variable {name}; there are {', '.join([*self.variables, *recipes])}")

    def _half_square(self, names: tuple[str, ...]) -> Array:
        return 0.5 * (self[names[0]] ** 2 + self[names[1]] ** 2 + self[names[2]] ** 2)

    def _nonthermal_energy(self) -> Array:
        kinetic = self["d"] * self._half_square(VELOCITY)
        return kinetic + self["ME"] if "ME" in self else kinetic

    def _recipes(self) -> dict[str, Callable[[], Array]]:
        """How to compute each variable that follows from the stored ones."""
        stored, gamma = {} if self.relativistic else self.variables, self.gamma
        recipes: dict[str, Callable[[], Array]] = {}
        if all(name in stored for name in FIELD):
            recipes["ME"] = lambda: self._half_square(FIELD)
        if "d" not in stored:
            return recipes

        def add_pair(per_volume: str, per_mass: str) -> None:
            if per_volume in stored:
                recipes[per_mass] = lambda: stored[per_volume] / stored["d"]
            elif per_mass in stored:
                recipes[per_volume] = lambda: stored[per_mass] * stored["d"]

        for momentum, velocity in zip(MOMENTUM, VELOCITY):
            add_pair(momentum, velocity)
        for n in range(len(stored)):
            add_pair(f"s{n}", f"r{n}")

        if gamma is not None and ("E" in stored or "P" in stored):
            index = gamma
            if "E" in stored:
                recipes["P"] = lambda: (index - 1) * (stored["E"] - self._nonthermal_energy())
            else:
                recipes["E"] = lambda: stored["P"] / (index - 1) + self._nonthermal_energy()
            recipes["cs2"] = lambda: index * self["P"] / stored["d"]
            recipes["S"] = lambda: self["P"] / stored["d"] ** index
        return recipes


@dataclass(eq=False)
class History:
    """A table, indexed by the labels of its columns. The first column is the independent one."""

    columns: dict[str, Array]
    volume: float = math.nan  # Of the domain that the columns are averaged over.

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __contains__(self, label: str) -> bool:
        return label in self.columns

    def __getitem__(self, label: str) -> Array:
        if label not in self.columns:
            raise KeyError(f"no column {label}; there are {', '.join(self.columns)}")
        return self.columns[label]


@dataclass(eq=False)
class Distribution(History):
    """The histogram in a .prb file. Its columns are "value" and "probability density"."""

    time: float = math.nan
    variable: str = ""
    statistics: dict[str, float] = field(default_factory=dict)  # "mean", "variance", ...


def faces_around(centres: Array) -> Array:
    """The faces of evenly spaced cells."""
    count = len(centres)
    width = (centres[-1] - centres[0]) / max(count - 1, 1)
    return centres[0] + width * (np.arange(count + 1) - 0.5)


def centres_between(faces: Array) -> Array:
    return 0.5 * (faces[:-1] + faces[1:])


def named_system(header: str) -> str:
    """The system that a vtk or tab file names after its time."""
    match = re.search(r", coordinates= *([^\s,]+)", header)
    if match and match[1] not in SYSTEMS:
        raise FormatError(f"its coordinates, {match[1]}, are none of {', '.join(SYSTEMS)}")
    return match[1] if match else "cartesian"


def checked_faces(faces: Array, cells: int) -> Array:
    """Those that a file lists for an axis. Only an unused one may have no width."""
    widths = np.diff(faces)
    if len(widths) != cells or not np.all(np.isfinite(widths) & (widths >= 0)
                                          & ((widths > 0) | (cells == 1))):
        raise FormatError("truncated or altered: its faces do not bound its cells")
    return faces
