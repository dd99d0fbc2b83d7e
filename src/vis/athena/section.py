"""Lines and planes through a dump."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Mapping

import numpy as np

from .data import FIELD, Array, Block, Dump


@dataclass
class Section:
    """Indexing it by a variable's name gives an array over the remaining axes, last axis first."""

    dump: Dump
    fixed: dict[int, int]  # The cell index along each axis (0, 1 or 2) that is removed.

    @classmethod
    def through(cls, dump: Dump, positions: Mapping[int, float]) -> Section:
        """Cuts at these coordinates; a volume with none given is cut at the middle of x3."""
        fixed = {axis: 0 for axis in range(3) if len(dump.centres[axis]) == 1}
        for axis, position in positions.items():
            faces = dump.faces[axis]
            if axis in fixed:
                continue
            if not faces[0] <= position <= faces[-1]:
                raise ValueError(f"x{axis + 1} = {position:g} is outside the grid, which runs from "
                                 f"{faces[0]:g} to {faces[-1]:g}")
            fixed[axis] = int(np.searchsorted(faces[1:-1], position, side="right"))
        if len(fixed) == 3:
            raise ValueError("only one cell is left to draw")
        return cls(dump, fixed or {2: len(dump.x3) // 2})

    @property
    def axes(self) -> list[int]:
        return [axis for axis in range(3) if axis not in self.fixed]

    @property
    def abscissa(self) -> tuple[str, Array]:
        """The name of its first axis, and the cells' places along that."""
        return self.dump.axis_names[self.axes[0]], self.dump.centres[self.axes[0]]

    def __getitem__(self, name: str) -> Array:
        return self.dump[name][tuple(self.fixed.get(axis, slice(None)) for axis in (2, 1, 0))]

    def describe(self) -> str:
        """Such as "t = 0.5, x3 = 0.25"."""
        parts = [f"t = {self.dump.time:.5g}"] if np.isfinite(self.dump.time) else []
        parts += [f"{self.dump.axis_names[axis]} = {self.dump.centres[axis][index]:.4g}"
                  for axis, index in sorted(self.fixed.items()) if len(self.dump.centres[axis]) > 1]
        return ", ".join(parts)

    def blocks(self) -> list[Block]:
        """Those that it passes through."""
        if not self.dump.blocks:
            raise ValueError("only an athdf file records its blocks")
        return [block for block in self.dump.blocks
                if all(block.low[axis] <= self.dump.centres[axis][index] < block.high[axis]
                       for axis, index in self.fixed.items())]

    def field(self) -> tuple[Array, Array] | None:
        """The two components of the magnetic field in a plane, unless they vanish."""
        if not all(FIELD[axis] in self.dump for axis in self.axes):
            return None
        bx, by = (self[FIELD[axis]].astype(float) for axis in self.axes)
        return (bx, by) if bx.any() or by.any() else None


def flux_function(bx: Array, by: Array, dx: float, dy: float) -> Array:
    """A at the cell centres, where B = (dA/dy, -dA/dx). In 2D its contours are the field lines."""
    steps = np.zeros_like(bx)
    steps[1:, 0] = 0.5 * dy * (bx[1:, 0] + bx[:-1, 0])
    steps[:, 0] = np.cumsum(steps[:, 0])
    steps[:, 1:] = -0.5 * dx * (by[:, 1:] + by[:, :-1])
    return np.cumsum(steps, axis=1)
