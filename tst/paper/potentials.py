"""Spheroids whose potentials are known, on each kind of grid. 4 pi G is 1."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import pi
from pathlib import Path
from typing import Sequence

import numpy as np
from numpy.polynomial.legendre import leggauss

import harness
from athena.geometry import Array

INSTANT = 1e-12  # A step so short that only gravity acts.
Extent = tuple[float, float]


@dataclass(frozen=True)
class Body:
    """Its density is (1 - m^2)^taper, where m is 1 on its surface."""

    radius: float
    centre: tuple[float, float, float] = (0, 0, 0)
    aspect: float = 1
    taper: int = 2
    d: float = 1

    def field(self, positions: Array) -> tuple[Array, Array]:
        """The potential and the acceleration, from the integrals over confocal spheroids (Binney &
        Tremaine 2008, section 2.5)."""
        x = positions - np.array(self.centre)[:, None]
        a2, c2 = self.radius**2, (self.radius * self.aspect)**2
        across, along = x[0]**2 + x[1]**2, x[2]**2
        half = 0.5 * (across + along - a2 - c2)
        first = np.maximum(half + np.sqrt(half**2 + across * c2 + along * a2 - a2 * c2), 0)
        phi, g = np.zeros(x.shape[1]), np.zeros(x.shape)
        for node, weight in zip(*leggauss(32)):
            t = 0.5 * (node + 1)
            u = (a2 + first) / t**2 - a2
            measure = weight * (a2 + first) / t**3 * a2 * c2**0.5 / ((a2 + u) * np.sqrt(c2 + u))
            depth = 1 - across / (a2 + u) - along / (c2 + u)
            phi -= measure * depth**(self.taper + 1) / (4 * (self.taper + 1))
            g -= 0.5 * measure * depth**self.taper * x / np.array([a2 + u, a2 + u, c2 + u])
        return self.d * phi, self.d * g


@dataclass(frozen=True)
class Grid:
    """`shape` is in units of the resolution. `patch` is the region of a level above the root."""

    coordinates: str
    shape: tuple[int, ...]
    extents: tuple[Extent, ...]
    sides: tuple[str, ...]  # Lower and upper, for each direction.
    body: Body
    patch: tuple[Extent, ...]
    keys: dict[str, object] = field(default_factory=dict)
    growth: tuple[float, ...] = ()  # Of the cells' widths, from one side to the other.


OPEN, TURN, POLES = ("outflow",) * 2, ("periodic",) * 2, ("axis",) * 2
FROM_AXIS, FROM_WALL = ("axis", "outflow"), ("reflecting", "outflow")
BOX = ((-1, 1),) * 3
ASIDE, ABOVE, CENTRED = Body(0.6, (0.25, 0.15, 0.2)), Body(0.6, (0, 0, 0.25)), Body(0.7)
CORNER = ((0.1, 0.4),) * 3

GRIDS = {
    "cartesian": Grid("cartesian", (2, 2, 2), BOX, OPEN * 3, ASIDE, CORNER),
    "stretched": Grid("cartesian", (2, 2, 2), BOX, OPEN * 3, ASIDE, CORNER, growth=(2, 0.6, 1.5)),
    "octant": Grid("cartesian", (1, 1, 1), ((0, 1),) * 3, FROM_WALL * 3, CENTRED, CORNER),
    "fixed": Grid("cartesian", (2, 2, 2), BOX, OPEN * 3, ASIDE, CORNER,
                  {"physics/gravity_bc": "fixed"}),
    "cylindrical": Grid("cylindrical", (1, 2, 2), ((0, 1), (0, 2 * pi), (-1, 1)),
                        FROM_AXIS + TURN + OPEN, ASIDE, ((0.6, 0.9), (0.1, 1), (0.1, 0.4))),
    "annulus": Grid("cylindrical", (2, 2, 2), ((1, 3), (-0.5, 0.5), (-1, 1)), OPEN * 3,
                    Body(0.7, (2, 0.1, 0.1)), ((1.6, 1.9), (0.1, 0.2), (0.1, 0.4)),
                    growth=(3, 1, 1)),
    "spherical": Grid("spherical", (1, 2, 2), ((0, 1), (0, pi), (0, 2 * pi)),
                      FROM_AXIS + POLES + TURN, ASIDE, ((0.6, 0.9), (1, 1.5), (0.1, 1))),
    "wedge": Grid("spherical", (2, 1, 2), ((1, 3), (1.05, pi / 2), (-0.5, 0.5)),
                  OPEN + FROM_WALL[::-1] + OPEN, Body(0.7, (2, 0.1, 0)),
                  ((1.6, 1.9), (1.4, 1.5), (0.1, 0.2)), growth=(3, 1, 1)),
    "axisymmetric": Grid("axisymmetric", (4, 2), ((-1, 1), (0, 1)), OPEN + FROM_AXIS, ABOVE,
                         ((0.1, 0.4), (0, 0.4))),
    "meridian": Grid("spherical", (2, 4), ((0, 1), (0, pi)), FROM_AXIS + POLES, ABOVE,
                     ((0.3, 0.45), (0, 1)), growth=(2, 1)),
    "radius": Grid("spherical", (4,), ((0, 1),), FROM_AXIS, CENTRED, ((0.3, 0.45),), growth=(3,)),
}


def input_for(grid: Grid, cells: int, bodies: Sequence[Body] = (),
              refined: bool = False) -> dict[str, dict[str, object]]:
    """One instant of the spheroids, which must be alike but for their places and densities. With
    `cells` at 16 or more, a refined grid has the same regions at each resolution."""
    body, *others = bodies or [grid.body]
    nx = [cells * n for n in grid.shape]
    domain = harness.domain(nx, grid.extents)
    for n in range(len(nx)):
        domain[f"bc_ix{n + 1}"], domain[f"bc_ox{n + 1}"] = grid.sides[2 * n:2 * n + 2]
    if grid.coordinates == "spherical" and len(nx) == 1:
        domain |= {"x2min": 0, "x2max": pi}
    for n, growth in enumerate(grid.growth):
        domain[f"x{n + 1}rat"] = growth**(1 / nx[n])
    blocks: dict[str, dict[str, object]] = {
        "job": {"problem_id": "Test", "problem": "spheroids"},
        "time": {"tlim": INSTANT},
        "mesh": {"coordinates": grid.coordinates},
        "domain1": domain,
        "physics": {"four_pi_G": 1},
        "problem": {"gamma": 5 / 3, "iso_csound": 1e-6, "pres": 1e-12, "damb": 1e-12,
                    "radius": body.radius, "aspect": body.aspect, "taper": body.taper, "d": body.d,
                    **dict(zip(("x0", "y0", "z0"), body.centre))},
        "output1": {"out_fmt": "hst", "dt": 1e9, "dat_fmt": "%.17e"},
        "output2": {"out_fmt": "hdf5", "precision": "double", "dt": 1e9}}
    for other in others:
        blocks["problem"] |= {"d2": other.d, **dict(zip(("x2", "y2", "z2"), other.centre))}
    if refined:
        blocks["mesh"] |= {f"block_nx{n + 1}": max(cells // 2, 8) for n in range(len(nx))}
        blocks["refine1"] = {"level": 1, **{f"x{n + 1}{end}": x for n, both in enumerate(grid.patch)
                                            for end, x in zip(("min", "max"), both)}}
    for key, value in grid.keys.items():
        block, name = key.split("/")
        blocks[block][name] = value
    return blocks


@dataclass(frozen=True)
class Errors:
    """Over the largest true value: the potential's largest, and the force's largest and mean."""

    phi: float
    force: float
    mean_force: float


def errors_of(path: Path, bodies: Sequence[Body], level: int | None = None) -> Errors:
    """From the dump at the end of an instant; on one level, or on all."""
    leaves = harness.read_leaves(path)
    chosen = leaves.levels >= 0 if level is None else leaves.levels == level
    fields = [body.field(leaves.positions[:, chosen]) for body in bodies]
    phi, g = (np.sum([both[n] for both in fields], axis=0) for n in (0, 1))
    found = (leaves.cartesian("M1", "M2", "M3") / (leaves["d"] * leaves.time))[:, chosen]
    miss = np.linalg.norm(found - g, axis=0) / np.linalg.norm(g, axis=0).max()
    if leaves.coordinates != "cartesian" and len(np.unique(leaves.x[2])) > 1:
        miss = miss[np.hypot(*leaves.positions[:2, chosen]) > 0.3]  # The step averages the rings.
    return Errors(np.abs(leaves["Phi"][chosen] - phi).max() / np.abs(phi).max(), miss.max(),
                  miss.mean())
