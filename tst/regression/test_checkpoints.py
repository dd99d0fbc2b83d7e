"""Checkpoints: ours, and the restart files of Athena 4.2."""

import os
import shutil
import signal
import struct
import subprocess
import time
from contextlib import contextmanager

import numpy as np
import pytest

import cases
import classic
import harness

NX = (13, 10, 9)
PLAIN = cases.blast(NX, (cases.PERIODIC, cases.OUTFLOW, cases.REFLECTING), tlim=0.04)
FULL = harness.merge(PLAIN, {
    "output1": {"dt": 0.005},
    "output2": {"dt": 0.015},
    "output3": {"out_fmt": "rst", "dt": 0.015},
    "output4": {"out_fmt": "vtk", "out": "prim", "dcycle": 3},
    "output5": {"out_fmt": "ppm", "out": "P", "x3": ":", "dt": 0.01},
    "output6": {"out_fmt": "pdf", "out": "d", "dt": 0.01},
    "output7": {"out_fmt": "tab", "dt": 0.03},
})
ENDLESS = harness.merge(PLAIN, {"time": {"tlim": 1e6}, "output1": {"dt": 0}})


def start(folder, source=None, overrides=None, *options, **more):
    return harness.run(harness.build("mhd"), folder, source, overrides, options=options, **more)


def resume(folder, overrides=None, name="latest", **more):
    return start(folder, None, overrides, "-r", name, **more)


def hdf5_output():
    """Overrides that add a format which holds the parameters, if the build has it."""
    has_it = harness.describe(harness.build("mhd"))["hdf5"] == "yes"
    return {"output9/out_fmt": "hdf5", "output9/dt": 0.03} if has_it else {}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """A run that nothing interrupted."""
    return start(tmp_path_factory.mktemp("whole"), FULL, hdf5_output())


@pytest.fixture
def crashed(whole, tmp_path):
    """The folder of a run that died after checkpoint 1, with later rows in its tables."""
    for path in [*whole.files("Test.000[01].rst"), *whole.files("Test.[hp]*")]:
        shutil.copy(path, tmp_path)
    return tmp_path


def assert_continued(folder, whole):
    ours, theirs = classic.contents(folder, ".dropped"), classic.contents(whole.folder)
    assert not [name for name in ours if ours[name] != theirs.get(name)]
    for pattern in ("*.bin", "*.vtk", "*.ppm", "*.prb", "*.hst", "Test.0*.tab"):
        assert whole.files(pattern)[-1].name in ours


@contextmanager
def running(folder, source, ranks=1):
    harness.write_input(folder / "athinput", source)
    command = harness.command_line(harness.build("mhd"), ["-i", "athinput", "-r", "latest"], ranks)
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log,
                                   stderr=log)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.0005)


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_restart_continues_to_the_same_bytes(whole, crashed, ranks):
    assert resume(crashed, ranks=ranks).stderr == ""
    assert_continued(crashed, whole)
    assert (crashed / "Test.hst.dropped").read_text() in (crashed / "Test.hst").read_text()


def test_restart_takes_overrides(crashed):
    overrides = {"time/tlim": 0.06, "method/flux": "roe", "output2/num": 40, "output2/dt": 1,
                 "output8/out_fmt": "pgm", "output8/out": "d", "output8/x1": 0, "output8/dt": 1}
    run = resume(crashed, overrides)
    assert run.stderr == "" and "= roe" in run.stdout
    assert [path.name for path in run.files("*.bin")] == ["Test.0040.bin", "Test.0041.bin"]
    assert len(run.files("*.pgm")) == 2 and run.dump().time == 0.06
    assert "cannot change" in classic.message(resume(crashed, {"domain1/Nx2": 20}, check=False))


@pytest.mark.parametrize("source", [FULL, PLAIN], ids=["with rst", "without"])
def test_resubmitting_a_finished_run_changes_nothing(tmp_path, source):
    start(tmp_path, source, None, "-r", "latest", "-d", "out")
    before = classic.contents(tmp_path / "out")
    run = start(tmp_path, source, None, "-r", "latest", "-d", "out")
    assert run.stderr == "" and "last dt" not in run.stdout
    assert not classic.differing(classic.contents(tmp_path / "out"), before)


def test_resubmitting_before_any_checkpoint_doubles_no_rows(tmp_path):
    first = start(tmp_path, PLAIN).files("*.hst")[0].read_text()
    start(tmp_path, PLAIN, None, "-r", "latest")
    assert (tmp_path / "Test.hst").read_text() == first


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT", "SIGUSR1"])
def test_signal_leaves_a_checkpoint(tmp_path, name, ranks):
    with running(tmp_path, ENDLESS, ranks) as process:
        wait_for(lambda: "cycle=2 " in (tmp_path / "log").read_text())
        process.send_signal(getattr(signal, name))
        assert process.wait(timeout=60) == 0
    log = (tmp_path / "log").read_text()
    assert f"Caught {name}" in log
    limit = {"time/nlim": log.count("last dt=") + 2}
    assert resume(tmp_path, limit).stderr == ""
    straight = start(tmp_path / "straight", ENDLESS, limit)
    assert not classic.differing(classic.contents(tmp_path, ".rst"),
                                 classic.contents(straight.folder))


