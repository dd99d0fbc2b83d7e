"""How to run this code and its peers on a case. A peer is only a binary, built for its
problem of the case's name, which may be a file of this folder."""

from __future__ import annotations

import math
import os
import re
import resource
import shlex
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

import harness

from .curved import Blocks, Setup, setup_of
from .rows import ATHENA_42, ATHENA_PP, CLASSIC, DUSTY, TARGET_RESIDUAL, Case

BOX = ((0.0, 3.0), (0.0, 1.5), (0.0, 1.5))
TALL_BOX = ((-0.25, 0.25), (-0.75, 0.75))
REFLECTING, PERIODIC = 1, 4
PERIOD = 0.5  # Of the fast wave in that box.
FOREVER = 1e6
LEAF = 16
MIDDLE = {"level": 1, "x1min": 0.8, "x1max": 2.2, "x2min": 0.4, "x2max": 1.1, "x3min": 0.4,
          "x3max": 1.1}  # Rounded outward to blocks, it is the middle eighth of the box.
LEAVES: dict[str, object] = {f"block_nx{n}": LEAF for n in (1, 2, 3)}
SMALL_BLAST: dict[str, object] = {"radius": 0.06, "pamb": 0.1, "prat": 100, "b0": 1, "angle": 45}
STEEP = 0.3  # It is refined where the pressure changes by this share across a cell.
JEANS_WAVE = {"amp": 1e-2, "njeans": 0.5}
CUBE = ((-0.5, 0.5),) * 3
LIGHT_SPEED, DEPTH = 10, 100  # The second is for a unit length.
CGS = {"unit_length": 3e19, "unit_velocity": 1e6, "unit_density": 2.1e-22}  # 100 atoms a cm^3.
LIGHT: dict[str, Blocks] = {"plane": {"ionization": {"flux": 3.5e10}},
                            "star": {"star1": {"rate": 2e49}}}
BLAST_TIME = 0.2  # By then the shocks fill most of their box.


class BenchError(RuntimeError):
    """A measurement cannot be made."""


@dataclass(frozen=True)
class Sample:
    rate: float  # Cell updates a second.
    updates: int
    bytes_a_cell: float | None  # None if the run is too small to measure.
    cpu: float  # Seconds, from launch to exit.
    kinetic: float | None  # The last kinetic energy, if the run kept a history.
    error: float | None  # Of a wave that ran for a whole period.

    @property
    def seconds(self) -> float:
        return self.updates / self.rate


def _execute(command: list[str], folder: Path, threads: int) -> tuple[str, int | None, float]:
    """What it printed, the peak resident bytes of its largest process, and its CPU time."""
    with subprocess.Popen(command, cwd=folder, env={**os.environ, "OMP_NUM_THREADS": str(threads)},
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, errors="replace") as process:
        assert process.stdout
        log = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0 or "zone-cycles/cpu" not in log:
        raise BenchError(f"{shlex.join(command)} failed:\n{log[-1000:]}")
    # A child's peak starts from its parent's, so one that is no higher says nothing.
    measurable = usage.ru_maxrss > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return log, 1024 * usage.ru_maxrss if measurable else None, usage.ru_utime + usage.ru_stime


