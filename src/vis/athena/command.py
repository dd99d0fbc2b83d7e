"""The athena-plot command."""

from __future__ import annotations

import argparse
import io
import math
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Iterator, Sequence

from matplotlib.figure import Figure
from PIL import Image

from .data import Dump, History
from .plot import (Style, choose_variables, draw_profiles, draw_section, draw_spectra, draw_tables,
                   value_range)
from .reader import read, read_dump, read_history, read_particles
from .section import Section
from .spectra import VECTORS, Spectrum, mean_spectrum, spectrum


def _position(text: str) -> tuple[int, float]:
    match = re.fullmatch(r"x([123])=(.+)", text)
    try:
        if match:
            return int(match[1]) - 1, float(match[2])
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected an axis and a position, such as x3=0.5, not {text}")


def _positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError("must be positive")
    return float(text)


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="athena-plot",
        description="Draws Athena's hst, tab, bin, vtk, prb and athdf files. Several dumps make an "
        "animation. Several history files share one picture, and so do several profiles if the "
        "output is not a GIF.")
    add = parser.add_argument
    add("files", metavar="FILE", type=Path, nargs="+")
    add("-o", "--output", type=Path,
        help="a .png, .pdf, .svg or .gif file (default: named after FILE, in this folder)")
    add("-v", "--variable", action="append", default=[], metavar="NAME",
        help="d, P, V1, ME, ... or a history column; repeat it, or use commas, for more panels")
    add("-s", "--slice", action="append", default=[], type=_position, metavar="xN=POSITION",
        help="cut the grid here; twice in 3D for a profile (default in 3D: the middle of x3)")
    add("--spectrum", action="store_true",
        help="draw the power spectrum of a periodic box, or the mean of those of several dumps; "
        "NAME may also be a vector: V, B, or KE for sqrt(d) V (default: V and B)")
    add("-l", "--log", action="store_true", help="use a logarithmic scale")
    add("--min", type=float, help="the lower limit of the scale")
    add("--max", type=float, help="the upper limit of the scale")
    add("--palette", help="a matplotlib colour map (default: viridis, or RdBu_r about zero)")
    add("--no-field-lines", action="store_true", help="leave out the magnetic field lines")
    add("--blocks", action="store_true", help="outline the blocks of a refined mesh (athdf only)")
    add("-p", "--particles", metavar="FILE", type=Path, nargs="+", default=[],
        help="draw these over each plane, from the file that is nearest in time")
    add("--primitive", action="store_true", help="the bin files were written with out = prim")
    add("--gamma", type=float, help="the adiabatic index, to get P from a file that has only E")
    add("--level", type=int, help="the refinement level to draw (default: the finest)")
    add("--dpi", type=_positive, default=110, help="pixels an inch (default: 110)")
    add("--fps", type=_positive, default=10, help="frames a second (default: 10)")
    options = parser.parse_intermixed_args(arguments)
    limits = [limit for limit in (options.min, options.max) if limit is not None]
    if len(limits) == 2 and not options.min < options.max:
        parser.error("--min must be less than --max")
    if options.spectrum and (options.slice or options.blocks):
        parser.error("a spectrum is of the whole box: it takes neither --slice nor --blocks")
    if options.spectrum and options.output and options.output.suffix == ".gif":
        parser.error("spectra are averaged, not animated: the output cannot be a GIF")
    if (options.log or options.spectrum) and any(limit <= 0 for limit in limits):
        parser.error("the limits of a logarithmic scale must be positive")
    return options


def _series_name(path: Path) -> str:
    """The file's name without its number and extension."""
    return re.sub(r"\.\d{4,}(?=\.|$)", "", path.stem)


def _dumps(options: argparse.Namespace) -> Iterator[Dump]:
    """One at a time, since a series need not fit in memory."""
    for path in options.files:
        yield read_dump(path, primitive=options.primitive, gamma=options.gamma, level=options.level)


def _sections(options: argparse.Namespace) -> Iterator[Section]:
    return (Section.through(dump, dict(options.slice)) for dump in _dumps(options))


