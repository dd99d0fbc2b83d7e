"""What a release wrote or took must work in every later one.

The files of released/1.0 are never edited or written anew. Release 1.0 made them from the inputs
beside them: NAME.rst in mid-run, the dumps of that same cycle, and NAME.hst and NAME.end.bin of the
whole run. It took every_hook.c as a problem file. A later release adds a folder of its own.
"""

import hashlib
import math
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import athena
import cases
import harness

FOLDER = Path(__file__).resolve().parent / "released" / "1.0"
CYCLES = {"uniform": 3, "adaptive": 9}
SUMS_OF_THE_FOLDER = "e192472aa19a3e9e565ad9326176a23b1c4e24b72c4b44f0b3b475591fe52453"


def test_released_files_are_unchanged():
    sums = (FOLDER / "SHA256SUMS").read_bytes()
    assert hashlib.sha256(sums).hexdigest() == SUMS_OF_THE_FOLDER
    listed = {name: digest for digest, name in map(str.split, sums.decode().splitlines())}
    assert listed == {path.name: hashlib.sha256(path.read_bytes()).hexdigest()
                      for path in FOLDER.iterdir() if path.name != "SHA256SUMS"}


# ---- Checkpoints ----

def resume(simulate, name, overrides=None, **options):
    run = simulate("mhd", None, overrides, options=["-r", f"{FOLDER}/{name}.rst"], **options)
    assert run.stderr == ""
    return run


def load(simulate, name, overrides=None, **options):
    """A run that writes its outputs without taking a step."""
    return resume(simulate, name, {"time/nlim": CYCLES[name], **(overrides or {})}, **options)


def assert_same_dump(ours, theirs):
    assert ours.time == theirs.time and list(ours) == list(theirs)
    for name in theirs:
        assert ours[name].tobytes() == theirs[name].tobytes(), name


@pytest.mark.parametrize("ranks", [1, 2])
def test_uniform_checkpoint_opens_to_the_bit(simulate, ranks):
    run = load(simulate, "uniform", ranks=ranks)
    assert_same_dump(run.dump("uniform.0001.bin"), athena.read_dump(FOLDER / "uniform.bin"))


@pytest.mark.parametrize("ranks", [1, 2])
def test_adaptive_checkpoint_opens_to_the_bit(simulate, ranks):
    pytest.importorskip("h5py")
    if harness.describe(harness.build("mhd"))["hdf5"] != "yes":
        pytest.skip("only hdf5 holds the blocks as they are")
    output = {"output4/out_fmt": "hdf5", "output4/dt": 1, "output4/precision": "double"}
    ours = load(simulate, "adaptive", output, ranks=ranks).dump("*.athdf")
    theirs = athena.read_dump(FOLDER / "adaptive.athdf")
    assert {block.level for block in theirs.blocks} == {0, 1, 2}
    assert ours.blocks == theirs.blocks
    assert_same_dump(ours, theirs)


@pytest.mark.parametrize("name", CYCLES)
def test_checkpoint_gives_the_history_of_its_cycle(simulate, name):
    """`max divB` vouches for the faces, which no dump holds."""
    ours, theirs = load(simulate, name).history(), athena.read_history(FOLDER / f"{name}.hst")
    for label in set(theirs) - {"dt"}:
        assert ours[label][-1] == pytest.approx(theirs[label][CYCLES[name]], abs=1e-14), label


@pytest.mark.parametrize("name, truncation", [("uniform", 0.2), ("adaptive", 0.06)])
def test_checkpoint_continues(simulate, name, truncation):
    """The gap is a share of the change since the checkpoint. In 1.0 the other methods of second
    order leave up to 0.18 and 0.054, and first order 0.61 and 0.24."""
    run, split = (resume(simulate, name, ranks=ranks) for ranks in (1, 2))
    files = [{path.name: path.read_bytes() for path in each.files(f"{name}.*")}
             for each in (run, split)]
    assert files[0] == files[1]
    assert f"cycle={CYCLES[name]} time=" in run.stdout

    start, ours = load(simulate, name).dump(), run.dump(f"{name}.0001.bin")
    theirs = athena.read_dump(FOLDER / f"{name}.end.bin")
    assert start.time < ours.time == theirs.time
    for variable in theirs:
        change = np.abs(theirs[variable] - start[variable]).mean()
        assert np.abs(ours[variable] - theirs[variable]).mean() <= truncation * change, variable
    assert run.history()["max divB"].max() < 1e-14
    if name == "uniform":
        for variable in ("d", "E", "B1c"):
            assert ours[variable].mean() == pytest.approx(theirs[variable].mean(), rel=1e-14)
    else:
        assert int(re.search(r"blocks at the end: (\d+)", run.stdout)[1]) > 10