class Code:
    name = ""
    error_column = 3

    def __init__(self, binary: Path, settings: dict[str, str]) -> None:
        self.binary = binary
        self.settings = settings  # What it prints for -c, in lower case.

    def suits(self, case: Case) -> bool:
        """Was it built for this physics and method?"""
        raise NotImplementedError

    def blocks(self, case: Case) -> Blocks:
        raise NotImplementedError

    def variants(self, case: Case) -> list[Case]:
        """Ways to run a case that differ only in speed."""
        return [case]

    def methods(self, case: Case) -> list[Case]:
        """The methods that might reach a given error soonest."""
        return [case]

    def is_warm(self, case: Case) -> bool:
        """Does its rate leave out the first step, which must map its memory?"""
        return False

    def arguments(self, case: Case, folder: Path) -> list[str]:
        return ["-i", harness.write_input(folder / "athinput", self.blocks(case)).name]

    def measure(self, case: Case, folder: Path, wall_clock: bool = False) -> Sample:
        """CPU time leaves out other work on the machine and the wait for the disk. Only the wall
        clock can compare runs on different numbers of cores."""
        folder.mkdir(exist_ok=True)
        command = harness.command_line(self.binary, self.arguments(case, folder), case.ranks)
        log, peak, cpu = _execute(command, folder, case.threads)
        residual = re.search(r"multigrid leave (\S+)", log)
        if case.problem == "jeans" and residual and float(residual[1]) > TARGET_RESIDUAL:
            raise BenchError(f"multigrid leaves {residual[1]}, which is more than the peer may")
        kinetic = None
        if case.end and (folder / "Bench.hst").exists():
            history = harness.Run(folder, 0, log, "").history()
            kinetic = sum(float(history[f"x{n}-KE"][-1]) for n in (1, 2, 3))
        for dump in folder.glob("Bench.*"):
            dump.unlink()
        clock = "wall" if wall_clock else "cpu"
        rate = float(re.findall(rf"zone-cycles/{clock}[-_]second = (\S+)", log)[-1])
        if self.is_warm(case) and not wall_clock:  # A rank that waits spins, so its time counts.
            rate = case.ranks * float(re.findall(r"after the first cycle: (\S+)", log)[-1])
        steps = case.steps or int(re.findall(r"cycle= *(\d+)", log)[-1])
        cells = case.cells * (15 / 8 if case.refined else 1)
        updates = round(steps * cells)
        if case.nested or case.adapts:
            updates = int(re.findall(r"(?:cell updates:|zone-cycles =) (\d+)", log)[-1])
        adaptive = case.nested or case.adapts or any(key.startswith("amr/") for key, _ in case.keys)
        size = None if peak is None or adaptive else peak * case.ranks / cells
        error = None
        if not case.steps and not case.end:
            rows = next(folder.glob("*-errors*.dat")).read_text().splitlines()
            error = float(rows[-1].split()[self.error_column])
        return Sample(rate, updates, size, cpu, kinetic, error)


class Athena42(Code):
    name = ATHENA_42

    def suits(self, case: Case) -> bool:
        wanted = {"gas properties": case.gas, "equation of state": case.eos, "flux": case.flux,
                  "unsplit integrator": case.integrator, "passive scalars": str(case.scalars),
                  "problem": case.problem, "precision": "double_prec"}
        order = self.settings.get("order of accuracy", "")
        if (self.settings.get("special relativity") == "on") != case.relativity:
            return False
        return (wanted.items() <= self.settings.items() and order.startswith(case.order[0])
                and ("prim" in order) == case.order.endswith("p"))

    def blocks(self, case: Case) -> Blocks:
        sides = (PERIODIC, REFLECTING if case.problem == CLASSIC else PERIODIC, PERIODIC)
        blast = {"radius": 0.3, "pamb": 0.1, "prat": 100, "b0": 1, "angle": 45}
        is_blast = case.relativity and case.problem == "blast"
        box = TALL_BOX if case.problem == CLASSIC else CUBE if is_blast else BOX
        return {
            "job": {"problem_id": "Bench", "num_domains": 1, "maxout": 0},
            "time": {"cour_no": case.courant, "tlim": FOREVER if case.steps else case.end or PERIOD,
                     "nlim": case.steps or -1},
            "domain1": harness.domain(case.nx, box, sides),
            "problem": {"gamma": 5 / 3, "iso_csound": 1, "wave_flag": 0, "amp": 1e-6,
                        **({"ang_2": 0} if len(case.nx) < 3 else {}),
                        **(blast if is_blast else {})},
            **({"particle": {"partypes": 1, "parnumcell": 1, "tsmode": 3}}
               if case.problem == DUSTY else {}),
        }


