"""The figure that needs an adaptive mesh."""

from __future__ import annotations

import math
from dataclasses import replace

import harness
from athena.plot import draw_blocks
from athena.section import Section

from . import measure, plots
from .plots import Drawing, Figure
from .runner import Runner, method


def magnetic_rayleigh_taylor(run: Runner, n: int) -> Drawing:
    run = replace(run, build=lambda _: harness.build("figures-scalar", ["--with-nscalars=1"]))
    levels = max(round(math.log2(n / 8)), 1)
    keys = {"amr/max_level": levels, "output2/out_fmt": "hdf5", "output2/precision": "double"}
    picture, axes = plots.panels(1, 4, 2.6, 5)
    findings = []
    fields: dict[str, harness.Overrides] = {"MHD": {}, "no field": {"problem/b0": 0}}
    for (left, right), (name, field) in zip((axes[:2], axes[2:]), fields.items()):
        result = run("2D-mhd/rt_amr", [8, 16], method(3, "hlld"), keys, field)
        dump = result.dump("*.athdf")
        share = dump["r0"][0]
        plots.image(left, dump.x1, dump.x2, share, name, (0, 1))
        plots.image(right, dump.x1, dump.x2, share, name, (-2, 3))
        draw_blocks(right, Section.through(dump, {}), "black")
        right.set_title("blocks of 8 x 8 cells", fontsize=9)
        findings.append(
            f"{name}: {((share > 0.1) & (share < 0.9)).mean():.1%} of the box is mixed; the mesh "
            f"has {64 * len(dump.blocks) / share.size:.0%} of the uniform grid's cells; mass "
            f"changes by {measure.drift(result, 'mass'):.1g}, and div B stays below "
            f"{result.history()['max divB'].max():.1g}")
    return picture, findings


FIGURES = [Figure(27, "Magnetic Rayleigh-Taylor instability", "8 x 16, refined to N x 2N", 64, 256,
                  magnetic_rayleigh_taylor)]
