"""The force that stirs turbulence: what it puts in, and its statistics."""

import numpy as np
import pytest

import cases
import checks
import harness

FORCE = {f"output{n + 2}": {"out_fmt": "tab", "out": f"force{n}", "id": f"f{n}", "dt": cases.NEVER,
                            "dat_fmt": "%.17e"} for n in (1, 2, 3)}


def stirred(nx, tlim, extents=(), **keys):
    source = cases.problem("turb", harness.domain(nx, extents), tlim, beta=2)
    return harness.merge(source, {"driving": {"power": 0.3, "correlation_time": 0.2, **keys}})


def stirred_blast(nx, **keys):
    return harness.merge(cases.blast(nx), {"driving": {
        "power": 0.3, "correlation_time": 0.2, "solenoidal": 0.4, **keys}})


def first_kick(simulate, nx, extents=(), **keys):
    """The velocity that the force gives uniform gas, as [component, k, j, i]."""
    dump = simulate("isohydro", stirred(nx, 0, extents, initial_energy=0.5, **keys)).dump()
    return np.array([dump[f"M{n}"] for n in (1, 2, 3)])


def transform(field, lengths=(1, 1, 1)):
    """Its Fourier coefficients, and their wave vectors in units of 2 pi."""
    axes = [np.fft.fftfreq(n, length / n) for n, length in zip(field.shape[1:], lengths[::-1])]
    return (np.fft.fftn(field, axes=(1, 2, 3)) / field[0].size,
            np.array(np.meshgrid(*axes, indexing="ij")[::-1]))


@pytest.mark.parametrize("refined", [False, True], ids=["uniform", "refined"])
@pytest.mark.parametrize("build, nx", [("hydro", [24, 16]), ("mhd", [16, 16, 16])])
def test_it_puts_in_its_power_and_no_momentum(simulate, build, nx, refined):
    keys = {"amr/max_level": 1, "amr/variable": "d", "amr/interval": 2} if refined else {}
    run = simulate(build, stirred_blast(nx, t_stop=0.06), keys)
    history = run.history()
    gain = history["total E"] - history["total E"][0]
    assert np.abs(gain - 0.3 * np.minimum(history["time"], 0.06)).max() < 1e-13
    assert max(cases.drift(history[f"x{n} Mom."]) for n in (1, 2, 3)) < 1e-14
    assert ("level 1:" in run.stdout) == refined


def test_a_kick_leaves_the_heat_alone(simulate):
    before, after = (simulate("mhd", stirred_blast([16, 12], initial_energy=energy),
                              {"time/nlim": 0}).dump(gamma=5 / 3) for energy in (0, 2))
    assert np.abs(after["P"] - before["P"]).max() < 1e-13
    assert (after["E"] - before["E"]).mean() == pytest.approx(2, rel=1e-13)


@pytest.mark.parametrize("nx", [[48, 32], [24, 16, 20]], ids=len)
@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_band_and_solenoidal_share(simulate, nx, share):
    lengths = (1.5, 1, 1.25)
    field = first_kick(simulate, nx, [(0.2, 0.2 + side) for side in lengths], solenoidal=share,
                       k_min=2, k_max=0.45 * nx[0], slope=len(nx) - 1)
    modes, k = transform(field, lengths)
    size = 1.5 * np.sqrt((k**2).sum(axis=0))
    power = (np.abs(modes)**2).sum(axis=0)
    assert power[(size < 1.999) | (size > 0.45 * nx[0])].sum() < 1e-25
    compressive = (np.abs((modes * k).sum(axis=0) * 1.5 / np.maximum(size, 0.1))**2).sum()
    assert abs(1 - compressive / power.sum() - share) < (0.03 if share == 0.3 else 1e-12)
    assert len(nx) == 3 or not field[2].any()


@pytest.mark.parametrize("keys, law", [
    ({"slope": -2}, lambda k: k**-2.0), ({"slope": 8, "k_peak": 8}, lambda k: k**8 * np.exp(-k))])
def test_spectrum(simulate, keys, law):
    modes, k = transform(first_kick(simulate, [40, 40, 40], k_min=4, k_max=19, **keys))
    size = np.sqrt((k**2).sum(axis=0))
    ratio = (np.abs(modes)**2).sum(axis=0) * size**2 / law(np.maximum(size, 1))
    shells = [ratio[(size >= low) & (size < low + 3)].mean() for low in range(4, 19, 3)]
    assert np.ptp(shells) < 0.15 * np.mean(shells)


