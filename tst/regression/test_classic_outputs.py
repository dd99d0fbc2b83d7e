"""The outputs that users of Athena 4.2 rely on, and what other programs make of ours."""

import re
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest

import athena
import cases
import classic
import harness

NX = (13, 11, 9)
AWKWARD = ["100%s %n", "a<b>&c", "\"d\" 'e'", "Alfvén ρ", "t=1:2"]

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ImportWarning")


def with_outputs(*outputs, nx=NX):
    blocks = {f"output{n}": {"dt": cases.NEVER, **keys} for n, keys in enumerate(outputs, start=3)}
    return harness.merge(cases.blast(nx, cases.OUTFLOW, tlim=0.02), blocks)


@pytest.fixture
def hdf5():
    if harness.describe(harness.build("mhd"))["hdf5"] == "no":
        pytest.skip("the build has no HDF5")
    return {"out_fmt": "hdf5", "precision": "double"}


def mass_in_yt(path):
    cells = pytest.importorskip("yt").load(path).all_data()
    return float((cells["gas", "density"] * cells["index", "cell_volume"]).sum())


def read_with_vtk(path, name):
    reader = pytest.importorskip("vtkmodules.vtkIOLegacy").vtkStructuredPointsReader()
    reader.SetFileName(str(path))
    reader.ReadAllScalarsOn()
    reader.Update()
    return np.array(memoryview(reader.GetOutput().GetCellData().GetArray(name)))


def follow_xdmf(path):
    """The time and the arrays that an XDMF file points to, found without VTK."""
    def values(item):
        if item.get("Format") == "XML":
            found = np.array(item.text.split(), dtype=float)
        elif item.get("Type") == "HyperSlab":
            start, _, count = np.array(item[0].text.split(), dtype=int).reshape(3, -1)
            found = values(item[1])[tuple(map(slice, start, start + count))]
        else:
            name, data_set = item.text.rsplit(":", 1)
            with h5py.File(path.parent / name) as file:
                found = file[data_set][()]
        return found.reshape([int(size) for size in item.get("Dimensions").split()])

    grid = ElementTree.parse(path).find("Domain/Grid")
    arrays = {field.get("Name"): values(field[0]) for field in grid.iter("Attribute")}
    return float(grid.find("Time").get("Value")), arrays, list(map(values, grid.find("Geometry")))


def test_headers_have_the_classic_form(simulate):
    run = simulate("mhd", with_outputs(
        {"out_fmt": "tab"}, {"out_fmt": "vtk"}, {"out_fmt": "ppm", "out": "d", "x3": 0},
        {"out_fmt": "pgm", "out": "d", "x1": 0}, {"out_fmt": "pdf", "out": "d"}))
    real = r"-?\d\.\d+e[+-]\d\d"
    forms = {
        "Test.hst": r"# Athena history dump for level=0 domain=0 volume=7.200000e-01\n"
                    r"#   \[1\]=time      \[2\]=dt         \[3\]=mass       \[4\]=total E    \[5\]",
        "Test.0001.tab": r"# Nx1 = 13\n# x1-size = 1\n# Nx2 = 11\n# x2-size = 0.9\n# Nx3 = 9\n"
                         r"# x3-size = 0.8\n# CONSERVED vars at Time= 0.02, level= 0, domain= 0\n"
                         rf"# \[1\]=i-zone .* \[14\]=B3c\n  4  4  4( {real}){{11}}\n  5  4  4 ",
        "Test.0001.vtk": rf"# vtk DataFile Version 2.0\nCONSERVED vars at time= {real}, level= 0, "
                         r"domain= 0\nBINARY\nDATASET STRUCTURED_POINTS\nDIMENSIONS 14 12 10\n"
                         rf"ORIGIN ({real} ){{3}}\nSPACING ({real} ){{3}}\nCELL_DATA 1287 \n"
                         r"SCALARS density float\nLOOKUP_TABLE default\n",
        "Test.0001.out5.ppm": rf"P6\n# dmin= {real}, dmax= {real}, gmin= {real}, gmax= {real}\n"
                              r"13 11\n255\n(?s:.){429}\Z",
        "Test.0001.out6.pgm": r"P5\n11 9\n255\n(?s:.){99}\Z",
        "Test.0001.out7.prb": rf'# Time = {real}\n# expr = "d"\n# Nbin = 35\n'
                              rf"(# [a-z. ]+ = {real}\n){{8}}#\n({real}  {real}\n){{35}}\Z",
        "Test.prb_stat.out7.tab": rf'# expr = "d"\n#\n# time  dmin .*\n#\n({real}\s){{18}}\Z',
    }
    for name, form in forms.items():
        assert re.match(form.encode(), (run.folder / name).read_bytes()), name


