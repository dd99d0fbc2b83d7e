"""The property tests in tst/unit hold in each of the four regimes."""

import pytest

import harness


@pytest.mark.parametrize("regime", harness.REGIMES)
def test_make_check(regime):
    harness.build(regime)
    log = harness.make(regime, "check", "VERBOSE=1")
    programs = [path for path in sorted((harness.TESTS / "unit").glob("test_*.c"))
                if path.stem != "test_relativity"]
    assert programs
    for program in programs:
        assert f"PASS: tst/unit/{program.stem}\n" in log


@pytest.mark.parametrize("build", ["srmhd", "srhydro"])
def test_relativity(build):
    harness.build(build)
    program = "tst/unit/test_relativity"
    assert f"PASS: {program}\n" in harness.make(build, "check", "VERBOSE=1",
                                                f"check_PROGRAMS={program}")
