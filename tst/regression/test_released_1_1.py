"""What release 1.1 added must work in every later one. test_released.py has the rest.

The files of released/1.1 are never edited or written anew. Release 1.1 made them from the inputs
beside them: NAME.rst and the dumps in cycle 3, and NAME.hst of the whole run. It took new_hooks.c
and fortran_hooks.f90 as problem files, and its athena.write_start wrote start.dat.
"""

import functools
import hashlib
import itertools
import math
import re
from pathlib import Path

import numpy as np
import pytest

import athena
import cases
import harness

FOLDER = Path(__file__).resolve().parent / "released" / "1.1"
SUMS_OF_THE_FOLDER = "683cfd22f707caff2be9cdaebfe87b55d01ce4b92d1979a280838a9670933e90"
CYCLE = 3
BUILDS = {"pole": "mhd", "levels": "isomhd", "disk": "mhd", "light": "mhd", "driven": "mhd",
          "relativistic": "srmhd"}


def test_released_files_are_unchanged():
    sums = (FOLDER / "SHA256SUMS").read_bytes()
    assert hashlib.sha256(sums).hexdigest() == SUMS_OF_THE_FOLDER
    listed = {name: digest for digest, name in map(str.split, sums.decode().splitlines())}
    assert listed == {path.name: hashlib.sha256(path.read_bytes()).hexdigest()
                      for path in FOLDER.iterdir() if path.name != "SHA256SUMS"}


def read(name, **options):
    if name.endswith("athdf"):
        pytest.importorskip("h5py")
    return athena.read(FOLDER / name, **options)


def row(name):
    """The frozen history in the cycle of the checkpoint."""
    history = read(f"{name}.hst")
    return {label: history[label][CYCLE] for label in history}


def assert_close(ours, exact, precision=1e-14, message=""):
    np.testing.assert_allclose(ours, np.broadcast_to(exact, np.shape(ours)), rtol=0, atol=precision,
                               err_msg=message)


# ---- Checkpoints ----

def resume(simulate, name, overrides=None, **options):
    pytest.importorskip("h5py")
    if harness.describe(harness.build(BUILDS[name]))["hdf5"] != "yes":
        pytest.skip("the checkpoint asks for hdf5 dumps")
    run = simulate(BUILDS[name], None, overrides, options=["-r", f"{FOLDER}/{name}.rst"], **options)
    assert run.stderr == ""
    return run


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("name", BUILDS)
def test_checkpoint_opens_to_the_bit(simulate, name, ranks):
    run = resume(simulate, name, {"time/nlim": CYCLE}, ranks=ranks)
    written = {path.name.replace(".0002", ""): path for path in run.files("*.0002.*")}
    dumps = [path for path in FOLDER.glob(f"{name}.*")
             if path.suffix in (".bin", ".tab", ".vtk", ".athdf")]
    assert len(dumps) >= 3
    for path in dumps:
        ours, theirs = athena.read(written[path.name]), athena.read(path)
        assert ours.time == theirs.time
        for variable in theirs:
            assert ours[variable].tobytes() == theirs[variable].tobytes(), (path.name, variable)
    history = run.history()
    for label, value in row(name).items():
        if label != "dt":
            assert history[label][-1] == pytest.approx(value, abs=1e-14), label


CONSERVED = {
    "pole": ["mass", "total E", "Ang.Mom."],
    "levels": ["mass + sink mass", "Ang.Mom. + sink Ang.Mom."],
    "disk": ["mass", "dust mass", "Ang.Mom. + dust Ang.Mom.", "lost grains", "lost tracers"],
    "light": ["mass", "x2 Mom. + rad x2 Mom."],
    "driven": ["mass", "x1 Mom.", "x2 Mom.", "lost tracers"],
    "relativistic": ["mass", "scalar 0", "total E", "Ang.Mom."],
}
CHANGING = {"pole": "x2-KE", "levels": "sink mass", "disk": "dust x1 Mom.", "light": "ionized",
            "driven": "x1-KE", "relativistic": "x2-KE"}


