"""Keeps pip's working files out of src, all of which `make dist` packs. See pyproject.toml."""

import tempfile

from setuptools import setup

with tempfile.TemporaryDirectory() as folder:
    setup(options={"build": {"build_base": folder}, "egg_info": {"egg_base": folder}})
