"""Input files in the words of Athena++. The reference values are from that code."""

import math

import numpy as np
import pytest

import harness


def mesh(nx, extents, sides):
    keys = {}
    for n, cells in enumerate([*nx, 1, 1][:3], 1):
        low, high = extents[n - 1] if n <= len(extents) else (-0.5, 0.5)
        side = sides[n - 1] if n <= len(sides) else "periodic"
        keys |= {f"nx{n}": cells, f"x{n}min": low, f"x{n}max": high, f"ix{n}_bc": side,
                 f"ox{n}_bc": side}
    return keys


def theirs(flags, tlim, problem, nx, extents=(), sides=(), **hydro):
    return {"comment": {"configure": flags}, "job": {"problem_id": "Test"},
            "time": {"cfl_number": 0.3, "tlim": tlim, "integrator": "vl2", "xorder": 2,
                     "ncycle_out": 1},
            "mesh": {**mesh(nx, extents, sides), "num_threads": 1, "refinement": "none"},
            "hydro": {"gamma": 1.4, "iso_sound_speed": 1, **hydro}, "problem": problem,
            "output1": {"file_type": "hdf5", "variable": "prim", "dt": 1000}}


TUBE = {"shock_dir": 2, "xshock": 0.1, "dl": 1, "pl": 1, "ul": 0.2, "vl": 0.3, "wl": -0.1,
        "bxl": 0.5, "byl": 1, "bzl": 0.2, "dr": 0.2, "pr": 0.1, "ur": 0, "vr": 0, "wr": 0.4,
        "bxr": 0.5, "byr": -0.5, "bzr": 0}
CASES = {
    "wave": theirs("-b --prob=linear_wave", 0.3, {
        "wave_flag": 2, "amp": 0.05, "ang_2": 0, "ang_3_vert": "true"}, [4, 32]),
    "tube": theirs("-b --prob=shock_tube", 0.1, TUBE, [4, 64], (), ["periodic", "outflow"]),
    "vortex": theirs("-b --prob=orszag_tang", 0.2, {}, [32, 32]),
    "loop": theirs("-b --prob=field_loop", 0.2, {"rad": 0.3, "amp": 0.1, "vflow": 1, "iprob": 1},
                   [32, 32]),
    "shear": theirs("-b --prob=kh", 0.5, {"iprob": 2, "amp": 0.05, "vflow": 0.5, "b0": 0.1},
                    [24, 48], (), ["periodic", "reflecting"]),
    "lecoanet": theirs("-b --prob=kh", 0.2, {
        "iprob": 4, "amp": 0.1, "vflow": 1, "drho_rho0": 1, "b0": 1, "nu_iso": 0.01,
        "kappa_iso": 0.01}, [16, 48], [(-0.5, 0.5), (-1, 1)]),
    "layers": theirs("--prob=rt", 1, {"iprob": 1, "amp": 0.1, "drat": 2.5}, [16, 32],
                     [(-0.25, 0.25)], ["periodic", "user"], grav_acc2=-0.2),
    "blast": theirs("--prob=blast --coord=cylindrical", 0.1, {
        "radius": 0.4, "ramp": 0.2, "prat": 10, "drat": 2, "x1_0": 2, "x2_0": 0.1}, [32, 32],
        [(1, 3), (-0.5, 0.5)], ["outflow", "outflow"]),
    "disk": theirs("--prob disk --coord cylindrical", 1, {
        "GM": 2, "r0": 1.5, "rho0": 3, "p0_over_r0": 0.02, "pslope": -0.5, "dslope": -1.5}, [48, 4],
        [(1, 2), (0, 2 * math.pi)], ["user"]),
}
MOMENTS = {
    "wave": [1.00441, 0.71838, 0.00323, -0.00175, -0.00114, -1.41214, 1, 0.49927],
    "tube": [0.51812, 0.44757, 0.13334, 0.37406, 0.00322, 0.10977, 0.5, 0.03864],
    "vortex": [0.22091, 0.14638, 0.21058, -0.12384, 0, 0.07145, -0.02461, 0],
    "loop": [0.99982, 0.99982, 0.57729, 0.57723, 0.57735, -0.00711, 0.00356, 0],
    "shear": [0.99733, 0.99647, 0.23607, -0.00116, 0, 0.10003, -0.00042, 0],
    "lecoanet": [1.44136, 10.0232, -0.09597, -0.00211, 0, 0.033, 0.00099, 0],
    "layers": [2.15077, 0.63395, 0.00056, -0.01667, 0],
    "blast": [1.07229, 1.45486, 0.02243, 0.04516, 0],
    "disk": [2.9582, 0.06005, -2e-05, 1.12106, 0],
}


def moments(dump):
    """Means with a lopsided weight, which tell where things are and which way they point."""
    weight = np.exp(np.linspace(0, 1, dump.shape[2]) + np.linspace(0, 2, dump.shape[1])[:, None])
    return [float(np.average(dump[name][0], weights=weight))
            for name in ("d", "P", "V1", "V2", "V3", "B1c", "B2c", "B3c") if name in dump]


def problem_of(blocks):
    """The shared hydro build has a problem of its own, which comes before the comment."""
    return {"job/problem": blocks["comment"]["configure"].replace("=", " ").split()[1]}


