"""The property tests in tst/unit hold in each of the four regimes."""

import pytest

import harness


@pytest.mark.parametrize("regime", harness.REGIMES)
def test_make_check(regime):
    harness.build(regime)
    log = harness.make(regime, "check", "VERBOSE=1")
    programs = sorted((harness.TESTS / "unit").glob("test_*.c"))
    assert programs
    for program in programs:
        assert f"PASS: tst/unit/{program.stem}\n" in log
