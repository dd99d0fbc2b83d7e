"""The shipped problems and their inputs."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import harness
from paper import measure
from paper.runner import Runner, grid, method, regime_of

INPUTS = sorted(harness.TESTS.glob("[123]D-*/athinput.*"))


@pytest.fixture
def run(tmp_path: Path) -> Runner:
    return Runner(tmp_path, build=harness.build, timeout=120)


def label(source: Path) -> str:
    return f"{source.parent.name}/{source.name.removeprefix('athinput.')}"


def reduced_grid(source: Path) -> list[int]:
    """A quarter of the cells along each direction that has plenty. With six to its radius, a
    star's surface rightly draws the warning of gas that is too cold; and Shu's sphere names its
    blocks."""
    counts = map(int, re.findall(r"^Nx[123] *= *(\d+)", source.read_text(), re.MULTILINE))
    plenty = 64 if source.suffix in (".polytrope", ".shu") else 32
    return [count // 4 if count >= plenty else count for count in counts]


def build_for(source: Path) -> Path:
    """Of the shared builds of adiabatic MHD, only the sanitized one has a scalar."""
    regime = regime_of(source)
    needs_scalar = regime == "mhd" and "--with-nscalars" in source.read_text()
    return harness.build("sanitized" if needs_scalar else regime)


@pytest.mark.parametrize("source", INPUTS, ids=label)
def test_input_runs_without_a_warning(tmp_path: Path, source: Path) -> None:
    text = source.read_text()
    # Errors are measured at the end time, so the run is cut short by time and not by steps.
    end = float(re.findall(r"^tlim *= *(\S+)", text, re.MULTILINE)[0]) / 50
    binary = build_for(source)
    if "<amr>" in text and binary == harness.build("sanitized"):
        end /= 5  # That build is slow, and the fine levels take many steps.
    if "hdf5" in text and harness.describe(binary)["hdf5"] == "no":
        text = text.replace("hdf5", "vtk")
        source = tmp_path / source.name
        source.write_text(text)
    result = harness.run(binary, tmp_path, source,
                         {**grid(reduced_grid(source)), "time/tlim": end})
    assert result.stderr == ""
    assert "warning" not in result.stdout.lower()
    history = result.history()
    assert history["time"][-1] == pytest.approx(end)
    assert history["floored"][-1] == 0
    if "max divB" in history:
        assert history["max divB"].max() < 1e-12
    for extension in re.findall(r"^out_fmt *= *(\w+)", text.replace("hdf5", "athdf"), re.MULTILINE):
        assert all(path.stat().st_size > 0 for path in result.files(f"*.{extension}"))


@pytest.mark.parametrize("name, changes, key, reason", [
    ("1D-hydro/linear_wave1d", {"problem/wave_flag": 5}, "wave_flag", "only waves 0 to 4"),
    ("1D-mhd/linear_wave1d", {"problem/ang_3": 0.5}, "ang_3", "1D grid"),
    ("2D-mhd/cpaw2d", {"problem/ang_2": 0.5}, "ang_2", "2D grid"),
    ("2D-mhd/cpaw2d", {"problem/ang_3": 0.3}, "ang_3", "not periodic"),
    ("1D-hydro/sod", {"problem/shk_dir": 2}, "shk_dir", "only 1D"),
    ("1D-hydro/twoibw", {"problem/shk_dir": 3}, "shk_dir", "only 1D"),
    ("1D-mhd/brio-wu", {"problem/b1r": 0.5}, "b1r", "same normal field"),
    ("1D-mhd/brio-wu", {"problem/error_test": 1}, "error_test", "RJ2a"),
    ("2D-hydro/sod", {"domain1/Nx2": 191}, "Nx2", "common factor"),
    ("3D-mhd/rj2a", {"problem/rz": 3}, "rz", "must divide Nx3"),
    ("2D-hydro/dmr", {"problem/gamma": 1.5}, "gamma", "only for 1.4"),
    ("2D-mhd/field_loop", {"problem/iprob": 4}, "iprob", "3D grid"),
    ("2D-hydro/rt", {"domain1/x2max": 5}, "x2max", "pressure falls to 0"),
    ("1D-hydro/pgflow", {"problem/grav": 100}, "grav", "no steady flow"),
    ("1D-hydro/pgflow", {"problem/v_par": 0}, "v_par", "must move"),
    ("2D-hydro/lw_implode", {"domain1/Nx1": 100, "output3/out": "diff_d"}, "out", "Nx1 = Nx2"),
])
def test_problem_refuses_what_it_cannot_set_up(
        tmp_path: Path, name: str, changes: harness.Overrides, key: str, reason: str) -> None:
    source = harness.shipped(name.replace("/", "/athinput."))
    result = harness.run(build_for(source), tmp_path, source, changes, check=False)
    assert result.status != 0
    assert key in result.stderr and reason in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name, cells, changes", [
    ("2D-hydro/dmr", [65, 20], {}),
    ("2D-hydro/jet", [32, 21], {}),
    ("2D-hydro/kh", [25, 24], {}),
    ("2D-hydro/carbuncle", [33, 9], {}),
    ("2D-hydro/shk_cloud", [32, 17], {}),
    ("2D-hydro/lw_implode", [25, 25], {}),
    ("2D-mhd/jet", [32, 21], {}),
    ("2D-mhd/rj2a", [42, 21], {}),
    ("3D-mhd/rj2a", [48, 8, 8], {}),
    ("3D-mhd/rt", [9, 10, 17], {"problem/iprob": 5, "problem/angle": 45, "problem/L_rot": 0.05}),
    ("3D-hydro/noh", [11, 11, 11], {}),
])
def test_own_boundaries_and_noise_do_not_depend_on_the_blocks(
        tmp_path: Path, name: str, cells: list[int], changes: harness.Overrides) -> None:
    source = harness.shipped(name.replace("/", "/athinput."))
    common = {**grid(cells), **changes, "time/nlim": 20, "job/maxout": 2, "output2/out_fmt": "bin"}
    blocks = {f"mesh/block_nx{n + 1}": max(count // 2, 4) for n, count in enumerate(cells)}
    binary = harness.build(regime_of(source))
    whole = harness.run(binary, tmp_path / "whole", source, common)
    split = harness.run(binary, tmp_path / "split", source, {**common, **blocks}, ranks=2)
    assert whole.files("*.bin")[-1].read_bytes() == split.files("*.bin")[-1].read_bytes()


@pytest.mark.parametrize("name", ["2D-hydro/sod", "2D-mhd/rj2a"])
def test_inclined_tube_stays_plane_and_converges(run: Runner, name: str) -> None:
    coarse, fine = (run(name, [2 * n, n], {"problem/error_test": 1}) for n in (32, 64))
    density = fine.dump()["d"][0]
    assert np.array_equal(density[1:, :-2], density[:-1, 2:])
    assert fine.errors()["d"] < 0.7 * coarse.errors()["d"]


@pytest.mark.parametrize("sense", [1, 2])
def test_circularly_polarised_wave_runs_either_way(run: Runner, sense: int) -> None:
    """After a quarter of a period, a reference that ran the wrong way would be off by 0.1."""
    result = run("1D-mhd/cpaw1d", [64], {"problem/dir": sense, "time/tlim": 0.25})
    assert result.errors()["RMS-Error"] < 1e-3


def test_gravitational_flow_is_steady_to_second_order(run: Runner) -> None:
    results = [run("1D-hydro/pgflow", [cells], method(2, "hllc")) for cells in (64, 128)]
    changes = [np.abs(each.dump()["d"] - each.dump(index=0)["d"]).mean() for each in results]
    assert measure.order_of_convergence(changes) > 1.8
    assert measure.drift(results[-1], "E+PE") < 1e-13


def test_rayleigh_taylor_walls_hold_the_gas(run: Runner) -> None:
    result = run("2D-hydro/rt", [16, 48], {"time/tlim": 2})
    assert measure.drift(result, "mass") < 1e-13
    assert measure.drift(result, "E+PE") < 1e-13


def test_figures_script_draws_and_measures(tmp_path: Path) -> None:
    result = subprocess.run([harness.TESTS / "figures", "14", "--output", tmp_path],
                            capture_output=True, text=True, check=True)
    assert (tmp_path / "figure14.png").read_bytes().startswith(b"\x89PNG")
    error = re.findall(r"against the exact solution: (\S+)", result.stdout)[0]
    assert 0 < float(error) < 8 / 512
