"""Shock tubes."""

from __future__ import annotations

import numpy as np

from athena import Dump

from . import measure, plots, riemann
from .plots import Drawing, Figure
from .runner import Runner, method

HYDRO_PANELS = ("d", "P", "V1", "pressure / density")
MHD_PANELS = ("d", "P", "E", "V1", "V2", "V3", "B2c", "B3c", "field angle")
ERROR_TEST = {"problem/error_test": 1}

# The seven jumps of RJ2a: a variable that shows each, and its speed in the exact solution.
RJ2A_JUMPS = {
    "left fast": ("d", -0.958), "left rotation": ("B3c", 0.144), "left slow": ("d", 0.260),
    "contact": ("d", 0.575),
    "right slow": ("d", 0.902), "right rotation": ("B3c", 1.027), "right fast": ("d", 2.264),
}


def _difference(dump: Dump, reference: Dump, what: str) -> str:
    return f"mean difference in density from {what}: {measure.distance(dump, reference, 'd'):.2e}"


def sod(run: Runner, n: int) -> Drawing:
    result = run("1D-hydro/sod", [n], method(3, "hllc"))
    dump = result.dump()
    exact = riemann.evolve(result.dump(index=0), dump.time)
    shock, contact = (measure.jump_width(dump, "d", speed * dump.time) for speed in (1.752, 0.927))
    return plots.profiles(dump, exact, HYDRO_PANELS, 2), [
        _difference(dump, exact, "the exact solution"),
        f"cells in the shock: {shock}; in the contact: {contact}"]


def two_blasts(run: Runner, n: int) -> Drawing:
    dump, fine = (run("1D-hydro/twoibw", [cells], method(3, "hllc", "cs")).dump()
                  for cells in (400, n))
    return plots.profiles(dump, fine, ["d"], 1), [
        _difference(dump, fine, f"{n} cells"),
        f"peak density: {dump['d'].max():.2f}, and {fine['d'].max():.2f} on {n} cells",
        f"cells in the contact at x = 0.6: {measure.jump_width(dump, 'd', 0.595, reach=14)}"]


def shu_osher(run: Runner, n: int) -> Drawing:
    dump, fine, clipped = (run("1D-hydro/shu-osher", [cells], method(3, "hllc", limiter)).dump()
                           for cells, limiter in ((200, "cs"), (n, "cs"), (200, "cw")))
    return plots.profiles(dump, fine, ["d"], 1), [
        _difference(dump, fine, f"{n} cells"),
        f"the same with the Colella-Woodward limiter: {measure.distance(clipped, fine, 'd'):.2e}"]


def einfeldt(run: Runner, n: int) -> Drawing:
    result = run("1D-hydro/einfeldt1203", [n], method(2, "hllc"))
    dump = result.dump()
    exact = riemann.evolve(result.dump(index=0), dump.time)
    return plots.profiles(dump, exact, HYDRO_PANELS, 2), [
        _difference(dump, exact, "the exact solution"),
        f"least density: {dump['d'].min():.4f} (exact {exact['d'].min():.4f}); "
        f"least pressure: {dump['P'].min():.4f} (exact {exact['P'].min():.4f})",
        measure.health(result)]


def brio_wu(run: Runner, n: int) -> Drawing:
    dump, fine = (run("1D-mhd/brio-wu", [cells], method(2, "roe")).dump() for cells in (800, n))
    contact, shock = (measure.jump_width(dump, "d", speed * dump.time, reach=10)
                      for speed in (0.60, 1.43))
    names = ("d", "P", "V1", "V2", "B2c", "pressure / density")
    return plots.profiles(dump, fine, names, 3), [
        _difference(dump, fine, f"{n} cells"),
        f"cells in the slow shock: {shock}; in the contact: {contact}"]


