"""Pictures of two runs side by side, and of their difference."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Sequence

import numpy as np
from matplotlib.figure import Figure

from .plot import (Cut, Limits, Style, draw_map, is_plane, map_size, plain_text, value_range,
                   variable_label, variable_limits)
from .section import Section

MAP_SIDE = 3.2  # In inches.


def difference_name(name: str) -> str:
    """The key of a variable's difference in `Style.ranges`."""
    return f"difference in {name}"


def comparison_ranges(cuts: Sequence[Cut], style: Style) -> dict[str, Limits]:
    """Of each variable over both runs, and of its difference, which is centred on zero."""
    first, second, difference = cuts
    ranges = {}
    for name in style.variables:
        ranges[name] = value_range(np.stack([first[name], second[name]]), style.log)
        reach = max(value_range(np.abs(difference[name]), log=False)[1], 0.0)
        ranges[difference_name(name)] = -reach, reach
    return ranges


def _draw_maps(panels: Sequence[Any], cuts: Sequence[Cut], name: str, style: Style) -> None:
    low, high = style.ranges[difference_name(name)]
    about_zero = Style(palette="RdBu_r", field_lines=False, ranges={name: (low, high)})
    for panel, cut, own in zip(panels, cuts, (style, style, about_zero)):
        assert isinstance(cut, Section)
        label = plain_text(difference_name(name)) if own is about_zero else variable_label(name)
        draw_map(panel, cut, name, own, MAP_SIDE, label)


def _draw_curves(panels: Sequence[Any], cuts: Sequence[Cut], name: str, style: Style) -> None:
    """Each run has the other behind it, in grey."""
    x_label, x = cuts[0].abscissa
    values = [cut[name] for cut in cuts]
    variable_limits(name, values[0], style)
    for n, panel in enumerate(panels):
        key = name if n < 2 else difference_name(name)
        if n < 2:
            panel.plot(x, values[1 - n], color="0.75", linewidth=1)
            panel.set_yscale("log" if style.log else "linear")
        panel.plot(x, values[n], color=f"C{n}", linewidth=1)
        panel.update_datalim([(x[0], y) for y in style.ranges[key]])
        panel.autoscale_view()
        if n < 2:
            panel.set_ylim(style.low, style.high)
        panel.set(xlabel=plain_text(x_label), ylabel=variable_label(key))
        panel.grid(alpha=0.25)


def draw_comparison(cuts: Sequence[Cut], style: Style, names: Sequence[str]) -> Figure:
    """A row for each of the style's variables. `cuts` are the same cut through the two named runs
    and their difference. The style's limits and logarithm apply to the runs alone."""
    style = replace(style, ranges=style.ranges or comparison_ranges(cuts, style))
    first, rows = cuts[0], len(style.variables)
    width, height = map_size(first, MAP_SIDE) if is_plane(first) else (3.9, 2.4)
    figure = Figure(figsize=(3 * width, rows * height + 0.5), layout="constrained")
    panels = figure.subplots(rows, 3, squeeze=False)
    for row, name in zip(panels, style.variables):
        (_draw_maps if is_plane(first) else _draw_curves)(row, cuts, name, style)
    titles = [f"{letter}: {name}\n{cut.describe()}" for letter, name, cut in zip("AB", names, cuts)]
    for panel, title in zip(panels[0], [*titles, "B − A"]):
        panel.set_title(plain_text(title), fontsize="medium")
    return figure
