"""Fixtures for the regression tests."""

import itertools

import pytest

import harness


@pytest.fixture
def simulate(tmp_path):
    """Like harness.run, given the name of a shared build. Each call has a new folder."""
    numbers = itertools.count()

    def run(build, source, overrides=None, **options):
        folder = tmp_path / f"run{next(numbers)}"
        return harness.run(harness.build(build), folder, source, overrides, **options)

    return run
