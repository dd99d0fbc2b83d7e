"""The command line of a long validation that has several parts."""

import argparse
import sys
from pathlib import Path
from typing import Callable, Iterator, Sequence

import harness

from .collapse import Check, Lab

Results = Iterator[tuple[str, list[Check]]]


def run_parts(summary: str, name: str, parts: Sequence[Callable[[Lab], Results]],
              build: Callable[[str], Path]) -> None:
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=summary)
    parser.add_argument("parts", metavar="PART", nargs="*",
                        help=f"any of {', '.join(named)} (default: all)")
    parser.add_argument("--ranks", metavar="N", type=int, default=1, help="MPI ranks (default: 1)")
    parser.add_argument("--output", metavar="FOLDER", type=Path,
                        default=harness.ROOT / "build" / name,
                        help=f"for the runs and the picture (default: build/{name})")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(named):
        parser.error(f"there is no part {min(unknown)}")
    lab = Lab(arguments.output, build, arguments.ranks)
    failures = 0
    try:
        for part in arguments.parts or named:
            for title, checks in named[part](lab):
                print(title, *checks, sep="\n", flush=True)
                failures += sum(not check.passed for check in checks)
    except (harness.BuildError, harness.RunError) as error:
        sys.exit(str(error))
    if failures:
        sys.exit(f"Checks that failed: {failures}")
    print("All checks passed.")
