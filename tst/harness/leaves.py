"""The cells of an athdf dump as they are, each on its own level."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from athena.athdf import CURVED, NAMES
from athena.geometry import Array, basis, to_cartesian


@dataclass(frozen=True)
class Leaves:
    """Each array has one value for each cell, in no order."""

    time: float
    coordinates: str
    levels: Array
    x: list[Array]  # The centroids, in the grid's coordinates.
    variables: dict[str, Array]  # Those that the file holds.

    @property
    def positions(self) -> Array:
        return np.array(to_cartesian(self.coordinates, self.x))

    def cartesian(self, *names: str) -> Array:
        """The Cartesian components of a vector."""
        units = basis(self.coordinates, self.x)
        return np.array([sum(self[name] * unit[axis] for name, unit in zip(names, units))
                         for axis in range(3)])

    def __getitem__(self, name: str) -> Array:
        return self.variables[name]


def read_leaves(path: Path) -> Leaves:
    import h5py

    with h5py.File(path) as file:
        coordinates = CURVED.get(file.attrs["Coordinates"].decode(), "cartesian")
        values = np.concatenate([file[name.decode()] for name in file.attrs["DatasetNames"]])
        names = [name.decode() for name in file.attrs["VariableNames"]]

        def spread(array: Array) -> Array:
            return np.broadcast_to(array, values.shape[1:]).ravel()

        x = [spread(file["x1v"][:][:, None, None, :]), spread(file["x2v"][:][:, None, :, None]),
             spread(file["x3v"][:][:, :, None, None])]
        return Leaves(float(file.attrs["Time"]), coordinates,
                      spread(file["Levels"][:][:, None, None, None]), x,
                      {NAMES.get(name, name): value.ravel() for name, value in zip(names, values)})