class Athena(Athena42):
    """This code, which reads the same input."""

    name = "athena"

    def suits(self, case: Case) -> bool:
        wanted = {"gas": case.gas, "eq_state": case.eos, "precision": case.precision,
                  "relativity": "yes" if case.relativity else "no"}
        if case.problem in (CLASSIC, DUSTY):
            wanted |= {"problem": case.problem}
        return (wanted.items() <= self.settings.items() and case.threads == 1
                and (case.ranks == 1 or self.settings["mpi"] == "yes"))

    def methods(self, case: Case) -> list[Case]:
        return [replace(case, integrator=integrator, order=order, limiter=limiter, courant=courant)
                for integrator, courant in (("ctu", 0.5), ("ctu", 0.9), ("vl", 0.3), ("rk3", 0.4))
                for order, limiter in (("2", "cw"), ("3", "cw"), ("3", "cs"), ("3p", "cs"))
                if limiter == "cw" or courant <= 0.5]

    def blocks(self, case: Case) -> Blocks:
        blocks = harness.merge(super().blocks(case), {
            "job": {"problem": case.problem, "maxout": 1},
            "method": {"integrator": case.integrator, "order": case.order, "flux": case.flux,
                       "limiter": case.limiter, "h_correction": 0},
        })
        if case.precision == "single":
            blocks["problem"]["amp"] = 1e-3  # Well above round-off, as in double precision.
        if case.dump:
            blocks["output1"] = {"out_fmt": case.dump, "dcycle": 1}
        if case.coordinates:
            setup = setup_of(case)
            blocks |= {"domain1": harness.domain(case.nx, setup.extents, setup.sides),
                       "mesh": {"coordinates": case.coordinates}, **setup.ours}
        elif case.problem == "blast" and not case.relativity:
            reach = [n / min(case.nx) / (len(case.nx) - 1) for n in case.nx]
            blocks["domain1"] = harness.domain(case.nx, [(-half, half) for half in reach])
            blocks["problem"] = {"gamma": 5 / 3, "radius": 0.125, "pamb": 0.1, "prat": 100,
                                 "b0": 1, "angle": 45}
        if case.problem == "blast" and case.end and not (case.nested or case.relativity):
            blocks["output1"] = {"out_fmt": "hst", "dt": FOREVER}
        if case.light:
            blocks = harness.merge(blocks, LIGHT[case.light], {
                "physics": CGS, "problem": {"pamb": 7e-3, "prat": 1, "b0": 0.25}})
        if case.rays:
            blocks = harness.merge(blocks, {
                "job": {"problem": "light_pulse"},
                "problem": {"background": 10, "amp": 0, "width": 1},
                "radiation": {"rays": case.rays, "light_speed": LIGHT_SPEED, "a_rad": 1,
                              "kappa_a": DEPTH, "substeps": 1}})
        if case.problem == "jeans":
            blocks["problem"] = {"gamma": 5 / 3, "kdir": 0, **JEANS_WAVE}
        if case.refined:
            blocks |= {"refine1": dict(MIDDLE), "mesh": dict(LEAVES)}
        if case.nested or case.adapts:
            blocks |= {"domain1": harness.domain(case.nx, CUBE), "mesh": dict(LEAVES)}
        for level in range(1, case.nested + 1):
            blocks[f"refine{level}"] = {"level": level, **{
                f"x{n}{end}": sign * 0.5 ** (level + 1)
                for n in (1, 2, 3) for end, sign in (("min", -1), ("max", 1))}}
        if case.nested:  # It is so weak that the signals are as fast on every level.
            blocks["problem"] |= {"radius": 0.02, "pamb": 1, "prat": 1.001}
        if case.adapts:
            blocks["problem"] |= SMALL_BLAST
            blocks["amr"] = {"max_level": case.adapts, "variable": "P", "refine": STEEP}
        for key, value in case.keys:
            block, name = key.split("/")
            blocks.setdefault(block, {})[name] = value
        return blocks

    def is_warm(self, case: Case) -> bool:
        """Not in any row with a peer, which cannot do the same."""
        return (case.problem == "blast" and not case.end) or case.nested > 0

    def arguments(self, case: Case, folder: Path) -> list[str]:
        """A blast continues from a checkpoint, so that only its developed flow is timed."""
        if case.problem != "blast" or case.end or case.coordinates:
            return super().arguments(case, folder)
        early = folder / "early"
        if not early.exists():
            run = harness.run(self.binary, early, self.blocks(case), {
                "time/tlim": BLAST_TIME, "time/nlim": -1, "job/maxout": 2, "output2/out_fmt": "rst",
                "output2/dt": FOREVER}, timeout=None)
            (early / "cycles").write_text(re.findall(r"cycle= *(\d+)", run.stdout)[-1])
        last_cycle = int((early / "cycles").read_text()) + (case.steps or 0)
        return ["-r", str(max(early.glob("*.rst"))), f"time/tlim={FOREVER}",
                f"time/nlim={last_cycle}", "job/maxout=1"]


