"""Runs a binary, and finds what it wrote."""

from __future__ import annotations

import os
import re
import shlex
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Mapping, Sequence

import athena

from .inputs import Blocks, Overrides, write_input

# MPI would spend a third of a tiny run in surveying the machine.
QUICK = {"HWLOC_COMPONENTS": "no_os,stop"}


class RunError(RuntimeError):
    """A run failed or took too long."""


def read_errors(path: Path) -> list[dict[str, float]]:
    """The rows of an error file. Its columns are Nx1, Nx2, Nx3, RMS-Error, d, M1, ..., and the
    scalars are named s0, s1, ..."""
    lines = path.read_text().splitlines()
    labels = lines[0].lstrip("#").replace("S[ ", "s").replace(" ]", "").split()
    return [dict(zip(labels, map(float, line.split()), strict=True))
            for line in lines if line.strip() and not line.startswith("#")]


@dataclass
class Run:
    folder: Path
    status: int
    stdout: str
    stderr: str

    def files(self, pattern: str) -> list[Path]:
        """The outputs that match a glob, in order of name. There must be some."""
        paths = sorted(self.folder.glob(pattern))
        if not paths:
            raise RunError(f"the run wrote no {pattern} in {self.folder}")
        return paths

    def dump(self, pattern: str = "*.bin", index: int = -1, *, primitive: bool = False,
             gamma: float | None = None) -> athena.Dump:
        """One dump of a series: the last by default."""
        return athena.read_dump(self.files(pattern)[index], primitive=primitive, gamma=gamma)

    def history(self) -> athena.History:
        return athena.read_history(self.files("*.hst")[0])

    def errors(self, pattern: str = "*-errors*.dat") -> dict[str, float]:
        """The last row of the error file."""
        paths = self.files(pattern)
        if len(paths) > 1:
            raise RunError(f"{pattern} matches several files in {self.folder}")
        return read_errors(paths[0])[-1]


def command_line(binary: Path, arguments: Sequence[str], ranks: int = 1) -> list[str]:
    """$MPIEXEC names another launcher than mpiexec. One rank needs none."""
    launcher = [*shlex.split(os.environ.get("MPIEXEC", "mpiexec")), "-n", str(ranks)]
    return [*(launcher if ranks > 1 else []), str(binary), *arguments]


@cache
def describe(binary: Path) -> dict[str, str]:
    """The <configure> block that a binary prints for -c."""
    printed = subprocess.run([binary, "-c"], capture_output=True, text=True, check=True).stdout
    return dict(re.findall(r"(\w+) *= (.*)", printed))


def _stop(process: subprocess.Popen[str]) -> None:
    """SIGTERM comes first, because a launcher passes it on to its ranks."""
    process.terminate()
    try:
        process.wait(timeout=5)
    except subprocess.TimeoutExpired:
        process.kill()


def run(binary: Path, folder: Path, source: Blocks | Path | None,
        overrides: Overrides | None = None, *, ranks: int = 1, options: Sequence[str] = (),
        timeout: float | None = 120, check: bool = True,
        environment: Mapping[str, str] | None = None) -> Run:
    """Runs in `folder`, which it creates. `source` is an input file, or blocks to write to one
    named athinput. Unless `check` is false, a non-zero status raises RunError."""
    folder.mkdir(parents=True, exist_ok=True)
    arguments = list(options)
    if isinstance(source, Path):
        arguments += ["-i", str(source.resolve())]
    elif source is not None:
        arguments += ["-i", write_input(folder / "athinput", source).name]
    arguments += [f"{key}={value}" for key, value in (overrides or {}).items()]
    command = command_line(binary.resolve(), arguments, ranks)

    variables = {**QUICK, **os.environ, **(environment or {})}
    with subprocess.Popen(command, cwd=folder, env=variables,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          text=True, errors="replace") as process:
        try:
            stdout, stderr = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            _stop(process)
            raise RunError(f"{shlex.join(command)} in {folder} took over {timeout} s") from None
    if check and process.returncode != 0:
        raise RunError(f"{shlex.join(command)} in {folder} ended with status "
                       f"{process.returncode}:\n{stdout[-500:]}\n{stderr[-4000:]}")
    return Run(folder, process.returncode, stdout, stderr)
