"""Inputs that several tests share. Each suits all four regimes unless it says otherwise."""

import math
import re

import numpy as np

import harness

INTEGRATORS = ("ctu", "vl", "rk3")
ORDERS = (("1", "cw"), ("2", "cw"), ("2p", "cw"), ("3", "cw"), ("3p", "cw"), ("3", "cs"),
          ("3p", "cs"))


def solvers_for(gas, isothermal=False):
    """From the manual's table, which the program prints."""
    rows = re.findall(r"^\| `([\w-]+)` \| ([\w ]+) \| (?:yes|no) \|",
                      (harness.ROOT / "doc" / "keys.md").read_text(), re.MULTILINE)
    suits = {"any", gas, "isothermal" if isothermal else "adiabatic"}
    return tuple(name for name, needs in rows if suits.issuperset(needs.split()))


MHD_SOLVERS, HYDRO_SOLVERS = solvers_for("MHD"), solvers_for("hydro")
SOLVERS = {"mhd": MHD_SOLVERS, "isomhd": solvers_for("MHD", True), "hydro": HYDRO_SOLVERS,
           "isohydro": solvers_for("hydro", True)}
WAVE_COUNTS = {"mhd": 7, "isomhd": 6, "hydro": 5, "isohydro": 4}
MPI_REGIMES = ("mhd", "hydro", "isomhd")

REFLECTING, OUTFLOW, PERIODIC, CONDUCTING = 1, 2, 4, 5
NEVER = 1e9  # As an interval, it leaves just the first and the last output.

# Components are named as in the keys of shkset1d.
SOD = ({"d": 1, "p": 1}, {"d": 0.125, "p": 0.1})
GAUSS = 1 / math.sqrt(4 * math.pi)
RJ2A = ({"d": 1.08, "p": 0.95, "v1": 1.2, "v2": 0.01, "v3": 0.5,
         "b1": 2 * GAUSS, "b2": 3.6 * GAUSS, "b3": 2 * GAUSS},
        {"d": 1, "p": 1, "b1": 2 * GAUSS, "b2": 4 * GAUSS, "b3": 2 * GAUSS})


def method(integrator="ctu", order="3", limiter="cw", flux=None, h_correction=0):
    """Overrides that choose a method."""
    keys = {"integrator": integrator, "order": order, "limiter": limiter, "flux": flux,
            "h_correction": h_correction}
    return {f"method/{key}": value for key, value in keys.items() if value is not None}


def problem(name, domain, tlim, **keys):
    """An input with a history file and bin dumps, both at full precision."""
    return {
        "job": {"problem_id": "Test", "problem": name},
        "time": {"cour_no": 0.4, "tlim": tlim},
        "domain1": domain,
        "problem": {"gamma": 5 / 3, "iso_csound": 1, **keys},
        "output1": {"out_fmt": "hst", "dt": tlim / 4, "dat_fmt": "%.17e"},
        "output2": {"out_fmt": "bin", "dt": NEVER},
    }


def wave(ndim, cells, flag, tlim, vflow=0.0):
    """A wave of unit length, inclined to every axis of a grid `cells` across."""
    sides = {1: [1], 2: [math.sqrt(5), math.sqrt(5) / 2], 3: [3, 1.5, 1.5]}[ndim]
    nx = [cells] if ndim == 1 else [2 * cells] + [cells] * (ndim - 1)
    blocks = problem("linear_wave", harness.domain(nx, [(0, side) for side in sides]), tlim,
                     wave_flag=flag, amp=1e-6, vflow=vflow)
    return {name: keys for name, keys in blocks.items() if not name.startswith("output")}


def tube(left, right, domain, tlim, **keys):
    for side, state in (("l", left), ("r", right)):
        for name in ("d", "p", "v1", "v2", "v3", "b1", "b2", "b3"):
            keys[name + side] = state.get(name, 0)
    return problem("shkset1d", domain, tlim, **{"shk_dir": 1, **keys})


def standard_tube(regime, cells):
    """RJ2a for MHD, and Sod's problem for hydro."""
    domain = harness.domain([cells], bc=OUTFLOW)
    if regime.endswith("mhd"):
        return tube(*RJ2A, domain, 0.2)
    return tube(*SOD, domain, 0.25, gamma=1.4)


def blast(nx, bc=PERIODIC, tlim=0.1):
    """Off centre, so that no symmetry hides an error, and near enough to the sides to meet them."""
    domain = harness.domain(nx, [(-0.3, 0.7), (-0.55, 0.35), (-0.35, 0.45)][:len(nx)], bc)
    return problem("blast", domain, tlim, radius=0.25, pamb=0.5, prat=20, drat=4, b0=1, angle=30)


def probe(test, nx, tlim):
    """An input for problems/probe.c, which the hydro, isomhd and sanitized builds have."""
    return problem("probe", harness.domain(nx), tlim, test=test)


def output_bytes(run):
    """The contents of every output file, by name."""
    return {path.name: path.read_bytes()
            for path in [*run.files("Test.*"), *run.folder.glob("lev*/*")]}


def assert_same_output(run, reference):
    ours, theirs = output_bytes(run), output_bytes(reference)
    assert ours.keys() == theirs.keys()
    differing = [name for name in ours if ours[name] != theirs[name]]
    assert not differing


def assert_physical(dump):
    for name in dump:
        assert np.isfinite(dump[name]).all(), name
    assert dump["d"].min() > 0
    assert "E" not in dump or dump["P"].min() > 0


def drift(column):
    """The largest change in a history column."""
    return np.abs(column - column[0]).max()
