"""The text formats: hst, tab and prb."""

from __future__ import annotations

import math
import re
import shlex
from pathlib import Path

import numpy as np

from .data import (Array, Distribution, Dump, FormatError, History, checked_faces, faces_around,
                   named_system)
from .geometry import centroids

INDEX_LABELS = ("i-zone", "j-zone", "k-zone")
AXIS_LABELS = ("x1", "x2", "x3")


def _read_lines(path: Path) -> list[str]:
    text = path.read_bytes().decode("utf-8", errors="replace")
    if "\0" in text:
        raise FormatError("not a text file")
    lines = text.split("\n")
    if lines[-1].strip():
        raise FormatError(f"truncated: line {len(lines)} is not finished")
    return lines[:-1]


def _read_table(path: Path) -> tuple[list[str], Array]:
    return _parse_table(_read_lines(path), 1)


def _parse_table(lines: list[str], first_number: int) -> tuple[list[str], Array]:
    """The comment lines, and the numbers as [row, column]."""
    comments: list[str] = []
    rows: list[list[float]] = []
    for number, line in enumerate(lines, start=first_number):
        if line.startswith("#"):
            comments.append(line[1:].strip())
        elif line.strip():
            try:
                rows.append([float(word) for word in line.split()])
            except ValueError:
                raise FormatError(f"line {number} is not a row of numbers") from None
            if len(rows[-1]) != len(rows[0]):
                raise FormatError(f"line {number} has {len(rows[-1])} columns, not {len(rows[0])}")
    if not rows:
        raise FormatError("truncated: there are no rows of data")
    return comments, np.array(rows)


def _header_value(comments: list[str], name: str) -> float:
    """The number after the first `name =`, or NaN."""
    match = re.search(rf"(?<!\S){re.escape(name)} *= *([^\s,]+)", "\n".join(comments))
    try:
        return float(match[1]) if match else math.nan
    except ValueError:
        raise FormatError(f"{name} in the header is not a number") from None


def _column_labels(comments: list[str]) -> list[str]:
    """The labels in a line such as `[1]=time  [2]=total E`."""
    for line in comments:
        if line.startswith("[1]="):
            return [label.strip() for label in re.split(r"\[\d+\]=", line)[1:]]
    raise FormatError("the header does not label the columns")


def _label_columns(labels: list[str], table: Array) -> dict[str, Array]:
    if len(labels) != table.shape[1]:
        raise FormatError(f"the header has {len(labels)} labels for {table.shape[1]} columns")
    columns: dict[str, Array] = {}
    for number, (label, column) in enumerate(zip(labels, table.T), start=1):
        columns[f"{label} [{number}]" if label in columns else label] = column
    return columns


def read_hst(path: Path) -> History:
    """A later header may name other columns. Each is NaN in the rows that lack it."""
    lines = _read_lines(path)
    headers = [n for n, line in enumerate(lines) if re.match(r"# *\[1\]=", line)]
    starts = [0, *(n for before, n in zip(headers, headers[1:]) if lines[n] != lines[before])]
    tables = [_parse_table(lines[start:end], start + 1)
              for start, end in zip(starts, [*starts[1:], len(lines)])]
    parts = [_label_columns(_column_labels(comments), table) for comments, table in tables]
    columns = {label: np.concatenate([part.get(label, np.full(len(table), math.nan))
                                      for part, (_, table) in zip(parts, tables)])
               for label in dict.fromkeys(label for part in parts for label in part)}
    return History(columns, _header_value(tables[0][0], "volume"))


def read_prb(path: Path) -> Distribution:
    comments, table = _read_table(path)
    variable = re.search(r'expr = "(.*)"', "\n".join(comments))
    if not variable:
        raise FormatError("the header does not name a variable")
    names = ("dmin", "dmax", "mean", "variance", "std. dev.", "avg. dev.", "skewness", "kurtosis")
    statistics = {name: _header_value(comments, name) for name in names}
    bins = _header_value(comments, "Nbin")
    if len(table) != bins and statistics["dmin"] != statistics["dmax"]:
        raise FormatError(f"truncated: it has {len(table)} of {bins:g} bins")
    return Distribution(_label_columns(["value", "probability density"], table),
                        time=_header_value(comments, "Time"), variable=variable[1],
                        statistics=statistics)


