"""Stars and collapsing cores, each measured against its exact answer. 4 pi G is 1."""

from __future__ import annotations

import re
import shutil
from dataclasses import dataclass
from math import pi
from pathlib import Path
from typing import Callable, Sequence

import numpy as np

import harness
from athena import Array

from . import spheres

GAMMA = 5 / 3
DIGITS = {"output1/dat_fmt": "%.16e", "output2/precision": "double"}
Changes = dict[str, object]


@dataclass(frozen=True)
class Check:
    """Without a bound, it only reports."""

    name: str
    found: float
    exact: float = 0
    bound: float | None = None  # On the relative error; or if `exact` is 0, on the size.

    @property
    def error(self) -> float:
        return self.found / self.exact - 1 if self.exact else self.found

    @property
    def passed(self) -> bool:
        return self.bound is None or abs(self.error) <= self.bound

    def __str__(self) -> str:
        text = f"  {self.name:<50}{self.found:>11.5g}"
        text += f" against {self.exact:<7.5g}{self.error:>+8.2%}" if self.exact else " " * 24
        if self.bound is None:
            return text.rstrip()
        bound = f"{100 * self.bound:g}%" if self.exact else f"{self.bound:g}"
        return f"{text}  {'pass' if self.passed else 'FAIL'} ({bound})"


@dataclass(frozen=True)
class Lab:
    """Gives each run a fresh folder below its own."""

    folder: Path
    build: Callable[[str], Path] = harness.build
    ranks: int = 1

    def run(self, name: str, regime: str, source: harness.Blocks | Path,
            changes: harness.Overrides) -> harness.Run:
        shutil.rmtree(self.folder / name, ignore_errors=True)
        run = harness.run(self.build(regime), self.folder / name, source, {**DIGITS, **changes},
                          ranks=self.ranks, timeout=None)
        (run.folder / "log").write_text(run.stdout + run.stderr)
        return run


@dataclass(frozen=True)
class Cells:
    """Those of a dump, by their distance from the origin."""

    time: float
    levels: Array
    r: Array
    d: Array
    inflow: Array
    p: Array | None


def read_cells(path: Path) -> Cells:
    leaves = harness.read_leaves(path)
    r = np.linalg.norm(leaves.positions, axis=0)
    inflow = -(leaves.cartesian("V1", "V2", "V3") * leaves.positions).sum(axis=0) / r
    return Cells(leaves.time, leaves.levels, r, leaves["d"], inflow, leaves.variables.get("P"))


def drift(values: Array) -> float:
    return float(np.abs(values / values[0] - 1).max())


def energy_drift(run: harness.Run) -> float:
    """Over the largest binding energy."""
    history = run.history()
    total = history["total E"] + history["grav PE"] / 2
    return float(np.abs(total - total[0]).max() / np.abs(history["grav PE"] / 2).max())


def cpu_seconds(run: harness.Run) -> float:
    return cell_updates(run) / float(re.findall(r"zone-cycles/cpu-second = (\S+)", run.stdout)[0])


def cell_updates(run: harness.Run) -> float:
    return float(re.findall(r"^cell updates: (\d+)", run.stdout, re.MULTILINE)[0])


def period_of(time: Array, values: Array) -> float:
    """That of the sine which, on top of a parabola, fits best. There must be 1.5 to 6 of them."""
    def misfit(period: float) -> float:
        phase = 2 * pi * time / period
        terms = np.array([np.sin(phase), np.cos(phase), time**0, time, time**2]).T
        return float(np.linalg.norm(terms @ np.linalg.lstsq(terms, values, rcond=None)[0] - values))

    rough = min(np.geomspace(time[-1] / 6, time[-1] / 1.5, 100), key=misfit)
    return float(min(rough * np.linspace(0.98, 1.02, 801), key=misfit))


def star(lab: Lab, name: str, regime: str, source: str, changes: Changes, still: float,
         period: float) -> list[Check]:
    """A run at rest and one with a kick. `still` and `period` are the bounds."""
    exact = spheres.polytrope(1.5)
    path = harness.shipped(f"{source}/athinput.polytrope")
    changes = {"time/tlim": 10 * exact.dynamical_time, "output2/out_fmt": "hdf5", **changes}
    rest = lab.run(f"{name}-rest", regime, path, {**changes, "problem/kick": 0})
    kicked = lab.run(f"{name}-kick", regime, path, changes)
    history, swing = rest.history(), kicked.history()
    cells = read_cells(rest.files("*.athdf")[-1])
    checks = [
        Check("at rest: largest error of d, over the central d",
              np.abs(cells.d - exact.density(cells.r)).max(), bound=still),
        Check("at rest: change of the moment of inertia", drift(history["inertia"]), bound=still),
        Check("kicked: period", period_of(swing["time"], swing["inertia"]), exact.period(GAMMA),
              period),
        Check("change of mass", max(drift(history["mass"]), drift(swing["mass"])), bound=1e-12),
        Check("floored cells", history["floored"][-1] + swing["floored"][-1], bound=0)]
    if "total E" in history:
        checks.append(Check("change of energy", max(map(energy_drift, (rest, kicked))),
                            bound=1e-12))
    return checks


