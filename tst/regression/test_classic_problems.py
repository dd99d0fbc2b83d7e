"""Problem files written for Athena 4.2, built unchanged."""

import shutil

import numpy as np
import pytest

import cases
import classic
import harness

ACTIVE = np.s_[0, 4:-4, 4:-4]  # The build of atmosphere.c writes ghost cells.
STIRRED = harness.merge(classic.atmosphere(amp=0.1, drag=2), {
    "output3": {"out_fmt": "rst", "dt": 0.1},
    "output4": {"out_fmt": "tab", "out": "Temp", "id": "T", "usr_expr_flag": 1, "dt": 0.1},
    "output5": {"name": "census", "id": "census", "dt": 0.1},
})


def run_atmosphere(folder, source, overrides=None, **options):
    return harness.run(classic.build("atmosphere"), folder, source, overrides, **options)


@pytest.fixture(scope="module")
def stirred(tmp_path_factory):
    return run_atmosphere(tmp_path_factory.mktemp("stirred"), STIRRED)


def test_file_without_optional_hooks_equals_the_shipped_problem(tmp_path):
    binary = classic.build("bare")
    blocks = harness.merge(cases.standard_tube("hydro", 64), {"job": {"problem": None}})
    blocks["problem"] = {key: blocks["problem"][key] for key in ("gamma", "dl", "dr", "pl", "pr")}
    blocks["output3"] = {"out_fmt": "rst", "dt": 0.1}
    ours = harness.run(binary, tmp_path / "classic", blocks)
    shipped = harness.run(binary, tmp_path / "shipped", cases.standard_tube("hydro", 64))
    again = harness.run(binary, tmp_path / "again", None, options=["-r", ours.files("*1.rst")[0]])
    assert ours.stderr == again.stderr == ""
    for name in shipped.dump():
        assert np.array_equal(ours.dump()[name], shipped.dump()[name])
        assert np.array_equal(again.dump()[name], shipped.dump()[name])


def test_gravity_holds_the_atmosphere_up(tmp_path):
    """Without it the pressure gradient would give a speed of 0.2 by the end."""
    run = run_atmosphere(tmp_path, classic.atmosphere())
    assert run.stderr == ""
    assert np.abs(run.dump()["V2"][0, 4:12, 4:-4]).max() < 1e-3


def test_cooling_function_removes_energy_at_its_rate(tmp_path):
    plain, cooled = (run_atmosphere(tmp_path / str(rate), classic.atmosphere(cooling=rate),
                                    {"time/nlim": 1}).history() for rate in (0, 0.5))
    expected = 0.5 * plain["mass"][0] * plain["time"][-1]
    assert plain["total E"][-1] - cooled["total E"][-1] == pytest.approx(expected, rel=0.01)


def test_boundary_that_does_nothing_keeps_its_ghost_cells(stirred):
    first, last = stirred.dump(index=0), stirred.dump()
    for name in first:
        assert np.array_equal(first[name][0, :4, 4:-4], last[name][0, :4, 4:-4])
    assert not np.array_equal(first["M2"][0, 4], last["M2"][0, 4])


def test_boundary_function_sees_the_time(stirred):
    assert stirred.dump()["V1"][0, -4:] == pytest.approx(2 * 0.2, rel=1e-14)


def test_history_columns_and_expressions(stirred):
    dump, history = stirred.dump(), stirred.history()
    assert list(history)[13:16] == ["scalar 0", "<d y> 100%s", "steps"]
    height = (dump["d"] * dump.x2[:, None])[ACTIVE].mean()
    assert history["<d y> 100%s"][-1] == pytest.approx(height, rel=1e-13)
    np.testing.assert_allclose(stirred.dump("*.T.tab")["T"][ACTIVE],
                               (dump["P"] / dump["d"])[ACTIVE], rtol=1e-8)