def read_tab(path: Path) -> Dump | History:
    comments, table = _read_table(path)
    if not comments:
        return _single_variable(path.stem.rpartition(".")[2], table)
    if comments[0].startswith("One variable"):
        return _placed_variable(path.stem.rpartition(".")[2], comments, table)
    for line in comments:
        if line.startswith("time "):  # The statistics that go with prb files.
            return History(_label_columns(shlex.split(line), table))
    return _full_dump(comments, table)


def _listed_faces(comments: list[str]) -> tuple[Array, ...]:
    """Those in the header of a curved or stretched grid; none in any other."""
    lines = [line.partition("=")[2] for line in comments if re.match(r"x[123]-faces =", line)]
    try:
        faces = [np.array(line.split(), float) for line in lines]
    except ValueError:
        raise FormatError("the faces in the header are not numbers") from None
    return tuple(checked_faces(x, max(len(x) - 1, 1)) for x in faces)


def _placed_variable(name: str, comments: list[str], table: Array) -> Dump:
    faces, system = _listed_faces(comments), named_system(comments[0])
    nx = [len(x) - 1 for x in faces]
    if len(faces) != 3:
        raise FormatError("the header does not give the faces along each axis")
    if len(table) != math.prod(nx):
        raise FormatError(f"truncated: it has {len(table)} rows for {math.prod(nx)} cells")
    return Dump(_header_value(comments, "Time"), centroids(system, faces), faces,
                {name: table[:, -1].reshape(nx[::-1])}, coordinates=system)


def _full_dump(comments: list[str], table: Array) -> Dump:
    sizes = [_header_value(comments, f"Nx{axis}") for axis in (1, 2, 3)]
    nx = [int(size) if 1 <= size < math.inf else 1 for size in sizes]
    if all(math.isnan(size) for size in sizes):
        raise FormatError("not an Athena table: the header does not give Nx1")
    if len(table) != math.prod(nx):
        raise FormatError(f"truncated: it has {len(table)} rows for {math.prod(nx)} cells")

    # Athena 4.2 leaves out the labels of very short axes, so the sizes decide which are there.
    active = [axis for axis in range(3) if nx[axis] > 1]
    names = [name for name in _column_labels(comments) if name not in INDEX_LABELS + AXIS_LABELS]
    if any(line.startswith("PRIMITIVE") for line in comments):
        names = [re.sub(r"^s(\d+)$", r"r\1", name) for name in names]
    labels = [kind[axis] for kind in (INDEX_LABELS, AXIS_LABELS) for axis in active] + names
    cubes = {label: column.reshape(nx[::-1])
             for label, column in _label_columns(labels, table).items()}

    centres = tuple(np.unique(cubes[label]) if label in cubes else np.zeros(1)
                    for label in AXIS_LABELS)
    listed, system = _listed_faces(comments), named_system("\n".join(comments))
    faces = listed or tuple(map(faces_around, centres))
    if [len(x) - 1 for x in faces] != nx:
        raise FormatError("the positions in its rows do not form a grid")
    if listed or system != "cartesian":
        centres = centroids(system, faces)
    return Dump(_header_value(comments, "Time"), centres, faces,
                {name: cubes[name] for name in names}, coordinates=system,
                relativistic=any(", relativistic" in line for line in comments))


def _single_variable(name: str, table: Array) -> Dump:
    """Such a file has indices in place of positions, and no time."""
    indices = table[:, :-1]
    if indices.shape[1] > 3 or not np.all((indices >= 0) & (indices < len(table))
                                          & (indices == np.round(indices))):
        raise FormatError("not an Athena table: its rows do not begin with cell indices")
    nx = [int(column.max()) + 1 for column in indices.T] + [1] * (3 - indices.shape[1])
    if len(table) != math.prod(nx):
        raise FormatError(f"truncated: it has {len(table)} rows for {math.prod(nx)} cells")
    centres = tuple(np.arange(n, dtype=float) for n in nx)
    return Dump(math.nan, centres, tuple(map(faces_around, centres)),
                {name: table[:, -1].reshape(nx[::-1])},
                axis_names=("first index", "second index", "third index"))
