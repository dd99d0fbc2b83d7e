"""Legacy VTK files of structured points or grids, with big-endian cell data."""

from __future__ import annotations

import math
import os
import re
from pathlib import Path
from typing import BinaryIO
from urllib.parse import unquote

import numpy as np

from .data import FIELD, MOMENTUM, VELOCITY, Array, Dump, FormatError, checked_faces, named_system
from .geometry import basis, centroids, spread

SCALARS = {"density": "d", "total_energy": "E", "pressure": "P", "gravitational_potential": "Phi"}
VECTORS = {"momentum": MOMENTUM, "velocity": VELOCITY, "cell_centered_B": FIELD}
TYPES = {"float": "f4", "double": "f8"}
LONGEST_LINE = 1024


def _line(stream: BinaryIO) -> str:
    """The next line that is not blank; empty at the end of the file."""
    while raw := stream.readline(LONGEST_LINE):
        if raw.strip():
            if not raw.endswith(b"\n"):  # Leading blanks may have taken most of the limit.
                raw += stream.readline(LONGEST_LINE)
            return raw.decode("utf-8", errors="replace").strip()
    return ""


def _expect(stream: BinaryIO, keyword: str, count: int = 0) -> list[float]:
    """The `count` numbers on a line that must begin with `keyword`."""
    line = _line(stream)
    try:
        numbers = [float(word) for word in line[len(keyword):].split()[:count]]
    except ValueError:
        numbers = []
    if not line.startswith(keyword) or len(numbers) < count or not np.isfinite(numbers).all():
        raise FormatError(f"truncated, or not from Athena: expected {keyword}, found {line[:40]!r}")
    return numbers


def _scalar_name(name: str) -> str:
    if match := re.fullmatch(r"(specific_)?scalar\[(\d+)\]", name):
        return ("r" if match[1] else "s") + match[2]
    return SCALARS.get(name, name)


def _read_field(stream: BinaryIO, heading: str, shape: list[int]) -> dict[str, Array]:
    match = re.fullmatch(r"(SCALARS|VECTORS) +(.+?) +(float|double)( +1)?", heading)
    if not match:
        raise FormatError(f"truncated or altered: expected a field, found {heading[:40]!r}")
    name, real = unquote(match[2]), TYPES[match[3]]
    if match[1] == "SCALARS":
        _expect(stream, "LOOKUP_TABLE")
        names: tuple[str, ...] = (_scalar_name(name),)
    else:
        names = VECTORS.get(name, (f"{name}1", f"{name}2", f"{name}3"))
    size = math.prod(shape) * len(names) * np.dtype(real).itemsize
    if size > os.fstat(stream.fileno()).st_size - stream.tell():
        raise FormatError(f"truncated: it ends within {name}")
    values = np.frombuffer(stream.read(size), ">" + real).reshape(*shape, len(names))
    return {component: values[..., n].astype(real) for n, component in enumerate(names)}


def _read_doubles(stream: BinaryIO, name: str) -> Array:
    count = int(_expect(stream, name, 2)[1])
    if not 0 < 8 * count <= os.fstat(stream.fileno()).st_size - stream.tell():
        raise FormatError(f"truncated: it ends within {name}")
    return np.frombuffer(stream.read(8 * count), ">f8").astype(float)


def _read_boxes(stream: BinaryIO, title: str) -> tuple[Array, ...]:
    """The faces of structured points."""
    nx = [max(int(points) - 1, 1) for points in _expect(stream, "DIMENSIONS", 3)]
    if removed := re.search(r"without x([12]) ", title):
        nx.insert(int(removed[1]) - 1, nx.pop())  # A slice lists its own axes first.
    origin = _expect(stream, "ORIGIN", 3)
    spacing = _expect(stream, "SPACING", 3)
    if math.prod(nx) > os.fstat(stream.fileno()).st_size:
        raise FormatError("truncated: it is too short for its DIMENSIONS")
    return tuple(x + dx * np.arange(n + 1) for x, dx, n in zip(origin, spacing, nx))


def _read_grid(stream: BinaryIO, mapped: bool) -> tuple[Array, ...]:
    """The faces of a curved or stretched grid. They are field data, so its points are skipped."""
    _expect(stream, "FIELD FieldData 6")
    faces = []
    for axis in "123":
        sides, centres = (_read_doubles(stream, f"x{axis}{kind}") for kind in "fv")
        faces.append(checked_faces(sides, len(centres)))
    _expect(stream, "DIMENSIONS", 3)
    for keyword in ["POINTS"] if mapped else [f"{axis}_COORDINATES" for axis in "XYZ"]:
        line = _line(stream)
        match = re.fullmatch(rf"{keyword} (\d{{1,12}}) (float|double)", line)
        if not match:
            raise FormatError(f"truncated or altered: expected {keyword}, found {line[:40]!r}")
        stream.seek(int(match[1]) * (3 if mapped else 1) * np.dtype(TYPES[match[2]]).itemsize, 1)
    return tuple(faces)


def _turn_to_local(dump: Dump) -> None:
    """A structured grid has its vectors in Cartesian components."""
    units = basis(dump.coordinates, spread(dump.centres))
    for names in VECTORS.values():
        if all(name in dump.variables for name in names):
            x, y, z = (dump.variables[name] for name in names)
            for name, (a, b, c) in zip(names, units):
                dump.variables[name] = (a * x + b * y + c * z).astype(x.dtype)


def read_vtk(path: Path) -> Dump:
    with path.open("rb") as stream:
        _expect(stream, "# vtk DataFile")
        title = _line(stream)
        time = re.search(r"time= *([-+]?\d+\.?\d*(e[-+]?\d+)?)", title)
        _expect(stream, "BINARY")
        kind = _line(stream)
        mapped = kind == "DATASET STRUCTURED_GRID"
        if mapped or kind == "DATASET RECTILINEAR_GRID":
            faces = _read_grid(stream, mapped)
        elif kind.startswith("DATASET STRUCTURED_POINTS"):
            faces = _read_boxes(stream, title)
        else:
            raise FormatError("truncated, or not from Athena: expected a structured DATASET, "
                              f"found {kind[:40]!r}")
        nx = [len(x) - 1 for x in faces]
        if _expect(stream, "CELL_DATA", 1) != [math.prod(nx)]:
            raise FormatError("CELL_DATA does not agree with DIMENSIONS")
        variables: dict[str, Array] = {}
        while heading := _line(stream):
            variables.update(_read_field(stream, heading, nx[::-1]))
    if not variables:
        raise FormatError("truncated: it ends after the header")
    system = named_system(title)
    dump = Dump(float(time[1]) if time else math.nan, centroids(system, faces), faces, variables,
                coordinates=system, relativistic=", relativistic" in title)
    if mapped:
        _turn_to_local(dump)
    return dump
