"""The Programmer's Guide's module, its field, and the shape of the source."""

import graphlib
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import cases
import harness

SOURCE = harness.ROOT / "src"
GUIDE = (harness.ROOT / "doc" / "programmers-guide.md").read_text()
FILES = [path for path in SOURCE.rglob("*.[ch]") if path.name != "config.h"]
LOST = {"output3": {"out_fmt": "tab", "out": "lost", "id": "lost", "dt": cases.NEVER,
                    "dat_fmt": "%.17e"}}
ADAPTIVE = {"amr/max_level": 2, "amr/interval": 1, "mesh/block_nx1": 8, "mesh/block_nx2": 8}


def braked(test, nx, tlim, bc=cases.PERIODIC):
    return harness.merge(cases.probe(test, nx, tlim), LOST,
                         {"friction": {"time": 0.5}, "domain1": harness.domain(nx, bc=bc)})


def lost(run):
    return np.loadtxt(run.files("*.lost.tab")[-1])[:, -1]


def test_the_guide_shows_the_whole_module():
    text = (harness.ROOT / "doc" / "tutorial" / "friction.c").read_text()
    assert f"```c\n{text}```" in GUIDE and text.count("\n") < 100


def test_uniform_flow_slows_exponentially(simulate):
    run = simulate("hydro", braked("still", [16, 8], 1))
    assert run.dump()["M1"] == pytest.approx(1.1 * 0.3 * np.exp(-2), rel=1e-13)
    assert lost(run) == pytest.approx(0.5 * 1.1 * 0.14 * (1 - np.exp(-4)), rel=1e-13)


@pytest.mark.parametrize("build, nx, bc", [
    ("hydro", [16, 16], cases.PERIODIC), ("hydro", [16, 16], cases.REFLECTING),
    ("sanitized", [16, 16], cases.PERIODIC)])
def test_a_field_is_conserved_through_regrids(simulate, build, nx, bc):
    run = simulate(build, braked("swirl", nx, 0.1, bc), ADAPTIVE)
    history = run.history()
    assert int(re.search(r"regrids: (\d+)", run.stdout)[1]) > 2 and history["lost E"][-1] > 0.05
    assert cases.drift(history["total E"] + history["lost E"]) < 1e-13
    assert lost(run).mean() == pytest.approx(history["lost E"][-1], rel=1e-12)


def test_a_field_is_prolonged_at_second_order(simulate):
    """A uniform run is restarted on a finer level, for a step of next to no length."""
    errors = []
    for cells in (32, 64):
        source = harness.merge(braked("well", [cells], 1e-4),
                               {"output4": {"out_fmt": "rst", "dt": cases.NEVER}})
        coarse = simulate("hydro", source)
        keys = {"refine1/level": 1, "output3/level": 1, "time/tlim": 1.000001e-4}
        fine = simulate("hydro", None, keys, options=["-r", coarse.files("*.rst")[-1]])
        x = (np.arange(2 * cells) + 0.5) / (2 * cells) - 0.5
        errors.append(np.abs(lost(fine) / (0.14 * 2e-4) - 1 - 0.2 * np.cos(2 * np.pi * x)).mean())
        assert lost(fine).reshape(-1, 2).mean(axis=1) == pytest.approx(lost(coarse), rel=1e-5)
    assert errors[1] < 6e-4


def test_a_field_that_is_dropped_on_a_restart_is_named(simulate):
    plain = harness.merge(cases.probe("swirl", [16], 0.1), {"output4": {"out_fmt": "rst", "dt": 1}})
    first = simulate("hydro", plain, {"friction/time": 1})
    run = simulate("hydro", plain, {"time/tlim": 0.2}, options=["-r", first.files("*.rst")[-1]])
    assert "holds the field lost, but its module is not on" in run.stderr


@pytest.mark.parametrize("text, name, message", [
    (None, "drag.c", "no such file"), ("", "drag.c", "must define const Module module_drag"),
    ("const Module module_cooling;", "cooling.c", "has a module of that name")])
def test_configure_refuses_a_bad_module(tmp_path, text, name, message):
    if text is not None:
        (tmp_path / name).write_text(text)
    result = harness.configure(tmp_path, [f"--with-module={name}"])
    assert result.returncode != 0 and message in result.stdout


def includes(path):
    names = re.findall(r'^#include "(\w+/[^"]+)"', path.read_text(), re.MULTILINE)
    return [SOURCE / name for name in names if (SOURCE / name).exists()]


def test_no_files_call_each_other():
    folder = harness.build("mhd").parents[1] / "objects"
    objects = [folder / path.relative_to(SOURCE).with_suffix(".o") for path in FILES]
    printed = subprocess.run(["nm", "-A", "-g", *filter(Path.exists, set(objects))], text=True,
                             capture_output=True, check=True).stdout
    symbols = re.findall(r"^(\S+\.o):\S* +(\w) (\w+)$", printed, re.MULTILINE)
    homes = {name: file for file, kind, name in symbols if kind != "U"}
    graph = {}
    for file, kind, name in symbols:
        if kind == "U" and name in homes:
            graph.setdefault(file, set()).add(homes[name])
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) > 100


def test_a_folder_includes_only_those_before_it_in_the_guide():
    table = GUIDE.split("| Folder | Holds |")[1].split("\n\n")[0]
    order = re.findall(r"`(\w+)`", " ".join(row.split(" | ")[0] for row in table.splitlines()))
    assert {"base", "modules", "run"} < set(order)
    for path in FILES:
        folder = path.relative_to(SOURCE).parts[0]
        for other in includes(path) if folder in order else ():
            assert other.relative_to(SOURCE).parts[0] in order[:order.index(folder) + 1], path


def test_only_its_folder_the_table_and_the_problems_name_the_driving():
    allowed = ("modules/driving/", "modules/table.c", "prob/")
    for path in filter(lambda path: path.suffix in (".c", ".h", ".py"), SOURCE.rglob("*")):
        assert (str(path.relative_to(SOURCE)).startswith(allowed)
                or "driving" not in path.read_text().lower()), path
