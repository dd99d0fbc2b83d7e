"""Runs that start from a dump, a checkpoint or arrays: job/problem = from_file."""

import h5py
import numpy as np
import pytest

import athena
import cases
import harness
from checks import order

TAU = 2 * np.pi
TOTALS = ("mass", "total E", "x1 Mom.", "x2 Mom.", "x3 Mom.")
OUTPUTS = {"output1": {"out_fmt": "hst", "dt": 1, "dat_fmt": "%.17e"},
           "output2": {"out_fmt": "hdf5", "dt": 1, "precision": "double", "xdmf": 0},
           "output3": {"out_fmt": "rst", "dt": 1}}
REGION = {"job": {"num_domains": 2}, "mesh": {"block_nx1": 8, "block_nx2": 8},
          "domain2": {"level": 1, "Nx1": 16, "Nx2": 16, "Nx3": 1, "iDisp": 16, "jDisp": 16}}
SHAPES = {
    "cartesian": ([(0, 1), (0, 1), (0, 1)], [4, 4, 4]),
    "cylindrical": ([(0.5, 2), (0, TAU), (0, 1)], [2, 4, 4]),
    "spherical": ([(0.5, 2), (0, np.pi), (0, TAU)], [2, 6, 4]),
    "axisymmetric": ([(0, 1), (0, 1)], [2, 2]),
}


def start(file, nx, extents=(), bc=4, *more):
    return harness.merge({
        "job": {"problem_id": "New", "problem": "from_file", "maxout": 3},
        "time": {"tlim": 1, "nlim": 0}, "domain1": harness.domain(nx, extents, bc),
        "problem": {"gamma": 5 / 3, "iso_csound": 1, "file": file}}, OUTPUTS, *more)


def blast(nx, *more):
    return harness.merge(start(None, nx), {
        "job": {"problem_id": "Old", "problem": "blast"}, "time": {"nlim": 12},
        "problem": {"radius": 0.2, "pamb": 0.1, "prat": 100, "b0": 1, "angle": 30}}, *more)


def assert_conserved(old, new, tolerance, names=TOTALS):
    before, after = old.history(), new.history()
    for name in names:
        assert after[name][0] == pytest.approx(before[name][-1], abs=tolerance), name
    assert after["max divB"][0] < 3e-14


def drifting(path, nx):
    """Flow and field with no symmetry."""
    def wave(phase):
        return lambda x, y, z: 1 + 0.3 * np.sin(TAU * (x + y + z) + phase)

    athena.write_start(path, [np.linspace(-0.5, 0.5, n + 1) for n in nx], wave(0),
                       [wave(1), wave(2), wave(3)], wave(4), b_faces=(0.3, 0.2, 0.1),
                       potential=[lambda x, y, z, n=n: 0.2 * wave(n)(x, y, z) for n in (0, 2, 3)])
    return path


@pytest.mark.parametrize("form, kind, precision, tolerance", [
    ("rst", None, None, 0), ("hdf5", "cons", "double", 1e-14), ("hdf5", "prim", None, 1e-6),
    ("vtk", "prim", "double", 1e-14), ("vtk", "cons", None, 1e-6), ("bin", "prim", None, 1e-14),
    ("tab", "cons", None, 1e-8)])
def test_every_format_gives_its_state(simulate, tmp_path, form, kind, precision, tolerance):
    nx = [12, 10, 8]
    keys = {"out_fmt": form, "out": kind, "precision": precision, "dt": 1}
    block = {"rst": "output3", "hdf5": "output2"}.get(form, "output4")
    old = simulate("mhd", start(drifting(tmp_path / "wave", nx), nx, (), 4, {block: keys}),
                   {"job/maxout": 4, "time/nlim": 2})
    file = old.files("*.athdf" if form == "hdf5" else f"*.{form}")[-1]
    new = simulate("mhd", start(file, nx, (), 4, {"problem": {"variables": kind}}))
    assert new.stderr == ""
    assert_conserved(old, new, 4 * tolerance + 1e-15)
    before, after = old.dump("*.athdf"), new.dump("*.athdf")
    assert np.abs(after["d"] - before["d"]).max() <= max(tolerance, 1e-7 * (form == "hdf5"))
    assert np.abs(after["B1c"] - before["B1c"]).max() <= (0.02 if kind else 0)


