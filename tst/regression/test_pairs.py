"""Each pair of features either is refused with a reason, or conserves what it should and gives the
same bytes on two ranks, over a restart and through a redone step. The modules come from the table
that the program prints, by way of doc/keys.md, and doc/combinations.md is the result."""

import functools
import itertools
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import cases
import grids
import harness

PAGE = harness.ROOT / "doc" / "combinations.md"
COLUMNS = {"mass": ["mass", "scalar 0"], "momentum": ["x1 Mom.", "x2 Mom.", "x3 Mom."],
           "energy": ["total E"]}
STEPS = 6


@dataclass(frozen=True)
class Feature:
    name: str
    keys: str = ""
    alters: str = ""
    group: str = ""  # Features of one group exclude each other.


def modules_in(text):
    rows = re.findall(r"^\| \w+ \| ([^|]+) \| `([^`]+)` \| ([^|]*)\|$",
                      text.split("\n## Modules\n")[1].split("\n## ")[0], re.MULTILINE)
    return [Feature(*row, group="tracers" * ("tracers" in row[0])) for row in rows]


FEATURES = [
    *modules_in((harness.ROOT / "doc" / "keys.md").read_text()),
    Feature("potential", alters="momentum energy"),
    Feature("refinement", "amr/max_level=1 amr/variable=d amr/refine=0.05 amr/interval=2 "
                          "mesh/block_nx1=8 mesh/block_nx2=8 output2/level=1"),
    Feature("level steps", "time/by_level=1 refine1/level=1 refine1/x1max=0.201 refine1/x2max=0.01 "
                           "mesh/block_nx1=8 mesh/block_nx2=8 output2/level=1"),
    *(Feature(name, f"method/integrator={name}", group="integrator") for name in cases.INTEGRATORS),
    Feature("scalars"), Feature("isothermal"), Feature("single"),
    *(Feature(f"{name} walls", f"domain1/bc_ix2={flag} domain1/bc_ox2={flag}", "momentum", "walls")
      for name, flag in (("reflecting", 1), ("conducting", 5))),
    Feature("stretched", "domain1/x1rat=1.02"),
    Feature("cylindrical", "domain1/x1min=0.2", "momentum", "walls"),
    Feature("axis", "domain1/bc_ix1=axis", "momentum", "walls"),
    Feature("orbits", "domain1/x1min=0.2 physics/gm=0.05 physics/orbital_advection=1 "
                      "physics/frame_omega=0.2", "momentum energy", "walls")]
CURVED = {"cylindrical", "axis", "orbits"}
PAIRS = [(a, b) for a, b in itertools.combinations(FEATURES, 2)
         if not a.group or a.group != b.group]


def builds_for(names):
    """A pair works if it does in one of these."""
    if "single" in names and names & {"scalars", "isothermal"}:
        yield harness.build("single-isomhd", ["--enable-single", *harness.CONFIGURATIONS["isomhd"]])
    elif "single" in names:
        yield harness.build("single", ["--enable-single"])
    elif "isothermal" in names or {"potential", "axis"} <= names:
        yield harness.build("isomhd")
    else:
        yield from map(harness.build, ["isomhd", "hydro"] if "scalars" in names else ["mhd"])


def input_for(names):
    """Only the probes carry a scalar, and their field does not suit walls."""
    if {"potential", "axis"} <= names:
        source = grids.globe("disc", "bowl", 16, size=3)
    elif names & CURVED:
        domain = harness.domain([16, 32], [(0, 1), (0, 2 * np.pi)],
                                (cases.CONDUCTING, cases.PERIODIC))
        source = harness.merge(cases.blast([16, 32], tlim=1), {
            "domain1": domain, "mesh": {"coordinates": "cylindrical"},
            "physics": {"gm": 0.05 * ("potential" in names)},
            "problem": {"tilt": 90, "prat": 3, "drat": 2, "x0": 0.4 - 0.3 * ("axis" in names),
                        "omega": 0.3}})
    elif "scalars" in names:
        source = cases.probe("well" if "potential" in names else "swirl", [32, 16], 1)
    elif "potential" in names:
        source = cases.problem("atmosphere", harness.domain([32, 16]), 1, amp=0.1, ripple=0.1,
                               bx=0.5, wavelength=1)
    else:
        source = harness.merge(cases.blast([32, 16], tlim=1),
                               {"problem": {"angle": 0, "prat": 3, "drat": 2}})
    return harness.merge(source, {
        "time": {"nlim": STEPS}, "output1": {"dt": 1e-9},
        "output3": {"out_fmt": "rst", "dt": 1e-9}})


def total(history, label):
    parts = (label, "dust KE", "Er") if label == "total E" else (
        label, f"dust {label}", f"sink {label}", f"rad {label}")
    return sum(history[part] for part in parts if part in history)


