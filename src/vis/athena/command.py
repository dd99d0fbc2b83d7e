"""The athena-plot command."""

from __future__ import annotations

import argparse
import math
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Iterable, Iterator, Sequence

from matplotlib.figure import Figure

from .comparison import Comparison, compare
from .comparison_plot import comparison_ranges, draw_comparison
from .data import FIELD, Dump, History
from .film import FILMS, check_encoder, write_film
from .line import profile
from .options import parse
from .plot import (Cut, Limits, Style, choose_variables, draw_profiles, draw_section, draw_spectra,
                   draw_tables, is_plane, value_range)
from .reader import read, read_dump, read_history, read_particles
from .section import Section
from .spectra import VECTORS, Spectrum, mean_spectrum, spectrum


def _series_name(path: Path) -> str:
    """The file's name without its number and extension."""
    return re.sub(r"\.\d{4,}(?=\.|$)", "", path.stem)


def _dumps(options: argparse.Namespace, paths: Sequence[Path]) -> Iterator[Dump]:
    """One at a time, since a series need not fit in memory."""
    for path in paths:
        yield read_dump(path, primitive=options.primitive, gamma=options.gamma, level=options.level)


def _cut(options: argparse.Namespace, dump: Dump) -> Cut:
    if options.line:
        start, end = options.line
        return profile(dump, start, end, options.samples)
    return Section.through(dump, dict(options.slice))


def _sections(options: argparse.Namespace) -> Iterator[Cut]:
    return (_cut(options, dump) for dump in _dumps(options, options.files))


def _widest(frames: Iterable[dict[str, Limits]]) -> dict[str, Limits]:
    """The ranges that hold those of every frame."""
    ranges: dict[str, Limits] = {}
    for frame in frames:
        for name, (low, high) in frame.items():
            lowest, highest = ranges.get(name, (low, high))
            ranges[name] = min(low, lowest), max(high, highest)
    return ranges


def _frames(options: argparse.Namespace, style: Style) -> Iterator[Figure]:
    """All have the same panels and scales."""
    ranges = _widest({name: value_range(section[name], style.log)
                      for name in choose_variables(section, style)}
                     for section in _sections(options))
    steady = replace(style, variables=list(ranges), ranges=ranges)
    for path, section in zip(options.files, _sections(options)):
        yield draw_section(section, steady, _series_name(path))


def _shared_variables(options: argparse.Namespace, style: Style) -> list[str]:
    """Those that either run would show at its end, if both have them."""
    dumps = list(_dumps(options, [options.files[-1], options.compare[-1]]))
    names = [name for dump in dumps for name in choose_variables(_cut(options, dump), style)
             if all(name in each for each in dumps)]
    if not names:
        raise ValueError("the two dumps have no variable in common to draw")
    return list(dict.fromkeys(names))


def _comparisons(options: argparse.Namespace,
                 style: Style) -> Iterator[tuple[Comparison, list[Cut]]]:
    for first, second in zip(_dumps(options, options.files), _dumps(options, options.compare)):
        field = [name for name in FIELD if style.field_lines and name in first and name in second]
        pair = compare(first, second, [*style.variables, *field], resample=options.resample)
        yield pair, [_cut(options, dump) for dump in (pair.first, pair.second, pair.difference)]


def _compared_frames(options: argparse.Namespace, style: Style) -> Iterator[Figure]:
    """Prints the differences of each pair as it draws it."""
    style = replace(style, variables=style.variables or _shared_variables(options, style))
    if len(options.files) > 1:
        style.ranges = _widest(comparison_ranges(cuts, style)
                               for _, cuts in _comparisons(options, style))
    for (pair, cuts), *paths in zip(_comparisons(options, style), options.files, options.compare):
        figure = draw_comparison(cuts, style, [str(Path(*path.parts[-2:])) for path in paths])
        times = dict.fromkeys(f"{dump.time:.5g}" for dump in (pair.first, pair.second)
                              if math.isfinite(dump.time))
        when = f" at t = {' and '.join(times)}" if times else ""
        for name in style.variables:
            print(f"{name}{when}: mean |difference| {pair.mean(name):.6g}, "
                  f"largest {pair.largest(name):.6g}")
        yield figure


def _spectra(options: argparse.Namespace, style: Style, title: str) -> Figure:
    """Left to choose, it draws the vectors that vary, or else the first variable."""
    series: dict[str, list[Spectrum]] = {name: [] for name in style.variables}
    times = []
    for dump in _dumps(options, options.files):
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
    if options.compare:
        if len(files) > 1:
            raise ValueError("two series make a film: the output must end in .gif or .mp4")
        return next(_compared_frames(options, style))
    if options.spectrum:
        return _spectra(options, style, name)
    if tables:
        return draw_tables({str(path): read_history(path) for path in files}, style, name)
    if len(files) == 1:
        return draw_section(next(_sections(options)), style, name)
    profiles = {}
    for path, section in zip(files, _sections(options)):
        if is_plane(section):
            raise ValueError("several planes make an animation: the output must end in .gif or "
                             ".mp4")
        profiles[f"{path} {section.describe()}"] = section
    return draw_profiles(profiles, style, name)


def _draw(options: argparse.Namespace) -> Path:
    style = Style(variables=[name for names in options.variable for name in names.split(",")],
                  log=options.log, low=options.min, high=options.max, palette=options.palette,
                  field_lines=not options.no_field_lines, blocks=options.blocks,
                  particles=[read_particles(path) for path in options.particles])
    first = options.files[0]
    tables = first.suffix in (".hst", ".prb", ".tab") and isinstance(read(first), History)
    if tables and (options.line or options.compare):
        raise ValueError(f"{first}: --line and --compare need dumps, and this is a table")
    series = len(options.files) > 1 and not tables
    stem = _series_name(first) if series else first.name
    ending = "spectrum.png" if options.spectrum else "gif" if series else "png"
    kind = ".compare" * bool(options.compare) + ".line" * bool(options.line)
    output = options.output or Path(f"{stem}{kind}.{ending}")
    check_encoder(output)
    if output.suffix not in FILMS:
        _picture(options, style, tables).savefig(output, dpi=options.dpi,
                                                 format=output.suffix[1:] or "png")
    elif tables:
        raise ValueError("only dumps can be animated")
    else:
        frames = (_compared_frames if options.compare else _frames)(options, style)
        write_film(frames, output, options.dpi, options.fps)
    return output


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse(sys.argv[1:] if arguments is None else arguments)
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