def test_work_in_and_after_the_loop(stirred):
    steps = stirred.stdout.count("last dt=")
    assert stirred.history()["steps"][-1] == steps
    assert f"atmosphere: 252 cells, {steps} steps, 0.200000000000 elapsed\n" in stirred.stdout
    assert stirred.stderr == ""


def test_own_writer(stirred):
    time, cells, divergence = np.loadtxt(stirred.folder / "Test.0002.census.txt")
    assert (time, cells) == (0.2, 252) and divergence < 1e-13


@pytest.mark.parametrize("direction", ["x1", "x2"])
def test_two_ranks_give_the_same_bytes(stirred, tmp_path, direction):
    run = run_atmosphere(tmp_path, STIRRED, {f"domain1/NGrid_{direction}": 2}, ranks=2)
    assert run.stderr == "" and "atmosphere: 252 cells" in run.stdout
    assert not classic.differing(classic.contents(tmp_path, ".rst"),
                                 classic.contents(stirred.folder, ".rst", ".txt"))
    for name in ("id0/Test.0002.census.txt", "id1/Test-id1.0002.census.txt"):
        assert np.loadtxt(tmp_path / name)[1] == 126


@pytest.mark.parametrize("ranks", [1, 2])
def test_restart_keeps_gravity_boundaries_and_own_data(stirred, tmp_path, ranks):
    for name in ("Test.0001.rst", "Test.hst"):
        shutil.copy(stirred.folder / name, tmp_path)
    run = run_atmosphere(tmp_path, None, options=["-r", "latest"], ranks=ranks)
    assert run.stderr == "" and "0.200000000000 elapsed" in run.stdout
    for name in ("Test.hst", "Test.0001.bin", "Test.0002.T.tab"):
        assert (tmp_path / name).read_bytes() == (stirred.folder / name).read_bytes(), name


def test_restart_data_from_a_file_of_athena_42(stirred, tmp_path):
    arrays = classic.state_arrays((stirred.folder / "Test.0001.rst").read_bytes(), (14, 18), 1)
    blocks = harness.merge(STIRRED, {"configure": {"problem": "atmosphere", "nscalars": 1}})
    own = np.int32(7).tobytes() + np.float64(3.0).tobytes()
    (tmp_path / "old.rst").write_bytes(classic.restart_files(blocks, arrays, 7, 0.1, 0.01, own)[0])
    run = run_atmosphere(tmp_path, None, options=["-r", "old.rst"])
    assert "3.100000000000 elapsed" in run.stdout


def test_levels_of_messages(tmp_path):
    quiet = run_atmosphere(tmp_path, classic.atmosphere(), {"time/nlim": 0}, ranks=2).stdout
    assert "rank 0 is set up" in quiet and "rank 1" not in quiet and "gamma - 1" not in quiet
    overrides = {"time/nlim": 0, "log/out_level": 1, "log/child_out_level": 0}
    loud = run_atmosphere(tmp_path, classic.atmosphere(), overrides, ranks=2).stdout
    assert "rank 1 is set up" in loud and loud.count("gamma - 1 is 0.666667") == 1


@pytest.mark.parametrize("changes, expected", [
    ({"problem": {"grav": None}}, "<problem> grav: is missing"),
    ({"problem": {"grav": "9,8"}}, "<problem> grav = 9,8: is not a number"),
    ({"domain1": {"Nx3": 4}}, "[atmosphere]: Nx3 = 4, but this problem is 2D"),
    ({"output5": {"name": "nobody"}}, "no writer of this name"),
])
def test_errors_come_once(tmp_path, changes, expected):
    run = run_atmosphere(tmp_path, harness.merge(STIRRED, changes), ranks=2, check=False)
    assert expected in classic.message(run)


def test_key_that_the_file_does_not_read(tmp_path):
    run = run_atmosphere(tmp_path, classic.atmosphere(darg=1), {"time/nlim": 0})
    [warning] = run.stderr.splitlines()
    assert "darg" in warning and "The nearest is <problem> drag" in warning
