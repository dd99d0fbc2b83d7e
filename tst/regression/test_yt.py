"""What yt makes of our dumps, held cell by cell against our own reader."""

import h5py
import numpy as np
import pytest

import athena
import cases
import harness

yt = pytest.importorskip("yt")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ImportWarning")

GAMMA = 1.4  # Not 5/3, which yt assumes.
GRIDS = [(32,), (32, 16), (16, 16, 16)]
BLOCKS = {"mesh": {f"block_nx{n}": 8 for n in (1, 2, 3)}}
CORNER = {"refine1": {"level": 1, "x1min": -0.05, "x1max": 0.05, "x2min": -0.08, "x2max": 0,
                      "x3min": -0.1, "x3max": 0}, **BLOCKS}


def blast(nx, *more, **output):
    """A blast with a field, whose one dump is of doubles."""
    return harness.merge(cases.blast(nx, tlim=0.02), {
        "problem": {"gamma": GAMMA}, "output2": {"precision": "double", **output}}, *more)


def positions(cells, ndim):
    return np.array([cells["index", axis].d for axis in "xyz"[:ndim]])


def sample(dump, values, points):
    """The values in the cells of a dump that hold the points."""
    index = [np.searchsorted(faces, x) - 1 for faces, x in zip(dump.faces, points)]
    return values[tuple((index + [0, 0])[2::-1])]


def assert_fills(cells, dump):
    """yt's cells have the domain's volume and moments. An unused direction counts as 1 wide."""
    volume = cells["index", "cell_volume"].d
    sides = [faces[[0, -1]] for faces in dump.faces[:dump.ndim]]
    assert volume.sum() == pytest.approx(np.prod(np.diff(sides)), rel=1e-10)
    for axis, (low, high) in zip("xyz", sides):
        x, dx = cells["index", axis].d, cells["index", f"d{axis}"].d
        assert [min(x - dx / 2), np.average(x, weights=volume), max(x + dx / 2)] == pytest.approx(
            [low, (low + high) / 2, high], abs=1e-10 * (high - low))


def energies_in_yt(cells):
    density = cells["gas", "density"].d
    thermal = density * cells["gas", "specific_thermal_energy"].d
    magnetic = cells["gas", "magnetic_energy_density"].d
    return {"d": density, "P": cells["gas", "pressure"].d, "thermal": thermal, "ME": magnetic,
            "E": thermal + magnetic + cells["gas", "kinetic_energy_density"].d}


def assert_same_energies(found, dump, points, names=("d", "P", "thermal", "ME", "E")):
    for name in names:
        values = dump["P"] / (GAMMA - 1) if name == "thermal" else dump[name]
        np.testing.assert_allclose(found[name], sample(dump, values, points), rtol=1e-11,
                                   err_msg=name)


@pytest.mark.parametrize("out", ["cons", "prim"])
@pytest.mark.parametrize("out_fmt", ["hdf5", "vtk"])
@pytest.mark.parametrize("refined", [False, True], ids=["uniform", "refined"])
@pytest.mark.parametrize("nx", GRIDS, ids=len)
def test_state_and_geometry(simulate, nx, refined, out_fmt, out):
    level = {"level": 1} if refined and out_fmt == "vtk" else {}
    run = simulate("mhd", blast(nx, CORNER if refined else {}, out_fmt=out_fmt, out=out, **level))
    path = run.files("*.vtk" if out_fmt == "vtk" else "*.athdf")[-1]
    dump = athena.read_dump(path, gamma=GAMMA)
    cells = yt.load(path, parameters={"gamma": GAMMA}).all_data()
    points = positions(cells, len(nx))
    assert_fills(cells, dump)
    assert_same_energies(energies_in_yt(cells), dump, points)
    assert np.average(energies_in_yt(cells)["E"], weights=cells["index", "cell_volume"].d
                      ) == pytest.approx(run.history()["total E"][-1], rel=0.01 if level else 1e-11)

    # What doc/formats.md promises if yt is not told gamma.
    right = ("d", "ME", "thermal", "E") if (out_fmt, out) == ("vtk", "cons") else ("d", "ME", "P")
    assert_same_energies(energies_in_yt(yt.load(path).all_data()), dump, points, right)


