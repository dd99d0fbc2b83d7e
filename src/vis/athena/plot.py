"""Labelled pictures of tables, profiles, planes and spectra."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Mapping, Sequence, Union

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from .data import FIELD, VELOCITY, Array, Distribution, Dump, History
from .line import Line
from .particles import Particles
from .plane import Plane
from .section import Section, flux_function
from .spectra import Spectrum

if TYPE_CHECKING:
    from typing_extensions import TypeGuard

LABELS = {
    "d": "density", "E": "total energy", "P": "pressure", "ME": "magnetic energy",
    "cs2": "sound speed squared", "S": "entropy", "Phi": "gravitational potential",
    **{f"M{n}": f"x{n} momentum" for n in (1, 2, 3)},
    **{f"V{n}": f"x{n} velocity" for n in (1, 2, 3)},
    **{f"B{n}c": f"x{n} field" for n in (1, 2, 3)},
}
ENERGIES = {"V": "$v^2/2$", "KE": r"$\rho v^2/2$", "B": "$B^2/2$"}
SPECTRUM_DEPTH = 1e-14  # Of its peak. What is weaker is round-off in most files.
FIELD_LINES = 20
MARKED_CELLS = 256  # A profile with more cells than this is drawn without a dot for each.

Limits = tuple[float, float]
Cut = Union[Section, Line]


@dataclass
class Style:
    variables: Sequence[str] = ()  # Empty for a sensible choice.
    log: bool = False
    low: float | None = None
    high: float | None = None
    palette: str | None = None
    field_lines: bool = True
    blocks: bool = False
    particles: Sequence[Particles] = ()  # Over a plane go those nearest to it in time.
    ranges: dict[str, Limits] = field(default_factory=dict)  # Of each variable over a series.


def plain_text(text: str) -> str:
    """Keeps matplotlib from reading a user's name as mathematics."""
    return text.replace("$", r"\$")


def variable_label(name: str) -> str:
    return f"{LABELS[name]} ({name})" if name in LABELS else plain_text(name)


def value_range(values: Array, log: bool) -> Limits:
    """The extremes of the values that can be drawn; (inf, -inf) if there are none."""
    shown = values[np.isfinite(values) & ((values > 0) | (not log))]
    return (float(shown.min()), float(shown.max())) if shown.size else (math.inf, -math.inf)


def variable_limits(name: str, values: Array, style: Style) -> Limits:
    low, high = style.ranges.get(name) or value_range(values, style.log)
    if low > high:
        raise ValueError(f"{name} has no {'positive' if style.log else 'finite'} values to draw")
    low, high = low if style.low is None else style.low, high if style.high is None else style.high
    if low > high:
        raise ValueError(f"all of {name} lies outside the limits")
    margin = 0.0 if low < high else 0.05 * abs(low) or 1.0
    return low - margin, high + margin


def is_plane(cut: Cut) -> TypeGuard[Section]:
    return isinstance(cut, Section) and len(cut.axes) == 2


def choose_variables(section: Cut, style: Style) -> list[str]:
    """A plane shows its first variable, and a profile each primitive variable that varies."""
    dump: Dump = section.dump
    if style.variables:
        return list(style.variables)
    if is_plane(section) or "d" not in dump:
        return [next(iter(dump))]
    names = ["d", "P" if "P" in dump else "E", *VELOCITY, *FIELD]
    names += [f"r{n}" for n in range(len(dump.variables))]
    return [name for name in names if name in dump and _worth_drawing(section[name], style)]


def _worth_drawing(values: Array, style: Style) -> bool:
    return bool(np.any(values > 0 if style.log else (values != 0) & ~np.isnan(values)))


def _panels(count: int, width: float, height: float, title: str) -> tuple[Figure, list[Any]]:
    columns = count if count < 4 else math.ceil(math.sqrt(count))
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(width * columns, height * rows + 0.4), layout="constrained")
    figure.suptitle(plain_text(title))
    return figure, [figure.add_subplot(rows, columns, n + 1) for n in range(count)]


