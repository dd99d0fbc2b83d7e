"""A problem file of Athena 4.2 keeps its names and its headers, and has 4.2's helpers."""

import math
import re
import subprocess

import numpy as np
import pytest

import cases
import classic
import harness

REGION = {"refine1": {"level": 1, "x1min": -0.2, "x1max": 0.2, "x2min": -0.2, "x2max": 0.2},
          "mesh": {"block_nx1": 8, "block_nx2": 8}}


def kit(act, cells=16, cycles=6, **keys):
    blocks = cases.problem("kit", harness.domain((cells, cells)), 9, act=act, **keys)
    return harness.merge(blocks, {"job": {"problem": None}, "time": {"nlim": cycles}})


def run(folder, source, overrides=None, **options):
    return harness.run(classic.build("tree/prob/kit"), folder, source, overrides, **options)


def printed(result, label):
    return [line.split()[1:] for line in result.stdout.splitlines() if line.startswith(label + ":")]


def steps(result):
    return [float(dt) for dt in re.findall(r"last dt=(\S+)", result.stdout)]


def restarted(folder, act, overrides=None):
    first = run(folder / "whole", kit(act), {"output3/out_fmt": "rst", "output3/dcycle": 3})
    return first, run(folder / "again", None, overrides, options=["-r", first.files("*1.rst")[0]])


def test_headers_declare_none_of_our_names(tmp_path):
    """Every type, function, constant and macro of the core's headers, unless 4.2 has it too."""
    build = classic.build("tree/prob/kit").parents[1]
    headers = [path for path in (harness.ROOT / "src").glob("*/*.h") if "classic" not in path.parts]
    text = "".join(path.read_text() for path in [*headers, build / "src" / "config.h"])
    names = set(re.findall(r"(?m)(?:^} |^#define )(\w+)", text))
    names |= set(re.findall(r"(?m)^\w[\w *]* \**([a-z]+_\w+)\(", text))
    names -= {"Real", "ConsS", "GridS", "UnitS", "NSCALARS", "PI"}
    assert len(names) > 400
    source = tmp_path / "names.c"
    source.write_text('#include "prototypes.h"\n#include "globals.h"\n'
                      + "".join(f"static char {name}[1];\n" for name in sorted(names)))
    (tmp_path / "mpi.h").write_text("typedef int MPI_Comm;\n")
    subprocess.run(["cc", "-fsyntax-only", "-I", harness.ROOT / "src/classic/include",
                    "-I", tmp_path,
                    "-I", build / "problems", source], check=True)


def test_helpers_give_exact_answers_and_keys_that_are_read_draw_no_warning(tmp_path):
    result = run(tmp_path, kit("helpers", whole=3, **{"a/b": 2}))
    assert result.stderr == ""
    assert printed(result, "keys") == [["2", "3"]] and printed(result, "ghost") == [["2"]]
    low, high = -0.5, -0.5 + 1 / 16
    fast = math.sqrt(1 + math.sqrt(0.5))
    assert [float(word) for word in printed(result, "helpers")[0]] == pytest.approx(
        [math.sin(3), -math.sqrt(2), math.e - 1, 4 * (high ** 4 - low ** 4) * (low + high) / 2,
         -16 * (high ** 3 - low ** 3) * low, fast, 19.2, 3 - fast, -fast / 2], rel=1e-8)


def test_key_that_nothing_reads_still_draws_one(tmp_path):
    assert "stray = 1: nothing reads" in run(tmp_path, kit("none", stray=1)).stderr


def test_small_moving_well_is_followed(tmp_path):
    plain, drifting = (run(tmp_path / str(drift), kit("comet", 200, drift=drift)).dump()
                       for drift in (0, 1e-3))
    assert np.abs(plain["d"] - drifting["d"]).max() < 1e-12
    assert np.abs(plain["M2"][0, :, 104:]).max() > 0.01


def test_clock_of_a_kept_grid_runs_on_a_refined_mesh(tmp_path):
    result = run(tmp_path, harness.merge(kit("comet", 32, 30), REGION))
    dump = result.dump()
    front = dump.x1[np.abs(dump["M2"][0, 16]) > 0.01].max()  # The well outruns all sound.
    assert front == pytest.approx(2 * dump.time, abs=0.04)
    assert dump.time > 0.08


@pytest.mark.parametrize("act, expected", [("dt", 1e-3), ("courant", 0.1 / 16 / math.sqrt(5 / 6))])
def test_step_is_as_the_loop_asks_also_after_a_restart(tmp_path, act, expected):
    whole, again = restarted(tmp_path, act)
    assert steps(whole)[2:] == pytest.approx(4 * [expected], rel=1e-6)
    assert again.files("*.bin")[-1].read_bytes() == whole.files("*.bin")[-1].read_bytes()


def test_unstable_courant_number_is_refused(tmp_path):
    assert "Courant number to 2" in classic.message(run(tmp_path, kit("unstable"), check=False))


def test_restart_obeys_the_file(tmp_path):
    _, again = restarted(tmp_path / "dt", "restart-dt")
    assert steps(again) == [1e-6, 2e-6, 4e-6]
    assert printed(again, "count") == [["3"]]  # What it stored with par_seti().
    whole, again = restarted(tmp_path / "time", "restart-time")
    assert len(steps(again)) == 6 and again.dump().time == pytest.approx(whole.dump().time)


@pytest.mark.parametrize("ranks", [1, 2])
def test_loop_may_change_the_root_of_a_refined_mesh(tmp_path, ranks):
    result = run(tmp_path, harness.merge(kit("rim", 32, 1), REGION), ranks=ranks)
    assert result.stderr == ""
    assert np.all(result.dump()["d"] == np.where(result.dump().x1 > 0.25, 3, 2))


def test_change_under_finer_blocks_draws_a_warning(tmp_path):
    result = run(tmp_path, harness.merge(kit("everywhere", 32, 1), REGION))
    assert "lie under finer blocks" in result.stderr
    assert result.history()["mass"][-1] == 2.75


def test_writer_has_its_block_and_may_dump(tmp_path):
    result = run(tmp_path, kit("outputs", cycles=0), {
        "output3/name": "profile", "output3/dt": 1, "output3/out": "d", "output3/x2": "0:",
        "output3/dat_fmt": "%g"})
    edge = 0.5 * 15 / 32
    assert printed(result, "profile") == [["0", "1", "%g", f"{2.25 - edge}", f"{2.25 + edge}"]]
    dump = result.dump("*.0077.vtk")
    assert np.allclose(dump["d"][0], 2 + 0.5 * dump.x1 + dump.x2[:, None], rtol=1e-6)
    assert np.array_equal(np.loadtxt(result.files("*.0078.cut.tab")[0])[:, 1],
                          2 + 0.5 * dump.x1 + 1 / 32)
    assert result.files("*.rst")