@pytest.mark.parametrize("name", BUILDS)
def test_checkpoint_continues(simulate, name):
    """It runs to the last time of the frozen history. The gap from that is a share of the change
    since the checkpoint, and is wide enough for another method."""
    start, theirs = row(name), read(f"{name}.hst")
    end = {"time/nlim": -1, "time/tlim": theirs["time"][-1]}
    run, split = (resume(simulate, name, end, ranks=ranks) for ranks in (1, 2))
    assert run.files("*.hst")[0].read_bytes() == split.files("*.hst")[0].read_bytes()

    ours, label = run.history(), CHANGING[name]
    for total in CONSERVED[name]:
        parts = total.split(" + ")
        assert_close(sum(ours[part] for part in parts), sum(start[part] for part in parts), 1e-13,
                     total)
    assert ours["max divB"].max() < 1e-14 and ours["floored"][-1] == 0
    change = theirs[label][-1] - start[label]
    assert ours[label][-1] - start[label] == pytest.approx(change, rel=0.5)
    if name == "driven":
        assert ours["total E"][-1] - start["total E"] == pytest.approx(
            0.5 * (ours["time"][-1] - start["time"]), rel=1e-10)
    for path in FOLDER.glob(f"{name}.*.tab"):
        if isinstance(before := athena.read(path), athena.Particles):
            after = athena.read(run.files(f"*.{before.kind}.tab")[-1])
            assert set(before["id"]) <= set(after["id"])
            assert not np.array_equal(before["x1"], after["x1"])


# ---- Dumps ----

def mean(dump, values):
    return (values * dump.volumes).sum() / dump.volumes.sum()


@pytest.fixture(scope="module")
def raw():
    """The state and the faces in pole.bin, taken from its bytes without the reader."""
    content = (FOLDER / "pole.bin").read_bytes()
    assert list(np.frombuffer(content, "<i4", 5)) == [-3, 4, 4, 8, 8]
    values = np.frombuffer(content, "<f8", offset=32)
    state = dict(zip(("d", "M1", "M2", "M3", "E", "B1c", "B2c", "B3c"),
                     values[20:-19].reshape(8, 8, 4, 4)))
    bulk = sum(state[f"M{n}"]**2 / state["d"] + state[f"B{n}c"]**2 for n in (1, 2, 3)) / 2
    return {**state, "P": 0.4 * (state["E"] - bulk)}, np.split(values[-19:], [5, 10])


@pytest.mark.parametrize("extension, precision", [
    ("bin", 1e-14), ("tab", 1e-7), ("vtk", 2e-6), ("output7.vtk", 2e-6), ("athdf", 2e-6),
])
def test_spherical_dump_opens(raw, extension, precision):
    dump, (state, faces) = read(f"pole.{extension}", gamma=1.4), raw
    assert dump.coordinates == "spherical" and dump.stretched
    assert_close(faces[0], np.geomspace(0.6, 1.25, 5))
    for ours, exact in zip(dump.faces, faces):
        assert_close(ours, exact, precision)
    for name, values in state.items():
        assert_close(dump[name], values, precision, name)
    assert mean(dump, dump["d"]) == pytest.approx(row("pole")["mass"], rel=precision)


def test_reduced_spherical_outputs_open(raw):
    state, faces = raw
    shares = -np.diff(np.cos(faces[1]))[:, None]
    assert_close(read("pole.P.vtk")["P"], state["P"][:1])
    line = read("pole.d.tab")
    assert_close(line["d"][0, 0], (shares * state["d"]).sum(1).mean(0))
    assert_close(line.faces[0], faces[0])


@pytest.mark.parametrize("name, coordinates", [
    ("disk.athdf", "cylindrical"), ("light.vtk", "cartesian"), ("driven.athdf", "cartesian"),
    ("relativistic.vtk", "axisymmetric"),
])
def test_dump_agrees_with_the_bin_and_the_history(name, coordinates):
    run = name.split(".")[0]
    dump, other = read(name), read(f"{run}.bin")
    assert dump.coordinates == other.coordinates == coordinates
    assert dump.stretched == other.stretched == (run == "light")
    for variable in other:
        assert_close(dump[variable], other[variable], message=variable)
    for each in (dump, other):
        assert mean(each, each["E"]) == pytest.approx(row(run)["total E"], rel=1e-14)