def test_checkpoint_keeps_its_keys(simulate):
    """Nothing but the stored nu_iso can make these two runs alike."""
    stored, given, without = (resume(simulate, "uniform", changes).dump()["M1"]
                              for changes in ({}, {"physics/nu_iso": 0.01}, {"physics/nu_iso": 0}))
    assert np.array_equal(stored, given) and not np.array_equal(stored, without)


# ---- Dumps ----

@pytest.fixture(scope="module")
def raw():
    """The state in uniform.bin, taken from its bytes without the reader."""
    values = np.frombuffer((FOLDER / "uniform.bin").read_bytes(), "<f8", offset=32)
    state = dict(zip(("d", "M1", "M2", "M3", "E", "B1c", "B2c", "B3c"),
                     values[24:].reshape(8, 5, 7, 8)))
    bulk = sum(state[f"M{n}"]**2 / state["d"] + state[f"B{n}c"]**2 for n in (1, 2, 3)) / 2
    return {**state, "P": 0.4 * (state["E"] - bulk), "time": values[2],
            "x1": values[4:12], "x2": values[12:19], "x3": values[19:24]}


@pytest.mark.parametrize("extension, precision", [
    ("bin", 1e-14), ("tab", 1e-7), ("vtk", 1e-6), ("athdf", 1e-6),
])
def test_dump_opens(raw, extension, precision):
    if extension == "athdf":
        pytest.importorskip("h5py")
    dump = athena.read(FOLDER / f"uniform.{extension}", gamma=1.4)
    for name, values in raw.items():
        ours = getattr(dump, name) if name[0] in "tx" else dump[name]
        np.testing.assert_allclose(ours, values, rtol=0, atol=precision, err_msg=name)


def test_reduced_outputs_open(raw):
    plane, line, shares, history = (athena.read(FOLDER / f"uniform.{extension}")
                                    for extension in ("P.vtk", "d.tab", "d.prb", "hst"))
    np.testing.assert_allclose(plane["P"], raw["P"][:, 4:5], rtol=1e-14)
    np.testing.assert_allclose(line["d"][0, 0], raw["d"].mean((0, 1)), rtol=1e-8)
    assert shares.statistics["variance"] == pytest.approx(raw["d"].var(ddof=1), rel=1e-12)
    np.testing.assert_allclose(shares["probability density"],
                               np.histogram(raw["d"], 16, density=True)[0], rtol=1e-7)
    assert history["time"][3] == plane.time == raw["time"]
    assert history["total E"][3] == pytest.approx(raw["E"].mean(), rel=1e-14)


def test_adaptive_dump_opens():
    pytest.importorskip("h5py")
    history = athena.read_history(FOLDER / "adaptive.hst")
    for level in range(3):
        dump = athena.read_dump(FOLDER / "adaptive.athdf", level=level)
        assert dump["d"].shape == (1, 16 << level, 16 << level)
        assert dump["d"].mean() == pytest.approx(history["mass"][9], rel=1e-14)


# ---- The problem file ----

@pytest.fixture
def hooks(tmp_path):
    """Runs every_hook.c. The grids are tiny, so its build needs to be quick only to compile."""
    binary = harness.build("released-1.0", [
        "--with-nscalars=1", f"--with-problem={FOLDER / 'every_hook.c'}", "CFLAGS=-O0"])

    def run(source, overrides=None, **options):
        folder = tmp_path / f"run{len(list(tmp_path.iterdir()))}"
        return harness.run(binary, folder, source, overrides, **options)

    return run


def gas(nx=(4, 4), tlim=0.5, bc=cases.PERIODIC, **keys):
    """The sound speed is 1, and so is the length of each side."""
    blocks = cases.problem("every_hook", harness.domain(nx, bc=bc), tlim, pres=0.6, **keys)
    return harness.merge(blocks, {"problem": {"iso_csound": None}})


def reports(run):
    """What the problem printed. A later report replaces an earlier one of the same name."""
    def parse(text):
        return float(text) if re.fullmatch(r"-?\d[\d.e+-]*", text) else text

    lines = re.findall(r"^report (.*) = (.*)", run.stdout, re.MULTILINE)
    return {name: parse(text) for name, text in lines}


