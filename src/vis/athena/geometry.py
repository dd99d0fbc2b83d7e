"""The systems of coordinates, and the shapes of their cells."""

from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# What x1, x2 and x3 are in each.
SYSTEMS = {
    "cartesian": ("x", "y", "z"),
    "cylindrical": ("R", "phi", "z"),
    "spherical": ("r", "theta", "phi"),
    "axisymmetric": ("z", "R", "phi"),
}
# The factor that a coordinate gives to the volume element, if any.
ELEMENTS = {"R": np.abs, "r": np.square, "theta": lambda theta: np.abs(np.sin(theta))}


def measure(system: str, axis: int, faces: Array) -> tuple[Array, Array]:
    """The centroids of the cells along an axis, and that axis's factors in their volumes. An axis
    with one cell gives its middle, and 1."""
    middles, widths = 0.5 * (faces[:-1] + faces[1:]), np.diff(faces)
    element: Any = ELEMENTS.get(SYSTEMS[system][axis])
    if len(middles) == 1:
        return middles, np.ones(1)
    if element is None:
        return middles, widths
    # Unlike the closed forms, a quadrature does not cancel in a thin cell.
    nodes, weights = np.polynomial.legendre.leggauss(8)
    offsets = 0.5 * widths[:, None] * nodes
    parts = 0.5 * weights * element(middles[:, None] + offsets)
    return middles + (parts * offsets).sum(axis=1) / parts.sum(axis=1), widths * parts.sum(axis=1)


def centroids(system: str, faces: Sequence[Array]) -> tuple[Array, ...]:
    return tuple(measure(system, axis, x)[0] for axis, x in enumerate(faces))


def spread(lines: Sequence[Array]) -> list[Array]:
    """Values along x1, x2 and x3, shaped to broadcast against an array indexed [k, j, i]."""
    return [lines[0][None, None, :], lines[1][None, :, None], lines[2][:, None, None]]


def scale_factors(system: str, x: Sequence[Any]) -> list[Any]:
    """The length of a unit step of each coordinate."""
    named = dict(zip(SYSTEMS[system], x))
    if system == "spherical":
        return [1.0, named["r"], named["r"] * np.sin(named["theta"])]
    return [named["R"] if name == "phi" else 1.0 for name in named]


def to_cartesian(system: str, x: Sequence[Array]) -> list[Array]:
    """The x, y and z of points."""
    named = dict(zip(SYSTEMS[system], np.broadcast_arrays(*x)))
    if system == "cartesian":
        return [values.copy() for values in named.values()]
    if system == "spherical":
        named.update(R=named["r"] * np.sin(named["theta"]), z=named["r"] * np.cos(named["theta"]))
    return [named["R"] * np.cos(named["phi"]), named["R"] * np.sin(named["phi"]), named["z"].copy()]


def from_cartesian(system: str, points: Array) -> list[Array]:
    """The x1, x2 and x3 of points, given as [x, y or z, point]. phi is from -pi to pi."""
    x, y, z = points
    radius = np.hypot(x, y)
    named = {"x": x, "y": y, "z": z, "R": radius, "phi": np.arctan2(y, x),
             "r": np.hypot(radius, z), "theta": np.arctan2(radius, z)}
    return [named[name] for name in SYSTEMS[system]]


def basis(system: str, x: Sequence[Array]) -> list[tuple[Any, Any, Any]]:
    """The three local unit vectors at points, each in Cartesian components."""
    named = dict(zip(SYSTEMS[system], x))
    units: dict[str, tuple[Any, Any, Any]] = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1)}
    if "phi" in named:
        cos, sin = np.cos(named["phi"]), np.sin(named["phi"])
        units.update(R=(cos, sin, 0), phi=(-sin, cos, 0))
    if "theta" in named:
        up, out = np.cos(named["theta"]), np.sin(named["theta"])
        units.update(r=(out * cos, out * sin, up), theta=(up * cos, up * sin, -out))
    return [units[name] for name in named]


def slack(faces: Array) -> float:
    """How far faces may be from their true places, in a file of single precision."""
    return float(min(2e-6 * np.abs(faces).max(), 0.1 * np.diff(faces).min()))


def is_even(faces: Array) -> bool:
    """Whether cells are equally wide, but for round-off."""
    even = np.linspace(faces[0], faces[-1], len(faces))
    return bool(np.abs(faces - even).max() <= 1e-4 * (even[1] - even[0]) + 4 * np.spacing(
        np.abs(faces).max()))
