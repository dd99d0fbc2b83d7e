"""The Python reader and athena-plot."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import athena
import cases
import harness
from athena.command import main
from athena.section import Section, flux_function

VIS = harness.ROOT / "src" / "vis"


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    """For each number of dimensions, a folder with a short series in every format."""
    series = {f"output{n}": {"out_fmt": name, "dt": 0.02}
              for n, name in enumerate(("bin", "tab", "vtk"), start=2)}
    return {len(nx): harness.run(harness.build("mhd"), tmp_path_factory.mktemp("series"),
                                 harness.merge(cases.blast(nx, tlim=0.04), series)).folder
            for nx in ((64,), (32, 24), (12, 10, 8))}


@pytest.mark.parametrize("name", ["Test.0001.bin", "Test.0001.tab", "Test.0001.vtk", "Test.hst"])
def test_truncated_file_is_refused(outputs, tmp_path, name):
    whole = (outputs[2] / name).read_bytes()
    for size in (0, 5, 40, 200, len(whole) // 2 + 1, len(whole) - 9):
        (tmp_path / name).write_bytes(whole[:size])
        with pytest.raises(athena.FormatError, match=f"{name}: .*(truncated|empty)"):
            athena.read(tmp_path / name)


@pytest.mark.parametrize("extension", ["hst", "tab", "bin", "vtk", "prb", "athdf", "txt"])
@pytest.mark.parametrize("contents", [np.random.default_rng(1).bytes(999), b"Dear reader,\n" * 9],
                         ids=["noise", "prose"])
def test_foreign_file_is_refused(tmp_path, extension, contents):
    path = tmp_path / f"foreign.{extension}"
    path.write_bytes(contents)
    with pytest.raises(athena.FormatError, match=path.name):
        athena.read(path)


def test_single_precision_bin(outputs, tmp_path):
    double = outputs[3] / "Test.0001.bin"
    single = tmp_path / double.name
    single.write_bytes(double.read_bytes()[:32] + np.fromfile(double, offset=32).astype("f4").data)
    assert np.array_equal(athena.read(single)["E"], athena.read(double)["E"].astype("f4"))


def test_missing_variable_is_explained(outputs):
    dump = athena.read(outputs[1] / "Test.0001.vtk")
    with pytest.raises(KeyError, match="needs gamma"):
        dump["P"]
    with pytest.raises(KeyError, match="there are d, M1"):
        dump["rho"]


def test_refined_athdf_is_resampled(tmp_path):
    """Two root blocks of 4 x 4 cells, the second refined into four. The density is x + 10 y."""
    h5py = pytest.importorskip("h5py")
    blocks = [(0, 0, 0), (1, 1, 0), (1, 1.5, 0), (1, 1, 0.5), (1, 1.5, 0.5)]
    x, y = (np.array([block[axis] + np.arange(5) / (4 << block[0]) for block in blocks])
            for axis in (1, 2))
    density = (x[:, None, 1:] + x[:, None, :-1]) / 2 + 5 * (y[:, 1:, None] + y[:, :-1, None])
    with h5py.File(tmp_path / "refined.athdf", "w") as file:
        file.attrs.update(Time=0.5, MaxLevel=1, RootGridSize=[8, 4, 1], RootGridX1=[0, 2, 1],
                          RootGridX2=[0, 1, 1], RootGridX3=[0, 1, 1],
                          DatasetNames=np.array([b"prim"]), VariableNames=np.array([b"rho"]))
        file.update(Levels=[block[0] for block in blocks], x1f=x, x2f=y, x3f=[[0, 1]] * 5,
                    prim=density[None, :, None])
    coarse, fine = (athena.read(tmp_path / "refined.athdf", level=level) for level in (0, None))
    assert (coarse.shape, fine.shape) == ((1, 4, 8), (1, 8, 16))
    assert np.array_equal(coarse["d"][0], coarse.x1 + 10 * coarse.x2[:, None])
    assert np.array_equal(fine["d"][0, :, 8:], fine.x1[8:] + 10 * fine.x2[:, None])
    assert np.array_equal(fine["d"][0, ::2, :8:2], coarse["d"][0, :, :4])


def test_section_takes_the_cell_at_a_position(outputs):
    dump = athena.read(outputs[3] / "Test.0001.bin")
    assert np.array_equal(Section.through(dump, {})["d"], dump["d"][4])
    assert np.array_equal(Section.through(dump, {0: 0.0})["d"], dump["d"][:, :, 3])
    assert np.array_equal(Section.through(dump, {1: 0.0, 2: 0.2})["d"], dump["d"][5, 6])


def test_flux_function_of_a_known_field():
    x, y = np.meshgrid(0.1 * np.arange(7), 0.2 * np.arange(5))
    assert flux_function(x + 2 * y, 3 - y, 0.1, 0.2) == pytest.approx(x * y + y * y - 3 * x)


def coloured_share(path):
    """Axes and labels are grey; only the data has colour."""
    with Image.open(path) as picture:
        return (np.asarray(picture.convert("RGB").convert("HSV"))[..., 1] > 50).mean()


@pytest.mark.parametrize("ndim, arguments", [
    (1, "Test.0002.tab"),
    (1, "Test.0000.bin Test.0002.bin -v d,P"),
    (2, "Test.hst"),
    (2, "Test.0002.vtk -v P --gamma 1.6667 --log --min 0.1"),
    (3, "Test.0002.bin -v V1 -s x2=0"),
    (3, "Test.0002.bin -s x1=0 -s x2=0 -v ME"),
])
def test_picture(outputs, tmp_path, monkeypatch, ndim, arguments):
    monkeypatch.chdir(outputs[ndim])
    assert main([*arguments.split(), "--dpi", "50", "-o", str(tmp_path / "picture.png")]) == 0
    assert coloured_share(tmp_path / "picture.png") > 0.002


@pytest.mark.parametrize("pattern, keys", [
    ("*1.athdf", {"out_fmt": "hdf5"}),
    ("*1.one.vtk", {"out_fmt": "vtk", "out": "P", "x1": 0}),
    ("*1.one.tab", {"out_fmt": "tab", "out": "P", "x2": ":"}),
    ("*1.one.prb", {"out_fmt": "pdf", "out": "P"}),
])
def test_picture_of_another_format(simulate, pattern, keys):
    if harness.describe(harness.build("mhd")).get(keys["out_fmt"]) == "no":
        pytest.skip("the build lacks this format")
    blocks = harness.merge(cases.blast((12, 10, 8), tlim=0.04), {"output2": {**keys, "id": "one"}})
    [path] = simulate("mhd", blocks).files(pattern)
    assert main([str(path), "--dpi", "50", "-o", f"{path}.png"]) == 0
    assert coloured_share(f"{path}.png") > 0.002


@pytest.mark.parametrize("ndim", [1, 2])
def test_animation(outputs, tmp_path, monkeypatch, ndim):
    monkeypatch.chdir(tmp_path)
    files = sorted(map(str, outputs[ndim].glob("*.vtk")))
    assert main([*files, "-v", "d", "--dpi", "50"]) == 0
    with Image.open("Test.gif") as animation:
        assert animation.n_frames == len(files) == 3


@pytest.mark.parametrize("arguments, message", [
    ("absent.vtk", "absent.vtk: No such file"),
    ("Test.0001.vtk -v rho", "no variable rho"),
    ("Test.0001.vtk -s x1=5", "outside the grid"),
    ("Test.0001.vtk -v B3c --log", "no positive values"),
    ("Test.hst Test.0001.vtk", "holds a grid"),
])
def test_plot_explains_a_mistake(outputs, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(outputs[2])
    assert main(arguments.split()) == 1
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("installed", [False, True])
def test_script_finds_its_package(outputs, tmp_path, installed):
    script = VIS / "athena-plot"
    if installed:
        shutil.copytree(VIS / "athena", tmp_path / "share/athena/python/athena")
        (tmp_path / "bin").mkdir()
        script = shutil.copy(script, tmp_path / "bin")
        (tmp_path / "bin/athena").symlink_to(harness.build("mhd"))
    subprocess.run([sys.executable, "-E", script, outputs[2] / "Test.0001.vtk"], cwd=tmp_path,
                   check=True)
    assert (tmp_path / "Test.0001.vtk.png").stat().st_size > 0
