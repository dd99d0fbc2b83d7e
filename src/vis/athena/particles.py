"""Lists of particles, from tab, vtk and hdf5 files."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator

import numpy as np

from .data import Array, FormatError
from .geometry import to_cartesian

TITLE = re.compile(rb"Particles: (\w+) at time= (\S+), coordinates= (\w+)\n")
TYPES = {b"float": ">f4", b"double": ">f8"}


@dataclass(eq=False)
class Particles:
    """Indexed by the names of its columns: id, x1, x2, x3 and more. The ids rise."""

    kind: str  # "tracers", "dust" or "bodies".
    time: float
    coordinates: str
    columns: dict[str, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self["id"])

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> Array:
        if name not in self.columns:
            raise KeyError(f"no column {name}; there are {', '.join(self.columns)}")
        return self.columns[name]

    @property
    def positions(self) -> list[Array]:
        """The Cartesian x, y and z."""
        return to_cartesian(self.coordinates, [self["x1"], self["x2"], self["x3"]])


def _columns_of_tab(content: bytes) -> dict[str, Array]:
    labels, *rows = content.splitlines() or [b""]
    names = re.findall(r"\[\d+\]=(\S+)", labels.decode(errors="replace"))
    if not content.endswith(b"\n"):
        raise FormatError("truncated: the last line is not finished")
    table = np.array([row.split() for row in rows], dtype=float).reshape(len(rows), len(names))
    return dict(zip(names, table.T))


def _columns_of_vtk(content: bytes) -> dict[str, Array]:
    points = re.match(rb"BINARY\nDATASET POLYDATA\nPOINTS (\d+) (float|double)\n", content)
    if not points:
        raise FormatError("truncated, or not from Athena: expected POINTS")
    count = int(points[1])
    at = points.end() + 3 * count * np.dtype(TYPES[points[2]]).itemsize
    at = content.index(b"\n", at + 1) + 1 + 8 * count  # Past the vertices.
    heading = re.compile(rb"\nPOINT_DATA \d+\nFIELD columns (\d+)").match(content, at)
    if not heading:
        raise FormatError("truncated: expected POINT_DATA")
    columns, at = {}, heading.end()
    for _ in range(int(heading[1])):
        column = re.compile(rb"\n(\S+) 1 \d+ (float|double)\n").match(content, at)
        if not column:
            raise FormatError("truncated: a column is missing")
        values = np.frombuffer(content, TYPES[column[2]], count, column.end())
        columns[column[1].decode()] = values.astype(values.dtype.newbyteorder("="))
        at = column.end() + values.nbytes
    return columns


def _read_hdf5(path: Path) -> Particles | None:
    try:
        import h5py
        with h5py.File(path, "r") as file:
            if "Particles" not in file.attrs:
                return None
            return Particles(file.attrs["Particles"].decode(), float(file.attrs["Time"]),
                             file.attrs["Coordinates"].decode(),
                             {name: file[name][:] for name in file})
    except (ImportError, OSError):
        return None  # The reader of dumps says why.


def read_if_particles(path: Path) -> Particles | None:
    """None if the file holds something else."""
    if path.suffix == ".athdf":
        return _read_hdf5(path)
    with path.open("rb") as stream:
        title = TITLE.search(stream.read(160)) if path.suffix in (".tab", ".vtk") else None
        if not title:
            return None
        stream.seek(title.end())
        try:
            columns = (_columns_of_tab if path.suffix == ".tab" else _columns_of_vtk)(stream.read())
            columns["id"] = columns["id"].astype(np.int64)
            return Particles(title[1].decode(), float(title[2]), title[3].decode(), columns)
        except FormatError:
            raise
        except (KeyError, ValueError):
            raise FormatError("truncated or altered: its columns do not fit its heading") from None
