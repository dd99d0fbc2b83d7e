"""Medians of alternating runs, and the search for a code's best settings."""

from __future__ import annotations

import math
import statistics
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Sequence

from .codes import BenchError, Code, Sample
from .rows import Case

TRIAL_STEPS = 4
TRIAL_SIZES = (16, 24)  # Cells across the box, for the first estimate of a method's cost.
MOST_CELLS_ACROSS = 256


@dataclass(frozen=True)
class Entrant:
    code: Code
    case: Case


def alternate(entrants: Sequence[Entrant], folder: Path, repeats: int,
              wall_clock: bool) -> list[Sample]:
    """Each entrant's median run. Taking turns exposes all of them to the same drift in the
    machine's speed."""
    rounds = [[entrant.code.measure(entrant.case, folder / str(n), wall_clock)
               for n, entrant in enumerate(entrants)] for _ in range(repeats)]
    return [replace(samples[0], rate=statistics.median(sample.rate for sample in samples))
            for samples in zip(*rounds)]


def fastest(entrants: Sequence[Entrant], folder: Path) -> Entrant:
    """The best variant of any entrant, found by short trials."""
    variants = [Entrant(entrant.code, case)
                for entrant in entrants for case in entrant.code.variants(entrant.case)]
    if len(variants) == 1:
        return variants[0]
    return max(variants, key=lambda entrant: entrant.code.measure(
        replace(entrant.case, steps=TRIAL_STEPS), folder / "trial").rate)


def _across(entrant: Entrant, cells: int) -> Entrant:
    return Entrant(entrant.code, replace(entrant.case, nx=(2 * cells, cells, cells), steps=None))


def _error_and_seconds(entrant: Entrant, folder: Path) -> tuple[float, float]:
    sample = entrant.code.measure(entrant.case, folder)
    return sample.error or 0, sample.seconds


def _estimate(entrant: Entrant, error: float, folder: Path) -> tuple[float, float]:
    """The seconds and the cells across that a method would need, by extrapolation."""
    small, large = TRIAL_SIZES
    coarse, _ = _error_and_seconds(_across(entrant, small), folder)
    fine, seconds = _error_and_seconds(_across(entrant, large), folder)
    if not fine < coarse:
        return math.inf, math.inf
    refinement = (fine / error) ** (math.log(large / small) / math.log(coarse / fine))
    return seconds * refinement ** 4, large * refinement


def soonest(codes: Sequence[Code], case: Case, error: float, folder: Path) -> Entrant:
    """The method, and the coarsest grid, with which these binaries of one code reach `error`."""
    folder = folder / codes[0].name
    estimates = {entrant: _estimate(entrant, error, folder) for entrant in
                 (Entrant(code, method) for code in codes for method in code.methods(case))}
    best = min(estimates, key=lambda entrant: estimates[entrant])

    def reaches(cells: int) -> bool:
        if cells > MOST_CELLS_ACROSS:
            raise BenchError(f"{best.code.name} does not reach an error of {error:g}")
        return _error_and_seconds(_across(best, cells), folder)[0] <= error

    cells = max(2 * round(min(estimates[best][1], 2 * MOST_CELLS_ACROSS) / 2), 4)
    if reaches(cells):
        while cells > 4 and reaches(cells - 2):
            cells -= 2
    else:
        cells += 2
        while not reaches(cells):
            cells += 2
    return fastest([_across(best, cells)], folder)
