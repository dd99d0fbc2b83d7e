"""Each output format, read back and held against the history file."""

import numpy as np
import pytest
from PIL import Image

import athena
import cases
import harness

GRIDS = [(23,), (19, 14), (13, 10, 9)]
GAMMA = 5 / 3

# For each full dump: its keys, its extension, and the relative precision of its values.
FORMATS = {
    "bin": ({"out_fmt": "bin"}, "bin", 1e-14),
    "tab": ({"out_fmt": "tab"}, "tab", 1e-7),
    "vtk": ({"out_fmt": "vtk"}, "vtk", 1e-6),
    "vtk-double": ({"out_fmt": "vtk", "precision": "double"}, "vtk", 1e-14),
    "hdf5": ({"out_fmt": "hdf5"}, "athdf", 1e-6),
    "hdf5-double": ({"out_fmt": "hdf5", "precision": "double"}, "athdf", 1e-14),
}


def require(build, out_fmt):
    """Skips a format whose optional library configure did not find."""
    if harness.describe(harness.build(build)).get(out_fmt) == "no":
        pytest.skip(f"the {build} build has no {out_fmt}")


def with_outputs(nx, *outputs):
    blocks = {f"output{n}": {"dt": cases.NEVER, **keys} for n, keys in enumerate(outputs, start=3)}
    return harness.merge(cases.blast(nx, cases.OUTFLOW, tlim=0.05), blocks)


def history_row(dump):
    """The history's columns, computed from a dump."""
    densities = {"mass": dump["d"]}
    if "E" in dump:
        densities["total E"] = dump["E"]
    for n in (1, 2, 3):
        densities[f"x{n} Mom."] = dump[f"M{n}"]
    for n in (1, 2, 3):
        densities[f"x{n}-KE"] = dump[f"M{n}"] ** 2 / (2 * dump["d"])
    for n in (1, 2, 3) if "B1c" in dump else ():
        densities[f"x{n}-ME"] = dump[f"B{n}c"] ** 2 / 2
    for n in range(2):
        if f"s{n}" in dump:
            densities[f"scalar {n}"] = dump[f"s{n}"]
    return {label: values.mean(dtype=float) for label, values in densities.items()}


@pytest.mark.parametrize("out", ["cons", "prim"])
@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("regime, nx, ranks", [
    ("mhd", GRIDS[2], 2), ("hydro", GRIDS[1], 2), ("isomhd", GRIDS[0], 1),
    ("isohydro", GRIDS[2], 1)])
def test_dump_agrees_with_the_history(simulate, regime, nx, ranks, name, out):
    keys, extension, precision = FORMATS[name]
    require(regime, keys["out_fmt"])
    blocks = with_outputs(nx)
    blocks["output2"] |= {**keys, "out": out}
    run = simulate(regime, blocks, ranks=ranks)
    history = run.history()
    assert len(run.files(f"*.{extension}")) == 2
    for index in (0, -1):
        dump = run.dump(f"*.{extension}", index, primitive=out == "prim", gamma=GAMMA)
        assert ("V1" if out == "prim" else "M1") in dump.variables
        assert dump.time == pytest.approx(history["time"][index], rel=1e-5)
        row = history_row(dump)
        assert list(history)[2:2 + len(row)] == list(row)
        for label, value in row.items():
            expected = pytest.approx(history[label][index], rel=precision, abs=precision)
            assert value == expected, label


@pytest.mark.parametrize("nx", GRIDS, ids=len)
@pytest.mark.parametrize("out_fmt", ["tab", "vtk", "hdf5"])
def test_formats_agree_cell_by_cell(simulate, out_fmt, nx):
    require("mhd", out_fmt)
    blocks = with_outputs(nx, {"out_fmt": out_fmt})
    run = simulate("mhd", blocks, ranks=2)
    exact = run.dump()
    dump = run.dump(f"*.{FORMATS[out_fmt][1]}")
    for axis, cells in enumerate(nx):
        ends = [blocks["domain1"][f"x{axis + 1}{end}"] for end in ("min", "max")]
        assert exact.faces[axis] == pytest.approx(np.linspace(*ends, cells + 1), abs=1e-14)
        assert dump.centres[axis] == pytest.approx(exact.centres[axis], abs=1e-8)
    assert list(dump) == list(exact)
    for name in exact:
        np.testing.assert_allclose(dump[name], exact[name], rtol=1e-7, atol=1e-30)


def test_history_has_its_columns_at_its_interval(simulate):
    run = simulate("mhd", cases.blast((32, 32), tlim=0.1))
    history = run.history()
    assert list(history) == [
        "time", "dt", "mass", "total E", "x1 Mom.", "x2 Mom.", "x3 Mom.", "x1-KE", "x2-KE", "x3-KE",
        "x1-ME", "x2-ME", "x3-ME", "max divB", "repaired", "floored"]
    assert history.volume == pytest.approx(0.9)
    lateness = history["time"] - 0.025 * np.arange(5)
    assert lateness.min() >= 0 and lateness.max() < history["dt"].max()
    assert history["time"][-1] == 0.1


@pytest.mark.parametrize("variable", ["d", "M2", "E", "V3", "P", "B1c", "ME", "cs2", "S"])
def test_single_variable(simulate, variable):
    blocks = with_outputs(GRIDS[2], *({"out_fmt": extension, "out": variable, "id": "one"}
                                      for extension in ("tab", "vtk")))
    run = simulate("mhd", blocks, ranks=2)
    for extension in ("tab", "vtk"):
        np.testing.assert_allclose(run.dump(f"*.one.{extension}")["one"], run.dump()[variable],
                                   rtol=1e-7, atol=1e-30)