def test_relativistic_primitives_open():
    dump, conserved = read("relativistic.athdf"), read("relativistic.bin")
    assert dump.relativistic and read("relativistic.vtk").relativistic and "E" not in dump
    lorentz = (1 - sum(dump[f"V{n}"]**2 for n in (1, 2, 3)))**-0.5
    assert_close(lorentz * dump["d"], conserved["d"], 1e-12)


def test_refined_curved_dump_opens():
    for level in (0, 1):
        dump = read("levels.athdf", level=level)
        assert dump["Phi"].shape == (1, 8 << level, 16 << level)
        assert mean(dump, dump["d"]) == pytest.approx(row("levels")["mass"], rel=1e-14)
    assert {block.level for block in dump.blocks} == {0, 1}


@pytest.mark.parametrize("variable", ["Er", "ionized"])
def test_variable_of_a_module_opens(variable):
    dump = read(f"light.{variable}.vtk")
    assert mean(dump, dump[variable]) == pytest.approx(row("light")[variable], rel=1e-14)


@pytest.mark.parametrize("name, volume", [
    ("disk.dust.tab", 1.2 * math.pi), ("disk.dust.vtk", 1.2 * math.pi),
    ("disk.dust.athdf", 1.2 * math.pi), ("levels.bodies.tab", 2 * math.pi),
    ("levels.bodies.vtk", 2 * math.pi),
])
def test_massive_particles_open(name, volume):
    run, kind, _ = name.split(".")
    particles, history = athena.read_particles(FOLDER / name), row(run)
    assert (particles.kind, particles.time) == (kind, history["time"])
    labels = ["id", "x1", "x2", "x3", "v1", "v2", "v3", "mass"]
    labels += ["species"] if kind == "dust" else ["gm", "Lx", "Ly", "Lz"]
    for label, column in zip(labels, np.loadtxt(FOLDER / f"{run}.{kind}.tab").T, strict=True):
        assert np.array_equal(particles[label], column), label
    assert list(particles["id"]) == (list(range(96)) if kind == "dust" else [1, 1000])
    assert particles["mass"].sum() / volume == pytest.approx(
        history["dust mass" if kind == "dust" else "sink mass"], rel=1e-14)


@pytest.mark.parametrize("name", ["disk", "driven"])
def test_tracers_hold_the_gas_of_their_cells(name):
    tracers, dump = read(f"{name}.tracers.tab"), read(f"{name}.bin")
    i, j = (np.searchsorted(dump.faces[n], tracers[f"x{n + 1}"]) - 1 for n in (0, 1))
    assert len(tracers) > 10 and tracers.coordinates == dump.coordinates
    assert np.array_equal(tracers["d"], dump["d"][0, j, i])


def test_start_file_opens_and_can_be_written_again(simulate, tmp_path):
    athena.write_start(tmp_path / "start.dat", [np.linspace(0, 1, 9), np.linspace(0, 0.5, 5)],
                       d=lambda x, y, z: 1 + x + 2 * y, v=(0.25, 0.5, -0.125), p=0.75,
                       b_faces=(0.5, 0, 0.25), potential=(0, 0, lambda x, y, z: 0.125 * x * y))
    domain = harness.domain((8, 4), [(0, 1), (0, 0.5)], cases.OUTFLOW)
    for folder in (FOLDER, tmp_path):
        blocks = cases.problem("from_file", domain, 1, file=folder / "start.dat")
        dump = simulate("mhd", blocks, {"time/nlim": 0}).dump()
        x, y = dump.x1, dump.x2[:, None]
        for name, exact in {"d": 1 + x + 2 * y, "V1": 0.25, "V2": 0.5, "V3": -0.125, "P": 0.75,
                            "B1c": 0.5 + 0.125 * x, "B2c": -0.125 * y, "B3c": 0.25}.items():
            assert_close(dump[name], exact, message=name)


