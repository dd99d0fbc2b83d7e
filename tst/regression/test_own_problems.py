"""athena-build, and problem files in Fortran against the same ones in C."""

from pathlib import Path

import numpy as np
import pytest

import cases
import classic
import harness

PROBLEMS = Path(__file__).resolve().parent / "problems"
TUTORIAL = harness.ROOT / "doc" / "tutorial"
SMALL = {"domain1/Nx1": 16, "domain1/Nx2": 24, "time/tlim": 0.5}

STIRRED = {"job": {"problem_id": "run"}, "time": {"tlim": 1, "nlim": 6}, "problem": {"gamma": 1.4},
           "domain1": harness.domain((16, 16), bc=(cases.PERIODIC, 0)),
           "output1": {"out_fmt": "hst", "dcycle": 1, "dat_fmt": "%.16e"},
           "output2": {"out_fmt": "bin", "dt": cases.NEVER},
           "output3": {"out_fmt": "rst", "dcycle": 3}}
ADAPTIVE = {"amr/max_level": 1, "mesh/block_nx1": 8, "mesh/block_nx2": 8}


@pytest.fixture(scope="module")
def fortran(tmp_path_factory):
    return harness.build_problem("mhd", PROBLEMS / "stirred.F90", tmp_path_factory.mktemp("a b"))


def results(run):
    return run.files("*.bin")[-1].read_bytes(), run.history()["fed"][-1]


def test_fortran_gives_the_bytes_of_c_on_any_ranks_and_over_a_restart(fortran, tmp_path):
    in_c = harness.build_problem("mhd", PROBLEMS / "stirred.c", tmp_path)
    for name, keys in (("plain", {}), ("adaptive", ADAPTIVE)):
        expected = harness.run(in_c, tmp_path / name / "c", STIRRED, keys)
        run = harness.run(fortran, tmp_path / name / "fortran", STIRRED, keys, ranks=2)
        again = harness.run(fortran, tmp_path / name / "again", None,
                            options=["-r", str(run.folder / "run.0001.rst")])
        assert results(run) == results(again) == results(expected)
        assert run.stderr == "" and results(run)[1] > 6
        assert ("level 1" in run.stdout) == bool(keys)


@pytest.mark.parametrize("key, value, reason", [
    ("loops", 3, "[0, 2]"), ("loops", 2, "is one too many"), ("start", "late", "given"),
    ("start", "none", "has no initial state")])
def test_fortran_refuses_keys(fortran, tmp_path, key, value, reason):
    run = harness.run(fortran, tmp_path, STIRRED, {f"problem/{key}": value}, check=False)
    assert run.status == 1 and reason in run.stderr


def test_further_words_go_to_the_compiler(fortran, tmp_path):
    free = harness.build_problem("mhd", PROBLEMS / "stirred.F90", tmp_path, "-DFRICTION=0.0_dp")
    histories = [harness.run(binary, tmp_path / str(n), STIRRED).history()
                 for n, binary in enumerate((fortran, free))]
    ratio = histories[0]["x1 Mom."][-1] / histories[1]["x1 Mom."][-1]
    assert ratio == pytest.approx(np.exp(-0.5 * histories[0]["time"][-1]), rel=1e-3)


def test_configure_takes_the_tutorial_in_fortran(tmp_path):
    binaries = (harness.build("fortran", [f"--with-problem={TUTORIAL / 'bubble.f90'}"]),
                harness.build_problem("mhd", TUTORIAL / "bubble.c", tmp_path))
    ours, in_c = (harness.run(binary, tmp_path / str(n), TUTORIAL / "athinput.bubble", SMALL)
                  for n, binary in enumerate(binaries))
    assert ours.stderr == "" and ours.dump("*.vtk")["V2"].max() > 0.05
    assert ours.files("*.vtk")[-1].read_bytes() == in_c.files("*.vtk")[-1].read_bytes()
    assert np.array_equal(ours.history()["T"], in_c.history()["T"])


def test_a_classic_file_gives_what_configure_gives(tmp_path):
    binaries = (harness.build_problem("hydro", classic.FOLDER / "bare.c", tmp_path),
                classic.build("bare"))
    source = {**STIRRED, "domain1": harness.domain((32,)),
              "problem": {"gamma": 1.4, "dl": 1, "dr": 0.125, "pl": 1, "pr": 0.1}}
    ours, configured = (harness.run(binary, tmp_path / str(n), source).dump("*.bin")["d"]
                        for n, binary in enumerate(binaries))
    assert np.array_equal(ours, configured) and len(np.unique(ours)) > 5


@pytest.mark.parametrize("name, text, reason", [
    ("none.c", None, "there is no file"), ("old.f", "", "must end in"),
    ("a b.c", "", "may have only"), ("notes.c", "", "notes exists, and is not an athena"),
    ("wrong.c", "int THIS_PROBLEM = ;", "wrong.c:1"),
    ("wrong.f90", "use athena\nx =", "wrong.f90:2")])
def test_athena_build_says_what_is_wrong(tmp_path, name, text, reason):
    (tmp_path / "notes").write_text("mine")
    if text is not None:
        (tmp_path / name).write_text(text)
    with pytest.raises(harness.BuildError, match=reason):
        harness.build_problem("mhd", tmp_path / name, tmp_path)
    assert (tmp_path / "notes").read_text() == "mine"


def test_athena_build_spares_a_file_that_a_late_option_names(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(harness.BuildError, match="notes exists"):
        harness.build_problem("mhd", classic.FOLDER / "bare.c", tmp_path, "-DN=3", "-o", "notes")
    assert (tmp_path / "notes").read_text() == "mine"
