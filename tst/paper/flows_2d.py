"""The two-dimensional flows of sections 8.3 and 8.4."""

from __future__ import annotations

import numpy as np

import harness
from athena import Array

from . import measure, plots
from .plots import Drawing, Figure
from .runner import Runner, method

FOUR_PANELS = ("d", "P", "ME", "specific kinetic energy")
VORTEX_SLICES = (0.3125, 0.427)


def half_turn_summary(result: harness.Run) -> str:
    asymmetry = measure.half_turn_asymmetry(result.dump()["d"])
    return f"asymmetry of the density under a half turn {asymmetry:.1g}; {measure.health(result)}"


def _row_at(y: Array, values: Array, height: float) -> Array:
    """values[j, i], interpolated linearly to a height."""
    return np.array([np.interp(height, y, column) for column in values.T])


def double_mach(run: Runner, n: int) -> Drawing:
    picture, axes = plots.panels(4, 1, 8, 2.7)
    findings = []
    for panel, (order, ny) in zip(axes, ((2, n // 2), (2, n), (3, n // 2), (3, n))):
        cells = [13 * ny // 4, ny]
        result = run("2D-hydro/dmr", cells, method(order, "roe", h_correction=True))
        dump = result.dump()
        title = f"order {order}, {cells[0]} x {ny}"
        plots.contours(panel, dump, dump["d"][0], f"{title}, density")
        stem = dump.x1[dump["d"][0, 0] > 4].max()
        findings.append(f"{title}: the Mach stem meets the wall at x = {stem:.3f}; "
                        f"peak density {dump['d'].max():.1f}; {measure.health(result)}")
    return picture, findings


def implosion(run: Runner, n: int) -> Drawing:
    picture, axes = plots.panels(1, 2, 5, 5)
    for panel, time, lowest in zip(axes, (0.045, 2.5), (0.125, 0.35)):
        dump = run("2D-hydro/lw_implode", [n, n], method(3, "hllc"), {"time/tlim": time}).dump()
        density = dump["d"][0]
        plots.contours(panel, dump, density, f"density at t = {time}",
                       lowest + 0.025 * np.arange(31))
    return picture, [
        f"asymmetry about the diagonal at t = 2.5: {measure.asymmetry(density, density.T):g}",
        f"the jet has reached x = y = {measure.implosion_jet_reach(dump):.3f}"]


def rayleigh_taylor(run: Runner, n: int) -> Drawing:
    result = run("2D-hydro/rt", [n, 2 * n], method(3, "hllc"))
    dump = result.dump()
    density = dump["d"][0]
    picture, (left, right) = plots.panels(1, 2, 3, 7.5)
    plots.image(left, dump.x1, dump.x2, density, "density", (0.9, 2.1))
    right.contour(dump.x1, dump.x2, density, [1.5], colors="black", linewidths=0.6)
    right.set(aspect="equal", xlim=left.get_xlim(), ylim=left.get_ylim())
    right.set_title("density 1.5", fontsize=9)
    for panel in (left, right):
        panel.set_xticks([-0.1, 0, 0.1])
    spike = dump.x2[(density > 1.5).any(axis=1)].min()
    bubble = dump.x2[(density < 1.5).any(axis=1)].max()
    return picture, [
        f"the spike has fallen to y = {spike:.3f} and the bubble risen to {bubble:.3f}",
        f"mirror asymmetry: {measure.asymmetry(density, density[:, ::-1]):g}",
        f"mass changes by {measure.drift(result, 'mass'):.1g}, and energy with the potential's by "
        f"{measure.drift(result, 'E+PE'):.1g}"]


def field_loop(run: Runner, n: int) -> Drawing:
    result = run("2D-mhd/field_loop", [2 * n, n], method(2, "roe"))
    picture, axes = plots.panels(2, 2, 5, 2.8)
    for (left, right), index in zip((axes[:2], axes[2:]), (0, -1)):
        dump = result.dump(index=index)
        b1 = dump["B1c"][0]
        potential = (np.cumsum(b1, axis=0) - b1 / 2) * (dump.x2[1] - dump.x2[0])
        plots.contours(left, dump, potential, f"t = {dump.time:g}, $A_z$",
                       np.linspace(1e-5, 2.9e-4, 15))
        plots.contours(right, dump, measure.current(dump)[2, 0], f"t = {dump.time:g}, $J_z$",
                       np.linspace(-0.039, 0.079, 30))
    return picture, [
        f"magnetic energy kept: {measure.magnetic_energy_kept(result):.3f}",
        f"largest B_z, with v_z = 1 and a loop of 1e-3: {np.abs(dump['B3c']).max():.0e}",
        measure.health(result)]


def _vortex(run: Runner, n: int) -> harness.Run:
    return run("2D-mhd/orszag-tang", [n, n], method(3, "roe"))


def vortex(run: Runner, n: int) -> Drawing:
    result = _vortex(run, n)
    picture, axes = plots.panels(2, 2, 4.5, 4.5)
    plots.contour_row(axes, result.dump(), FOUR_PANELS)
    for height in VORTEX_SLICES:
        axes[1].axhline(height, color="C0", linewidth=0.8)
    return picture, [half_turn_summary(result),
                     f"total energy changes by {measure.drift(result, 'total E'):.1g}"]


def vortex_slices(run: Runner, n: int) -> Drawing:
    dump, fine = (_vortex(run, cells).dump() for cells in (n, 8 * n // 3))
    picture, axes = plots.panels(2, 1, 8, 3)
    findings = []
    for panel, height in zip(axes, VORTEX_SLICES):
        row, fine_row = (_row_at(each.x2, each["P"][0], height) for each in (dump, fine))
        plots.points(panel, dump.x1, row, f"{n} cells")
        plots.line(panel, fine.x1, fine_row, f"{len(fine.x1)} cells")
        panel.set(xlim=(0, 1), ylabel=f"pressure at y = {height}")
        panel.legend(fontsize=8)
        difference = np.abs(row - np.interp(dump.x1, fine.x1, fine_row)).mean() / fine_row.mean()
        findings.append(f"y = {height}: the two grids differ by {difference:.1%} on average")
    return picture, findings


def isothermal_vortex(run: Runner, n: int) -> Drawing:
    result = run("2D-mhd/orszag-tang_isothermal", [n, n], method(3, "roe"))
    dump = result.dump()
    picture, axes = plots.panels(2, 2, 4.5, 4.5)
    plots.contour_row(axes, dump, ("d", "ME", "specific kinetic energy"))
    # The input's sound speed is 1, so the gas pressure equals the density.
    plots.contours(axes[3], dump, (dump["d"] + dump["ME"])[0], "total pressure")
    return picture, [half_turn_summary(result)]


def _rotor(run: Runner, n: int) -> harness.Run:
    return run("2D-mhd/rotor", [n, n], method(3, "roe"))


def rotor(run: Runner, n: int) -> Drawing:
    result = _rotor(run, n)
    picture, axes = plots.panels(2, 2, 4.5, 4.5)
    plots.contour_row(axes, result.dump(), ("d", "P", "Mach number", "ME"))
    axes[3].axhline(0, color="C0", linewidth=0.8)
    axes[3].axvline(0, color="C0", linewidth=0.8)
    return picture, [half_turn_summary(result)]


def rotor_slices(run: Runner, n: int) -> Drawing:
    dump = _rotor(run, n).dump()
    picture, axes = plots.panels(2, 1, 8, 3)
    slices = {"$B_y$ along y = 0": _row_at(dump.x2, dump["B2c"][0], 0),
              "$B_x$ along x = 0": _row_at(dump.x1, dump["B1c"][0].T, 0)}
    for panel, (label, values) in zip(axes, slices.items()):
        plots.points(panel, dump.x1, values)
        plots.line(panel, dump.x1, values)
        panel.set(xlim=(-0.5, 0.5), ylabel=label)
    core = np.sqrt(2 * dump["ME"][0])[np.hypot(*np.meshgrid(dump.x1, dump.x2)) < 0.05]
    return picture, [f"within r = 0.05 the field's strength is {core.mean():.3f}, "
                     f"with a relative standard deviation of {core.std() / core.mean():.0e}"]


def _blasts(run: Runner, n: int, time: float) -> dict[str, harness.Run]:
    cells, end = [n, 3 * n // 2], {"time/tlim": time}
    return {"hydro": run("2D-hydro/blast", cells, method(3, "hllc"), end),
            "MHD": run("2D-mhd/blast_B1", cells, method(3, "hlld"), end)}


def blast(run: Runner, n: int) -> Drawing:
    results = _blasts(run, n, 0.2)
    picture, axes = plots.panels(2, 4, 3, 4.2)
    names = ("d", "P", "specific kinetic energy")
    plots.contour_row(axes[:4], results["hydro"].dump(), (*names, "Mach number"))
    plots.contour_row(axes[4:], results["MHD"].dump(), (*names, "ME"))
    return picture, [f"{gas}: {half_turn_summary(result)}" for gas, result in results.items()]


def late_blast(run: Runner, n: int) -> Drawing:
    results = _blasts(run, n, 1)
    picture, axes = plots.panels(1, 2, 4.5, 6.5)
    for panel, (gas, result) in zip(axes, results.items()):
        dump = result.dump()
        plots.contours(panel, dump, dump["d"][0], f"{gas}, density", 50)
    return picture, [f"{gas}: {half_turn_summary(result)}" for gas, result in results.items()]


def isothermal_blast(run: Runner, n: int) -> Drawing:
    picture, axes = plots.panels(2, 3, 3.3, 4.6)
    findings = []
    for row, b0 in zip((axes[:3], axes[3:]), (1, 10)):
        result = run(f"2D-mhd/blast_B{b0}_isothermal", [n, 3 * n // 2], method(3, "hlld"))
        plots.contour_row(row, result.dump(), ("d", "specific kinetic energy", "ME"))
        row[0].set_ylabel(f"$B_0$ = {b0}")
        findings.append(f"B0 = {b0}: {half_turn_summary(result)}")
    return picture, findings


FIGURES = [
    Figure(16, "Double Mach reflection", "up to 3.25N x N", 80, 160, double_mach),
    Figure(17, "Implosion", "N x N", 100, 400, implosion),
    Figure(18, "Rayleigh-Taylor instability", "N x 2N", 50, 200, rayleigh_taylor),
    Figure(21, "Field loop", "2N x N", 64, 128, field_loop),
    Figure(22, "Orszag-Tang vortex", "N x N", 96, 192, vortex),
    Figure(23, "Slices of the vortex", "N x N, against 8N/3", 96, 192, vortex_slices),
    Figure(24, "Isothermal Orszag-Tang vortex", "N x N", 96, 192, isothermal_vortex),
    Figure(25, "Rotor", "N x N", 128, 400, rotor),
    Figure(26, "Slices of the rotor", "N x N", 128, 400, rotor_slices),
    Figure(28, "Blast waves at t = 0.2", "N x 1.5N", 100, 200, blast),
    Figure(29, "Blast waves at t = 1", "N x 1.5N", 100, 200, late_blast),
    Figure(30, "Isothermal blast waves", "N x 1.5N", 100, 200, isothermal_blast),
]
