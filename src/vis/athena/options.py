"""The command line of athena-plot."""

from __future__ import annotations

import argparse
import math
import re
from pathlib import Path
from typing import NoReturn, Sequence

from .film import FILMS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see --help)\n")


def _point(text: str) -> tuple[float, ...]:
    try:
        return tuple(map(float, text.split(",")))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected a point, such as 0.5,-1 or 0,0,2, not {text.strip()}") from None


def _shield_points(arguments: Sequence[str]) -> list[str]:
    """argparse would take -1,0 for an option, but not with a blank before it."""
    return [f" {word}" if re.match(r"-[\d.].*,", word) and "--line" in arguments[max(n - 2, 0):n]
            else word for n, word in enumerate(arguments)]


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


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="athena-plot",
        description="Draws Athena's hst, tab, bin, vtk, prb and athdf files. Several dumps make an "
        "animation. Several history files share one picture, and so do several profiles if the "
        "output is not a film.")
    add = parser.add_argument
    add("files", metavar="FILE", type=Path, nargs="+")
    add("-o", "--output", type=Path,
        help="a .png, .pdf, .svg, .gif or .mp4 file (default: named after FILE, in this folder); "
        "an mp4 needs ffmpeg")
    add("-v", "--variable", action="append", default=[], metavar="NAME",
        help="d, P, V1, ME, ... or a history column; repeat it, or use commas, for more panels")
    add("-s", "--slice", action="append", default=[], type=_position, metavar="xN=POSITION",
        help="cut the grid here; twice in 3D for a profile (default in 3D: the middle of x3)")
    add("--line", nargs=2, type=_point, metavar="X,Y[,Z]",
        help="draw the profile between two Cartesian points of a 2D or 3D dump")
    add("--samples", type=int, help="points on the line (default: about two a cell, or more)")
    add("--compare", metavar="OTHER", type=Path, nargs="+", default=[],
        help="draw FILE, OTHER and OTHER - FILE, and print the mean and the largest difference; "
        "two series make a film")
    add("--resample", action="store_true",
        help="compare different grids of one domain, by averaging onto the coarser")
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
    options = parser.parse_intermixed_args(_shield_points(arguments))
    limits = [limit for limit in (options.min, options.max) if limit is not None]
    if len(limits) == 2 and not options.min < options.max:
        parser.error("--min must be less than --max")
    if options.spectrum and (options.slice or options.blocks):
        parser.error("a spectrum is of the whole box: it takes neither --slice nor --blocks")
    if options.spectrum and options.output and options.output.suffix in FILMS:
        parser.error("spectra are averaged, not animated: the output cannot be a GIF or an mp4")
    if (options.log or options.spectrum) and any(limit <= 0 for limit in limits):
        parser.error("the limits of a logarithmic scale must be positive")
    if options.line and (options.slice or options.blocks or options.spectrum or options.particles):
        parser.error("--line takes none of --slice, --blocks, --particles and --spectrum")
    if options.compare and (options.spectrum or options.blocks or options.particles):
        parser.error("--compare takes none of --blocks, --particles and --spectrum")
    if options.compare and len(options.compare) != len(options.files):
        parser.error(f"--compare needs as many dumps as it is compared with: {len(options.files)}, "
                     f"not {len(options.compare)}")
    if options.samples is not None and not options.line:
        parser.error("--samples needs --line")
    if options.resample and not options.compare:
        parser.error("--resample needs --compare")
    return options