# ---- The problem files ----

C, FORTRAN = "new_hooks.c", "fortran_hooks.f90"
both = pytest.mark.parametrize("file", [C, FORTRAN])
OPEN, WALLS = cases.OUTFLOW, cases.REFLECTING
RING = {"mesh": {"coordinates": "cylindrical"},
        "domain1": harness.domain((8, 32), [(1, 2), (0, 2 * math.pi)], (WALLS, cases.PERIODIC))}
SHELL = {"mesh": {"coordinates": "spherical"}, "domain1": harness.domain((8,), [(1, 2)], WALLS)}
STRETCHED = {"domain1": {"x1rat": 1.1, "bc_ix1": WALLS, "bc_ox1": WALLS}}
NO_STEP, ONE_STEP = {"time": {"nlim": 0}}, {"time": {"nlim": 1}}


@pytest.fixture(scope="module")
def hooks(tmp_path_factory):
    """Runs a problem file, with a build for each physics and each value of `grids`."""
    folder, numbers = tmp_path_factory.mktemp("hooks"), itertools.count()

    @functools.cache
    def program(file, build, grids):
        words = [f"-DALLOWED_GRIDS=GRIDS_{grids}"] if grids else []
        return harness.build_problem(build, FOLDER / file, folder / f"build{next(numbers)}", "-O0",
                                     *words)

    def run(file, *inputs, build="isomhd", grids=None, **options):
        unused = "gamma" if build == "isomhd" else "iso_csound"
        source = harness.merge(*inputs, {"job": {"problem": Path(file).stem},
                                         "problem": {unused: None}}) if inputs else None
        return harness.run(program(file, build, grids), folder / f"run{next(numbers)}", source,
                           **options)

    return run


def gas(hook="none", size=0, nx=(8,), tlim=0.5, bc=cases.PERIODIC, **keys):
    """The sound speed is 1, and so is the length of each side."""
    return cases.problem("", harness.domain(nx, bc=bc), tlim, hook=hook, size=size, **keys)


def output(out, out_fmt="tab", number=3):
    digits = {"dat_fmt": "%.17e"} if out_fmt == "tab" else {"precision": "double"}
    return {f"output{number}": {"out_fmt": out_fmt, "out": out, "id": out, "dt": cases.NEVER,
                                **digits}}


def reports(run):
    """What the problem printed. A later report replaces an earlier one of the same name."""
    def parse(text):
        return float(text) if re.fullmatch(r"-?\d[\d.eE+-]*", text) else text

    lines = re.findall(r"^report (.*) = (.*)", run.stdout, re.MULTILINE)
    return {name: parse(text) for name, text in lines}


def decay(history, label):
    """The diffusivity that the energy of one sine wave shows, at time 0.5."""
    return math.log(history[label][0] / history[label][-1]) / (2 * math.pi)**2


@both
def test_moving_potential(hooks, file):
    assert_close(hooks(file, gas("moving_potential", 0.1)).dump()["V1"], -0.1 * 0.5**2 / 2, 1e-6)


@both
def test_static_potential_is_evaluated_in_fewer_steps(hooks, file):
    plain, static = (hooks(file, gas(hook, 0.1), {"output1": {"dt": cases.NEVER}})
                     for hook in ("potential", "static_potential"))
    for run in (plain, static):
        assert_close(run.dump()["V1"], -0.05, 1e-5)
    assert static.history()["evaluated"][-1] < 0.6 * plain.history()["evaluated"][-1]


@pytest.mark.parametrize("file, grids", [(C, "EQUAL_BOXES"), (FORTRAN, None)])
def test_transport(hooks, file, grids):
    """The viscosity damps a ripple, and the conductivity acts as the key does."""
    run = hooks(file, gas("transport", 0.01, (32,), ripple=1e-6), build="mhd", grids=grids)
    assert decay(run.history(), "x3-KE") == pytest.approx(0.01, rel=0.01)
    hooked, keyed, without = (
        hooks(file, gas(hook, 0.01, slope=0.1), {"physics": keys}, build="mhd", grids=grids).dump()
        for hook, keys in (("transport", {}), ("none", {"kappa_iso": 0.02, "nu_iso": 0.01}),
                           ("none", {"nu_iso": 0.01})))
    assert_close(hooked["d"], keyed["d"], 0.01 * np.abs(keyed["d"] - without["d"]).max())