def test_slices_and_averages(simulate):
    cuts = {"plane": {"x2": 0.0}, "slab": {"x3": ":0.0"}, "line": {"x1": ":", "x3": 0.2}}
    blocks = with_outputs(GRIDS[2], *({"out_fmt": "tab", "out": "d", "id": name, **cut}
                                      for name, cut in cuts.items()))
    run = simulate("mhd", blocks, ranks=2)
    d = run.dump()["d"]
    for name, expected in (("plane", d[:, 6]), ("slab", d[:4].mean(axis=0)),
                           ("line", d[6].mean(axis=1))):
        np.testing.assert_allclose(run.dump(f"*.{name}.tab")[name].squeeze(), expected, rtol=1e-7)


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_vtk_slice_keeps_its_axes(simulate, axis):
    mean = {"out_fmt": "vtk", "out": "d", "id": "mean", f"x{axis + 1}": ":"}
    run = simulate("mhd", with_outputs(GRIDS[2], mean))
    whole, plane = run.dump(), run.dump("*.vtk")
    np.testing.assert_allclose(plane["mean"], whole["d"].mean(axis=2 - axis, keepdims=True),
                               rtol=1e-7)
    for n, faces in enumerate(whole.faces):
        assert plane.faces[n] == pytest.approx(faces[[0, -1]] if n == axis else faces, abs=1e-14)


def test_png_shows_the_variable_in_a_palette_of_rising_lightness(simulate):
    require("mhd", "png")
    blocks = with_outputs((48, 40), {"out_fmt": "png", "out": "P", "id": "P"})
    run = simulate("mhd", blocks, ranks=2)
    with Image.open(run.files("Test.0001.P.png")[0]) as picture:
        assert picture.size == (48, 40)
        lightness = np.asarray(picture.convert("L"), dtype=float)[::-1]
    assert np.corrcoef(lightness.ravel(), run.dump()["P"].ravel())[0, 1] > 0.995


def test_classic_pictures(simulate):
    blocks = with_outputs((48, 40), {"out_fmt": "pgm", "out": "P", "dmin": 0, "dmax": 2},
                          {"out_fmt": "ppm", "out": "P", "palette": "heat"})
    run = simulate("mhd", blocks, ranks=2)
    pressure = run.dump()["P"][0, ::-1]
    with Image.open(run.files("*.pgm")[-1]) as grey, Image.open(run.files("*.ppm")[-1]) as heat:
        assert np.array_equal(grey, np.minimum(128 * pressure / (1 + 2 ** -23), 255).astype(int))
        assert np.corrcoef(np.asarray(heat).sum(axis=2).ravel(), pressure.ravel())[0, 1] > 0.98


def test_distribution(simulate):
    run = simulate("mhd", with_outputs(GRIDS[2], {"out_fmt": "pdf", "out": "d"}), ranks=2)
    d, pdf = run.dump()["d"], athena.read(run.files("*.prb")[-1])
    density, edges = np.histogram(d, bins=int(d.size ** 0.5), density=True)
    assert pdf["value"] == pytest.approx((edges[1:] + edges[:-1]) / 2, rel=1e-6)
    assert pdf["probability density"] == pytest.approx(density, rel=1e-6)
    assert pdf.statistics["variance"] == pytest.approx(d.var(ddof=1), rel=1e-12)
    means = athena.read(run.files("*.prb_stat.*")[0])["mean"]
    assert means == pytest.approx(run.history()["mass"][[0, -1]], rel=1e-6)


@pytest.mark.parametrize("out_fmt, pattern", [("vtk", "*.vtk"), ("hdf5", "*.athdf")])
@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ImportWarning")
def test_yt_reads_a_dump(simulate, out_fmt, pattern):
    yt = pytest.importorskip("yt")
    require("mhd", out_fmt)
    run = simulate("mhd", with_outputs(GRIDS[2], {"out_fmt": out_fmt, "out": "prim"}), ranks=2)
    dataset, history = yt.load(run.files(pattern)[-1]), run.history()
    cells = dataset.all_data()
    mass = (cells["gas", "density"] * cells["index", "cell_volume"]).sum()
    assert float(dataset.current_time) == pytest.approx(history["time"][-1])
    assert float(mass) == pytest.approx(history["mass"][-1] * history.volume, rel=1e-6)


def test_vtk_library_reads_a_dump(simulate):
    legacy = pytest.importorskip("vtkmodules.vtkIOLegacy")
    from vtkmodules.util.numpy_support import vtk_to_numpy
    run = simulate("mhd", with_outputs(GRIDS[2], {"out_fmt": "vtk"}), ranks=2)
    path = run.files("*.vtk")[-1]
    reader = legacy.vtkStructuredPointsReader()
    reader.SetFileName(str(path))
    reader.ReadAllScalarsOn()
    reader.ReadAllVectorsOn()
    reader.Update()
    grid, dump = reader.GetOutput(), athena.read(path)
    assert grid.GetBounds() == pytest.approx((-0.3, 0.7, -0.55, 0.35, -0.35, 0.45), abs=1e-6)
    cells = grid.GetCellData()
    assert np.array_equal(vtk_to_numpy(cells.GetArray("total_energy")), dump["E"].ravel())
    assert np.array_equal(vtk_to_numpy(cells.GetArray("cell_centered_B"))[:, 1],
                          dump["B2c"].ravel())