@pytest.mark.parametrize("pattern", ["*.rst", "*.athdf"])
@pytest.mark.parametrize("old_more, nx, more", [
    ({}, [64, 64], {}), ({}, [16, 8], {}), ({}, [23, 50], {}), ({}, [32, 32], REGION),
    ({}, [20, 24, 5], {}), ({}, [32, 32], {"domain1": {"x1rat": 1.03}}),
    (REGION, [48, 40], {}),
    (REGION, [16, 16], {"amr": {"max_level": 2}, "mesh": REGION["mesh"]})],
    ids=["finer", "coarser", "odd", "refined", "3D", "stretched", "from levels", "adaptive"])
def test_a_new_grid_keeps_the_totals(simulate, pattern, old_more, nx, more):
    old = simulate("mhd", blast([32, 32], old_more))
    new = simulate("mhd", start(old.files(pattern)[-1], nx, (), 4, more), {"time/nlim": 3})
    assert_conserved(old, new, 1e-14)
    assert new.history()["floored"][-1] == 0


@pytest.mark.parametrize("field", ["b", "potential"])
def test_the_transfer_is_of_second_order(simulate, tmp_path, field):
    def d(x, y, z=0):
        return 2 + np.sin(TAU * (x + y))

    def b1(x, y, z=0):
        return np.sin(TAU * (x + 2 * y))

    errors = []
    for n in (32, 64):
        given = {"b": (b1, lambda x, y, z: -0.5 * b1(x, y), 0),
                 "potential": (0, 0, lambda x, y, z: -np.cos(TAU * (x + 2 * y)) / (2 * TAU))}
        athena.write_start(tmp_path / f"{n}", [np.linspace(-0.5, 0.5, n + 1)] * 2, d, p=5,
                           **{field: given[field]})
        dump = simulate("mhd", start(tmp_path / f"{n}", [5 * n // 2, 3 * n])).dump("*.athdf")
        x, y = dump.x1, dump.x2[:, None]
        errors.append([np.abs(dump["d"] - d(x, y)).mean(), np.abs(dump["B1c"] - b1(x, y)).mean()])
    for n, name in enumerate(("density", "field")):
        assert order(name, errors[0][n], errors[1][n]) > 1.9


def test_a_part_of_the_old_domain(simulate):
    old = simulate("mhd", blast([32, 32]))
    new = simulate("mhd", start(old.files("*.rst")[-1], [32, 16], [(-0.25, 0.25), (0, 0.25)], 2))
    fine, coarse = new.dump("*.athdf"), old.dump("*.athdf")
    for name in ("d", "M1", "M2", "E"):
        means = fine[name][0].reshape(8, 2, 16, 2).mean(axis=(1, 3))
        assert means == pytest.approx(coarse[name][0, 16:24, 8:24], abs=1e-14)
    assert new.history()["max divB"][0] < 3e-14


@pytest.mark.parametrize("system", list(SHAPES)[1:])
def test_curved_grids(simulate, tmp_path, system):
    """A uniform field along z has the potential A_phi = R / 2."""
    extents, sides = SHAPES[system]
    nx = [12, 16, 8][:len(extents)]
    faces = [np.linspace(*ends, n + 1) for ends, n in zip(extents, nx)]
    faces[0] = faces[0] if system == "axisymmetric" else np.geomspace(0.5, 2, 13)
    athena.write_start(tmp_path / "state", faces, lambda x, y, z: 2 + x, (0.1, 0, 0), 1, potential={
        "cylindrical": (0, lambda r, phi, z: r / 2, 0),
        "spherical": (0, 0, lambda r, theta, phi: r * np.sin(theta) / 2),
        "axisymmetric": (0, 0, lambda z, r, phi: r / 2)}[system], coordinates=system)
    grid = {"mesh": {"coordinates": system},
            "domain1": {"bc_ix2": 6} if system == "axisymmetric" else {"x1rat": "log"}}
    vtk = {"job": {"maxout": 4}, "output4": {"out_fmt": "vtk", "dt": 1, "precision": "double"}}
    old = simulate("mhd", start(tmp_path / "state", nx, extents, sides, grid, vtk))
    for pattern in ("*.rst", "*.vtk"):
        new = simulate("mhd", start(old.files(pattern)[0], [20, 32, 16][:len(nx)], extents, sides,
                                    grid, {"domain1": {"x1rat": None}}))
        assert_conserved(old, new, 1e-14, TOTALS[:2])
        field = new.dump("*.athdf").cartesian(("B1c", "B2c", "B3c"))
        assert np.abs(field[2] - 1).mean() < 0.02 and np.abs(field[:2]).mean() < 0.02


def test_scalars_isothermal_gas_and_relativity(simulate, tmp_path):
    faces = [np.linspace(-0.5, 0.5, 9)]
    athena.write_start(tmp_path / "cold", faces, 2, (0.5, 0, 0), b=(1, 1, 0), scalars=[0.25])
    assert simulate("isomhd", start(tmp_path / "cold", [20])).history()["scalar 0"][0] == 0.5
    athena.write_start(tmp_path / "fast", faces, 2, (0.6, 0, 0), 1, b=(1, 0, 0), scalars=[0.25])
    history = simulate("srmhd", start(tmp_path / "fast", [20])).history()
    assert history["mass"][0] == pytest.approx(2.5) == 4 * history["scalar 0"][0]


def test_the_files_of_several_ranks_are_joined(simulate):
    old = simulate("mhd", blast([16, 16], {"job": {"per_rank_files": 1}, "output2": {
        "out_fmt": "vtk", "xdmf": None}}), ranks=2)
    new = simulate("mhd", start(old.files("id0/*.vtk")[-1], [16, 16]))
    whole = simulate("mhd", start(old.files("*.rst")[-1], [16, 16]))
    assert np.array_equal(new.dump("*.athdf")["d"], whole.dump("*.athdf")["d"])


@pytest.mark.parametrize("more", [{}, REGION])
def test_same_bytes_on_any_ranks_and_over_a_restart(simulate, more):
    file = simulate("mhd", blast([32, 32], REGION)).files("*.athdf")[-1]
    blocks = start(file, [40, 32], (), [4, 2], more, {"time": {"nlim": 2}})
    whole = simulate("mhd", blocks)
    split = simulate("mhd", blocks, ranks=2)
    file.unlink()
    again = simulate("mhd", None, options=["-r", str(whole.files("*.rst")[0])])
    for run in (split, again):
        for name, values in harness.read_leaves(whole.files("*.athdf")[-1]).variables.items():
            assert np.array_equal(harness.read_leaves(run.files("*.athdf")[-1])[name], values)


def test_cold_gas_stays_positive_and_is_reported(simulate):
    old = simulate("mhd", blast([24, 24], {"problem": {"b0": 30, "prat": 1e4}}))
    new = simulate("sanitized", start(old.files("*.rst")[-1], [60, 60], (), 4,
                                      {"output2": {"out_fmt": "bin", "precision": None,
                                                   "xdmf": None}}))
    cases.assert_physical(new.dump(gamma=5 / 3))
    assert_conserved(old, new, 1e-12)
    assert "halved its pressure" in new.stderr


def test_what_does_not_come_along_draws_a_warning(simulate):
    old = simulate("isomhd", blast([16, 16], {"physics": {"omega": 1}}))
    said = simulate("isomhd", start(old.files("*.rst")[-1], [16, 16])).stderr
    assert all(text in said for text in ("problem, blast", "omega = 0", "have slid"))


def test_a_linear_field_stays_so_up_to_open_sides(simulate, tmp_path):
    athena.write_start(tmp_path / "state", [np.linspace(-0.5, 0.5, 9, dtype="f4")] * 2, 1, p=1,
                       b=(lambda x, y, z: x, lambda x, y, z: -y, 0), scalars=[1])
    run = simulate("mhd", start(tmp_path / "state", [24, 24], (), 2))
    dump = run.dump("*.athdf")
    assert np.abs(dump["B1c"] - dump.x1).max() < 1e-14 and "more scalars" in run.stderr


@pytest.mark.parametrize("changes, reason", [
    ({"problem/file": "nowhere"}, "nowhere cannot be read"),
    ({"problem/file": "athinput"}, "is not a checkpoint"),
    ({"domain1/x1max": 0.6}, "x1 runs from -0.5 to 0.5"),
    ({"domain1/Nx2": 1}, "has 8 x 8 x 1 cells"),
    ({"problem/file": "../hydro"}, "has no field along x1"),
    ({"problem/file": "../run0/Old.0000.bin"}, "problem/variables"),
    ({"problem/file": "../negative", "problem/variables": "cons"}, "density that is not positive "
     "in its cell (1, 0, 0)"),
    ({"problem/file": "../short", "problem/variables": "cons"}, "truncated"),
    ({"mesh/coordinates": "axisymmetric", "domain1/x2min": 0.1, "domain1/bc_ix2": 2,
      "domain1/bc_ox2": 2}, "is in cartesian coordinates")])
def test_a_file_that_does_not_suit_is_named(simulate, tmp_path, changes, reason):
    old = simulate("mhd", blast([8, 8], {"output2": {"out_fmt": "bin", "precision": None,
                                                     "xdmf": None}}))
    data, first = old.files("*.bin")[0].read_bytes(), 32 + 8 * (4 + 17)
    (tmp_path / "negative").write_bytes(data[:first + 8] + np.float64(-1).tobytes()
                                        + data[first + 16:])
    (tmp_path / "short").write_bytes(data[:-8])
    athena.write_start(tmp_path / "hydro", [np.linspace(-0.5, 0.5, 9)] * 2, 1, p=1)
    run = simulate("mhd", start(old.files("*.rst")[0], [8, 8]), changes, check=False)
    assert run.status == 1 and reason in run.stderr


@pytest.mark.parametrize("given, reason", [
    ({"d": np.ones((4, 6))}, r"d has the shape \(4, 6\), and needs \(1, 6, 4\)"),
    ({"d": -np.ones(4)}, "d must be positive"), ({"p": np.nan}, "p has values that are not finite"),
    ({"b_faces": [np.ones((6, 4))] * 3}, r"b_faces\[0\] has the shape"),
    ({"faces": [[0, 1, 3, 4]]}, "fixed ratio"),
    ({"b": (1, 0, 0), "potential": (0, 0, 0)}, "either")])
def test_bad_arrays_are_named(tmp_path, given, reason):
    with pytest.raises(ValueError, match=reason):
        athena.write_start(tmp_path / "state", **{"faces": [range(5), range(7)], "d": 1, **given})
    assert not list(tmp_path.iterdir())


def test_an_athdf_file_as_athenapp_writes_it(simulate):
    """It has single precision, big-endian integers, and none of our further attributes."""
    old = simulate("mhd", blast([32, 32], REGION, {"output2": {"out": "prim"}}))
    with h5py.File(old.files("*.athdf")[-1], "r+") as file:
        for name in ("AthenaVersion", "Gamma", "DomainX1", "DomainX2", "DomainX3"):
            del file.attrs[name]
        for name, kind in (("prim", "<f4"), ("B", "<f4"), ("Levels", ">i4"),
                           ("LogicalLocations", ">i8")):
            file[name] = file.pop(name)[...].astype(kind)
    assert_conserved(old, simulate("mhd", start(old.files("*.athdf")[-1], [48, 48])), 1e-7)