@both
def test_phi_fixed(hooks, file):
    """A side's value is the mean of the cells about it, which is off by 4 pi G dx^2 / 8."""
    own = {"problem": {"four_pi_G": 2}} if file == FORTRAN else {}
    dump = hooks(file, gas("phi_fixed", 0.3, (32,), bc=OPEN), {"physics": {"four_pi_G": 2}}, own,
                 NO_STEP).dump()
    assert_close(dump["Phi"], dump.x1**2 + 0.3 * (dump.x1 + 1), 3e-4)


def test_phi_boundary(hooks):
    """The last cells feel the mean of the slopes on their two faces, and the inner one is 0."""
    dump = hooks(C, gas("phi_boundary", 0.1, tlim=1e-4, bc=OPEN),
                 {"physics": {"four_pi_G": 1e-9}}).dump()
    assert_close(dump["V1"] / 1e-4, [-0.05, 0, 0, 0, 0, 0, 0, -0.05], 1e-4)


@both
@pytest.mark.parametrize("hook, slope, acceleration", [
    ("sound_speed", 0, -0.5), ("pressure", 0.2, -0.5 * 0.2),
])
def test_pressure_gradient(hooks, file, hook, slope, acceleration):
    dump = hooks(file, gas(hook, 0.5, (32,), 1e-3, OPEN, slope=slope)).dump()
    np.testing.assert_allclose(dump["V1"][..., 8:-8], acceleration * 1e-3, rtol=1e-3)


@both
def test_orbit_leaves_the_step_to_sound(hooks, file):
    """Without the hook, the gas would move at up to 4 along cells under twice as long."""
    keys = {"physics": {"orbital_advection": 1}} if file == FORTRAN else {}
    run = hooks(file, gas("orbit", spin=2), RING, keys, ONE_STEP)
    assert run.history()["dt"][0] == pytest.approx(0.4 / 8, rel=0.03)
    dump = run.dump()
    assert_close(dump["V2"], 2 * dump.x1, 0.05)


@both
def test_cartesian_state_is_turned_into_the_local_basis(hooks, file):
    dump = hooks(file, gas("cartesian", v1=0.5), RING, NO_STEP).dump()
    assert_close(dump["V1"], 0.5 * np.cos(dump.x2)[:, None])
    assert_close(dump["V2"], -0.5 * np.sin(dump.x2)[:, None])


@both
def test_grain(hooks, file):
    run = hooks(file, gas(size=0.5), {"dust": {"stopping_time": "1,2", "dust_to_gas": 0.1}},
                output("dust"), NO_STEP)
    dust = athena.read_particles(run.files("*.dust.tab")[0])
    places = run.dump().x1 + 0.01
    for name, exact in {"x1": places, "v2": 0.5 * places, "v3": dust["id"], "species": 1,
                        "mass": 3 * 0.1 / 8}.items():
        assert_close(dust[name], exact, message=name)


@both
def test_intensity_and_opacity(hooks, file):
    """d is 1 and P/d is 4. Absorption takes the energy, and both opacities take the flux."""
    run = hooks(file, gas(size=0.01, iso_csound=2, tlim=0.25), output("Er"),
                output("Fr2", number=4),
                {"physics": {"frozen": 1}, "radiation": {"light_speed": 40, "a_rad": 0}})
    for name, start, opacity in (("Er", 2, 0.01), ("Fr2", 40 * 0.6 / 3, 0.05)):
        first, last = (np.loadtxt(path)[:, 1] for path in run.files(f"*.{name}.tab"))
        assert_close(first, start, 1e-13)
        np.testing.assert_allclose(-np.log(last / start), 40 * 0.25 * opacity, rtol=0.01)