def test_uneven_split_changes_no_file(simulate, hdf5):
    blocks = with_outputs(hdf5, {"out_fmt": "tab"}, {"out_fmt": "pdf", "out": "P"},
                          {"out_fmt": "vtk", "out": "S", "x2": "-0.2:"},
                          {"out_fmt": "ppm", "out": "ME", "x3": ":"})
    run = simulate("mhd", blocks, ranks=3)
    assert not classic.differing(classic.contents(run.folder),
                                 classic.contents(simulate("mhd", blocks).folder))
    history = run.history()
    assert mass_in_yt(run.files("*.athdf")[-1]) == pytest.approx(
        history["mass"][-1] * history.volume, rel=1e-13)


@pytest.mark.parametrize("nx", [NX[:1], NX[:2], NX], ids=len)
def test_hdf5_describes_itself_and_xdmf_points_into_it(simulate, hdf5, nx):
    run = simulate("mhd", with_outputs(hdf5, nx=nx), {"time/nlim": 1})
    dump = run.dump()
    with h5py.File(run.files("*.athdf")[-1]) as file:
        assert file.attrs["Time"] == dump.time
        assert file.attrs["AthenaVersion"].decode() == harness.describe(
            harness.build("mhd"))["version"]
        assert re.search(r"<time>\n(.+\n)*nlim += 1\n", file["Parameters"][()].decode())
    time, arrays, faces = follow_xdmf(run.files("*.xdmf")[-1])
    assert time == dump.time and faces[0] == pytest.approx(dump.faces[0], abs=1e-14)
    for theirs, ours in (("dens", "d"), ("mom2", "M2"), ("Etot", "E"), ("Bcc2", "B2c")):
        assert np.array_equal(arrays[theirs], dump[ours])


def test_vtk_library_reads_the_xdmf_file(simulate, hdf5):
    """ParaView's VTK has this reader, and Debian's python3-vtk9 does not."""
    reader = pytest.importorskip("vtkmodules.vtkIOXdmf2").vtkXdmfReader()
    run = simulate("mhd", with_outputs(hdf5), {"job/problem_id": "<a> & b"}, ranks=2)
    reader.SetFileName(str(run.files("*.xdmf")[-1]))
    reader.Update()
    grid = reader.GetOutputDataObject(0)
    assert grid.GetBounds() == pytest.approx((-0.3, 0.7, -0.55, 0.35, -0.35, 0.45))
    energy = np.array(memoryview(grid.GetCellData().GetArray("Etot")))
    assert np.array_equal(energy, run.dump()["E"].ravel())


@pytest.mark.parametrize("text", AWKWARD)
def test_awkward_text_stays_text(simulate, hdf5, text):
    blocks = with_outputs(hdf5, {"out_fmt": "rst"}, {"out_fmt": "vtk", "out": "d"},
                          {"out_fmt": "pdf", "out": "d"})
    overrides = {"job/problem_id": text, "output5/id": text, "output6/id": text, "log/file_open": 1}
    folder = simulate("mhd", blocks, overrides, ranks=2, options=["-d", text]).folder / text
    run = harness.run(harness.build("mhd"), folder, None, {"time/tlim": 0.03}, ranks=2,
                      options=["-r", "latest"])
    density = athena.read(folder / f"{text}.0002.bin")["d"]
    assert run.stderr.count("XDMF cannot") == run.stderr.count("\n") == (":" in text)
    assert f"= {text}\n" in (folder / f"{text}.out").read_text("utf-8")
    assert len(athena.read(folder / f"{text}.prb_stat.{text}.tab")["time"]) == 3
    assert np.array_equal(read_with_vtk(folder / f"{text}.0002.{text}.vtk", text),
                          density.astype("f4").ravel())
    assert np.array_equal(follow_xdmf(folder / f"{text}.0002.athdf.xdmf")[1]["dens"], density)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("out_fmt, name", [("hdf5", "athdf"), ("vtk", "vtk")])