def forces(run, component):
    return np.array([np.loadtxt(path)[:, -1] for path in run.files(f"*.f{component}.tab")])


def test_the_force_is_the_same_at_any_resolution(simulate):
    """The steps differ too. Every third centre of the finer grid is one of the coarser."""
    coarse, fine = (forces(simulate("hydro", harness.merge(stirred([n, n], 0.33), FORCE)), 1)[-1]
                    for n in (12, 36))
    assert np.abs(fine.reshape(36, 36)[1::3, 1::3].ravel() - coarse).max() < 1e-13
    assert coarse.std() > 0.2


def test_it_forgets_in_its_correlation_time(simulate):
    """With no power the gas stays at rest, and each step is 0.025 long."""
    source = harness.merge(stirred([16, 16], 5, power=0, k_max=7, slope=1), FORCE)
    series = forces(simulate("isohydro", source, {"output3/dt": 1e-6}), 1)[:200]
    assert series.var() == pytest.approx(0.5, rel=0.1)
    for lag in (4, 8, 16):
        correlation = (series[lag:] * series[:-lag]).mean() / series.var()
        assert correlation == pytest.approx(np.exp(-0.025 * lag / 0.2), abs=0.03)


def test_the_seed_matters(simulate):
    one, other = (first_kick(simulate, [16, 16], seed=seed, k_max=7) for seed in (1, 2))
    assert abs(np.corrcoef(one.ravel(), other.ravel())[0, 1]) < 0.4


def test_cold_gas_is_not_given_it_all_in_one_step(simulate):
    run = simulate("isohydro", stirred([16, 16], 1), {"problem/iso_csound": 1e-3})
    assert run.stdout.count("last dt=") > 20
    cases.assert_physical(run.dump())


def test_the_keys_of_athena_42(simulate):
    keys = {"dedt": 1000, "dtdrive": 1e-3, "khigh": 16, "kpeak": 4, "ispect": 2, "beta": 0.02}
    source = cases.problem("turb", harness.domain([16, 16, 16], [(0, 2)] * 3), 4e-3, **keys)
    source["output3"] = {"out_fmt": "rst", "dt": cases.NEVER}
    run = simulate("mhd", source)
    history = run.history()
    assert history["<dE_K>"][0] == pytest.approx(1 / 8, rel=1e-13)
    assert history["x1-ME"][0] == pytest.approx(50) and history["<dE_B>"][-1] > 0
    later = simulate("mhd", None, {"problem/dedt": 8, "time/tlim": 8e-3},
                     options=["-r", run.files("*.rst")[-1]]).history()
    assert later["total E"][-1] - history["total E"][-1] == pytest.approx(4e-3, rel=1e-9)
    decaying = simulate("mhd", source, {"problem/idrive": 1}).history()
    assert decaying["<dE_K>"][0] == pytest.approx(125) and cases.drift(decaying["total E"]) < 1e-11


@pytest.mark.parametrize("changes, key, reason", [
    ({"driving/k_max": 8}, "k_max", "the shortest wave"),
    ({"driving/k_min": 1.1, "driving/k_max": 1.3}, "k_max", "no wave that fits"),
    ({"driving/k_peak": 2}, "k_peak", "positive slope"),
    ({"problem/dedt": 1, "problem/dtdrive": 1}, "power", "follows from <problem>"),
    ({"driving/power": -1}, "power", "")])
def test_bad_keys_are_refused(simulate, changes, key, reason):
    checks.assert_refused(simulate, stirred([16, 16], 1), changes, key, reason)


def test_1d_is_refused(simulate):
    checks.assert_refused(simulate, stirred_blast([16]), {}, "power", "2D or 3D")


def test_it_is_clean_when_sanitized(simulate):
    checks.assert_clean_when_sanitized(simulate, harness.merge(stirred([12, 12, 9], 1), FORCE))


@pytest.mark.parametrize("nx", [[300, 8], [12, 12, 12]], ids=len)
def test_same_bytes(simulate, nx):
    source = stirred(nx, 0.02, correlation_time=1e-3, initial_energy=1)
    checks.assert_same_on_two_ranks(simulate, "mhd", source, len(nx))
    checks.assert_same_after_restart(simulate, "mhd", source)