@pytest.mark.parametrize("name", CASES)
def test_the_result_is_that_of_athenapp(simulate, name):
    is_mhd = CASES[name]["comment"]["configure"].startswith("-b")
    run = simulate("mhd" if is_mhd else "hydro", CASES[name],
                   None if is_mhd else problem_of(CASES[name]))
    assert run.stderr == ""
    assert moments(run.dump("*.athdf")) == pytest.approx(MOMENTS[name], rel=1e-3, abs=2e-4)


def test_overrides_in_both_codes_words_and_a_restart(simulate):
    blocks = harness.merge(CASES["vortex"], {"output2": {"file_type": "rst", "dt": 0.1}})
    run = simulate("mhd", blocks, {"mesh/nx1": 16, "domain1/Nx2": 24, "method/flux": "hlle"})
    again = simulate("mhd", None, options=["-r", str(run.files("*.0001.rst")[0])], ranks=2)
    assert run.dump("*.athdf").shape == (1, 24, 16) and again.stderr == ""
    assert np.array_equal(run.dump("*.athdf")["B1c"], again.dump("*.athdf")["B1c"])


@pytest.mark.parametrize("kind, blocks", [("none", 1), ("static", 19), ("adaptive", 64)])
def test_refinement(simulate, kind, blocks):
    run = simulate("mhd", harness.merge(CASES["vortex"], {
        "mesh": {"refinement": kind, "numlevel": 2}, "meshblock": {"nx1": 8, "nx2": 8, "nx3": 1},
        "amr": {"refine": 1e-6, "variable": "V1,V2"} if kind == "adaptive" else {},
        "refinement1": {"x1min": 0.1, "x1max": 0.2, "x2min": 0.1, "x2max": 0.2, "level": 1}}),
        {"time/nlim": 1})
    cells = len(harness.read_leaves(run.files("*.athdf")[0]).levels)
    assert cells == (32 * 32 if kind == "none" else 64 * blocks)


def test_outputs(simulate):
    run = simulate("mhd", harness.merge(CASES["vortex"], {
        "output2": {"file_type": "hdf5", "variable": "cons", "dt": 1, "data_format": "float64"},
        "output3": {"file_type": "tab", "variable": "bcc2", "x2_slice": 0.1, "dt": 1},
        "output4": {"file_type": "vtk", "variable": "prim", "dt": -1},
        "output11": {"file_type": "hst", "dt": 1}}), {"time/nlim": 0})
    assert run.stderr == "" and not list(run.folder.glob("*.vtk")) and run.history()["mass"][0] > 0
    whole = run.dump("Test.output2.0000.athdf")
    assert whole["E"].dtype == np.float64 and run.dump("Test.0000.athdf")["P"].dtype == np.float32
    assert np.loadtxt(run.files("*.out3.tab")[0])[:, 1] == pytest.approx(whole["B2c"][0, 19])


@pytest.mark.parametrize("changes, reason", [
    ({"comment/configure": "-b -g --prob=gr_torus"}, "no general relativity"),
    ({"comment/configure": "-b -s --prob=gr_shock_tube"}, "--enable-special-relativity"),
    ({"comment/configure": "-b --prob=blast --eos=general/hydrogen"}, "general equation of state"),
    ({"comment/configure": "-b --prob=magnoh"}, "lacks the problem generator magnoh"),
    ({"gravity/mgmode": "FMG"}, "self-gravity.md"), ({"mesh/ix1_bc": "shear_periodic"}, "shearing"),
    ({"mesh/x1rat": -1}, "mesh generators"), ({"hydro/grav_acc1": 1}, "`potential`"),
    ({"time/xorder": 7}, "xorder = 7"), ({"mesh/refinement": "yes"}, "none, static or adaptive"),
    ({"problem/eta_ad": 1}, "eta_ad"), ({"mesh/nx1": "many"}, "many")])
def test_what_we_lack_is_named(simulate, changes, reason):
    run = simulate("mhd", CASES["vortex"], changes, check=False)
    assert run.status == 1 and reason in run.stderr


@pytest.mark.parametrize("changes, reason", [
    ({"hydro/dfloor": 1e-6}, "no fixed floors"), ({"hydro/gama": 2}, "nothing reads this key"),
    ({"comment/configure": "--prob=orszag_tang"}, "--with-gas=mhd"),
    ({"output1/x1_slice": 0}, "can be sliced"), ({"output1/variable": "d"}, "all of prim")])
def test_what_is_not_followed_draws_a_warning(simulate, changes, reason):
    assert reason in simulate("mhd", CASES["vortex"], {"time/nlim": 0, **changes}).stderr


def test_a_relativistic_tube_has_the_components_of_the_grid(simulate):
    tube = TUBE | {"byr": 1, "bxr": 0}
    dump = simulate("srmhd", theirs("-s -b --prob=gr_shock_tube --flux=hlle", 0, tube, [4, 8], (),
                                    ["periodic", "outflow"])).dump("*.athdf")
    left = [float(dump[name][0, 0, 0]) for name in ("V1", "V2", "V3", "B1c", "B2c", "B3c")]
    assert left == pytest.approx([0.2, 0.3, -0.1, 0.5, 1, 0.2])