MERIDIAN: Changes = {
    "domain1/Nx1": 96, "domain1/Nx2": 8, "domain1/x2min": 0, "domain1/x2max": pi / 2,
    "domain1/bc_ix2": "axis", "domain1/bc_ox2": "reflecting"}
AXISYMMETRIC: Changes = {
    "mesh/coordinates": "axisymmetric", "domain1/Nx1": 96, "domain1/bc_ix1": "reflecting",
    "domain1/Nx2": 96, "domain1/x2min": 0, "domain1/x2max": 1.5, "domain1/bc_ix2": "axis",
    "domain1/bc_ox2": "reflecting", "physics/gravity_ox1": "open"}

WARM = 0.01  # A pressure at which the falling sphere keeps its total energy.


def falling_sphere(ndim: int, cells: int, levels: int,
                   pressure: float = 1e-6) -> dict[str, dict[str, object]]:
    """A radius, or an octant. Each level covers half as much as the one below. The density is
    1 within, and the gas outside has P / d = 1."""
    domain = harness.domain([cells] * ndim, [(0, 1.28)] * ndim, ["reflecting"] * ndim)
    blocks: dict[str, dict[str, object]] = {
        "job": {"problem_id": "Fall", "problem": "spheroids"},
        "domain1": domain,
        "physics": {"four_pi_G": 1, **{f"gravity_ox{n + 1}": "open" for n in range(ndim)}},
        "problem": {"gamma": GAMMA, "radius": 1, "pres": pressure,
                    "d": 1 - pressure, "damb": pressure},
        "mesh": {f"block_nx{n + 1}": 8 for n in range(ndim)},
        "output1": {"out_fmt": "hst", "dcycle": 1},
        "output2": {"out_fmt": "hdf5", "out": "prim", "dt": 1e9}}
    if ndim == 1:
        blocks["mesh"] = {"coordinates": "spherical"}
        blocks["domain1"] = {"Nx1": cells, "x1min": 0, "x1max": 1.28, "bc_ix1": "axis",
                             "bc_ox1": "reflecting"}
    for level in range(1, levels + 1):
        blocks[f"refine{level}"] = {
            "level": level, **{f"x{n + 1}max": 1.27 / 2**level for n in range(ndim)}}
    return blocks


def free_fall(lab: Lab, name: str, source: harness.Blocks, keeps: str, radius: float,
              bound: float) -> list[Check]:
    """Until the sphere should have shrunk to `radius`. Its inner half is measured; or if it is
    warm, the inner third, which the rarefaction from its surface does not reach. Cold gas
    keeps its total energy only to second order, so that is only reported."""
    pressure = float(str(source["problem"]["pres"]))
    warm = pressure >= WARM
    run = lab.run(name, "hydro", source,
                  {"time/tlim": spheres.fall_time(radius), "physics/gravity_keeps": keeps})
    cells, history = read_cells(run.files("*.athdf")[-1]), run.history()
    inner = cells.r < radius / (3 if warm else 2)
    assert cells.p is not None
    heat = (cells.p / cells.d**GAMMA)[inner] / pressure
    conserves = keeps == "energy" and warm
    return [
        Check("density", cells.d[inner].mean(), radius**-3, bound),
        Check("-v / r", (cells.inflow / cells.r)[inner].mean(), spheres.fall_rate(radius), bound),
        Check("spread of the density", cells.d[inner].std() / cells.d[inner].mean(), bound=bound),
        Check("P / d^gamma over its first value: least", heat.min()),
        Check("P / d^gamma over its first value: most", heat.max()),
        Check("change of mass", drift(history["mass"]), bound=1e-12),
        Check("change of energy", energy_drift(run), bound=1e-12 if conserves else None),
        Check("repaired cells", history["repaired"][-1]),
        Check("floored cells", history["floored"][-1], bound=0)]


LARSON = "3D-hydro/athinput.larson"
SOUND, BOX, FLAT = 0.2, 1.28, 0.8  # As in that input.