@pytest.mark.parametrize("grids, build, taken, refused", [
    ("EQUAL_BOXES", "mhd", {}, STRETCHED), ("CARTESIAN", "mhd", STRETCHED, RING),
    ("SPHERICAL", "srmhd", SHELL, {}),
])
def test_grids(hooks, grids, build, taken, refused):
    first, second = (hooks(C, gas(), grid, NO_STEP, build=build, grids=grids, check=False)
                     for grid in (taken, refused))
    assert (first.status, second.status) == (0, 1) and "<job> problem" in second.stderr


def test_exact_with_relativity(hooks):
    given, ignored = (hooks(C, gas(hook, 0.25), SHELL, NO_STEP, build="srmhd", grids="SPHERICAL")
                      for hook in ("exact", "newtonian_exact"))
    assert given.errors("hooks-errors.dat")["d"] == pytest.approx(0.25, rel=1e-6)
    assert not list(ignored.folder.glob("*errors*"))


def test_own_blocks_make_up_the_mesh(hooks):
    run = hooks(C, gas(), RING, ONE_STEP, {"mesh": {"block_nx1": 8, "block_nx2": 8},
                                           "refine1": {"level": 1, "x2max": 1}}, ranks=2)
    assert "level 1" in run.stdout
    assert reports(run)["volume"] == pytest.approx(3 * math.pi, rel=1e-14)


def test_step_set_in_the_loop_is_obeyed(hooks):
    history = hooks(C, gas("dt", 0.01), {"time": {"nlim": 4}, "output1": {"dt": 1e-9}}).history()
    assert_close(np.diff(history["time"]), [0.05, 0.01, 0.01, 0.01])


def test_problem_sets_the_field_of_a_module(hooks):
    units = {"unit_length": 3e18, "unit_velocity": 5e5, "unit_density": 1e-23}
    run = hooks(C, gas(size=0.25), {"physics": units, "ionization": {"flux": 1}}, NO_STEP,
                build="mhd", grids="EQUAL_BOXES")
    assert run.history()["ionized"][0] == 0.25


def test_setup_sees_the_new_settings(hooks):
    given = {
        "physics": {"nu_power": 2.5, "nu_d_power": -1, "kappa_power": 1.5, "kappa_d_power": -2,
                    "saturation": 0.3, "sts_tolerance": 0.02, "cooling_cfl": 0.01,
                    "static_potential": 1, "gravity_ox1": "open", "gravity_keeps": "heat",
                    "gravity_softening": 0.1, "gravity_tolerance": 1e-4, "gravity_cycles": 9,
                    "gm": 2, "frame_omega": 0.5, "nu_alpha": 0.01, "orbital_advection": 1},
        "job": {"redo_every": 5}, "time": {"by_level": 1}, "method": {"well_balanced": 0},
        "mesh": {"balance": "count", "coordinates": "cylindrical"}, "amr": {"criteria": "lohner"},
    }
    seen = reports(hooks(C, gas(), RING, given, NO_STEP, check=False))
    expected = {f"{block}/{key}": value for block in given for key, value in given[block].items()}
    expected |= {"physics/frozen": 0, "restarts": 0}
    assert {name: seen[name] for name in expected} == expected


@pytest.mark.parametrize("ranks", [1, 2])
def test_checkpoint_keeps_ghost_cells_and_changed_coefficients(hooks, ranks):
    """The problem dyed the one and doubled the other before the checkpoint, and never again."""
    run = hooks(C, options=["-r", f"{FOLDER}/new_hooks.rst"], ranks=ranks)
    assert run.stderr == "" and reports(run)["restarts"] == 1
    assert run.history()["scalar 0"][-1] == pytest.approx(0.5 * 2 * 0.125, rel=1e-6)
    assert run.history()["nu_iso"][-1] == pytest.approx(0.002, rel=1e-14)


# ---- In Fortran, the hooks that C had in 1.0 ----