def assert_conserves(run, features):
    history = run.history()
    if {"dust", "self-gravity"} <= {feature.name for feature in features}:
        features = [*features, Feature("grains exert no gravity", alters="momentum")]
    if "sink mass" in history:
        history = {label: history[label] for label in history if label != "scalar 0"}  # Swallowed.
    noise = 1e-5 if any(feature.name == "single" for feature in features) else 1e-13
    for quantity, labels in COLUMNS.items():
        # A grain's flight through curved coordinates keeps its energy only to second order.
        flight = 1e-6 * (quantity == "energy" and "dust KE" in history and "Ang.Mom." in history)
        if not any(quantity in feature.alters for feature in features):
            for label in filter(history.__contains__, labels):
                assert cases.drift(total(history, label)) < max(noise, flight) * max(
                    1, abs(total(history, label)[0]))
    if "Er" in history and "Ang.Mom." in history:
        features = [*features, Feature("the rays' is not kept", alters="momentum")]
    if "Ang.Mom." in history and not any("momentum" in feature.alters and feature.name not in CURVED
                                         | {"potential"} for feature in features):
        assert cases.drift(total(history, "Ang.Mom.")) < noise
    assert len(history["time"]) == STEPS + 1 and history["floored"][-1] == 0
    assert "max divB" not in history or history["max divB"].max() < 10 * noise
    assert all(np.isfinite(history[label]).all() for label in history)


def results(run):
    tables = sorted(run.folder.glob("*.tab"))[-1:]
    return [path.read_bytes() for path in (run.files("*.bin")[-1], *run.files("*.hst"), *tables)]


def try_out(binary, features, folder):
    """Returns the reason for a refusal, or None."""
    source = input_for({feature.name for feature in features})
    keys = dict(key.split("=") for feature in features for key in feature.keys.split())
    if "output2/level" in keys and "physics/gm" in keys:
        keys["method/well_balanced"] = "0"  # It exerts a small torque where levels meet across phi.
    if "tracers/per_cell" in keys:
        keys |= {"output4/out_fmt": "tab", "output4/out": "tracers", "output4/dt": "1e9"}
    first = harness.run(binary, folder / "first", source, keys, check=False)
    if first.status != 0:
        assert first.status == 1 and "last dt=" not in first.stdout, first.stderr
        return re.search(r"### Fatal error: (?:.*?<\w+> \w+ = [^:]*: )?(.{20,})", first.stderr)[1]
    assert_conserves(first, features)
    assert ("level 1:" in first.stdout) == ("output2/level" in keys)
    expected = results(first)
    assert results(harness.run(binary, folder / "ranks", source, keys, ranks=2)) == expected
    redone = harness.run(binary, folder / "redone", source, {**keys, "job/redo_every": 2})
    assert results(redone) == expected
    first.files("*.bin")[-1].unlink()
    again = harness.run(binary, first.folder, None, options=["-r", first.files("*.0003.rst")[0]])
    assert results(again) == expected
    return None


@functools.cache
def refusal(*features):
    names = {feature.name for feature in features}
    binaries = list(builds_for(names))
    for binary in reversed(binaries) if any("walls" in name for name in names) else binaries:
        with tempfile.TemporaryDirectory() as folder:
            reason = try_out(binary, features, Path(folder))
        if not reason:
            break
    return reason


@pytest.mark.parametrize("pair", PAIRS, ids=lambda pair: f"{pair[0].name}+{pair[1].name}")
def test_pair(pair):
    reason = refusal(*pair)
    assert not reason or not re.search("not physical|divergence|is missing", reason)


def make_page():
    reasons = list(dict.fromkeys(filter(None, itertools.starmap(refusal, PAIRS))))

    def cell(a, b):
        pair = (a, b) if (a, b) in PAIRS else (b, a)
        if pair not in PAIRS:
            return ""
        return chr(ord("a") + reasons.index(refusal(*pair))) if refusal(*pair) else "✓"

    return "\n".join([
        "# What works with what", "",
        "This page is the output of [a test](../tst/regression/test_pairs.py), which makes a tiny",
        "2D run of each pair. A tick means that it conserves what [both should](keys.md#modules),",
        "and gives the same bytes on one rank and on two, over a restart and through a redone",
        "step. A letter is the reason that athena gives for refusing it.", "",
        "| | " + " | ".join(str(n + 1) for n in range(len(FEATURES))) + " |",
        "|---" * (len(FEATURES) + 1) + "|",
        *(f"| {n + 1}. {a.name} | " + " | ".join(cell(a, b) for b in FEATURES) + " |"
          for n, a in enumerate(FEATURES)), "",
        *(f"- {chr(ord('a') + n)}: {reason}" for n, reason in enumerate(reasons)), ""])


def test_the_manual_has_the_table():
    fresh = harness.BUILDS / PAGE.name
    fresh.write_text(make_page())
    assert PAGE.read_text() == fresh.read_text(), f"if the change is meant, copy {fresh} to doc/"


@pytest.mark.parametrize("other", [feature for feature in FEATURES if feature.name not in (
    "isothermal", "single", "resistivity", "Hall")], ids=lambda feature: feature.name)
def test_a_module_of_ones_own_joins_by_its_table(other, tmp_path):
    binary = harness.build("hydro")
    own = modules_in(harness.run(binary, tmp_path, None, options=["--keys"]).stdout)[0]
    assert own.name == "friction"
    reason = try_out(binary, (own, other), tmp_path)
    assert (reason is not None) == (other.name == "shearing box"), reason
