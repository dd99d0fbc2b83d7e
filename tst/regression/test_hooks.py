"""What a problem's hooks hand the core is followed, or the run stops and says why."""

import re

import numpy as np
import pytest

import cases
import checks
import classic
import harness


def hooks(how, nx=(32, 8), tlim=0.15, bc=cases.PERIODIC, **keys):
    return cases.problem("probe", harness.domain(nx, bc=bc), tlim, test="hooks", how=how, **keys)


def steps(run):
    return np.array([float(dt) for dt in re.findall(r"last dt=(\S+)", run.stdout)])


@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
def test_moving_potential_is_of_second_order(simulate, integrator):
    coarse, fine = (simulate("hydro", hooks("swing", [n], 0.5), checks.smooth(integrator)).errors()
                    for n in (64, 128))
    assert checks.order("momentum", coarse["M1"], fine["M1"]) > 1.9


def test_moving_potential_keeps_its_bytes(simulate):
    checks.assert_same_on_two_ranks(simulate, "hydro", hooks("swing", (16, 12)), 2)
    checks.assert_same_after_restart(simulate, "hydro", hooks("swing", (16, 12)))


def test_small_well_that_keeps_a_clock_is_followed(simulate):
    """A potential that rises everywhere at once exerts no force."""
    plain, drifting = (simulate("hydro", hooks("comet", (200, 200), 0.02, drift=drift)).dump()
                       for drift in (0, 1e-3))
    assert np.abs(plain["d"] - drifting["d"]).max() < 1e-12
    assert np.abs(plain["M2"][0, :, 106:109]).max() > 0.02  # It has got there.


def test_static_potential_spares_work_and_no_more(simulate):
    source = cases.probe("well", [16, 12], 0.1)
    cases.assert_same_output(simulate("isomhd", source, {"physics/static_potential": 1}),
                             simulate("isomhd", source))


def test_potential_that_is_falsely_called_static_stops_the_run(simulate):
    run = simulate("hydro", hooks("comet", (64, 64)), {"physics/static_potential": 1}, check=False)
    assert "said to be static" in classic.message(run)


@pytest.mark.parametrize("build, how, words", [
    ("hydro", "cold-side", ["upper x1 side", "cell (32, 0, 0)", "P = -1"]),
    ("hydro", "empty-side", ["upper x1 side", "cell (32, 0, 0)", "d = 0"]),
    ("isomhd", "nan-side-face", ["upper x1 side", "B2 = nan"]),
    ("isomhd", "nan-face", ["work in the loop", "B2 = nan"]),
    ("hydro", "nan-potential", ["potential is nan at x = "]),
    ("hydro", "nan-ghost-source", ["source is NaN", "cell (-1, "]),
    ("hydro", "drain", ["drains more mass than a cell holds"]),
    ("isomhd", "drain", ["drains more mass than a cell holds"])])
@pytest.mark.parametrize("ranks", [1, 2])
def test_bad_value_stops_the_run_and_leaves_a_checkpoint(simulate, build, how, words, ranks):
    source = hooks(how, bc=(cases.OUTFLOW, cases.PERIODIC))
    if how == "drain":
        source["domain1"] = harness.domain([32], bc=cases.OUTFLOW)
    run = simulate(build, source, ranks=ranks, check=False)
    message = classic.message(run)
    assert all(word in message for word in words), message
    assert run.files("*.rst")[-1].name in message


@pytest.mark.parametrize("how, words", [
    ("time", "changed the time"), ("resistivity", "-1 (Ohmic)")])
def test_other_faults_are_named(simulate, how, words):
    run = simulate("isomhd", hooks(how, bc=cases.OUTFLOW), check=False)
    assert words in classic.message(run)


def test_sink_that_outruns_the_step_shortens_it_and_says_so(simulate):
    """Each step would take three times what a cell holds."""
    run = simulate("hydro", hooks("stiff", [32], 0.01))
    assert "too much to be accurate" in run.stderr
    assert steps(run).max() < 1.001 / 300
    assert run.history()["floored"][-1] == 0


def test_step_that_the_problem_asks_for_is_taken(simulate):
    taken = steps(simulate("hydro", hooks("short", tlim=0.02)))
    assert taken[0] > 2e-3 and np.all(taken[1:-1] == 1e-3)
    assert taken.sum() == pytest.approx(0.02, rel=1e-6)


def test_cooling_may_be_enrolled_in_the_loop(simulate):
    run = simulate("hydro", hooks("cooling"))
    energy = run.history()["total E"]
    assert energy[0] - energy[-1] == pytest.approx(0.5 * steps(run)[3:].sum(), rel=1e-5)


@pytest.mark.parametrize("how", ["short", "viscous", "kept"])
def test_checkpoint_holds_what_the_hooks_have_left(simulate, how):
    source = hooks(how, (20, 12), bc=(cases.OUTFLOW, cases.PERIODIC))
    checks.assert_same_after_restart(simulate, "isomhd", source)
