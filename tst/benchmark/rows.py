"""What is measured, and the target for each measurement."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import Enum

ATHENA_42 = "Athena 4.2"
ATHENA_PP = "Athena++"

TARGET_ERROR = 1e-8
TARGET_RESIDUAL = 2e-6  # Of multigrid, over the source.
CLASSIC = "heavy_layer"  # A problem file beside this one, written for Athena 4.2.
DUSTY = "grains_in_wave"  # Another, with particles.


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
    scalars: int = 0
    steps: int | None = None  # None for one period of the wave.
    cuts: tuple[int, ...] = (1, 1, 1)  # The blocks of Athena++ along each axis.
    refined: bool = False  # The middle eighth of the box, in blocks of 16 cells a side.
    keys: tuple[tuple[str, object], ...] = ()  # Further keys, as on the command line.
    end: float | None = None  # A time to run to, in place of a number of steps.
    nested: int = 0  # Levels above the root, each on the middle eighth of the last.
    adapts: int = 0  # Levels that follow the pressure of a blast, in blocks of 16 cells a side.
    solver: str = "MGI"  # Athena++ starts from the last potential, or with FMG anew.
    relativity: bool = False
    rays: int = 0  # Of radiation, which relaxes with uniform gas.
    light: str = ""  # An H II region, from a "plane" or a "star".
    coordinates: str = ""  # Given, it selects a set-up of curved.py.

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
    PERIOD = "times as fast"  # The time of the steps of one period of the wave, or up to `end`.
    BOOKKEEPING = "of the time"  # At the rate of the row's case.
    SOONER = "times as quick"  # The CPU time of a whole run.


@dataclass(frozen=True)
class Row:
    summary: str
    case: Case
    baseline: str | Case  # A peer on the same case, or this code on another.
    target: float
    kind: Kind = Kind.SPEED
    most_bytes: int | None = None
    goal: float | None = None  # Beyond the target.
    peer_case: Case | None = None  # Where the peer's differs.


MAIN = Case()
HYDRO = Case(gas="hydro", flux="hllc")
ISOHYDRO = replace(HYDRO, eos="isothermal")
ISOMHD = Case(eos="isothermal")

FLAT_BLAST = Case(problem="blast", nx=(2048, 2048), courant=0.8, end=0.1)

# The wave allows steps of 0.15 dx, and this resistivity steps 400 times shorter.
DIFFUSIVE = Case(nx=(64, 32, 32), keys=(("physics/eta_ohm", 10.4),), end=0.014)

CUBE = Case(nx=(128, 128, 128))
DRIVING = (("driving/power", 1e-12), ("driving/correlation_time", 1))

LONG_STEPS = Case(courant=0.9)
LONGEST_STEPS = Case(courant=1)  # At its limit, as the peers are at theirs.
BLAST = Case(problem="blast", nx=(64, 96, 64), courant=0.9)

OPEN_BLAST = Case(problem="blast", coordinates="cartesian", courant=0.9)
SPHERICAL_BLAST = replace(OPEN_BLAST, coordinates="spherical", nx=(64, 64, 96), order="2p", end=0.2)
ORBIT = replace(HYDRO, problem="disk", coordinates="cylindrical", nx=(256, 768), order="2p",
                courant=1, end=2 * math.pi)

BY_LEVEL = (("time/by_level", 1),)
NESTED = replace(LONG_STEPS, problem="blast", nx=(64, 64, 64), nested=4, end=0.025)  # 3 cycles.
ADAPTIVE_BLAST = Case(problem="blast", nx=(64, 64, 64), order="2p", courant=0.9, adapts=2, end=0.04)

GRAVITY = (("physics/four_pi_G", 1),)
TRACERS = (("tracers/per_cell", 1),)
DUSTY_WAVE = replace(ISOHYDRO, problem=DUSTY, courant=1, end=1)
REFINED = replace(LONG_STEPS, refined=True)
JEANS = replace(HYDRO, problem="jeans", integrator="vl", order="2p", refined=True)
RELATIVISTIC = Case(problem="blast", integrator="vl", order="2p", relativity=True, nx=(64, 64, 64),
                    end=0.1)
FAST_WAVE = replace(RELATIVISTIC, problem="linear_wave", nx=(128, 32, 32), end=None)
GLOWING = Case(problem="thermal_relaxation", order="2p", nx=(64, 32, 32), rays=80)
# With periodic ends, a plane source's hot gas would come round and drive a second, fast front.
CLOUD = replace(BLAST, nx=(64, 64, 64), keys=(("domain1/bc_ix1", 2), ("domain1/bc_ox1", 2)))


def by_level(ranks: int) -> Row:
    case = replace(NESTED, ranks=ranks)
    return Row(f"five nested levels on {ranks} rank(s), against one step for all",
               replace(case, keys=BY_LEVEL), case, 2.2, Kind.PERIOD)


def curved(coordinates: str) -> Row:
    return Row(f"a young blast on a {coordinates} grid",
               replace(OPEN_BLAST, coordinates=coordinates), OPEN_BLAST, 1 / 1.25)


def more_dust(spread: float) -> Row:
    few, many = (replace(ISOHYDRO, problem=DUSTY, nx=(64, 32, 32), end=0.2,
                         keys=(("particle/parnumcell", each), ("problem/spread", spread)))
                 for each in (4, 40))
    return Row(f"40 grains a cell against 4, in {spread:g} of each side", many, few, 0.1)


def against_42(summary: str, case: Case) -> Row:
    return Row(summary, case, ATHENA_42, 8, goal=12)


def real_run(summary: str, case: Case = BLAST, target: float = 0.75, **physics: object) -> Row:
    keys = tuple((f"physics/{name}", value) for name, value in physics.items())
    return Row(f"a blast with {summary}", replace(case, keys=case.keys + keys), BLAST, target,
               goal=0.9)


SMALL_BLOCKS = (("amr/max_level", 1), *((f"mesh/block_nx{n}", 8) for n in (1, 2, 3)))

ROWS = {
    "headline": Row("a period of the fast wave", LONGEST_STEPS, ATHENA_42, 15, Kind.PERIOD,
                    goal=20, peer_case=Case(courant=0.5)),
    "headline++": Row("a period of the fast wave", replace(LONGEST_STEPS, order="2p"), ATHENA_PP,
                      4.5, Kind.PERIOD, goal=8,
                      peer_case=Case(integrator="vl", order="2p", courant=0.5)),
    "main": Row("MHD, CTU, order 2, HLLD", MAIN, ATHENA_42, 9, most_bytes=300, goal=12),
    "order3": against_42("MHD, CTU, order 3, HLLD", Case(order="3")),
    "roe": against_42("MHD, CTU, order 2, Roe", Case(flux="roe")),
    "hydro": against_42("hydro, CTU, order 2, HLLC", HYDRO),
    # With "main", "roe" and "hydro", these make up table 1 of Stone et al. (2008).
    "hydro-roe": against_42("hydro, CTU, order 2, Roe", replace(HYDRO, flux="roe")),
    "isohydro": against_42("isothermal hydro, HLLC", ISOHYDRO),
    "isohydro-roe": against_42("isothermal hydro, Roe", replace(ISOHYDRO, flux="roe")),
    "isomhd": against_42("isothermal MHD, HLLD", ISOMHD),
    "isomhd-roe": against_42("isothermal MHD, Roe", replace(ISOMHD, flux="roe")),
    "2d": against_42("2D MHD, CTU, order 3, HLLD", Case(order="3", nx=(1024, 512))),
    "2d-order2": against_42("the same at order 2", Case(nx=(1024, 512))),
    "classic": Row("a 2D problem file of Athena 4.2 with gravity and a scalar, order 3",
                   replace(HYDRO, problem=CLASSIC, order="3", nx=(256, 768), scalars=1),
                   ATHENA_42, 6, goal=8),
    "dust": Row("one grain a cell with feedback, to the same time", DUSTY_WAVE, ATHENA_42, 6,
                Kind.PERIOD, peer_case=replace(DUSTY_WAVE, courant=0.5)),
    "dust10": more_dust(1),
    "clump10": more_dust(1 / 16),
    "vl": Row("MHD, VL, order 2p, HLLD", Case(integrator="vl", order="2p"), ATHENA_PP, 5),
    "accuracy": Row(f"fast wave to an error of {TARGET_ERROR:g}", MAIN, ATHENA_PP, 10,
                    Kind.ACCURACY),
    "blast": Row("a developed blast", Case(problem="blast"), MAIN, 0.9),
    "large": Row("a large grid", Case(nx=(256, 128, 128)), MAIN, 0.9, most_bytes=220),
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
    "levels": by_level(1),
    "levels2": by_level(2),
    "adaptive++": Row("an adaptive 3D MHD blast", replace(ADAPTIVE_BLAST, keys=BY_LEVEL), ATHENA_PP,
                      10, Kind.PERIOD,
                      peer_case=replace(ADAPTIVE_BLAST, integrator="vl", courant=1 / 3)),
    "bookkeeping": Row("one rank's checks and regrids, among 20,000", Case(refined=True), "", 0.1,
                       Kind.BOOKKEEPING, most_bytes=20_000_000),
    "parabolas": real_run("order 3", replace(BLAST, order="3")),
    "history": real_run("a row of history at every step", replace(BLAST, dump="hst")),
    "viscosity": real_run("viscosity", nu_iso=1e-3),
    "conduction": real_run("anisotropic conduction", kappa_aniso=1e-3),
    "cooling": real_run("Koyama-Inutsuka cooling", cooling="koyama-inutsuka", unit_length=3e18,
                        unit_velocity=5e5, unit_density=1e-23),
    "gravity": real_run("periodic self-gravity", four_pi_G=1),
    "multigrid": Row("self-gravity on two levels of blocks of 16 cells a side, against none",
                     replace(REFINED, keys=GRAVITY), REFINED, 1 / 2, goal=1 / 1.5),
    "multigrid++": Row(f"a Jeans wave on that mesh, to a residual of {TARGET_RESIDUAL:g}", JEANS,
                       ATHENA_PP, 5),
    "multigrid10": Row("that wave on ten times the cells", replace(JEANS, nx=(256, 128, 160)),
                       JEANS, 0.9),
    "tracers": Row("a blast with one tracer a cell", replace(BLAST, keys=TRACERS), BLAST, 1 / 1.25),
    "plane": Row("a slow front from a plane source, in the middle of the box",
                 replace(CLOUD, light="plane"), CLOUD, 1 / 1.5),
    "star": Row("that from a star, whose region fills half of it", replace(CLOUD, light="star"),
                CLOUD, 1 / 2.5),
    "radiation++": Row("MHD with radiation on 80 directions", GLOWING, ATHENA_PP, 4,
                       peer_case=replace(GLOWING, integrator="vl")),
    "relativity": against_42("a relativistic MHD blast, VL, order 2p, HLLD", RELATIVISTIC),
    "relativity++": Row("a relativistic MHD wave", FAST_WAVE, ATHENA_PP, 3),
    "shear": real_run("a shearing box", omega=1),
    "blocks": real_run("adaptive blocks of 8 cells a side",
                       replace(BLAST, nx=(32, 48, 32), keys=SMALL_BLOCKS), 0.65),
    "cylindrical": curved("cylindrical"),
    "spherical": curved("spherical"),
    "spherical++": Row("an MHD blast on a spherical grid", SPHERICAL_BLAST, ATHENA_PP, 4,
                       Kind.PERIOD,
                       peer_case=replace(SPHERICAL_BLAST, integrator="vl", courant=1 / 3)),
    "disk++": Row("an orbit of a 2D disk, with orbital advection", ORBIT, ATHENA_PP, 4, Kind.PERIOD,
                  peer_case=replace(ORBIT, integrator="vl", courant=0.5)),
    "driving": Row("driven turbulence", replace(CUBE, keys=DRIVING), CUBE, 1 / 1.1),
    "sts": Row("super-time-stepping, against explicit steps",
               replace(DIFFUSIVE, keys=(*DIFFUSIVE.keys, ("physics/sts", 1))), DIFFUSIVE, 5,
               Kind.SOONER),
}
