"""Linear waves, and circularly polarised Alfven waves."""

from __future__ import annotations

from typing import Sequence

import numpy as np
from matplotlib.axes import Axes

import harness

from . import measure, plots
from .measure import HYDRO_WAVES, MHD_WAVES, doublings, order_of_convergence, wave_grid
from .plots import Drawing, Figure
from .runner import Runner, method


def _errors(run: Runner, name: str, cells: Sequence[int], *changes: harness.Overrides,
            regime: str | None = None) -> list[float]:
    """The error norm for each N."""
    return [run(name, wave_grid(int(name[0]), n), *changes, regime=regime)
            .errors()["RMS-Error"] for n in cells]


def _summary(series: dict[str, Sequence[float]]) -> str:
    return ", ".join(f"{label} {errors[-1]:.2e} (order {order_of_convergence(errors):.2f})"
                     for label, errors in series.items())


def _families(run: Runner, cells: Sequence[int], families: dict[str, harness.Overrides],
              curves: dict[str, tuple[str, harness.Overrides]]) -> Drawing:
    """A panel for each family of waves. Each curve in it has an input and a method."""
    picture, axes = plots.panels(2, 2, 4.5, 3.5)
    findings = []
    for panel, (family, wave) in zip(axes, families.items()):
        series: dict[str, Sequence[float]] = {
            label: _errors(run, name, cells, wave, how) for label, (name, how) in curves.items()}
        plots.convergence(panel, cells, series, f"{family} wave")
        findings.append(f"{family}: {_summary(series)}")
    return picture, findings


def hydro_waves(run: Runner, n: int) -> Drawing:
    return _families(run, doublings(8, n), HYDRO_WAVES, {
        flux: ("1D-hydro/linear_wave1d", method(3, flux)) for flux in ("roe", "hllc", "hlle")})


def mhd_waves(run: Runner, n: int) -> Drawing:
    return _families(run, doublings(8, n), MHD_WAVES, {
        flux: ("1D-mhd/linear_wave1d", method(3, flux)) for flux in ("roe", "hlld", "hlle")})


def mhd_waves_3d(run: Runner, n: int) -> Drawing:
    return _families(run, doublings(4, n), MHD_WAVES, {
        "3D order 2": ("3D-mhd/linear_wave3d", method(2, "hlld")),
        "3D order 3": ("3D-mhd/linear_wave3d", method(3, "hlld")),
        "1D order 2": ("1D-mhd/linear_wave1d", method(2, "hlld")),
    })


def _alfven_profiles(run: Runner, panel: Axes, name: str, sizes: Sequence[int], title: str,
                     *changes: harness.Overrides) -> str:
    """Draws the wave after five periods on each grid, and tells how much of it is left."""
    kept = []
    for n in sizes:
        result = run(name, wave_grid(int(name[0]), n), {"time/tlim": 5}, *changes)
        x, field = measure.alfven_profile(result.dump())
        _, distinct = np.unique(x.round(6), return_index=True)
        panel.plot(x[distinct], field[distinct], ".-" if n < 32 else "-", linewidth=1,
                   label=f"N = {n}")
        kept.append(f"{measure.alfven_amplitude(result):.3f} at N = {n}")
    panel.set(xlabel="distance along the wave", ylabel="$B_y$", xlim=(0, 1), ylim=(-0.11, 0.11))
    panel.set_title(title, fontsize=10)
    panel.legend(fontsize=8)
    return f"{title}, amplitude kept: {', '.join(kept)}"


def alfven_profiles_2d(run: Runner, n: int) -> Drawing:
    picture, axes = plots.panels(1, 2, 4.5, 3.8)
    return picture, [
        _alfven_profiles(run, panel, "2D-mhd/cpaw2d", doublings(4, n), title,
                         method(3, "roe", "cs"), {"problem/v_par": speed})
        for panel, title, speed in zip(axes, ("travelling", "standing"), (0, -1))]


def alfven_convergence_2d(run: Runner, n: int) -> Drawing:
    cells = doublings(8, n)
    series: dict[str, Sequence[float]] = {
        f"{ndim}D order {order}": _errors(run, f"{ndim}D-mhd/cpaw{ndim}d", cells,
                                          method(order, "roe"), regime="isomhd")
        for ndim in (1, 2) for order in (2, 3)}
    series["2D order 2, adiabatic"] = _errors(run, "2D-mhd/cpaw2d", cells, method(2, "roe"))
    picture, (panel,) = plots.panels(1, 1, 6, 4.5)
    plots.convergence(panel, cells, series, "isothermal circularly polarised Alfven wave")
    return picture, [_summary(series)]


def alfven_3d(run: Runner, n: int) -> Drawing:
    picture, (left, right) = plots.panels(1, 2, 4.5, 3.8)
    kept = _alfven_profiles(run, left, "3D-mhd/cpaw3d", doublings(8, n), "travelling",
                            method(3, "hlld", "cs"))
    cells = doublings(8, n)
    series: dict[str, Sequence[float]] = {
        f"order {order}": _errors(run, "3D-mhd/cpaw3d", cells, method(order, "hlld"))
        for order in (2, 3)}
    plots.convergence(right, cells, series, "after one period")
    return picture, [kept, _summary(series)]


FIGURES = [
    Figure(7, "Linear waves in 1D hydrodynamics", "up to N", 128, 1024, hydro_waves),
    Figure(12, "Linear waves in 1D MHD", "up to N", 128, 1024, mhd_waves),
    Figure(19, "Circularly polarised wave in 2D", "up to 2N x N", 32, 64, alfven_profiles_2d),
    Figure(20, "Its convergence in 1D and 2D", "up to 2N x N", 32, 128, alfven_convergence_2d),
    Figure(32, "Linear waves in 3D MHD", "up to 2N x N x N", 16, 128, mhd_waves_3d),
    Figure(33, "Circularly polarised wave in 3D", "up to 2N x N x N", 16, 64, alfven_3d),
]
