"""Films, profiles along a line, comparisons, and the Python package. Nothing here needs a build."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import athena
import harness
from athena import command
from athena.geometry import centroids, spread

UNUSED = np.array([0.0, 1.0])
TURN = np.linspace(0, 2 * np.pi, 129)


def even(cells):
    return np.linspace(-1, 1, cells + 1)


def make(density, *faces, system="cartesian"):
    """`density` is a function of x1, x2 and x3."""
    faces = (*faces, UNUSED, UNUSED)[:3]
    centres = centroids(system, faces)
    values = density(*np.broadcast_arrays(*spread(centres)))
    return athena.Dump(0.0, centres, faces, {"d": values}, coordinates=system)


def linear(x, y, z):
    return 9 + x + 2 * y + 3 * z


def write(name, density, *faces):
    """As a bin file of an isothermal gas at rest."""
    dump = make(density, *faces)
    header = np.array([-1, *dump.shape[::-1], 4, 0, 0, 0], "i4")
    reals = [[0, 1, 0, 0], *dump.centres, dump["d"].ravel(), np.zeros(3 * dump["d"].size)]
    Path(name).write_bytes(header.tobytes() + np.concatenate(reals).tobytes())


@pytest.fixture
def plot(tmp_path, monkeypatch):
    """Runs athena-plot among some dumps. In a.000N.bin the density is 1 + N + x."""
    monkeypatch.chdir(tmp_path)
    for n in range(2):
        write(f"a.000{n}.bin", lambda x, y, z: 1 + n + x, even(4), even(4))
        write(f"row{n}.bin", lambda x, y, z: 2 + n * x, even(4))
    write("fine.bin", lambda x, y, z: 1 + x, even(8), even(8))
    write("wide.bin", linear, 2 * even(4), even(4))
    return lambda arguments: command.main([*arguments.split(), "--dpi", "31"])


@pytest.fixture
def frames(monkeypatch):
    """The figures of a film, which is not written."""
    figures = []
    monkeypatch.setattr(command, "write_film", lambda series, *_: figures.extend(series))
    return figures


@pytest.mark.parametrize("faces", [even(6), np.geomspace(1, 3, 8) - 2], ids=["even", "stretched"])
def test_profile_of_a_linear_field_is_exact(faces):
    line = athena.profile(make(linear, faces, even(5), faces), (-0.5, 0, 0.5), (0.5, 0.5, -0.5), 7)
    assert line.distance == pytest.approx(np.linspace(0, 1.5, 7))
    assert line["d"] == pytest.approx(np.linspace(10, 9, 7), abs=1e-13)


def test_profile_is_level_at_a_side():
    line = athena.profile(make(lambda x, y, z: x, even(4), even(4)), (-1, -1), (1, 1), 9)
    assert line["d"] == pytest.approx(np.clip(np.linspace(-1, 1, 9), -0.75, 0.75))


def test_profile_crosses_the_seam_and_the_hole_of_a_disk():
    disk = make(lambda r, phi, z: r * np.sin(phi), np.geomspace(0.5, 3, 20), TURN,
                system="cylindrical")
    seam = athena.profile(disk, (2, -0.1), (2, 0.1), 21)
    assert seam["d"] == pytest.approx(np.linspace(-0.1, 0.1, 21), abs=1e-4)
    across = athena.profile(disk, (0, -2), (0, 2), 5)
    assert across["d"] == pytest.approx([-2, -1, np.nan, 1, 2], abs=1e-3, nan_ok=True)


@pytest.mark.parametrize("system, faces, height", [
    ("spherical", (np.linspace(1, 4, 9), TURN / 2), lambda r, theta, phi: r * np.cos(theta)),
    ("spherical", (np.linspace(1, 4, 9), TURN / 2, TURN), lambda r, theta, phi: r * np.cos(theta)),
    ("axisymmetric", (3 * even(9), np.linspace(0, 4, 9)), lambda z, r, phi: z),
])
def test_profile_on_a_meridian(system, faces, height):
    ends = [(2, -1), (1.5, 2)] if len(faces) == 2 else [(2, 1, -1), (1.5, -1, 2)]
    line = athena.profile(make(height, *faces, system=system), *ends, 4)
    assert line["d"] == pytest.approx([-1, 0, 1, 2], abs=1e-3)


def test_mean_difference_is_by_volume():
    rings = np.array([0.0, 1, 2])
    pair = athena.compare(make(lambda r, *_: 0 * r, rings, system="cylindrical"),
                          make(lambda r, *_: -4.0 * (r < 1), rings, system="cylindrical"))
    assert pair.difference["d"].ravel().tolist() == [-4, 0]
    assert (pair.mean("d"), pair.largest("d")) == pytest.approx((1, 4))


def test_resampling_conserves_mass_and_keeps_a_linear_field():
    def shell(density, nr, ntheta):
        return make(density, np.geomspace(1, 2, nr + 1), np.linspace(0, np.pi, ntheta + 1),
                    system="spherical")

    nested = athena.compare(shell(linear, 4, 12), shell(linear, 8, 4), resample=True)
    assert nested.difference.shape == (1, 4, 4) and nested.largest("d") < 1e-12
    fine = shell(lambda r, theta, phi: np.exp(r * theta), 11, 7)
    coarse = athena.compare(fine, shell(linear, 4, 5), resample=True).first
    assert (coarse["d"] * coarse.volumes).sum() == pytest.approx((fine["d"] * fine.volumes).sum())


@pytest.mark.parametrize("arguments, mean, largest", [
    ("a.0000.bin --compare a.0001.bin", 1, 1),
    ("a.0000.bin --compare fine.bin --resample --line -1,0 1,-1", 0, 0),
    ("row0.bin --compare row1.bin", 0.5, 0.75),
])
def test_comparison_prints_its_differences(plot, capsys, arguments, mean, largest):
    assert plot(arguments) == 0
    numbers, picture = capsys.readouterr().out.splitlines()
    assert numbers == f"d at t = 0: mean |difference| {mean}, largest {largest}"
    assert Path(picture).stat().st_size


@pytest.mark.parametrize("arguments, scales", [
    ("", [(0.25, 2.75)]),
    ("--max 2", [(0.25, 2)]),
    ("--compare a.0001.bin a.0001.bin", [(0.25, 2.75), (0.25, 2.75), (-1, 1)]),
])
def test_frames_share_a_scale(plot, frames, arguments, scales):
    assert plot(f"a.0000.bin a.0001.bin {arguments}") == 0
    drawn = [[panel.images[0].get_clim() for panel in frame.axes] for frame in frames]
    assert drawn == [scales, scales]


def test_film_of_a_line(plot, frames):
    assert plot("a.0000.bin a.0001.bin --line -0.5,0 0.5,0 --samples 3") == 0
    assert [list(frame.axes[0].lines[0].get_ydata()) for frame in frames] == [
        [0.5, 1, 1.5], [1.5, 2, 2.5]]


def test_gif(plot):
    assert plot("a.0000.bin a.0001.bin --fps 4") == 0
    with Image.open("a.gif") as film:
        assert (film.n_frames, film.info["duration"]) == (2, 250)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_mp4(plot):
    assert plot("a.0000.bin a.0001.bin -o a.mp4") == 0
    subprocess.run(["ffmpeg", "-nostdin", "-i", "a.mp4", "%d.png"], check=True)
    assert len(list(Path().glob("*.png"))) == 2


@pytest.mark.parametrize("arguments, message", [
    ("a.0000.bin a.0001.bin -o a.mp4", "needs ffmpeg"),
    ("fine.bin --line 0,0 2,0", "(2, 0) is outside the grid, whose x runs from -1 to 1"),
    ("fine.bin --line 0,0 0,0", "same point"),
    ("fine.bin --line 0,0 nan,0", "finite numbers"),
    ("fine.bin --line 0,0 east", "expected a point"),
    ("fine.bin --line 0,0 1,1 --samples 1", "from 2 to"),
    ("row0.bin --line 0,0 1,0", "2D or 3D"),
    ("fine.bin --compare a.0000.bin", "8 x 8 x 1 and 4 x 4 x 1 cells"),
    ("fine.bin --compare wide.bin --resample", "domains differ"),
    ("fine.bin --compare row0.bin --resample", "different axes"),
    ("fine.bin --compare a.0000.bin a.0001.bin", "as many dumps"),
])
def test_mistake_gets_one_line(plot, capsys, monkeypatch, arguments, message):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(SystemExit) as stop:
        sys.exit(plot(arguments))
    [line] = capsys.readouterr().err.splitlines()
    assert stop.value.code and message in line


@pytest.mark.parametrize("name", ["src/vis/pyproject.toml", "CITATION.cff"])
def test_version_is_the_programs(name):
    if not (harness.ROOT / name).exists():
        pytest.skip("not in this distribution")
    [version] = re.findall(r"AC_INIT\(\[athena\], \[(.*?)\]",
                           (harness.ROOT / "configure.ac").read_text())
    assert re.findall(r'^version\W+"(.*?)"', (harness.ROOT / name).read_text(), re.M) == [version]
