"""What users type and see on a refined mesh: inputs, plans, outputs and classic problem files."""

import re
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest

import athena
import cases
import classic
import harness
from athena.command import main as plot

CORNER = {"refine1": {"level": 2, "x1min": -0.05, "x1max": 0.05, "x2min": -0.1, "x2max": 0,
                      "x3min": 0, "x3max": 0.05},
          "mesh": {f"block_nx{n}": 8 for n in (1, 2, 3)}}


def refined_blast(nx, **outputs):
    return harness.merge(cases.blast(nx, tlim=0.01), CORNER, outputs)


def follow(file, slab):
    """The values that an XDMF HyperSlab selects, or that the item itself holds."""
    if slab.get("Format") == "XML":
        return np.array(slab.text.split(), float)
    start, _, count = np.array(slab[0].text.split(), int).reshape(3, -1)
    return file[slab[1].text.split(":")[-1]][tuple(map(slice, start, start + count))]


@pytest.mark.parametrize("nx", [[32, 24], [24, 16, 16]])
def test_hdf5_holds_the_leaves(simulate, nx):
    run = simulate("mhd", refined_blast(nx, output2={"out_fmt": "hdf5", "precision": "double"}),
                   ranks=2)
    path, mean = run.files("*.athdf")[-1], run.history()["mass"][-1]
    dump = run.dump("*.athdf")
    assert len(dump.blocks) == int(re.search(r"(\d+) blocks of 8", run.stdout)[1])
    assert dump["d"].mean() == pytest.approx(mean, rel=1e-13)

    dataset = pytest.importorskip("yt").load(path)
    cells = dataset.all_data()
    assert dataset.index.max_level == 2
    assert float(cells.quantities.weighted_average_quantity(
        ("athena_pp", "dens"), ("index", "cell_volume"))) == pytest.approx(mean, rel=1e-12)

    mass = volume = 0
    with h5py.File(path) as file:
        for grid in ElementTree.parse(f"{path}.xdmf").iterfind("Domain/Grid/Grid"):
            size = np.prod([np.ptp(follow(file, item)) for item in grid.find("Geometry")])
            mass += size * follow(file, grid.find("Attribute[@Name='dens']/DataItem")).mean()
            volume += size
    assert mass / volume == pytest.approx(mean, rel=1e-13)


def test_other_formats_give_a_chosen_level(simulate):
    never = {"dt": cases.NEVER}
    run = simulate("mhd", refined_blast(
        [32, 24], output3={"out_fmt": "hdf5", "precision": "double", **never},
        output4={"out_fmt": "vtk", "precision": "double", "level": 2, **never},
        output5={"out_fmt": "tab", "level": 1, "dat_fmt": "%.16e", **never},
        output6={"out_fmt": "pgm", "out": "d", "level": 2, **never},
        output7={"out_fmt": "ppm", "out": "d", "level": 3, **never}), ranks=2)
    assert "level = 3: this output is skipped" in run.stderr
    assert b"128 96" in run.files("*.pgm")[0].read_bytes()[:20]
    leaves = run.files("*.athdf")[-1]
    root = athena.read_dump(leaves, level=0)["d"]
    assert np.allclose(run.dump()["d"], root, rtol=1e-14)
    for pattern, factor in (("*.tab", 2), ("*.vtk", 4)):
        density = run.dump(pattern)["d"]
        assert np.allclose(density.reshape(1, 24, factor, 32, factor).mean(axis=(2, 4)), root,
                           rtol=1e-13)
    finest = np.s_[0, 50:56, 34:42]
    assert np.array_equal(run.dump("*.vtk")["d"][finest], athena.read_dump(leaves)["d"][finest])


DOMAINS = {"job": {"num_domains": 4}, "mesh": {"block_nx1": 8},
           "domain2": {"level": 1, "Nx1": 20, "iDisp": 12},
           "domain3": {"level": 1, "Nx1": 16, "iDisp": 80},
           "domain4": {"level": 2, "Nx1": 16, "iDisp": 40}}


def test_classic_domains_have_their_classic_files(simulate):
    source = harness.merge(cases.blast([64], tlim=0.02), DOMAINS, {
        "output3": {"out_fmt": "tab", "dt": 1, "level": 1, "domain": 1},
        "output4": {"out_fmt": "rst", "dt": 0.01}})
    run = simulate("mhd", source)
    assert run.stderr == ""
    assert "<domain2> has level 1 over x1 = -0.3 to -0.05\n" in run.stdout
    names = {str(path.relative_to(run.folder)) for path in run.folder.glob("lev*/*")}
    assert names == {f"{stem}.{end}" for end in ("hst", "0000.bin", "0001.bin")
                     for stem in ("lev1/Test-lev1", "lev1/Test-lev1-dom1", "lev2/Test-lev2")
                     } | {f"lev1/Test-lev1-dom1.000{n}.tab" for n in (0, 1)}
    part = run.dump("lev1/Test-lev1.*.bin")
    assert np.allclose(part.x1, -0.3 + (np.arange(12, 32) + 0.5) / 128)
    assert np.allclose(part["d"].reshape(-1, 2).mean(axis=1), run.dump()["d"].ravel()[6:16])
    history = athena.read_history(run.folder / "lev1" / "Test-lev1.hst")
    assert history.volume == pytest.approx(20 / 128)
    assert history["mass"][-1] == pytest.approx(part["d"].mean(), rel=1e-14)

    before = cases.output_bytes(run)
    harness.run(harness.build("mhd"), run.folder, None, options=["-r", "Test.0001.rst"])
    assert all(cases.output_bytes(run)[name] == before[name] for name in before)


