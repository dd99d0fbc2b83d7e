"""What a run prints while it works, and when it fails."""

import os
import pty
import re
import subprocess

import pytest

import cases
import harness

REAL = r"\d\.\d{6}e[-+]\d\d"


@pytest.mark.parametrize("ranks", [1, 2])
def test_pipe_gets_the_cycle_lines(simulate, ranks):
    log = simulate("mhd", cases.blast((32, 32)), {"time/nlim": 5}, ranks=ranks).stdout
    assert re.search(rf"^cycle=0 time={REAL} next dt={REAL}$", log, re.MULTILINE)
    steps = re.findall(rf"^cycle=(\d+) time={REAL} next dt={REAL} last dt={REAL}$", log,
                       re.MULTILINE)
    assert steps == ["1", "2", "3", "4", "5"]
    assert "\r" not in log and "\x1b" not in log
    for clock in ("cpu", "wall"):
        [rate] = re.findall(rf"^zone-cycles/{clock}-second = ({REAL})$", log, re.MULTILINE)
        assert float(rate) > 0


def read_terminal(master):
    """All that is written until the other end closes, which Linux reports as an error."""
    text = b""
    try:
        while chunk := os.read(master, 4096):
            text += chunk
    except OSError:
        pass
    return text.decode()


def test_terminal_gets_a_progress_line(tmp_path):
    harness.write_input(tmp_path / "athinput", cases.blast((192, 192)))
    master, slave = pty.openpty()
    with subprocess.Popen([harness.build("mhd")], cwd=tmp_path, stdin=subprocess.DEVNULL,
                          stdout=slave, stderr=slave) as process:
        os.close(slave)
        log = read_terminal(master)
    os.close(master)
    assert process.returncode == 0
    updates = re.findall(r"\r[^\r\n]*?(\d+(?:\.\d+)?) ?%([^\r\n]*)", log)
    percentages = [float(percentage) for percentage, _ in updates]
    assert percentages and percentages == sorted(percentages) and percentages[-1] <= 100
    assert any("/s" in rest and "left" in rest for _, rest in updates)
    assert "last dt" not in log
    assert "zone-cycles/cpu-second" in log


@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("nx", [(40,), (24, 16, 12)], ids=len)
def test_nan_stops_every_rank_and_names_the_cell(simulate, nx, ranks, integrator):
    run = simulate("hydro", cases.probe("nan", nx, tlim=1),
                   {**cases.method(integrator), "problem/nan_time": 0.05}, ranks=ranks,
                   check=False, timeout=30)
    assert run.status != 0
    assert run.stderr.count("Fatal error") == 1
    assert "nan" in run.stderr.lower()
    cell = re.search(r"cell \(?(\d+), *(\d+), *(\d+)", run.stderr)
    for index, cells in zip(cell.groups(), nx):
        assert abs(int(index) - 3 * cells // 4) <= 1  # A step carries it to the neighbours.
    for path in run.files("*.bin"):
        cases.assert_physical(run.dump(path.name))