def _draw_curves(curves: Mapping[str, Mapping[str, tuple[Array, Array]]], x_label: str,
                 style: Style, title: str, **line: Any) -> Figure:
    """`curves` gives x and y for each variable, and within that for each file."""
    if not curves:
        raise ValueError("no variable has anything to draw")
    width, height = (6.4, 4.2) if len(curves) == 1 else (3.9, 2.7)
    figure, panels = _panels(len(curves), width, height, title)
    for panel, (name, files) in zip(panels, curves.items()):
        variable_limits(name, np.concatenate([y for _, y in files.values()]), style)
        for file, (x, y) in files.items():
            marker = "." if len(x) <= MARKED_CELLS else ""
            panel.plot(x, y, label=plain_text(file), marker=marker, markersize=3, linewidth=1,
                       **line)
        panel.set(xlabel=plain_text(x_label), ylabel=variable_label(name))
        panel.set_yscale("log" if style.log else "linear")
        if name in style.ranges:
            panel.update_datalim([(x[0], y) for y in style.ranges[name]])
        panel.autoscale_view()
        panel.set_ylim(style.low, style.high)
        panel.grid(alpha=0.25)
    if len(next(iter(curves.values()))) > 1:
        panels[0].legend(fontsize="small")
    return figure


def draw_tables(tables: Mapping[str, History], style: Style, title: str) -> Figure:
    """A panel for each column, and in it a curve for each of the named tables."""
    first = next(iter(tables.values()))
    x_label, *labels = first
    labels = list(style.variables) or [
        label for label in labels
        if all(label in table for table in tables.values())
        and any(_worth_drawing(table[label], style) for table in tables.values())]
    curves = {label: {file: (table[x_label], table[label]) for file, table in tables.items()}
              for label in labels}
    if isinstance(first, Distribution):
        title = f"{title}: t = {first.time:.5g}" if len(tables) == 1 else title
        return _draw_curves(curves, LABELS.get(first.variable, first.variable), style, title,
                            drawstyle="steps-mid")
    return _draw_curves(curves, x_label, style, title)


def draw_profiles(sections: Mapping[str, Cut], style: Style, title: str) -> Figure:
    """A panel for each variable, and in it a curve for each of the named lines."""
    last = list(sections.values())[-1]
    curves = {name: {file: (cut.abscissa[1], cut[name]) for file, cut in sections.items()}
              for name in choose_variables(last, style)}
    figure = _draw_curves(curves, last.abscissa[0], style, title)
    if style.blocks and isinstance(last, Section):
        for panel, block in itertools.product(figure.axes, last.blocks()):
            panel.axvline(block.low[last.axes[0]], color="grey", linewidth=0.4)
    return figure


def draw_spectra(spectra: Mapping[str, Spectrum], style: Style, title: str) -> Figure:
    """A panel for each of the named spectra, without the mean and the partly filled shells."""
    width, height = (6.4, 4.2) if len(spectra) == 1 else (3.9, 3.2)
    figure, panels = _panels(len(spectra), width, height, title)
    for panel, (name, spectrum) in zip(panels, spectra.items()):
        shown = spectrum.whole
        k, power = spectrum.k[shown], spectrum.power[shown]
        if not spectrum.varies():
            raise ValueError(f"{name} has no waves to draw")
        low, high = variable_limits(name, np.maximum(power, SPECTRUM_DEPTH * power.max()), style)
        panel.loglog(k, power, color="black", label="total", linewidth=1.2, markersize=3,
                     marker="." if len(k) <= MARKED_CELLS else "")
        label = variable_label(name)
        if spectrum.solenoidal is not None and spectrum.compressive is not None:
            panel.loglog(k, spectrum.solenoidal[shown], "--", linewidth=1, label="solenoidal")
            panel.loglog(k, spectrum.compressive[shown], "-.", linewidth=1, label="compressive")
            panel.legend(fontsize="small")
            label = f"{ENERGIES[name]} ({name})"
        panel.set(xlabel="k, in waves along x1", ylabel=f"spectrum of {label}",
                  ylim=(style.low or low / 10, style.high or 2 * high))
        panel.grid(alpha=0.25)
    return figure


def draw_blocks(panel: Any, section: Section, color: str) -> None:
    """Outlines the blocks in a plane."""
    plane = Plane(section)
    outlines = [plane.outline(block.low, block.high) for block in section.blocks()]
    panel.add_collection(LineCollection(outlines, colors=color, linewidths=0.3))