@pytest.mark.parametrize("ranks", [1, 2])
def test_helpers_keep_their_contracts(hooks, ranks):
    domain = harness.domain((8, 6, 4), [(0, 2), (0, 1.5), (0, 1)], (4, 4, 2))
    blocks = harness.merge(gas(helpers=1, ripple=0.1),
                           {"domain1": domain, "time": {"nlim": 1}, "notes": {"skipped": 1}})
    run = hooks(blocks, ranks=ranks)
    assert run.stderr == ""
    assert reports(run)["checks"] == 96


def test_initial_state_has_its_three_parts(hooks):
    dump = hooks(gas((16, 4, 4), ripple=0.1, b3=0.5, v2=0.25), {"time/nlim": 0}).dump()
    wave = np.broadcast_to(0.1 * np.sin(2 * np.pi * dump.x1), dump["d"].shape)
    expected = {"d": 1, "P": 0.6, "V2": 0.25, "V3": wave, "B1c": 0, "B3c": 0.5,
                "B2c": wave * np.sinc(1 / 16)}
    for name, values in expected.items():
        np.testing.assert_allclose(dump[name], values, rtol=0, atol=1e-15, err_msg=name)


def test_noise_is_that_of_the_release(hooks):
    def splitmix(seed, counter):
        z = (seed + (counter + 1) * 0x9e3779b97f4a7c15) % 2**64
        z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9 % 2**64
        z = (z ^ z >> 27) * 0x94d049bb133111eb % 2**64
        return z ^ z >> 31

    d = hooks(gas(noise=0.5), {"time/nlim": 0}).dump()["d"]
    for (k, j, i), value in np.ndenumerate(d):
        bits = splitmix(splitmix(splitmix(splitmix(5000000000, i), j), k), 2)
        assert value == pytest.approx(1 + 0.5 * (bits / 2**64 - 0.5), abs=1e-15)


@pytest.mark.parametrize("keys, exact, precision", [
    ({"push": 0.2}, {"V2": 0.1, "s0": 0.25, "P": 0.6}, 1e-6),
    ({"gravity": 0.1}, {"V1": -0.05, "P": 0.6}, 1e-4),
    ({"cool": 1.5}, {"P": 0.6 * math.exp(-0.5)}, 1e-6),
    ({"dye": 0.125}, {"s0": 0.125 * (1 + 0.5 + 2)}, 1e-14),
], ids=["source", "potential", "cooling", "before, in and after the loop"])
def test_hook_acts_on_uniform_gas(hooks, keys, exact, precision):
    run = hooks(gas(**keys))
    assert run.stderr == ""
    for name, value in exact.items():
        np.testing.assert_allclose(run.dump()[name], value, rtol=precision, err_msg=name)


def test_ripples_decay_by_the_resistivity_hook_and_a_changed_viscosity(hooks):
    blocks = harness.merge(gas((32, 4), ripple=1e-6, ohm=0.02), {"changes": {"nu_iso": 0.01}})
    history = hooks(blocks).history()
    for label, diffusivity in (("x2-ME", 0.02), ("x3-KE", 0.01)):
        rate = math.log(history[label][0] / history[label][-1])
        assert rate == pytest.approx(diffusivity * (2 * math.pi)**2, rel=0.01)


@pytest.mark.parametrize("speed", [1, -1], ids=["lower", "upper"])
@pytest.mark.parametrize("axis", [1, 2, 3])
def test_each_boundary_hook_lets_dye_in(hooks, axis, speed):
    nx = [8 if n == axis else 4 for n in (1, 2, 3)]
    dump = hooks(gas(nx, 0.1, bc=0, sides=1, **{f"v{axis}": speed})).dump()
    dye = np.moveaxis(dump["s0"], 3 - axis, 0)[::speed]
    assert dye.mean() == pytest.approx(0.1, rel=1e-3)
    assert dye[:2].sum() > 0.9 * dye.sum()


def test_refine_hook_follows_its_point(hooks):
    blocks = harness.merge(gas((16, 16), 0.1, bc=cases.OUTFLOW, spot=4), {
        "mesh": {"block_nx1": 8, "block_nx2": 8}, "amr": {"max_level": 3, "interval": 1},
        "output3": {"name": "blocks", "id": "blocks", "dt": 1}})
    run = hooks(blocks, ranks=2)

    def level_at(path, x1):
        [level] = [level for level, left, right, bottom, top in np.loadtxt(path, int)
                   if left <= (x1 + 0.5) * (16 << level) < right
                   and bottom <= 0.51 * (16 << level) < top]
        return level

    first, last = run.files("*.blocks")
    assert [level_at(first, x1) for x1 in (0.01, 0.41)] == [2, 1]
    assert [level_at(last, x1) for x1 in (0.01, 0.41)] == [1, 2]
    assert reports(run)["mass"] == pytest.approx(1, abs=1e-14)


