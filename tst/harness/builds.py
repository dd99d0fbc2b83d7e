"""Builds a configuration on demand, in build/test/NAME or $ATHENA_TEST_BUILDS/NAME."""

from __future__ import annotations

import fcntl
import os
import shlex
import subprocess
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Iterator, Sequence

from .paths import BUILDS, ROOT, TESTS

PROBE = f"--with-problem={TESTS / 'regression' / 'problems' / 'probe.c'}"
FIREBALL = f"--with-problem={TESTS / 'regression' / 'classic' / 'fireball.c'}"
MODULE = f"--with-module={ROOT / 'doc' / 'tutorial' / 'friction.c'}"

# A build takes longer than most tests, so the suite shares these.
CONFIGURATIONS: dict[str, list[str]] = {
    "mhd": [],
    "hydro": ["--with-gas=hydro", "--with-nscalars=2", PROBE, MODULE],
    "isomhd": ["--with-eos=isothermal", "--with-nscalars=1", PROBE],
    "isohydro": ["--with-gas=hydro", "--with-eos=isothermal", "--disable-mpi", "CC=clang"],
    "sanitized": ["--with-nscalars=1", "--disable-mpi", "--enable-sanitizers", PROBE, MODULE],
    "srmhd": ["--enable-special-relativity", "--with-nscalars=1"],
    "srhydro": ["--enable-special-relativity", "--with-gas=hydro", "--disable-mpi", FIREBALL],
}
REGIMES = ("mhd", "hydro", "isomhd", "isohydro")

SOURCES = ("configure.ac", "Makefile.am", "LICENSE", "NEWS", "README.md", "CITATION.cff",
           "CONTRIBUTING.md", "bootstrap", "doc", "src", "tst")
PRODUCTS = ("*.o", "*.a", "*.log", "*.trs", "*.pyc", ".deps/*", ".dirstamp", "stamp-h1",
            "config.h", "config.h.in*", "Makefile.in")
CACHED_COMPILERS = Path("/usr/lib/ccache")
# These builds share objects with others. For the rest, the cache would cost a sixth more time.
SHARING = ("mhd", "fortran", "classic-", "released-")
JOBS = min(os.cpu_count() or 1, 8)

_failures: dict[str, str] = {}  # Hundreds of tests would each try a broken build again.


class BuildError(RuntimeError):
    """autoreconf, configure or make failed."""


def regime(mhd: bool, isothermal: bool) -> str:
    """The name of the shared build with that physics."""
    return ("iso" if isothermal else "") + ("mhd" if mhd else "hydro")


@contextmanager
def _lock(name: str) -> Iterator[None]:
    """Keeps other processes out of one folder below BUILDS."""
    BUILDS.mkdir(parents=True, exist_ok=True)
    with (BUILDS / f"{name}.lock").open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


def _call(command: Sequence[str], folder: Path) -> subprocess.CompletedProcess[str]:
    # Under `make test` these would hand the outer make's jobs and variables to the inner one.
    environment = {name: value for name, value in os.environ.items()
                   if name not in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL")}
    if CACHED_COMPILERS.is_dir() and folder.name.startswith(SHARING):
        environment |= {"PATH": f"{CACHED_COMPILERS}:{environment['PATH']}",
                        "CCACHE_DIR": str(BUILDS / ".ccache"), "CCACHE_NOHASHDIR": "1"}
    return subprocess.run(command, cwd=folder, env=environment, text=True, errors="replace",
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT)


def _check(result: subprocess.CompletedProcess[str], folder: Path) -> str:
    if result.returncode != 0:
        tail = "\n".join(result.stdout.splitlines()[-60:])
        raise BuildError(f"{shlex.join(result.args)} failed in {folder}:\n{tail}")
    return result.stdout


def _is_source(path: Path) -> bool:
    unit_program = path.parent.name == "unit" and not path.suffix
    return path.is_file() and not unit_program and not any(map(path.match, PRODUCTS))


def _link_sources(tree: Path) -> None:
    for link in list(tree.rglob("*")):
        if link.is_symlink() and not link.exists():
            link.unlink()
    for name in SOURCES:
        for source in filter(_is_source, [ROOT / name, *(ROOT / name).rglob("*")]):
            link = tree / source.relative_to(ROOT)
            if not link.is_symlink():
                link.parent.mkdir(parents=True, exist_ok=True)
                link.symlink_to(os.path.relpath(source, link.parent))


@cache
def _source_tree() -> Path:
    """A tree of links to the sources, with its own configure. The checkout itself cannot serve:
    once it has been configured in place, automake refuses to build from it anywhere else."""
    tree = BUILDS / ".source"
    stamp = tree / "autoreconf-stamp"
    with _lock(tree.name):
        _link_sources(tree)
        # Left to make, several builds at once would regenerate the files that they share.
        newest = max((ROOT / name).stat().st_mtime for name in ("configure.ac", "Makefile.am"))
        if not stamp.exists() or stamp.stat().st_mtime < newest:
            _check(_call(["autoreconf", "-i"], tree), tree)
            stamp.touch()
    return tree


def configure(folder: Path, flags: Sequence[str]) -> subprocess.CompletedProcess[str]:
    """Runs configure in `folder`, and returns its status and all that it printed."""
    return _call([str(_source_tree() / "configure"), *flags], folder)


def make(name: str, *targets: str) -> str:
    """Makes further targets in a build, and returns what make printed."""
    with _lock(name):
        return _check(_call(["make", f"-j{JOBS}", *targets], BUILDS / name), BUILDS / name)


def build(name: str, flags: Sequence[str] | None = None) -> Path:
    """The up-to-date binary of a shared configuration, or of `flags` under a name of their own."""
    if (flags is None) != (name in CONFIGURATIONS):
        raise ValueError(f"give flags for a build, unless it is one of {', '.join(CONFIGURATIONS)}")
    if name not in _failures:
        try:
            return _build(name, ("--enable-werror", *CONFIGURATIONS.get(name, flags or ())))
        except BuildError as error:
            _failures[name] = str(error)
    raise BuildError(_failures[name])


@cache
def _build(name: str, flags: tuple[str, ...]) -> Path:
    folder = BUILDS / name
    stamp = folder / "harness-flags"
    with _lock(name):
        command = [str(_source_tree() / "configure"), *flags]
        if not stamp.exists() or stamp.read_text() != shlex.join(command):
            folder.mkdir(exist_ok=True)
            stamp.unlink(missing_ok=True)
            _check(_call(command, folder), folder)
            stamp.write_text(shlex.join(command))
    make(name)
    return folder / "bin" / "athena"


@cache
def install(name: str) -> Path:
    """The prefix below which a shared configuration has been installed."""
    prefix = BUILDS / name / "installed"
    build(name)
    with _lock(f"{name}-installed"):
        program = prefix / "bin" / "athena-build"
        newest = max(path.stat().st_mtime for path in (
            BUILDS / name / "bin" / "athena", ROOT / "src" / "athena-build",
            *(ROOT / "src" / "fortran").iterdir(), *(ROOT / "src" / "classic").iterdir()))
        if not program.exists() or program.stat().st_mtime < newest:
            make(name, "install", f"prefix={prefix}")
    return prefix


def build_problem(name: str, source: Path, folder: Path, *words: str) -> Path:
    """Builds a problem file in `folder`, with the athena-build of a shared configuration."""
    folder.mkdir(parents=True, exist_ok=True)
    command = [str(install(name) / "bin" / "athena-build"), str(source), *words]
    _check(_call(command, folder), folder)
    return folder / source.stem