def _draw_field_lines(panel: Any, section: Section, color: str) -> None:
    components = section.field()
    if components is None:
        return
    x, y = (np.linspace(centres[0], centres[-1], len(centres))
            for centres in (section.dump.centres[axis] for axis in section.axes))
    curved = section.dump.curved
    if section.dump.ndim == 2:
        x, y, flux = (Plane(section).flux(*components) if curved else
                      (x, y, flux_function(*components, x[1] - x[0], y[1] - y[0])))
        low, high = value_range(flux, log=False)
        if low < high:
            panel.contour(x, y, flux, np.linspace(low, high, FIELD_LINES + 2)[1:-1], colors=color,
                          linewidths=0.5, linestyles="solid", alpha=0.6)
    else:  # A cut through a 3D field has a divergence, and so no flux function.
        flow = Plane(section).flow(*components) if curved else (x, y, *components)
        panel.streamplot(*flow, color=color, linewidth=0.5, density=0.7, arrowsize=0.6)


def _draw_particles(panel: Any, section: Section, lists: Sequence[Particles]) -> None:
    """Of each kind, those in the section's layer of cells."""
    dump = section.dump
    for kind, colour in zip(dict.fromkeys(each.kind for each in lists), ("orangered", "white")):
        nearest = min((each for each in lists if each.kind == kind),
                      key=lambda each: abs(each.time - dump.time))
        if nearest.coordinates != dump.coordinates:
            raise ValueError(f"the {kind} are {nearest.coordinates}, and the dump is not")
        shown = np.ones(len(nearest), bool)
        for axis, index in section.fixed.items():
            if len(dump.centres[axis]) > 1:
                shown &= np.digitize(nearest[f"x{axis + 1}"], dump.faces[axis]) == index + 1
        x, y = Plane(section).to_page(*(nearest[f"x{axis + 1}"][shown] for axis in section.axes))
        panel.scatter(x, y, s=min(12, 4000 / max(len(x), 1)), c=colour, linewidths=0,
                      rasterized=True)


def _frame(section: Section) -> tuple[list[float], float, float]:
    """A plane's extent on the page, its height over its width, and that ratio as it is drawn."""
    plane = Plane(section)
    sides = plane.corners()[:2] if section.dump.curved else plane.faces
    extent = [end for side in sides for end in (side.min(), side.max())]
    true_shape = (extent[3] - extent[2]) / (extent[1] - extent[0])
    return extent, true_shape, min(max(true_shape, 0.2), 4.0)


def map_size(section: Section, side: float) -> tuple[float, float]:
    """The inches that a map with the area of this square takes, with its labels and colour bar."""
    shape = _frame(section)[2]
    width = side / math.sqrt(shape)
    return width + 1.9, width * shape + 0.6


def draw_map(panel: Any, section: Section, name: str, style: Style, side: float,
             label: str) -> None:
    """A colour map of one variable, under the field lines."""
    plane = Plane(section)
    extent, true_shape, shape = _frame(section)
    low, high = variable_limits(name, section[name], style)
    signed = low < 0 < high and 0.1 < -low / high < 10 and not style.palette
    if signed and style.low is None and style.high is None:
        low, high = min(low, -high), max(high, -low)
    colours = {"norm": (LogNorm if style.log else Normalize)(low, high),
               "cmap": style.palette or ("RdBu_r" if signed else "viridis")}
    if section.dump.curved:
        x, y, parts = plane.corners()
        image = panel.pcolormesh(x, y, np.repeat(section[name], parts, axis=0), rasterized=True,
                                 **colours)
        panel.set_aspect(shape / true_shape)
    else:
        image = panel.imshow(section[name], origin="lower", extent=extent,
                             aspect=shape / true_shape, **colours)
    if style.field_lines:
        _draw_field_lines(panel, section, "black" if signed else "white")
    if style.blocks:
        draw_blocks(panel, section, "black")
    _draw_particles(panel, section, style.particles)
    panel.set(xlabel=plane.labels[0], ylabel=plane.labels[1], xlim=extent[:2], ylim=extent[2:])
    if plane.names[0] == "theta":
        panel.invert_yaxis()  # North is up.
    width = side / math.sqrt(shape)
    bar = panel.inset_axes([1 + 0.12 / width, 0, 0.18 / width, 1])
    panel.figure.colorbar(image, cax=bar, label=label)


def draw_plane(section: Section, style: Style, title: str) -> Figure:
    """A map of each variable."""
    names = choose_variables(section, style)
    side = 5.0 if len(names) == 1 else 3.6
    figure, panels = _panels(len(names), *map_size(section, side), title)
    for panel, name in zip(panels, names):
        draw_map(panel, section, name, style, side, variable_label(name))
    return figure


def draw_section(section: Cut, style: Style, name: str) -> Figure:
    title = ": ".join(filter(None, [name, section.describe()]))
    if is_plane(section):
        return draw_plane(section, style, title)
    return draw_profiles({name: section}, style, title)