def test_output_hooks(hooks):
    run = hooks(harness.merge(gas((8, 4), ripple=0.1), {
        "output3": {"out_fmt": "vtk", "out": "J3", "id": "J3", "dt": 1, "precision": "double"},
        "output4": {"out_fmt": "vtk", "out": "seven", "id": "seven", "dt": 1},
        "output5": {"name": "blocks", "id": "list", "out": "d", "dt": 2, "num": 3},
        "output6": {"name": "count", "dt": 0.2}}))
    field, history = run.dump()["B2c"], run.history()
    current = 4 * (np.roll(field, -1, 2) - np.roll(field, 1, 2))
    np.testing.assert_allclose(run.dump("*.J3.vtk")["J3"], current, rtol=0, atol=1e-15)
    assert np.all(run.dump("*.seven.vtk")["seven"] == 7) and np.all(history["seven"] == 7)
    np.testing.assert_allclose(history["clock"], history["time"], rtol=1e-14)
    assert (run.folder / "Test.0003.list").read_text() == "# 5 2 2 d 0.6\n0 0 8 0 4\n"
    assert reports(run)["writes"] == 4
    assert reports(run)["hooks->fillings"] == reports(run)["released"] == 1


def test_exact_solution_is_compared(hooks):
    """The exact solution knows nothing of the dye, and all of the rest."""
    blocks = gas(dye=0.125, b3=0.5, cool=1, v1=0.3)
    run, wary = hooks(blocks), hooks(blocks, {"problem/estimate": 0.4})
    errors = run.errors("hooks-errors.dat")
    assert errors["s0"] == errors["RMS-Error"] == pytest.approx(0.4375, rel=1e-6)
    assert "exceeds estimate" in wary.stdout and "exceeds estimate" not in run.stdout


@pytest.mark.parametrize("ranks", [1, 2])
def test_problem_restarts_with_its_own_state(hooks, ranks):
    blocks = gas((8, 8), ripple=0.1, dye=0.125, push=0.2, cool=1, ohm=0.01, noise=0.1)
    whole = hooks(harness.merge(blocks, {"output3": {"out_fmt": "rst", "dt": 0.25}}))
    again = hooks(None, options=["-r", f"{whole.folder}/Test.0001.rst"], ranks=ranks)
    assert 0.25 <= reports(again)["loaded"] < 0.5
    assert reports(again)["hooks->steps"] == reports(whole)["mesh->cycle"]
    assert again.files("*.bin")[-1].read_bytes() == whole.files("*.bin")[-1].read_bytes()


@pytest.mark.parametrize("ranks", [1, 2])
def test_problem_loads_what_it_saved_in_the_release(hooks, ranks):
    run = hooks(None, options=["-r", f"{FOLDER}/every_hook.rst"], ranks=ranks)
    assert run.stderr == ""
    assert reports(run)["loaded"] == pytest.approx(3 * 0.4 / 8 / math.sqrt(0.9), rel=1e-14)
    assert reports(run)["hooks->steps"] == reports(run)["mesh->cycle"] > 3
    assert run.history()["clock"][-1] == pytest.approx(0.5, rel=1e-14)
    assert run.history()["scalar 0"][-1] == pytest.approx(0.4375, rel=1e-14)


def test_setup_sees_the_settings(hooks):
    given = {
        "job": {"problem_id": "Seen", "problem": "every_hook", "num_domains": 1, "maxout": 2,
                "per_rank_files": 0},
        "log": {"progress": "cycles", "file_open": 0, "lazy": 0, "iflush": 3, "out_level": 1,
                "err_level": 2, "child_out_level": 4, "child_err_level": 5},
        "time": {"cour_no": 0.3, "tlim": 0.75, "nlim": 0},
        "method": {"integrator": "vl", "order": "2p", "flux": "roe", "limiter": "cs",
                   "h_correction": 1},
        "amr": {"max_level": 2, "interval": 6, "variable": "P", "refine": 0.5, "coarsen": 0.125},
    }
    run = hooks(harness.merge(gas((16, 24), bc=(4, 2)), given, {
        "mesh": {"block_nx1": 8, "block_nx2": 8, "tile_nx1": 16},
        "refine1": {"level": 1, "x1max": -0.25}}))
    expected = {f"settings->{'refinement.' * (block == 'amr')}{block}.{key}": value
                for block, keys in given.items() for key, value in keys.items()}
    others = {"domain.level": 0, "domain.nx[1]": 24, "domain.min[1]": -0.5, "domain.max[1]": 0.5,
              "domain.bc[SIDE_OX2]": 2, "domain.disp[1]": 0, "domain.ngrid[1]": 0,
              "domain.auto_ranks": 0, "root": "domain1", "ndim": 2, "mesh.block_nx[0]": 8,
              "mesh.tile_nx[0]": 16, "refinement.finest": 2, "refinement.region_count": 1,
              "gas.gamma": 5 / 3, "gas.iso_csound": 0}
    expected |= {f"settings->{name}": value for name, value in others.items()}
    expected |= {"region->block": "refine1", "region->level": 1, "region->cells.hi.i": 8,
                 "region->domain": -1, "setup->tlim": 0.75, "setup->refined": 1,
                 "setup->gas->gamma": 5 / 3, "hooks->hydro_only": 0}
    seen = reports(run)
    assert {name: seen[name] for name in expected} == expected


