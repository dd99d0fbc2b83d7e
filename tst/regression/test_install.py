"""make install, make dist and make distcheck."""

import subprocess
import tarfile

import pytest
from PIL import Image

import harness


@pytest.fixture(scope="module")
def version():
    return harness.describe(harness.build("mhd"))["version"]


def test_installed_program_runs_and_draws_the_vortex(tmp_path, version):
    prefix = tmp_path / "my prefix"
    harness.make("mhd", "install", f"prefix={prefix}")
    inputs = prefix / "share" / "athena" / "inputs"
    assert ({path.relative_to(inputs) for path in inputs.glob("*/*")}
            == {path.relative_to(harness.TESTS) for path in harness.TESTS.glob("[123]D-*/*")})
    assert ".TH ATHENA 1" in (prefix / "share" / "man" / "man1" / "athena.1").read_text().upper()

    run = harness.run(prefix / "bin" / "athena", tmp_path / "work",
                      inputs / "2D-mhd" / "athinput.orszag-tang",
                      {"domain1/Nx1": 24, "domain1/Nx2": 24})
    assert run.stderr == "" and run.history()["time"][-1] == 0.5
    subprocess.run([prefix / "bin" / "athena-plot", run.files("*.vtk")[-1], "-o", "vortex.png"],
                   cwd=run.folder, env={"HOME": str(tmp_path)}, check=True)
    with Image.open(run.folder / "vortex.png") as picture:
        assert len(picture.convert("RGB").getcolors(2 ** 24)) > 100

    harness.make("mhd", "uninstall", f"prefix={prefix}")
    assert not [path for path in prefix.rglob("*") if path.is_file()]


def test_tarball_builds_passes_its_checks_and_installs(version):
    """distcheck also runs `make installcheck`, which runs the vortex from the installed files."""
    printed = harness.make("mhd", "distcheck", "DISTCHECK_CONFIGURE_FLAGS=CFLAGS=-O0")
    assert "The installed athena ran the vortex" in printed and "ready for distribution" in printed
    with tarfile.open(harness.BUILDS / "mhd" / f"athena-{version}.tar.gz") as tarball:
        assert all(member.isfile() or member.isdir() for member in tarball)
        names = {name.partition("/")[2] for name in tarball.getnames()}
    assert {"configure", "bootstrap", "LICENSE", "doc/athena.1", "src/classic/include/athena.h",
            "tst/regression/classic/version1.rst"} <= names
    assert not [name for name in names if name.endswith((".o", ".pyc", "config.h"))]