def test_wall_time_limit(whole, tmp_path):
    run = start(tmp_path / "endless", ENDLESS, None, "-t", "0:0:1", ranks=2, timeout=30)
    assert "terminating on wall-time limit" in run.stdout and len(run.files("*.rst")) == 1
    assert "last dt" not in start(tmp_path, FULL, hdf5_output(), "-t", "0:0:0").stdout
    resume(tmp_path)
    assert_continued(tmp_path, whole)


def test_runs_killed_while_they_write_lose_nothing(tmp_path):
    source = harness.merge(cases.blast((32, 24, 16)), {
        "time": {"nlim": 16, "tlim": 9}, "output1": {"dt": 0},
        "output3": {"out_fmt": "rst", "dcycle": 1}})
    interrupted = 0
    for number in (0, 3, 6, 9):
        with running(tmp_path, source):
            wait_for(lambda: any(int(path.name.split(".")[1]) >= number
                                 for path in tmp_path.glob("Test.*.rst*")))
        interrupted += any(tmp_path.glob("*.rst.part"))
        assert "###" not in (tmp_path / "log").read_text()
    assert interrupted > 0
    start(tmp_path, source, None, "-r", "latest")
    straight = start(tmp_path / "straight", source)
    assert not classic.differing(classic.contents(tmp_path, ".dropped"),
                                 classic.contents(straight.folder))


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1:]