def test_plot_outlines_the_blocks(simulate, tmp_path, capsys):
    from PIL import Image
    run = simulate("mhd", refined_blast([32, 24], output3={"out_fmt": "hdf5", "dt": 1}))
    dark = []
    for flags in ([], ["--blocks"]):
        assert plot([str(run.files("*.athdf")[0]), "-o", str(tmp_path / "a.png"), *flags]) == 0
        dark.append(np.asarray(Image.open(tmp_path / "a.png").convert("L")).sum())
    assert dark[1] < dark[0]
    assert plot([str(run.files("*.bin")[0]), "--blocks", "-o", str(tmp_path / "b.png")]) == 1
    assert "athdf" in capsys.readouterr().err


def test_plan_of_a_million_blocks(simulate):
    source = harness.merge(cases.blast([1024, 1024, 1024]), {
        "domain1": {"AutoWithNProc": 20000},
        "refine1": {"level": 2, "x1min": 0, "x1max": 0.38, "x2min": -0.3, "x2max": 0.05,
                    "x3min": 0, "x3max": 0.25}})
    run = simulate("mhd", source, options=["-n"])
    blocks, most = map(int, re.search(r"(\d+) blocks of 16 x 16 x 16 cells, up to (\d+) for each "
                                      r"of 20000", run.stdout).groups())
    assert blocks > 1e6 and most == -(-blocks // 20000)


@pytest.mark.parametrize("keys, words", [
    ({"domain1/Nx1": 67}, "66 or 68 would work"),
    ({"mesh/block_nx1": 12}, "divide Nx1 = 32, as 16 does"),
    ({"mesh/block_nx2": 4}, "at least 8"),
    ({"refine1/x1min": 0.8, "refine1/x1max": 0.9}, "outside the domain"),
    ({"refine1/x1min": 0.1}, "must not be below x1min"),
    ({"refine2/x1min": 0}, "<refine2> level"),
    ({"refine1/level": 20}, "blocks"),
    ({"amr/max_level": 15, "output2/level": 15}, "do not fit in memory"),
    ({"amr/variable": "density"}, "must be one of d, M1"),
    ({"amr/coarsen": 0.03}, "at most half"),
    ({"job/per_rank_files": 1}, "uniform mesh"),
    ({"job/num_domains": 2, "domain2/Nx1": 8}, "only one domain"),
    ({"job/num_domains": 2, "domain2/Nx1": 8, "domain2/level": 1}, "iDisp"),
    ({"job/num_domains": 2, "domain2/Nx1": 8, "domain2/level": 1, "domain2/iDisp": 60}, "beyond"),
])
def test_bad_refinement_is_refused(simulate, keys, words):
    run = simulate("mhd", refined_blast([32, 24]), keys, check=False)
    assert words in classic.message(run)
    assert not list(run.folder.glob("Test*"))


def test_classic_file_equals_the_shipped_problem(tmp_path):
    binary = classic.build("bare")
    shipped = harness.merge(cases.standard_tube("hydro", 32), {"amr": {"max_level": 3}})
    own = harness.merge(shipped, {"job": {"problem": None}})
    own["problem"] = {key: own["problem"][key] for key in ("gamma", "dl", "dr", "pl", "pr")}
    ours, theirs = (harness.run(binary, tmp_path / name, source, {"output2/level": 3})
                    for name, source in (("own", own), ("shipped", shipped)))
    assert "level 3:" in ours.stdout
    cases.assert_same_output(ours, theirs)


def test_classic_hooks_work_on_a_refined_mesh(tmp_path):
    """Gravity, a boundary that does nothing, a history column and a variable of the file's own."""
    source = harness.merge(classic.atmosphere(amp=0.1), {
        "domain1": {"Nx1": 16, "Nx2": 24}, "time": {"tlim": 0.05},
        "output3": {"out_fmt": "tab", "out": "Temp", "id": "T", "dt": 1, "level": 1}})
    binary = classic.build("atmosphere")
    fine = harness.run(binary, tmp_path / "fine", source,
                       {"domain1/Nx1": 32, "domain1/Nx2": 48, "output3/level": 0})
    keys = {"refine1/level": 1, "refine1/x1max": -0.1, "refine1/x2max": -0.2,
            "mesh/block_nx1": 8, "mesh/block_nx2": 8}
    one, two = (harness.run(binary, tmp_path / str(ranks), source, keys, ranks=ranks)
                for ranks in (1, 2))
    assert list(one.history()) == list(fine.history())
    for name in ("mass", "total E", "x2-KE"):
        assert one.history()[name][-1] == pytest.approx(fine.history()[name][-1], rel=0.02)
    assert one.history()["max divB"].max() < 1e-12
    cases.assert_same_output(two, one)