def larson_radius(cells: int, levels: int, flat: float = FLAT) -> dict[str, dict[str, object]]:
    """The same core on a 1D sphere. A Jeans length has `cells` cells, as many as the root."""
    return {
        "job": {"problem_id": "Larson", "problem": "core"},
        "time": {"tlim": 10, "nlim": cells * (levels + 3) * 3 // 4},
        "mesh": {"coordinates": "spherical", "block_nx1": 16},
        "domain1": {"Nx1": cells, "x1min": 0, "x1max": BOX, "bc_ix1": "axis",
                    "bc_ox1": "reflecting"},
        "amr": {"max_level": levels, "criteria": "jeans", "jeans": cells},
        "physics": {"four_pi_G": 1},
        "problem": {"iso_csound": SOUND, "flat": flat, "radius": BOX, "contrast": 1},
        "output1": {"out_fmt": "hst", "dt": 0.1},
        "output2": {"out_fmt": "hdf5", "out": "prim", "dcycle": cells // 8}}


def resolved_states(run: harness.Run, levels: int) -> list[Cells]:
    """The dumps until the centre would need a level more. Each takes a fourfold density."""
    states: list[Cells] = []
    for path in run.files("*.athdf"):
        cells = read_cells(path)
        if cells.d.max() > 4**levels:
            return states
        states.append(cells)
    raise harness.RunError(f"the run in {run.folder} ended before it outgrew its finest level")


def scaled(states: Sequence[Cells]) -> spheres.Similarity:
    """The last state in the variables of the similarity solution, in order of radius. The time that
    is left comes from a line through 1 / sqrt(d) of the centre, over its last tenfold rise."""
    last = states[-1]
    late = [cells for cells in states if cells.d.max() > last.d.max() / 10]
    slope, rest = np.polyfit([cells.time - last.time for cells in late],
                             [cells.d.max()**-0.5 for cells in late], 1)
    left, order = -rest / slope, np.argsort(last.r)
    return spheres.Similarity(last.r[order] / (SOUND * left), last.d[order] * left**2,
                              last.inflow[order] / SOUND)


def similarity(states: Sequence[Cells], levels: int, reach: float, bound: float) -> list[Check]:
    """Every cell is compared, out to x = reach. The error of v is over the larger of v and c."""
    exact, found = spheres.larson_penston(), scaled(states)
    near = found.x < reach
    density = found.density / np.exp(np.interp(found.x, exact.x, np.log(exact.density)))
    inflow = np.interp(found.x, exact.x, exact.inflow)
    miss = np.abs(found.inflow - inflow) / np.maximum(inflow, 1)
    return [
        Check("finest level", states[-1].levels.max(), levels, 0),
        Check("rise of the central density", states[-1].d.max() / states[0].d.max()),
        Check("central 4 pi G d t^2", found.density[0], exact.density[0], bound),
        Check(f"largest error of d, to r = {reach:g} c t", np.abs(density[near] - 1).max(),
              bound=2 * bound),
        Check(f"largest error of v, to r = {reach:g} c t", miss[near].max(), bound=2 * bound)]


def far_flow(states: Sequence[Cells], x: float, bound: float) -> list[Check]:
    """Against the solution's limits at infinity."""
    exact, found = spheres.larson_penston(), scaled(states)
    return [
        Check(f"-v / c at r = {x:g} c t", float(np.interp(x, found.x, found.inflow)),
              exact.inflow[-1], bound),
        Check("4 pi G d r^2 / c^2 there", float(np.interp(x, found.x, found.density * found.x**2)),
              exact.density[-1] * exact.x[-1]**2, bound)]


def larson_octant(lab: Lab, name: str, changes: Changes, every: int) -> tuple[list[Check], float]:
    """It dumps once in `every` cycles. Also returns the CPU time of a second run, which writes
    nothing on its way to the same state."""
    source = harness.shipped(LARSON)
    run = lab.run(name, "isohydro", source, {**changes, "output2/dcycle": every})
    states = resolved_states(run, 8)
    timed = lab.run(f"{name}-timed", "isohydro", source,
                    {**changes, "time/nlim": every * (len(states) - 1), "job/maxout": 0})
    return [*similarity(states, 8, 10, 0.03),
            Check("change of mass", drift(run.history()["mass"]), bound=1e-12),
            Check("floored cells", run.history()["floored"][-1], bound=0),
            Check("millions of cell updates", cell_updates(timed) / 1e6),
            Check("CPU seconds", cpu_seconds(timed))], cpu_seconds(timed)


def magnetised_core(run: harness.Run) -> list[Check]:
    history, cells = run.history(), read_cells(run.files("*.athdf")[-1])
    return [Check("finest level", cells.levels.max()),
            Check("largest density", cells.d.max()),
            Check("change of mass", drift(history["mass"]), bound=1e-12),
            Check("max divB", history["max divB"].max(), bound=1e-12),
            Check("repaired cells", history["repaired"][-1]),
            Check("floored cells", history["floored"][-1], bound=0),
            Check("CPU seconds", cpu_seconds(run))]
