"""The three-dimensional flows of sections 8.5 and 8.6."""

from __future__ import annotations

import numpy as np

from . import measure, plots
from .flows_2d import half_turn_summary
from .plots import Drawing, Figure
from .runner import Runner, method


def noh(run: Runner, n: int) -> Drawing:
    result = run("3D-hydro/noh", [n, n, n], method(2, "roe", h_correction=True))
    dump = result.dump()
    picture, (left, right) = plots.panels(1, 2, 4.8, 4.6)
    plots.contours(left, dump, dump["d"][0], "density at z = 0", np.linspace(4, 64, 31))

    stride = max(n // 50, 1)
    sample = np.s_[::stride, ::stride, ::stride]
    radius = np.linalg.norm(measure.positions(dump), axis=0)
    right.plot(radius[sample].ravel(), dump["d"][sample].ravel(), ".", markersize=1)
    r = np.linspace(1e-3, 1.2, 1200)
    plots.line(right, r, np.where(r < dump.time / 3, 64, (1 + dump.time / r) ** 2), "exact")
    right.set(xlim=(0, 1.2), xlabel="radius", ylabel="density")
    right.legend(fontsize=8)

    density, speed = measure.noh_shock(dump)
    scatter = dump["d"][(radius > 0.5) & (radius < 0.6)].std() / density
    return picture, [
        f"density behind the shock: {density:.2f} (exact 64); shock speed: {speed:.4f} (exact 1/3)",
        f"its standard deviation between r = 0.5 and 0.6: {scatter:.1%}; "
        f"in the inflow: {measure.noh_inflow_scatter(dump):.1%}", measure.health(result)]


def inclined_loop(run: Runner, n: int) -> Drawing:
    picture, axes = plots.panels(2, 2, 4.4, 4.4)
    findings = []
    for top, bottom, order in zip(axes[:2], axes[2:], (2, 3)):
        result = run("3D-mhd/field_loop4", [n, n, n], method(order, "hlld"), {"time/tlim": 2})
        dump = result.dump()
        current = np.linalg.norm(measure.current(dump), axis=0)
        plots.image(top, dump.x1, dump.x2, current[n // 2], f"order {order}, |J| at z = 0",
                    (0, 0.04))
        plots.image(bottom, dump.x1, dump.x3, current[:, n // 2], f"order {order}, |J| at y = 0",
                    (0, 0.04))
        findings.append(
            f"order {order}: magnetic energy kept {measure.magnetic_energy_kept(result):.3f}; "
            f"mean axial field over mean field {measure.axial_share(dump):.1e}; "
            f"{measure.health(result)}")
    return picture, findings


def blast(run: Runner, n: int) -> Drawing:
    result = run("3D-mhd/blast_B1", [n, 3 * n // 2, n], method(3, "hlld"))
    picture, axes = plots.panels(1, 4, 3, 4.6)
    plots.contour_row(axes, result.dump(), ("d", "P", "specific kinetic energy", "ME"))
    return picture, [half_turn_summary(result),
                     f"total energy changes by {measure.drift(result, 'total E'):.1g}"]


FIGURES = [
    Figure(31, "Noh's spherical shock", "N x N x N", 32, 200, noh),
    Figure(34, "Inclined field loop", "N x N x N", 32, 128, inclined_loop),
    Figure(36, "Blast wave in 3D", "N x 1.5N x N", 48, 200, blast),
]
