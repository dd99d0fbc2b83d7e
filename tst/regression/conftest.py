"""Fixtures for the regression tests."""

import itertools
import locale

import pytest

import harness


@pytest.fixture(autouse=True)
def keep_locale():
    """VTK's readers set the C locale, in which later tests would read text as ASCII."""
    before = locale.setlocale(locale.LC_ALL)
    yield
    locale.setlocale(locale.LC_ALL, before)


@pytest.fixture
def simulate(tmp_path):
    """Like harness.run, given the name of a shared build. Each call has a new folder."""
    numbers = itertools.count()

    def run(build, source, overrides=None, **options):
        folder = tmp_path / f"run{next(numbers)}"
        return harness.run(harness.build(build), folder, source, overrides, **options)

    return run
