"""Builds and runs Athena for the tests, the figures and the benchmark.

    binary = harness.build("mhd")
    run = harness.run(binary, folder, harness.shipped("2D-mhd/athinput.orszag-tang"),
                      {"domain1/Nx1": 64, "time/tlim": 0.1}, ranks=2)
    run.history()["mass"], run.dump()["d"]

Importing it also makes the reader in src/vis importable as `athena`.
"""

from .paths import BUILDS, ROOT, TESTS
from .builds import (CONFIGURATIONS, REGIMES, BuildError, build, build_problem, configure, make,
                     regime)
from .inputs import Blocks, Overrides, domain, merge, shipped, write_input
from .leaves import Leaves, read_leaves
from .runs import Run, RunError, command_line, describe, read_errors, run

__all__ = [
    "BUILDS", "CONFIGURATIONS", "REGIMES", "ROOT", "TESTS", "Blocks", "BuildError", "Leaves",
    "Overrides", "Run", "RunError", "build", "build_problem", "command_line", "configure",
    "describe", "domain", "make", "merge", "read_errors", "read_leaves", "regime", "run", "shipped",
    "write_input",
]
