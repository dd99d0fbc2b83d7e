"""Chooses a reader by the file's extension."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Callable

from .athdf import read_athdf
from .binary import read_bin
from .data import Dump, FormatError, History
from .particles import Particles, read_if_particles
from .text import read_hst, read_prb, read_tab
from .vtk import read_vtk


def read(path: str | os.PathLike[str], *, primitive: bool = False, gamma: float | None = None,
         level: int | None = None) -> Dump | History | Particles:
    """Reads any output file, or raises FormatError or OSError.

    primitive: a bin file was written with `out = prim`, which it does not record.
    gamma: the adiabatic index, for a format that does not record it.
    level: the refinement level to which an athdf file is resampled; the finest by default.
    """
    file = Path(path)
    readers: dict[str, Callable[[], Dump | History]] = {
        ".hst": lambda: read_hst(file),
        ".tab": lambda: read_tab(file),
        ".prb": lambda: read_prb(file),
        ".bin": lambda: read_bin(file, primitive),
        ".vtk": lambda: read_vtk(file),
        ".athdf": lambda: read_athdf(file, level),
    }
    if file.suffix not in readers:
        raise FormatError(f"{file}: the name must end in one of {', '.join(readers)}")
    if file.stat().st_size == 0:
        raise FormatError(f"{file}: the file is empty")
    try:
        particles = read_if_particles(file)
        data = readers[file.suffix]() if particles is None else particles
    except FormatError as error:
        raise FormatError(f"{file}: {error}") from None
    except (ArithmeticError, AttributeError, LookupError, MemoryError, TypeError,
            ValueError) as error:
        raise FormatError(f"{file}: its parts do not fit together ({error})") from error
    if isinstance(data, Dump) and gamma is not None:
        data.gamma = gamma
    return data


def _content(data: Dump | History | Particles) -> str:
    if isinstance(data, Particles):
        return "particles"
    return "a grid" if isinstance(data, Dump) else "a table"


def read_dump(path: str | os.PathLike[str], *, primitive: bool = False,
              gamma: float | None = None, level: int | None = None) -> Dump:
    """As `read`, for a file that must hold a grid."""
    data = read(path, primitive=primitive, gamma=gamma, level=level)
    if not isinstance(data, Dump):
        raise FormatError(f"{path}: the file holds {_content(data)}, not a grid")
    return data


def read_history(path: str | os.PathLike[str]) -> History:
    """As `read`, for a file that must hold a table."""
    data = read(path)
    if not isinstance(data, History):
        raise FormatError(f"{path}: the file holds {_content(data)}, not a table")
    return data


def read_particles(path: str | os.PathLike[str]) -> Particles:
    """As `read`, for a file that must hold particles."""
    data = read(path)
    if not isinstance(data, Particles):
        raise FormatError(f"{path}: the file holds {_content(data)}, not particles")
    return data
