"""tst/bench, on grids too small to say anything of speed."""

import re

import pytest

import harness
from benchmark.command import main


def bench(capsys, *arguments):
    status = main([*arguments, "--shrink", "8", "--repeats", "1"])
    return status, capsys.readouterr()


def rates(text):
    return [float(rate) for rate in re.findall(r"(\S+) M cell updates/s", text)]


def test_default_row_suits_the_given_binary(capsys):
    for build, row in (("mhd", "main"), ("hydro", "hydro")):
        status, printed = bench(capsys, "--athena", str(harness.build(build)))
        assert status == 0 and printed.out.startswith(f"{row}: ")
        [rate] = rates(printed.out)
        assert rate > 0


@pytest.mark.parametrize("row, cores", [("blast", 1), ("ranks", 2)])
def test_ratio_is_that_of_the_rates(capsys, row, cores):
    status, printed = bench(capsys, row, "--athena", str(harness.build("mhd")))
    assert status == 0
    ours, baseline = rates(printed.out)
    ratio = float(re.search(r"ratio +(\S+)", printed.out)[1])
    assert ratio == pytest.approx(ours / baseline / cores, rel=0.01, abs=0.01)


def test_unsuitable_peer_is_refused(capsys):
    status, printed = bench(capsys, "--peer", f"main={harness.build('mhd')}")
    assert status == 1 and "row main" in printed.err