@pytest.mark.parametrize("damage, reason", [
    (lambda data: b"", "is truncated"),
    (lambda data: data[:20], "is truncated"),
    (lambda data: data[:-1], "is truncated"),
    (lambda data: data + b"\n", "has been altered"),
    (lambda data: flipped(data, 16), "has been altered"),
    (lambda data: flipped(data, len(data) // 2), "has been altered"),
    (lambda data: data.replace(b"= 0.04", b"= 0.08"), "has been altered"),
    (lambda data: b"<job>\nproblem_id = Test\n", "is not a checkpoint"),
    (lambda data: classic.seal(data[:8] + struct.pack("q", 2) + data[16:]), "format version 2"),
])
def test_damaged_file_is_refused_with_the_reason(crashed, damage, reason):
    path = crashed / "Test.0001.rst"
    path.write_bytes(damage(path.read_bytes()))
    message = classic.message(resume(crashed, name=path.name, check=False))
    assert path.name in message and reason in message


def test_latest_passes_over_a_damaged_file(whole, crashed):
    os.truncate(crashed / "Test.0001.rst", 5000)
    [warning] = resume(crashed, ranks=2).stderr.splitlines()
    assert "Test.0001.rst is truncated" in warning
    assert_continued(crashed, whole)


def test_latest_does_not_pass_over_a_newer_format(crashed):
    path = crashed / "Test.0001.rst"
    data = path.read_bytes()
    path.write_bytes(classic.seal(data[:8] + struct.pack("q", 2) + data[16:]))
    assert "format version 2" in classic.message(resume(crashed, ranks=2, check=False))


def test_checkpoint_output_that_a_restart_adds_goes_on_counting(tmp_path):
    for cycles in (1, 2):
        start(tmp_path, ENDLESS, {"time/nlim": cycles}, "-r", "latest")
    before = {path: path.read_bytes() for path in tmp_path.glob("*.rst")}
    resume(tmp_path, {"time/nlim": 4, "job/maxout": 3, "output3/out_fmt": "rst", "output3/dt": 1e5})
    assert len(before) == 2 and all(path.read_bytes() == data for path, data in before.items())
    assert "cycle=2" not in resume(tmp_path, {"time/nlim": 5}).stdout


def test_renumbered_outputs_overwrite_nothing(tmp_path):
    slow, quick = {"out_fmt": "bin", "dt": 1e5}, {"out_fmt": "tab", "dcycle": 1}
    rest = {name: keys for name, keys in ENDLESS.items() if not name.startswith("output")}
    start(tmp_path, {**rest, "output1": slow, "output2": quick}, {"time/nlim": 4}, "-r", "latest")
    before = classic.contents(tmp_path)
    start(tmp_path, {**rest, "output1": quick, "output2": slow}, {"time/nlim": 6}, "-r", "latest")
    after = classic.contents(tmp_path)
    assert classic.differing(after, before) == sorted(after.keys() - before.keys())
    assert "Test.0006.tab" in after


def test_checkpoint_with_more_keys_than_an_input_may_have(tmp_path):
    blocks = harness.merge(ENDLESS, {"comment": {f"k{n}": 1 for n in range(4050)}})
    start(tmp_path, blocks, {"time/nlim": 1}, "-r", "latest")
    assert "cycle=2" in resume(tmp_path, {"time/nlim": 2}).stdout


def test_latest_needs_one_run_to_choose_from(crashed):
    assert "no checkpoint" in classic.message(resume(crashed / "empty", check=False))
    shutil.copy(crashed / "Test.0000.rst", crashed / "Other.0007.rst")
    assert "different runs" in classic.message(resume(crashed, check=False))
    assert "Restarted from ./Test.0001.rst" in resume(crashed, {"job/problem_id": "Test"}).stdout


@pytest.mark.parametrize("build", ["bare", "atmosphere"], ids=["hydro", "a scalar"])
def test_other_physics_is_refused(whole, tmp_path, build):
    run = harness.run(classic.build(build), tmp_path, None, check=False,
                      options=["-r", whole.files("*.rst")[0]])
    assert "--with-gas=mhd --with-eos=adiabatic --with-nscalars=0" in classic.message(run)


def test_fresh_run_spares_the_checkpoints_of_another(crashed):
    before = classic.contents(crashed)
    assert "Test.0001.rst" in classic.message(start(crashed, FULL, check=False))
    assert not classic.differing(classic.contents(crashed), before)
    assert "later than" in resume(crashed, name="Test.0000.rst").stderr


@pytest.mark.parametrize("ranks", [1, 2])
def test_full_disk_harms_no_earlier_file(whole, crashed, ranks):
    (crashed / "Test.0002.rst.part").symlink_to("/dev/full")
    message = classic.message(resume(crashed, ranks=ranks, check=False))
    assert "cannot write Test.0002.rst" in message and "space" in message
    assert not list(crashed.glob("Test.0002.rst*"))
    assert resume(crashed).stderr == ""
    assert_continued(crashed, whole)


def test_limit_on_the_size_of_a_file(tmp_path):
    blocks = harness.merge(cases.standard_tube("hydro", 4000), {"output2": {"out_fmt": "rst"}})
    harness.write_input(tmp_path / "athinput", blocks)
    result = subprocess.run(["sh", "-c", 'ulimit -f 64; exec "$0"', classic.build("bare")],
                            cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 1
    assert "cannot write Test.0000.rst: File too large" in result.stderr
    assert not list(tmp_path.glob("*.rst*"))


def test_unwritable_folder_harms_no_earlier_file(crashed):
    before = classic.contents(crashed)
    # Root may write anywhere, unless it gives that up.
    plain_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    crashed.chmod(0o555)
    result = subprocess.run([*plain_user, harness.build("mhd"), "-r", "latest"], cwd=crashed,
                            capture_output=True, text=True)
    crashed.chmod(0o755)
    assert result.returncode == 1
    assert "cannot write Test." in result.stderr and "Permission denied" in result.stderr
    assert not classic.differing(classic.contents(crashed), before)


def test_folder_that_cannot_be_made(tmp_path):
    run = start(tmp_path, FULL, None, "-d", "athinput/out", ranks=2, check=False)
    assert "athinput/out: Not a directory" in classic.message(run)


@pytest.mark.parametrize("build, size, rank", [
    ("atmosphere", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("bare", "PMI_SIZE", "PMI_RANK")])
def test_launcher_of_another_mpi_is_refused(tmp_path, build, size, rank):
    run = harness.run(classic.build(build), tmp_path, FULL, check=False,
                      environment={size: "2", rank: "0"})
    assert "each believes that it is the only rank" in classic.message(run)
    assert not classic.contents(run.folder)


def test_format_version_1_still_opens(tmp_path):
    """The file is cycle 1 of athinput.clean with output2/out_fmt=rst. Never write it anew."""
    overrides = {"output3/out_fmt": "bin", "output3/dt": 1, "job/maxout": 3, "time/nlim": 1000}
    run = resume(tmp_path, overrides, name=classic.FOLDER / "version1.rst")
    fresh = start(tmp_path / "fresh", classic.FOLDER / "athinput.clean")
    assert run.stderr == "" and "cycle=1 time=" in run.stdout and run.dump().time == 0.03
    for name in ("mass", "total E"):
        assert run.history()[name][-1] == pytest.approx(fresh.history()[name][-1], rel=1e-4)
    np.testing.assert_allclose(run.dump()["E"], fresh.dump()["E"], rtol=0.02)


def old_files(whole, changes):
    """Checkpoint 1 of the whole run, as Athena 4.2 would have written it."""
    data = (whole.folder / "Test.0001.rst").read_bytes()
    text = data[classic.sections(data)["state"]].decode().split("<output")[0]
    state = dict(line.split(" = ") for line in text.splitlines()[1:])
    blocks = harness.merge(PLAIN, {
        "job": {"problem": None}, "output1": {"num": 5, "time": 0.02},
        "output2": {"num": 7, "time": 9}, "output3": {"out_fmt": "rst", "dt": 9, "num": 2,
                                                      "time": 9}}, changes)
    return classic.restart_files(blocks, classic.state_arrays(data, NX), int(state["cycle"]),
                                 float(state["time"]), float(state["last_dt"]))


def write_pieces(folder, files, own_folders):
    for rank, data in enumerate(files):
        place = folder / f"id{rank}" if own_folders else folder
        place.mkdir(exist_ok=True)
        (place / f"Test{f'-id{rank}' if rank else ''}.0001.rst").write_bytes(data)
    return "id0/Test.0001.rst" if own_folders else "Test.0001.rst"


SPLIT = {"configure": {"mpi": "yes"}, "domain1": {"NGrid_x1": 3, "NGrid_x2": 1, "NGrid_x3": 2}}


@pytest.mark.parametrize("changes, own_folders, ranks", [
    ({}, False, 1), ({"domain1": {"NGrid_x1": 2}}, False, 2), (SPLIT, False, 1), (SPLIT, True, 2)])
def test_restart_file_of_athena_42(whole, tmp_path, changes, own_folders, ranks):
    name = write_pieces(tmp_path, old_files(whole, changes), own_folders)
    run = resume(tmp_path, name=name, ranks=ranks)
    assert run.stderr == ""
    assert (tmp_path / "Test.0007.bin").read_bytes() == whole.files("*.bin")[-1].read_bytes()
    assert (tmp_path / "Test.0002.rst").exists()


def test_athena_42_hands_on_its_method_and_its_history(whole, tmp_path):
    rows = (whole.folder / "Test.hst").read_text().splitlines()
    (tmp_path / "Test.hst").write_text("\n".join([
        rows[0], rows[1].split("  [14]")[0], "#", " ".join(rows[3].split()[:13]), ""]))
    build = {"order": 2, "flux": "roe", "H-correction": "yes", "precision": "single"}
    name = write_pieces(tmp_path, old_files(whole, {"configure": build}), False)
    run = resume(tmp_path, name=name)
    method = run.stdout.split("<method>")[1].split("<")[0].replace(" ", "").split()
    assert {"order=2", "flux=roe", "h_correction=1"} <= set(method)
    history = run.history()
    assert list(history)[-1] == "x3-ME" and list(history["time"][[0, -1]]) == [0, 0.04]


@pytest.mark.parametrize("ranks", [1, 2])
def test_athena_42_leaves_no_doubled_rows(whole, tmp_path, ranks):
    """Its run went on after the restart file, and rounded the times in its history."""
    rows = (whole.folder / "Test.hst").read_text().splitlines(keepends=True)
    rows[3:] = [" ".join(f"{float(word):e}" for word in row.split()) + "\n" for row in rows[3:]]
    (tmp_path / "Test.hst").write_text("".join(rows))
    name = write_pieces(tmp_path, old_files(whole, {}), False)
    run = resume(tmp_path, name=name, ranks=ranks)
    kept = 3 + np.sum(whole.history()["time"] <= whole.dump(index=1).time)
    assert run.stderr == "" and np.all(np.diff(run.history()["time"]) > 0)
    assert (tmp_path / "Test.hst").read_text().startswith("".join(rows[:kept]))
    assert (tmp_path / "Test.hst.dropped").read_text() == "".join(rows[kept:]) != ""


@pytest.mark.parametrize("changes, reason", [
    ({"configure": {"gas": "hydro"}}, "--with-gas=hydro"),
    ({"configure": {"coord": "Cylindrical"}}, "coord = Cylindrical"),
    ({"configure": {"viscosity": "ON"}}, "viscosity = ON"),
    ({"job": {"num_domains": 2}}, "refined mesh"),
    ({"domain1": {"Nx1": 12}}, "does not have the record 1-MOMENTUM"),
])
def test_unfit_file_of_athena_42_is_refused(whole, tmp_path, changes, reason):
    name = write_pieces(tmp_path, old_files(whole, changes), False)
    assert reason in classic.message(resume(tmp_path, name=name, check=False))


def test_incomplete_files_of_athena_42_are_refused(whole, tmp_path):
    files = old_files(whole, SPLIT)
    name = write_pieces(tmp_path, files[:-1], False)
    assert "the file of rank 5" in classic.message(resume(tmp_path, name=name, check=False))
    write_pieces(tmp_path, [*files[:-1], files[-1][:-100]], False)
    message = classic.message(resume(tmp_path, name=name, check=False))
    assert "Test-id5.0001.rst is truncated" in message
