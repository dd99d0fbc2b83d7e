"""What is measured, and the target for each measurement."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import Enum

ATHENA_42 = "Athena 4.2"
ATHENA_PP = "Athena++"

WITHOUT_AVX512 = 0.55  # The share of a target against a peer that holds on narrower vectors.
TARGET_ERROR = 1e-8


@dataclass(frozen=True)
class Case:
    """One run. By default: the 3D fast wave of adiabatic MHD, with CTU, order 2 and HLLD."""

    gas: str = "mhd"
    eos: str = "adiabatic"
    precision: str = "double"
    integrator: str = "ctu"
    order: str = "2"
    limiter: str = "cw"
    flux: str = "hlld"
    courant: float = 0.3
    problem: str = "linear_wave"
    nx: tuple[int, ...] = (128, 64, 64)
    ranks: int = 1
    threads: int = 1
    dump: str = ""  # A format to write at every step.
    steps: int | None = None  # None for one period of the wave.
    cuts: tuple[int, ...] = (1, 1, 1)  # The blocks of Athena++ along each axis.
    refined: bool = False  # The middle eighth of the box, in blocks of 16 cells a side.
    keys: tuple[tuple[str, object], ...] = ()  # Further keys, as on the command line.
    end: float | None = None  # A time to run to, in place of a number of steps.

    @property
    def cells(self) -> int:
        return math.prod(self.nx)

    def method(self) -> str:
        limiter = "" if self.limiter == "cw" else f" {self.limiter}"
        return f"{self.integrator}, order {self.order}{limiter}, {self.flux}"

    def grid(self) -> str:
        return "x".join(map(str, self.nx))


class Kind(Enum):
    """How a row is compared with its baseline."""

    SPEED = "times"
    EFFICIENCY = "efficiency"  # Speed for each core.
    DUMP = "steps a dump"
    ACCURACY = "times as soon"
    SOONER = "times as quick"  # The CPU time of a whole run.


@dataclass(frozen=True)
class Row:
    summary: str
    case: Case
    baseline: str | Case  # A peer on the same case, or this code on another.
    target: float
    kind: Kind = Kind.SPEED
    most_bytes: int | None = None


MAIN = Case()
HYDRO = Case(gas="hydro", flux="hllc")
ISOHYDRO = replace(HYDRO, eos="isothermal")
ISOMHD = Case(eos="isothermal")

FLAT_BLAST = Case(problem="blast", nx=(2048, 2048), courant=0.8, end=0.1)

# The wave allows steps of 0.15 dx, and this resistivity steps 400 times shorter.
DIFFUSIVE = Case(nx=(64, 32, 32), keys=(("physics/eta_ohm", 10.4),), end=0.014)

CUBE = Case(nx=(128, 128, 128))
DRIVING = (("driving/power", 1e-12), ("driving/correlation_time", 1))

ROWS = {
    "main": Row("MHD, CTU, order 2, HLLD", MAIN, ATHENA_42, 14, most_bytes=300),
    "order3": Row("MHD, CTU, order 3, HLLD", Case(order="3"), ATHENA_42, 11),
    "roe": Row("MHD, CTU, order 2, Roe", Case(flux="roe"), ATHENA_42, 10),
    "hydro": Row("hydro, CTU, order 2, HLLC", HYDRO, ATHENA_42, 12),
    # With "main", "roe" and "hydro", these make up table 1 of Stone et al. (2008).
    "hydro-roe": Row("hydro, CTU, order 2, Roe", replace(HYDRO, flux="roe"), ATHENA_42, 10),
    "isohydro": Row("isothermal hydro, HLLC", ISOHYDRO, ATHENA_42, 10),
    "isohydro-roe": Row("isothermal hydro, Roe", replace(ISOHYDRO, flux="roe"), ATHENA_42, 10),
    "isomhd": Row("isothermal MHD, HLLD", ISOMHD, ATHENA_42, 10),
    "isomhd-roe": Row("isothermal MHD, Roe", replace(ISOMHD, flux="roe"), ATHENA_42, 10),
    "2d": Row("2D MHD, CTU, order 3, HLLD", Case(order="3", nx=(1024, 512)), ATHENA_42, 9),
    "vl": Row("MHD, VL, order 2p, HLLD", Case(integrator="vl", order="2p"), ATHENA_PP, 5),
    "accuracy": Row(f"fast wave to an error of {TARGET_ERROR:g}", MAIN, ATHENA_PP, 10,
                    Kind.ACCURACY),
    "blast": Row("a developed blast", Case(problem="blast"), MAIN, 0.9),
    "large": Row("a large grid", Case(nx=(256, 128, 128)), MAIN, 0.9, most_bytes=240),
    "odd": Row("an odd grid", Case(nx=(100, 60, 52)), MAIN, 0.9),
    "small": Row("a small grid", Case(nx=(32, 32, 32)), MAIN, 0.65),
    "ranks": Row("two ranks, weak scaling", Case(ranks=2), Case(nx=(64, 64, 64)), 0.9,
                 Kind.EFFICIENCY),
    "threads": Row("two OpenMP threads", Case(threads=2), MAIN, 0.9, Kind.EFFICIENCY),
    "single": Row("single precision", Case(precision="single"), MAIN, 1.7),
    "vtk": Row("a VTK dump at every step", Case(dump="vtk"), MAIN, 3, Kind.DUMP),
    "checkpoint": Row("a checkpoint at every step", Case(dump="rst"), MAIN, 3, Kind.DUMP),
    "refined": Row("two levels of blocks of 16 cells a side",
                   Case(integrator="vl", order="2p", refined=True), ATHENA_PP, 3),
    "adaptive": Row("an adaptive 2D blast, against its finest grid",
                    replace(FLAT_BLAST, nx=(128, 128), keys=(("amr/max_level", 4),)), FLAT_BLAST,
                    3, Kind.SOONER),
    "gravity": Row("periodic self-gravity", Case(keys=(("physics/four_pi_G", 1),)), MAIN, 1 / 1.5),
    "driving": Row("driven turbulence", replace(CUBE, keys=DRIVING), CUBE, 1 / 1.1),
    "sts": Row("super-time-stepping, against explicit steps",
               replace(DIFFUSIVE, keys=(*DIFFUSIVE.keys, ("physics/sts", 1))), DIFFUSIVE, 5,
               Kind.SOONER),
}
