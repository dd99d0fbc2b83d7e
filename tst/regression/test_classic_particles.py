"""The particle builds of Athena 4.2, through classic/grains.c."""

import math
import struct

import numpy as np
import pytest

import cases
import classic
import harness

ROW = np.dtype([("x", "f4", 3), ("v", "f4", 3), ("dpar", "f4"), ("species", "i4"), ("id", "i8"),
                ("rank", "i4")])
CELLS = 8 * 6


def source(tlim=0.5, particle=None, **keys):
    problem = {"tstop": 0.5, "loading": 0, "speed": 0.3, **keys}
    return harness.merge(cases.problem("grains", harness.domain((8, 6)), tlim, **problem), {
        "job": {"problem": None}, "particle": {"partypes": 2, "tsmode": 3, **(particle or {})},
        "output3": {"out_fmt": "lis", "id": "all", "dt": cases.NEVER},
        "output4": {"out_fmt": "phst", "dt": tlim / 2}})


@pytest.fixture
def run(tmp_path):
    def launch(blocks, overrides=None, name="run", **options):
        return harness.run(classic.build("grains"), tmp_path / name, blocks, overrides, **options)
    return launch


def read_list(path):
    """Its floats, and its rows in the order of their ids."""
    content = path.read_bytes()
    species, = struct.unpack_from("i", content, 48)
    floats = struct.unpack_from("12f", content) + struct.unpack_from(f"{species + 2}f", content, 52)
    count, = struct.unpack_from("q", content, 60 + 4 * species)
    rows = np.frombuffer(content, ROW, offset=68 + 4 * species)
    assert len(rows) == count
    return floats, np.sort(rows, order="id")


def grains_of(result):
    return read_list(result.files("*.all.lis")[-1])[1]


def last_block(result):
    text = result.files("*.phst")[0].read_text()
    assert text.count("#") == 5 and text.endswith("\n\n")
    return [np.array(line.split(), float) for line in text.split("\n\n")[-2].splitlines()]


def test_the_files_force_and_wind(run):
    grains = grains_of(run(source(push=0.2, wind=-0.1)))
    time = 0.5 * (1 + grains["species"])
    left = np.exp(-0.5 / time)
    exact = np.array([0.3 * left, -0.1 * (1 - left), 0.2 * time * (1 - left)]).T
    np.testing.assert_allclose(grains["v"], exact, rtol=1e-6)


@pytest.mark.parametrize("tsmode, alamcoeff, rate", [(2, 0, 4), (1, 0.1, 4), (1, 2, 6)])
def test_laws_of_drag(run, tsmode, alamcoeff, rate):
    """Epstein's rate is d c / grrhoa, and Stokes's is 6 / (alamcoeff rad d) times that."""
    grains = grains_of(run(source(particle={"tsmode": tsmode}, alamcoeff=alamcoeff, speed=0.01)))
    assert grains["v"][0, 0] == pytest.approx(0.01 * math.exp(-0.5 * rate), rel=1e-6)


def test_an_epicycle_in_the_full_velocity(run):
    """The grains of one column start with v2 = 0, where the background has -1.5 x1."""
    blocks = harness.merge(source(1, omega=1, tstop=1e30, speed=0), {"time": {"cour_no": 0.1}})
    grain = grains_of(run(blocks))[8]
    x = 1 / 16
    assert grain["x"][0] == pytest.approx(x * (4 - 3 * math.cos(1)), rel=1e-4)
    assert grain["v"][1] == pytest.approx(-2 * (grain["x"][0] - x), rel=1e-5)


def test_feedback_in_the_list_and_the_history(run):
    result = run(source(particle={"partypes": 1}, loading=2))
    speed = 0.15 * (1 + math.exp(-2))
    floats, grains = read_list(result.files("*.all.lis")[-1])
    assert floats[:4] == floats[6:10] == (-0.5, 0.5, -0.5, 0.5) and floats[12:14] == (1, 0.5)
    assert list(grains["id"]) == list(range(CELLS)) and grains["dpar"] == pytest.approx(2)
    whole, species = last_block(result)
    assert whole[[0, 1, 4, 5, 8]] == pytest.approx([0.5, 2, 2, 2 * speed, speed**2], rel=1e-5)
    assert species[[3, 7, 12]] == pytest.approx(
        [speed, grains["x"][:, 1].std(ddof=1), 2 * speed], rel=1e-5)
    assert result.history()["x1 Mom."][-1] == pytest.approx(2 * (0.3 - speed))


