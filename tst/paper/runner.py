"""Runs a shipped input on another grid or with another method."""

from __future__ import annotations

import hashlib
import math
import re
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Sequence

import harness

# Starting MPI takes longer than a run with fewer cells than this on each rank.
CELLS_PER_RANK = 4096

# The second output of every shipped input is a full dump. This makes it one with all the digits,
# at the start and the end only.
OUTPUTS = {"job/maxout": 2, "output1/dat_fmt": "%.16e",
           "output2/out_fmt": "bin", "output2/out": "cons", "output2/dt": 1e30}

SCALARS = "hydro+scalars"  # In place of a regime, for a run that needs one.


def method(order: int, flux: str, limiter: str = "cw",
           h_correction: bool = False) -> dict[str, object]:
    """A whole <method> block, so that neither the input nor configure has a say."""
    return {"method/integrator": "ctu6", "method/order": order, "method/flux": flux,
            "method/limiter": limiter, "method/h_correction": int(h_correction)}


def grid(cells: Sequence[int]) -> dict[str, object]:
    return {f"domain1/Nx{axis + 1}": count for axis, count in enumerate(cells)}


def regime_of(source: Path) -> str:
    """The physics that an input's `config` line asks for, as the name of a shared build."""
    flags = re.findall(r"^config *=(.*)$", source.read_text(), re.MULTILINE)[0].split()
    if "--enable-special-relativity" in flags:
        return "srmhd" if "--with-gas=mhd" in flags else "srhydro"
    return harness.regime("--with-gas=mhd" in flags, "--with-eos=isothermal" in flags)


def build_without_scalars(regime: str) -> Path:
    """The paper's runs carry no scalars, which would add to their times and error norms."""
    if regime in ("mhd", SCALARS):
        return harness.build(regime.removesuffix("+scalars"))
    gas = regime.removeprefix("iso")
    eos = "adiabatic" if gas == regime else "isothermal"
    return harness.build(f"figures-{regime}", [f"--with-gas={gas}", f"--with-eos={eos}"])


@dataclass
class Runner:
    """Gives each run a folder below `folder`. Figures that ask for the same run share it."""

    folder: Path
    ranks: int = 1
    reuse: bool = False  # Also share the runs that an earlier Runner finished.
    build: Callable[[str], Path] = build_without_scalars
    timeout: float | None = None
    peers: Sequence[Path] = ()  # Binaries of other codes, for the figures that compare with them.
    _finished: set[Path] = field(default_factory=set)

    def __call__(self, name: str, cells: Sequence[int], *changes: harness.Overrides,
                 regime: str | None = None) -> harness.Run:
        """Runs "2D-mhd/rotor", which stands for tst/2D-mhd/athinput.rotor."""
        source = harness.shipped(name.replace("/", "/athinput."))
        physics = regime or regime_of(source)
        overrides = {**OUTPUTS, **grid(cells)}
        for change in changes:
            overrides.update(change)
        ranks = max(1, min(self.ranks, math.prod(cells) // CELLS_PER_RANK))
        return self._once(f"{name.replace('/', '-')}-{'x'.join(map(str, cells))}",
                          (physics, source.read_text(), sorted(overrides.items())),
                          lambda folder: harness.run(self.build(physics), folder, source, overrides,
                                                     ranks=ranks, timeout=self.timeout))

    def blocks(self, binary: Path, name: str, source: harness.Blocks) -> harness.Run:
        """Runs any binary, on one rank, on an input that is not shipped."""
        return self._once(name, (binary, source),
                          lambda folder: harness.run(binary, folder, source, timeout=self.timeout))

    def _once(self, name: str, recipe: object, start: Callable[[Path], harness.Run]) -> harness.Run:
        folder = self.folder / f"{name}-{hashlib.sha256(repr(recipe).encode()).hexdigest()[:8]}"
        log = folder / "log"  # It is written last, so it marks a finished run.
        if folder in self._finished or (self.reuse and log.exists()):
            return harness.Run(folder, 0, log.read_text(), "")
        if folder.exists():
            shutil.rmtree(folder)
        run = start(folder)
        log.write_text(run.stdout + run.stderr)
        self._finished.add(folder)
        return run