def test_full_disk_is_an_error(tmp_path, hdf5, out_fmt, name, ranks):
    (tmp_path / f"Test.0001.{name}.part").symlink_to("/dev/full")
    run = harness.run(harness.build("mhd"), tmp_path, with_outputs({"out_fmt": out_fmt}),
                      ranks=ranks, check=False, timeout=30)
    assert run.status == 1 and run.stderr.count(f"cannot write Test.0001.{name}") == 1
    assert run.dump(f"*.{name}").time == 0


def test_files_for_each_rank(simulate):
    blocks = with_outputs({"out_fmt": "vtk"}, {"out_fmt": "tab", "out": "d", "x2": 0.3},
                          {"out_fmt": "rst"})
    run = simulate("mhd", blocks, {"job/per_rank_files": 1, "domain1/NGrid_x2": 2}, ranks=2)
    written = {str(path.relative_to(run.folder)) for path in run.folder.rglob("*.0001.*")}
    assert written == {"id0/Test.0001.bin", "id0/Test.0001.vtk", "id1/Test-id1.0001.bin",
                       "id1/Test-id1.0001.vtk", "id1/Test-id1.0001.out4.tab", "Test.0001.rst"}
    pieces = [run.dump(f"id{rank}/*.bin")["E"] for rank in range(2)]
    assert np.array_equal(np.concatenate(pieces, axis=1), simulate("mhd", blocks).dump()["E"])
    history = athena.read(run.folder / "id0" / "Test.hst")
    assert mass_in_yt(run.folder / "id0" / "Test.0001.vtk") == pytest.approx(
        history["mass"][-1] * history.volume, rel=1e-6)


def test_log_files(simulate):
    blocks = harness.merge(with_outputs({"out_fmt": "rst"}), {"log": {"file_open": 1}})
    run = simulate("mhd", blocks, ranks=2)
    assert run.stdout == "" and not (run.folder / "Test.err").exists()
    harness.run(harness.build("mhd"), run.folder, None, {"time/tlim": 0.03, "log/lazy": 0},
                options=["-r", "latest"])
    assert (run.folder / "Test.out").read_text().count("terminating on time limit") == 2
    assert (run.folder / "Test.err").read_text() == ""
    assert simulate("mhd", with_outputs(), {"log/out_level": -1}).stdout == ""


@pytest.mark.parametrize("ranks", [1, 2])
def test_ghost_cells_are_written_on_request(tmp_path, ranks):
    blocks = harness.merge(cases.blast((13, 11), (cases.PERIODIC, cases.CONDUCTING), tlim=0.05), {
        "output3": {"out_fmt": "vtk", "dt": 1}, "output4": {"out_fmt": "tab", "dt": 1}})
    run = harness.run(classic.build("atmosphere"), tmp_path, blocks, ranks=ranks)
    dump = run.dump()
    momentum = dump["M2"][0]
    assert dump.shape == (1, 19, 21) and dump.faces[0][4] == pytest.approx(-0.3)
    assert np.array_equal(momentum[:, :4], momentum[:, -8:-4])
    assert np.array_equal(momentum[:4], -momentum[7:3:-1]) and momentum[:4].any()
    assert dump["d"][0, 4:-4, 4:-4].mean() == pytest.approx(run.history()["mass"][-1], rel=1e-14)
    for pattern in ("*.vtk", "*.tab"):
        np.testing.assert_allclose(run.dump(pattern)["E"], dump["E"], rtol=1e-7)
        assert run.dump(pattern).x2 == pytest.approx(dump.x2, abs=1e-8)