@pytest.mark.parametrize("low, high", [(0.1, 0.3), (0, 2), (0, 0), (0, 3e18)])
@pytest.mark.parametrize("nx", GRIDS[:2], ids=len)
def test_extent_of_an_unused_direction(simulate, nx, low, high):
    sides = {f"x{n}{end}": x for n in range(len(nx) + 1, 4)
             for end, x in (("min", low), ("max", high))}
    run = simulate("mhd", blast(nx, {"domain1": sides}, BLOCKS, {"amr": {"max_level": 1}},
                                out_fmt="hdf5"))
    dump = run.dump("*.athdf")
    cells = yt.load(run.files("*.athdf")[-1], parameters={"gamma": GAMMA}).all_data()
    assert_fills(cells, dump)
    assert_same_energies(energies_in_yt(cells), dump, positions(cells, len(nx)))
    true_sides = [low, high] if high > low else [-0.5, 0.5]
    assert dump.faces[2] == pytest.approx(true_sides)
    assert [dump.blocks[-1].low[2], dump.blocks[-1].high[2]] == pytest.approx(true_sides)


@pytest.mark.parametrize("out", ["cons", "prim"])
@pytest.mark.parametrize("root, padded", [(16, True), (64, True), (256, False)])
def test_classic_domains_of_other_sizes(simulate, root, padded, out):
    domains = {"job": {"num_domains": 3}, "mesh": {"block_nx1": 8},
               "domain2": {"level": 1, "Nx1": root * 3 // 2, "iDisp": root // 4},
               "domain3": {"level": 2, "Nx1": root // 2, "iDisp": root * 3 // 2}}
    run = simulate("mhd", blast([root], domains, out_fmt="vtk", out=out))
    path = run.files("*.vtk")[-1]
    assert (b"\nLOOKUP_TABLE" not in path.read_bytes()) == padded
    dataset = yt.load(path, parameters={"gamma": GAMMA})
    assert_fills(dataset.all_data(), athena.read_dump(path))
    assert sorted(grid.Level for grid in dataset.index.grids) == [0, 1, 2]
    for grid in dataset.index.grids:
        found = {name: values.ravel() for name, values in energies_in_yt(grid).items()}
        assert_same_energies(found, athena.read_dump(grid.filename, gamma=GAMMA),
                             [grid["index", "x"].d.ravel()])


def test_small_uneven_files_of_the_ranks(simulate):
    blocks = blast([41], out_fmt="vtk")
    run = simulate("mhd", blocks, {"job/per_rank_files": 1}, ranks=2)
    whole = simulate("mhd", blocks).dump("*.vtk", gamma=GAMMA)
    cells = yt.load(run.files("id0/*.vtk")[-1], parameters={"gamma": GAMMA}).all_data()
    assert_fills(cells, whole)
    assert_same_energies(energies_in_yt(cells), whole, positions(cells, 1))

    reader = pytest.importorskip("vtkmodules.vtkIOLegacy").vtkStructuredPointsReader()
    reader.SetFileName(str(run.files("id0/*.vtk")[-1]))
    reader.ReadAllScalarsOn()
    reader.ReadAllVectorsOn()
    reader.Update()
    arrays = reader.GetOutput().GetCellData()
    assert np.array_equal(memoryview(arrays.GetArray("total_energy")), whole["E"].ravel()[:21])
    assert np.array_equal(np.array(memoryview(arrays.GetArray("cell_centered_B")))[:, 1],
                          whole["B2c"].ravel()[:21])


@pytest.mark.parametrize("nx, block", [([1100, 1002], [550, 1002]),
                                       ([99, 105, 103], [99, 35, 103])])
def test_large_uniform_grid_is_cut_into_blocks(simulate, nx, block):
    blocks = harness.merge(cases.blast(nx), {
        "time": {"nlim": 0}, "output2": {"out_fmt": "hdf5"},
        "output3": {"out_fmt": "vtk", "out": "P", "id": "P", "dt": cases.NEVER}})
    one, three = (simulate("mhd", blocks, ranks=ranks) for ranks in (1, 3))
    cases.assert_same_output(three, one)
    path, pressure = three.files("*.athdf")[-1], three.dump("*.vtk")
    with h5py.File(path) as file:
        assert list(file.attrs["MeshBlockSize"][:len(nx)]) == block
    np.testing.assert_allclose(athena.read_dump(path)["P"], pressure["P"], rtol=1e-6)
    cells = yt.load(path).all_data()
    assert_fills(cells, pressure)
    assert np.array_equal(cells["gas", "pressure"].d,
                          sample(pressure, pressure["P"], positions(cells, len(nx))))