@pytest.mark.parametrize("build, hook, size, exact, precision", [
    ("isomhd", "source", 0.2, {"V2": 0.1, "s0": 0.25}, 1e-6),
    ("mhd", "cooling", 1.5, {"P": 0.6 * math.exp(-0.5)}, 1e-5),
    ("isomhd", "loop", 0.125, {"s0": 0.125 * (1 + 0.5 + 2)}, 1e-14),
])
def test_fortran_hook_acts_on_uniform_gas(hooks, build, hook, size, exact, precision):
    run = hooks(FORTRAN, gas(hook, size), build=build)
    assert run.stderr == ""
    for name, value in exact.items():
        assert_close(run.dump()[name], value, precision, name)


def test_fortran_resistivity_damps_the_field_of_its_vector_potential(hooks):
    history = hooks(FORTRAN, gas("resistivity", 0.02, (32,), ripple=1e-6)).history()
    assert history["x2-ME"][0] == pytest.approx((1e-6 * np.sinc(1 / 32))**2 / 4, rel=1e-12, abs=0)
    assert decay(history, "x2-ME") == pytest.approx(0.02, rel=0.01)


@pytest.mark.parametrize("speed", [2, -2], ids=["prescribed", "written"])
def test_fortran_boundary_lets_dye_in(hooks, speed):
    run = hooks(FORTRAN, gas("boundary", 0.5, (8, 4, 4), 0.05, 0, v1=speed))
    assert run.history()["scalar 0"][-1] == pytest.approx(0.5 * 2 * 0.05, rel=1e-3)


def test_fortran_refines(hooks):
    run = hooks(FORTRAN, gas("refine", nx=(32,), bc=OPEN), {"time": {"nlim": 2}},
                {"mesh": {"block_nx1": 8}, "amr": {"max_level": 2, "interval": 1}})
    assert int(re.search(r"blocks at the end: (\d+)", run.stdout)[1]) == 5


def test_fortran_exact_solution_is_compared(hooks):
    errors = hooks(FORTRAN, gas("exact", 0.25), NO_STEP).errors("hooks-errors.dat")
    assert errors["d"] == errors["RMS-Error"] == pytest.approx(0.25, rel=1e-6)


def test_fortran_noise_facts_and_variable(hooks):
    def splitmix(seed, counter):
        z = (seed + (counter + 1) * 0x9e3779b97f4a7c15) % 2**64
        z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9 % 2**64
        z = (z ^ z >> 27) * 0x94d049bb133111eb % 2**64
        return z ^ z >> 31

    run = hooks(FORTRAN, gas("noise", 0.5, (4, 4), seed=9, iso_csound=3), output("place", "vtk"),
                NO_STEP)
    dump = run.dump()
    for (k, j, i), value in np.ndenumerate(dump["d"]):
        bits = splitmix(splitmix(splitmix(splitmix(9, i), j), k), 2)
        assert value == pytest.approx(1 + 0.5 * (bits / 2**64 - 0.5), abs=1e-15)
    assert_close(dump["B3c"], 0.5)
    assert_close(run.dump("*.place.vtk")["place"], dump.x1 + 10 * dump.x2[:, None])
    facts = {"ndim": 2, "iso_csound": 3, "tlim": 0.5, "is_mhd": 1, "is_adiabatic": 0}
    assert facts.items() <= reports(run).items()


@pytest.mark.parametrize("key, value", [("hook", "other"), ("ripple", 1), ("seed", 101)])
def test_fortran_refuses(hooks, key, value):
    run = hooks(FORTRAN, gas(), {"problem": {key: value}}, check=False)
    assert run.status == 1 and f"<problem> {key} = {value}" in run.stderr


@pytest.mark.parametrize("ranks", [1, 2])
def test_fortran_loads_what_it_saved_in_the_release(hooks, ranks):
    run = hooks(FORTRAN, options=["-r", f"{FOLDER}/fortran_hooks.rst"], ranks=ranks)
    assert run.stderr == "" and reports(run)["volume"] == 1
    assert run.history()["clock"][-1] == pytest.approx(0.5, rel=1e-14)
    assert run.history()["scalar 0"][-1] == pytest.approx(0.4375, rel=1e-14)
