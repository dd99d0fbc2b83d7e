"""Keys of an <outputN> block that have no effect draw a warning."""

import pytest

import cases
import harness


def with_output(**keys):
    return harness.merge(cases.blast([16, 12], tlim=0.01), {"output3": keys})


@pytest.mark.parametrize("keys", [{"dt": 1}, {"out": "d"}])
def test_block_without_a_format_is_skipped(simulate, keys):
    run = simulate("mhd", with_output(**keys), ranks=2)
    [warning] = run.stderr.splitlines()
    assert "<output3> out_fmt" in warning and "this output is skipped" in warning
    assert run.history()["time"][-1] == 0.01


@pytest.mark.parametrize("out_fmt, out, ignored", [
    ("tab", "cons", {"precision": "double", "palette": "heat", "id": "a", "x1": 0, "x2": 0}),
    ("vtk", "d", {"dat_fmt": "%e", "dmin": 0, "dmax": 1, "xdmf": 0}),
    ("hdf5", "prim", {"level": 1, "domain": 0, "dat_fmt": "%e"}),
    ("rst", "cons", {"level": 0, "precision": "single"}),
    ("pgm", "d", {"palette": "heat"}),
    ("pdf", "d", {"dmin": 0, "x1": ":"}),
])
def test_ignored_keys_are_named(simulate, out_fmt, out, ignored):
    warnings = simulate("mhd", with_output(out_fmt=out_fmt, out=out, dt=1, **ignored)).stderr
    assert len(warnings.splitlines()) == len(ignored)
    for key, value in ignored.items():
        assert f"<output3> {key} = {value}: is ignored" in warnings


@pytest.mark.parametrize("keys", [
    {"out_fmt": "tab", "out": "d", "id": "a", "dat_fmt": "%e", "x1": 0, "level": 0, "domain": 0},
    {"out_fmt": "ppm", "out": "d", "dmin": 0, "dmax": 1, "palette": "heat", "level": 0},
    {"out_fmt": "pdf", "out": "d", "id": "a", "dat_fmt": "%e", "level": 0},
    {"out_fmt": "hdf5", "precision": "double", "xdmf": 0},
    {"out_fmt": "rst", "level": -1, "domain": -1, "xdmf": 1},
], ids=lambda keys: keys["out_fmt"])
def test_keys_that_are_obeyed_or_repeat_a_default_draw_none(simulate, keys):
    assert simulate("mhd", with_output(dt=1, **keys)).stderr == ""


def test_restart_does_not_repeat_the_warning(simulate):
    run = simulate("mhd", with_output(out_fmt="rst", dt=1), {"output1/level": 1})
    assert "<output1> level = 1: is ignored" in run.stderr
    assert harness.run(harness.build("mhd"), run.folder, None, {"time/tlim": 0.02},
                       options=["-r", "latest"]).stderr == ""