def rj2a(run: Runner, n: int) -> Drawing:
    result = run("1D-mhd/rj2a", [n], method(3, "roe"), ERROR_TEST)
    dump = result.dump()
    widths = (f"{jump} {measure.jump_width(dump, name, speed * dump.time)}"
              for jump, (name, speed) in RJ2A_JUMPS.items())
    return plots.profiles(dump, None, MHD_PANELS, 3), [
        f"error norm against the exact solution: {result.errors()['RMS-Error']:.2e}",
        f"cells in each jump: {', '.join(widths)}"]


def rj4d(run: Runner, n: int) -> Drawing:
    dump, fine = (run("1D-mhd/rj4d", [cells], method(3, flux)).dump()
                  for cells, flux in ((n, "hlld"), (8 * n, "roe")))
    picture = plots.profiles(dump, None, MHD_PANELS[:-1], 3)
    # Ahead of the switch-on wave the transverse field is round-off, and has no angle.
    turned = np.hypot(dump["B2c"], dump["B3c"]).ravel() > 1e-6
    plots.points(picture.axes[-1], dump.x1[turned],
                 plots.quantity(dump, "field angle").ravel()[turned])
    picture.axes[-1].set_title("field angle", fontsize=10)
    picture.axes[-1].set_xlim(picture.axes[0].get_xlim())
    return picture, [_difference(dump, fine, f"Roe's solver on {8 * n} cells")]


def _along_tube(dump: Dump, normal: tuple[float, float, float]) -> Dump:
    """One row of cells of an inclined tube, as a 1D dump in the tube's frame."""
    frame = measure.frame_along(normal)
    variables = {name: dump[name] for name in ("d", "P", "E")}
    for pattern in ("V{}", "B{}c"):
        for n, component in enumerate(measure.rotate(frame, measure.vector(dump, pattern))):
            variables[pattern.format(n + 1)] = component
    x = measure.rotate(frame, measure.positions(dump))[0, 0, 0]
    faces = np.append(x, 2 * x[-1] - x[-2]) - (x[1] - x[0]) / 2
    return Dump(dump.time, (x, np.zeros(1), np.zeros(1)), (faces, np.zeros(2), np.zeros(2)),
                {name: values[:1, :1] for name, values in variables.items()})


def rj2a_inclined(run: Runner, n: int) -> Drawing:
    half_width = 4 * 1.5 / n  # Eight cubic cells across.
    box = {f"domain1/x{axis}{end}": sign * half_width
           for axis in (2, 3) for end, sign in (("min", -1), ("max", 1))}
    result = run("3D-mhd/rj2a", [n, 8, 8], method(2, "hlld"), ERROR_TEST, box)
    row = _along_tube(result.dump(), (4, 2, 1))
    aligned = run("1D-mhd/rj2a", [n], method(2, "hlld"), ERROR_TEST,
                  {"domain1/x1min": -np.ptp(row.faces[0]).round(6) / 2,
                   "domain1/x1max": np.ptp(row.faces[0]).round(6) / 2})
    normal_field = row["B1c"] / row["B1c"][0, 0, 0]
    return plots.profiles(row, aligned.dump(), MHD_PANELS, 3), [
        f"mean error in density: {result.errors()['d']:.2e}, and {aligned.errors()['d']:.2e} in 1D",
        f"the field along the tube is uniform to {np.abs(normal_field - 1).max():.1%}",
        measure.health(result)]


FIGURES = [
    Figure(8, "Sod's shock tube", "N", 100, 100, sod),
    Figure(9, "Two interacting blast waves", "400, against N", 1600, 9600, two_blasts),
    Figure(10, "The Shu-Osher tube", "200, against N", 800, 800, shu_osher),
    Figure(11, "Einfeldt's strong rarefaction", "N", 200, 200, einfeldt),
    Figure(13, "The Brio-Wu tube", "800, against N", 3200, 10000, brio_wu),
    Figure(14, "Ryu and Jones's tube 2a", "N", 512, 512, rj2a),
    Figure(15, "Ryu and Jones's tube 4d", "N", 512, 512, rj4d),
    Figure(35, "Tube 2a, inclined to a 3D grid", "N x 8 x 8", 192, 768, rj2a_inclined),
]