def _steady_style(options: argparse.Namespace, style: Style) -> Style:
    """The same panels and scales for every frame."""
    ranges: dict[str, tuple[float, float]] = {}
    for section in _sections(options):
        for name in choose_variables(section, style):
            low, high = value_range(section[name], style.log)
            lowest, highest = ranges.get(name, (low, high))
            ranges[name] = min(low, lowest), max(high, highest)
    return replace(style, variables=list(ranges), ranges=ranges)


def _animate(options: argparse.Namespace, style: Style, output: Path) -> None:
    style = _steady_style(options, style)
    frames = []
    layout: list[object] = []
    for path, section in zip(options.files, _sections(options)):
        figure = draw_section(section, style, _series_name(path))
        if layout:  # The first frame's, so that the panels do not jitter.
            figure.set_layout_engine("none")
            for panel, position in zip(figure.axes, layout):
                panel.set_position(position)
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=options.dpi)
        layout = [panel.get_position(original=True) for panel in figure.axes]
        frames.append(Image.open(picture).convert("RGB").quantize())
    frames[0].save(output, save_all=True, append_images=frames[1:], duration=1000 / options.fps,
                   loop=0)


def _spectra(options: argparse.Namespace, style: Style, title: str) -> Figure:
    """Left to choose, it draws the vectors that vary, or else the first variable."""
    series: dict[str, list[Spectrum]] = {name: [] for name in style.variables}
    times = []
    for dump in _dumps(options):
        if not series:
            vectors = [name for name in ("V", "B") if all(part in dump for part in VECTORS[name])]
            series = {name: [] for name in [*vectors, next(iter(dump))]}
        for name, spectra in series.items():
            spectra.append(spectrum(dump, name))
        times.append(dump.time)
    means = {name: mean_spectrum(spectra) for name, spectra in series.items()}
    if not style.variables:
        means = {name: mean for name, mean in means.items()
                 if mean.solenoidal is not None and mean.varies()} or dict([means.popitem()])
    parts = [f"mean of {len(times)} dumps"] if len(times) > 1 else []
    if all(map(math.isfinite, times)):
        parts.append("t = " + " to ".join(f"{t:.5g}" for t in sorted({min(times), max(times)})))
    return draw_spectra(means, style, ": ".join(filter(None, [title, ", ".join(parts)])))


def _picture(options: argparse.Namespace, style: Style, tables: bool) -> Figure:
    files = options.files
    name = ", ".join(dict.fromkeys(map(_series_name, files)))
    if options.spectrum:
        return _spectra(options, style, name)
    if tables:
        return draw_tables({str(path): read_history(path) for path in files}, style, name)
    if len(files) == 1:
        return draw_section(next(_sections(options)), style, name)
    profiles = {}
    for path, section in zip(files, _sections(options)):
        if len(section.axes) != 1:
            raise ValueError("several planes make an animation: the output must end in .gif")
        profiles[f"{path} {section.describe()}"] = section
    return draw_profiles(profiles, style, name)


def _draw(options: argparse.Namespace) -> Path:
    style = Style(variables=[name for names in options.variable for name in names.split(",")],
                  log=options.log, low=options.min, high=options.max, palette=options.palette,
                  field_lines=not options.no_field_lines, blocks=options.blocks,
                  particles=[read_particles(path) for path in options.particles])
    first = options.files[0]
    tables = first.suffix in (".hst", ".prb", ".tab") and isinstance(read(first), History)
    series = len(options.files) > 1 and not tables
    stem = _series_name(first) if series else first.name
    ending = "spectrum.png" if options.spectrum else "gif" if series else "png"
    output = options.output or Path(f"{stem}.{ending}")
    if output.suffix != ".gif":
        _picture(options, style, tables).savefig(output, dpi=options.dpi,
                                                 format=output.suffix[1:] or "png")
    elif tables:
        raise ValueError("only dumps can be animated")
    else:
        _animate(options, style, output)
    return output


def main(arguments: Sequence[str]) -> int:
    options = _parse(arguments)
    try:
        print(_draw(options))
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except (KeyError, ValueError) as error:
        message = error.args[0]
    else:
        return 0
    print(f"athena-plot: {message}", file=sys.stderr)
    return 1