def test_binned_grains_in_the_dumps(run):
    def output(out_fmt, **keys):
        return {"out_fmt": out_fmt, "dt": cases.NEVER, **keys}

    result = run(harness.merge(source(tstop=1e30, loading=3), {
        "output2": output("bin", out="cons"), "output5": output("vtk"),
        "output6": output("tab", out="prim"),
        "output7": output("vtk", out="dpar", id="some", par_prop="first"),
        "output8": output("vtk", out="drift", id="drift", pargrid=1, usr_expr_flag=1),
        "output9": output("lis", id="some", par_prop="first")}))
    assert result.stderr == ""
    assert result.dump("*.bin")["M1par"] == pytest.approx(0.9)
    assert result.dump("*[0-9].tab")["V1par"] == pytest.approx(0.3)
    assert result.dump("*[0-9].vtk")["particle_density"] == pytest.approx(3)
    assert result.dump("*.some.vtk")["some"] == pytest.approx(1.5)
    assert result.dump("*.drift.vtk")["drift"] == pytest.approx(0.3)
    assert list(read_list(result.files("*.some.lis")[-1])[1]["species"]) == [0] * CELLS


def test_the_file_may_change_and_drop_grains(run):
    grains = grains_of(run(source(cull=1, tstop=1e30)))
    assert len(grains) == CELLS and np.abs(grains["v"]).max() < 1e-30


def test_same_bytes_on_two_ranks_and_over_a_restart(run):
    blocks = harness.merge(source(loading=2, omega=1, cull=4), {"output5": {"out_fmt": "rst",
                                                                            "dt": 0.25}})
    whole = run(blocks)
    shared = run(blocks, {"job/redo_every": 2}, "shared", ranks=2)
    expected = classic.contents(whole.folder, ".rst", ".lis")
    assert not classic.differing(classic.contents(shared.folder, ".rst", ".lis"), expected)
    run(None, name="shared", options=["-r", shared.files("*.0001.rst")[0]])
    again = classic.contents(shared.folder, ".rst", ".lis", ".dropped")
    assert not classic.differing(again, expected)
    assert grains_of(shared).tobytes() == grains_of(whole).tobytes()


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_restart_file_of_athena_42(run, tmp_path, ranks):
    """Its two grains have a stopping time of 4 and no mass, unlike those of problem()."""
    blocks = harness.merge(source(1, {"partypes": 1}, loading=1), {"configure": {
        "problem": "grains", "gas": "hydro", "eq_state": "isothermal", "flux": "hllc",
        "particles": "feedback", "ShearingBox": "yes"}})
    arrays = {"d": np.ones((1, 6, 8)), **{f"M{n}": np.zeros((1, 6, 8)) for n in (1, 2, 3)}}
    columns = {"X1": [-0.4, 0.2], "X2": [0, 0.1], "X3": [0, 0], "V1": [0.1, 0], "V2": [0, 0],
               "V3": [0, 1]}
    records = [b"\nPARTICLE LIST\n", struct.pack("=qi6dh", 2, 1, 0, 7, 1, 4, 0, 0, 2),
               *(f"\nPARTICLE {name}\n".encode() + struct.pack("2d", *values)
                 for name, values in columns.items()),
               b"\nPARTICLE PROPERTY\n", bytes(8), b"\nPARTICLE MY_ID\n", struct.pack("2q", 5, 9),
               b"\nUSER_DATA\n"]
    old, = classic.restart_files(blocks, arrays, 3, 0.5, 0.05)
    path = tmp_path / "Test.0001.rst"
    path.write_bytes(old.replace(b"\nUSER_DATA\n", b"".join(records)))
    floats, grains = read_list(run(None, options=["-r", path], ranks=ranks).files("*.lis")[-1])
    assert floats[12] == 7 and list(grains["id"]) == [5, 9]
    assert grains["v"][1, 2] == pytest.approx(math.exp(-0.5 / 4))
    assert grains["x"][0, 0] == pytest.approx(-0.4 - 0.4 * math.expm1(-0.5 / 4))


@pytest.mark.parametrize("changes, words", [
    ({"refine1/level": 1, "mesh/block_nx1": 4, "mesh/block_nx2": 6}, "uniform mesh"),
    ({"problem/tstop": -1}, "tstop0[0]"), ({"problem/loading": -1}, "negative mass")])
def test_refusals(run, changes, words):
    assert words in run(source(), changes, check=False).stderr