class AthenaPP(Code):
    name = ATHENA_PP
    error_column = 4

    def suits(self, case: Case) -> bool:
        wanted = {"magnetic fields": "on" if case.gas == "mhd" else "off",
                  "equation of state": case.eos, "riemann solver": case.flux,
                  "problem generator": "gr_" * case.relativity + case.problem,
                  "floating-point precision": "double",
                  "relativistic dynamics": "on" if case.relativity else "off",
                  "coordinate system": (case.coordinates or "cartesian").replace(
                      "spherical", "spherical_polar")}
        return wanted.items() <= self.settings.items()

    def variants(self, case: Case) -> list[Case]:
        if case.refined or case.adapts:
            return [replace(case, cuts=tuple(n // LEAF for n in case.nx), solver=solver)
                    for solver in ("MGI", "FMG")[:1 + (case.problem == "jeans")]]
        choices = [(1, 1, 1), (1, 2, 2), (1, 4, 4), (1, 8, 8), (2, 1, 1), (2, 2, 2), (2, 4, 4),
                   (4, 2, 2)]
        if len(case.nx) == 2:
            choices = [(1, 1, 1), (1, 2, 1), (1, 4, 1), (1, 8, 1), (2, 4, 1), (4, 1, 1)]
        return [replace(case, cuts=cuts) for cuts in choices
                if all(cut == 1 or (n % cut == 0 and n >= 8 * cut)
                       for n, cut in zip(case.nx, cuts))]

    def methods(self, case: Case) -> list[Case]:
        parabolic = int(self.settings["number of ghost cells"]) > 2
        return [replace(case, integrator=integrator, order=order, courant=courant)
                for integrator, courant in (("vl", 1 / 3), ("rk2", 1 / 3), ("rk3", 0.4),
                                            ("rk3", 0.5))
                for order in ("2p", "2", "3p", "3")[:4 if parabolic else 2]]

    def blocks(self, case: Case) -> Blocks:
        setup = setup_of(case) if case.coordinates else Setup(BOX, ("periodic",) * 3, {}, {})
        mesh: dict[str, object] = {"refinement": "static" if case.refined else "none"}
        if case.adapts:
            setup = Setup(CUBE, setup.sides, {}, {"problem": {**SMALL_BLAST, "thr": STEEP}})
            mesh = {"refinement": "adaptive", "numlevel": case.adapts + 1}
        if case.problem == "jeans":  # Its threshold is for the root mean square, and not relative.
            source = JEANS_WAVE["amp"] * (JEANS_WAVE["njeans"] * 2 * math.pi)**2 / math.sqrt(2)
            setup = replace(setup, theirs={
                "problem": {**JEANS_WAVE, "compute_error": "false"},
                "gravity": {"mgmode": case.solver, "threshold": TARGET_RESIDUAL * source,
                            **{f"{end}x{n}_bc": "periodic" for end in "io" for n in (1, 2, 3)}}})
        if case.relativity:  # Its wave runs along x1.
            setup = replace(setup, theirs={"problem": {
                "wave_flag": 0, "amp": 1e-6, "compute_error": "false", "rho": 1, "pgas": 0.6,
                "vx": 0, "vy": 0, "vz": 0, "Bx": 1, "By": math.sqrt(2), "Bz": 0.5}})
        if case.rays:
            setup = replace(setup, theirs={
                "problem": {"er": 10, "tgas": 1, "sigma": DEPTH},
                "radiation": {"nmu": math.isqrt(case.rays // 4), "prat": 1, "crat": LIGHT_SPEED}})
        nx = (*case.nx, 1)[:3]
        for n, (cells, (low, high), side) in enumerate(zip(nx, setup.extents, setup.sides), 1):
            mesh |= {f"nx{n}": cells, f"x{n}min": low, f"x{n}max": high,
                     f"ix{n}_bc": side, f"ox{n}_bc": side}
        return {
            "job": {"problem_id": "Bench"},
            "time": {"cfl_number": case.courant,
                     "tlim": FOREVER if case.steps else case.end or PERIOD,
                     "nlim": case.steps or -1,
                     "integrator": "vl2" if case.integrator == "vl" else case.integrator,
                     "xorder": case.order[0] + ("" if case.order.endswith("p") else "c")},
            "mesh": mesh,
            **({"refinement1": dict(MIDDLE)} if case.refined else {}),
            "meshblock": {f"nx{n}": cells // cut
                          for n, (cells, cut) in enumerate(zip(nx, case.cuts), start=1)},
            "hydro": {"gamma": 5 / 3, "iso_sound_speed": 1},
            "problem": {"compute_error": "false" if case.steps else "true", "wave_flag": 0,
                        "amp": 1e-6, "vflow": 0},
            **setup.theirs,
        }


def identify(binary: Path) -> Code:
    """Tells the three codes apart by what they print for -c."""
    result = subprocess.run([binary.resolve(), "-c"], stdin=subprocess.DEVNULL, capture_output=True,
                            text=True, errors="replace")
    text = (result.stdout + result.stderr).lower()
    settings = dict(re.findall(r"^ *([^:=\n]+?) *[:=] *(.*?) *$", text, re.MULTILINE))
    for kind, sign in ((Athena, "<configure>"), (AthenaPP, "this athena++ executable"),
                       (Athena42, "configuration details:")):
        if sign in text:
            return kind(binary.resolve(), settings)
    raise BenchError(f"{binary} is not this code, {ATHENA_42} or {ATHENA_PP}")


def build_for(case: Case) -> Code:
    """Builds this code for a case. Like the peers it has MPI only where it needs it: the libraries
    add 20 MB to a process, whatever its grid."""
    options = {"hydro": (case.gas == "hydro", "--with-gas=hydro"),
               "isothermal": (case.eos == "isothermal", "--with-eos=isothermal"),
               "single": (case.precision == "single", "--enable-single"),
               "relativity": (case.relativity, "--enable-special-relativity"),
               "openmp": (case.threads > 1, "--enable-openmp"),
               "scalars": (case.scalars > 0, f"--with-nscalars={case.scalars}"),
               "classic": (case.problem in (CLASSIC, DUSTY),
                           f"--with-problem={Path(__file__).with_name(case.problem + '.c')}"),
               "particles": (case.problem == DUSTY, "--with-particles=feedback")}
    chosen = {word: flag for word, (wanted, flag) in options.items() if wanted}
    if case.ranks > 1:
        return identify(harness.build("mhd"))
    name = "-".join(["bench", *chosen])
    return identify(harness.build(name, ["--disable-mpi", *chosen.values()]))