UNITS = {"unit_length": 3e18, "unit_velocity": 1e6, "unit_density": 1e-22, "mu": 1.2, "mu_n": 1.4}
PHYSICS = {
    "diffusion": {"nu_iso": 0.01, "nu_aniso": 0.02, "kappa_iso": 0.03, "kappa_aniso": 0.04,
                  "eta_ohm": 0.05, "eta_ambipolar": 0.06, "eta_hall": 0.07, "d_ind": 0.5},
    "sts": {"kappa_iso": 2, "sts": 1, "sts_ratio": 5},
    "curve": {**UNITS, "cooling": "koyama-inutsuka", "heating": 1e-26, "t_floor": 8000},
    "table": {**UNITS, "unit_velocity": 1e7,
              "cooling_table": str(harness.shipped("1D-hydro/cooling_curve.txt"))},
    "gravity": {"four_pi_G": 2, "gravity_bc": "disk"},
    "shear": {"omega": 0.5, "qshear": 1.2, "shear_plane": "xz", "stratified": 1,
              "full_velocity": 1},
}


@pytest.mark.parametrize("keys", PHYSICS.values(), ids=PHYSICS)
def test_setup_reads_and_changes_the_physics(hooks, keys):
    """What `setup` sets acts as the same keys in <physics> do."""
    blocks = gas((8, 8), 0.05, (cases.PERIODIC, cases.OUTFLOW), ripple=0.2, b3=0.3, noise=0.2)
    given, changed = (hooks(harness.merge(blocks, {name: keys})) for name in ("physics", "changes"))
    assert {name: reports(given)[name] for name in keys} == keys
    assert reports(changed)["mesh_has_potential(mesh)"] == ("four_pi_G" in keys)
    assert_same_dump(changed.dump(), given.dump())
    assert np.abs(changed.dump()["E"] - hooks(blocks).dump()["E"]).max() > 1e-6


@pytest.mark.parametrize("changes, message", [
    ({"problem/fail": "key"}, "<problem> fail = key: fault 1"),
    ({"problem/fail": "all"}, "fault 2"),
    ({"problem/fail": "here"}, "fault 3"),
    ({"problem/fail": "any"}, "fault 4"),
    ({"problem/fail": "other"}, "<problem> fail = other"),
    ({"problem/pres": 0}, "<problem> pres = 0"),
    ({"domain1/Nx2": 1}, "2 dimensions"),
    ({"changes/omega": 1, "physics/omega": 0}, "problem/omega"),
])
def test_problem_refuses(hooks, changes, message):
    run = hooks(gas((8, 8)), changes, ranks=2, check=False)
    assert run.status == 1 and run.stderr.count(message) == 1
    assert not list(run.folder.glob("Test.*"))


def test_problem_warns(hooks):
    run = hooks(gas((8, 8), fail="warn"), ranks=2)
    assert run.stderr.count("fail = warn: doubt 1") == run.stderr.count("doubt 2") == 1


@pytest.mark.parametrize("header, name", [("shear", "shear_describe"), ("cooling", "Cooling")])
def test_headers_that_have_moved_keep_their_names(header, name):
    """Problems that came with 1.0 include them, and users start from copies of those."""
    folder = harness.build("isohydro").parents[1]
    text = subprocess.run(
        ["cc", "-E", f"-I{folder / 'src'}", f"-I{harness.ROOT / 'src'}",
         f"-I{harness.ROOT / 'src' / 'released'}", "-"], text=True, capture_output=True, check=True,
        input=f'#include "sources/{header}.h"').stdout
    assert name in text
