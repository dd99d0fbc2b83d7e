"""Each shipped problem does what physics says that it should, on a small grid."""

import math
from pathlib import Path

import numpy as np
import pytest

import cases
import harness
from paper import measure, riemann
from paper.runner import Runner, method


@pytest.fixture
def run(tmp_path: Path) -> Runner:
    return Runner(tmp_path, build=harness.build, timeout=120)


def self_convergence(run, name, cells, how, fine_how=None):
    """The density's distance from a fine run, on `cells` and on twice as many."""
    fine = run(name, [8 * cells], fine_how or how).dump()
    return [measure.distance(run(name, [n], how).dump(), fine, "d") for n in (cells, 2 * cells)]


def test_interacting_blast_waves(run):
    how = method(3, "hllc", "cs")
    result = run("1D-hydro/twoibw", [400], how)
    assert measure.drift(result, "mass") < 1e-13 and measure.drift(result, "total E") < 1e-13
    coarse, finer = self_convergence(run, "1D-hydro/twoibw", 400, how)
    assert finer < 0.6 * coarse

    # Until its rarefaction comes back from the wall, the left blast is a Riemann problem.
    early = run("1D-hydro/twoibw", [1600], how, {"time/tlim": 0.002}).dump()
    left = early.x1 < 0.2
    exact = riemann.solve(riemann.State(1, 0, 1000), riemann.State(1, 0, 0.01), 1.4,
                          (early.x1[left] - 0.1) / early.time)
    assert np.abs(early["P"][0, 0, left] - [state.p for state in exact]).mean() < 0.005 * 1000


def test_shu_osher_ripples_fare_better_with_the_cs_limiter(run):
    fine = run("1D-hydro/shu-osher", [1600], method(3, "hllc", "cs")).dump()
    shock = fine.x1[fine["P"][0, 0] > 2].max()
    assert shock == pytest.approx(-0.8 + 3 * math.sqrt(1.4) * fine.time, abs=0.02)
    cs, cw = (measure.distance(run("1D-hydro/shu-osher", [200], method(3, "hllc", limiter)).dump(),
                               fine, "d") for limiter in ("cs", "cw"))
    assert cs < 0.9 * cw


def test_torrilhon_compound_wave_fades_on_finer_grids(run):
    """A rotation keeps the transverse field's strength. The compound wave takes it nearly to 0."""
    def dip(cells):
        dump = run("1D-mhd/torrilhon", [cells], method(3, "roe")).dump()
        return np.hypot(dump["B2c"], dump["B3c"]).min()

    assert dip(200) < 0.25 < dip(800) < dip(3200)


@pytest.mark.parametrize("name", ["brio-wu", "rj4d"])
def test_hlld_converges_on_the_result_of_roe(run, name):
    coarse, finer = self_convergence(run, f"1D-mhd/{name}", 256, method(3, "hlld"),
                                     method(2, "roe"))
    assert coarse < 1 / 256 and finer < 0.65 * coarse


def test_tube_inclined_in_3d_converges(run):
    def error(cells):
        box = {f"domain1/x{axis}{end}": sign * 6 / cells
               for axis in (2, 3) for end, sign in (("min", -1), ("max", 1))}
        result = run("3D-mhd/rj2a", [cells, 8, 8], box, {"problem/error_test": 1})
        assert result.history()["max divB"].max() < 1e-13
        return result.errors()["RMS-Error"]

    assert error(192) < 0.7 * error(96) < 8 / 96


def test_inclined_loop_has_an_axial_field_only_by_truncation(run):
    """The box is tall, since in a cube symmetry alone would keep that field at 0."""
    tall = {"domain1/x3min": -1, "domain1/x3max": 1, "time/tlim": 0.25}
    coarse, fine = (run("3D-mhd/field_loop4", [n, n, 2 * n], method(2, "hlld"), tall)
                    for n in (16, 32))
    assert measure.axial_share(fine.dump()) < 0.7 * measure.axial_share(coarse.dump()) < 0.05
    assert measure.magnetic_energy_kept(coarse) < measure.magnetic_energy_kept(fine) < 1


def test_isothermal_blast_is_channelled_by_a_strong_field(run):
    def anisotropy(b0):
        """The kinetic energy along the field over that across it."""
        result = run(f"2D-mhd/blast_B{b0}_isothermal", [64, 96])
        dump = result.dump()
        assert measure.drift(result, "mass") < 1e-13
        assert measure.half_turn_asymmetry(dump["d"]) == 0
        along, across = (((dump["M1"] + sign * dump["M2"]) ** 2 / dump["d"]).sum()
                         for sign in (1, -1))
        return along / across

    assert 1 < anisotropy(1) < 1.2
    assert anisotropy(10) > 4


def growth_rate(history, column, start):
    """Of the amplitude, from an energy."""
    late = history["time"] >= start
    return np.polyfit(history["time"][late], np.log(history[column][late]), 1)[0] / 2


@pytest.mark.parametrize("share", [0, 0.5, 1.5])
def test_field_slows_rayleigh_taylor_as_linear_theory_says(run, share):
    """`share` is the part of the buoyancy that the field's tension takes away."""
    g, k, light, heavy = 0.1, 2 * math.pi / 0.1, 1, 3
    mode = {"problem/b0": math.sqrt(share * (heavy - light) * g / (2 * k)), "problem/amp": 1e-5,
            "problem/shape": "cosine", "time/tlim": 3.5, "output1/dt": 0.1}
    coarse, fine = (run("2D-mhd/rt", [n, 2 * n], mode).history() for n in (24, 48))
    if share < 1:
        # The interface is about a cell thick, which is an error of first order.
        rate = 2 * growth_rate(fine, "x1-KE", 2.5) - growth_rate(coarse, "x1-KE", 2.5)
        expected = math.sqrt((1 - share) * g * k * (heavy - light) / (heavy + light))
        assert rate == pytest.approx(expected, rel=0.05)
    else:
        assert fine["x1-KE"].max() < fine["x2-KE"][0]


def test_contaminant_follows_the_heavy_gas(tmp_path):
    """Of the shared builds of adiabatic MHD, only the sanitized one has a scalar."""
    result = Runner(tmp_path, build=lambda regime: harness.build("sanitized"))(
        "2D-mhd/rt", [12, 24], {"time/tlim": 2})
    first, last = result.dump(index=0), result.dump()
    assert last["s0"].sum() == pytest.approx(first["s0"].sum(), rel=1e-13)
    assert last["r0"][0, last.x2 < -0.01].max() > 0.5
    # The gases are nearly incompressible, so their densities, 1 and 3, fix that of a mixture.
    assert np.abs(last["d"] * (1 - 2 * last["r0"] / 3) - 1).max() < 0.03


def rayleigh_growth_rate(k, width, speed):
    """The fastest mode of Rayleigh's equation, (U - c)(f'' - k^2 f) = U'' f, for a tanh layer."""
    y, dy = np.linspace(-1, 1, 400, retstep=True)
    u = np.tanh(y / width)
    laplacian = (np.eye(400, k=1) - 2 * np.eye(400) + np.eye(400, k=-1)) / dy ** 2
    laplacian -= k * k * np.eye(400)
    bend = -2 * u * (1 - u * u) / width ** 2
    c = np.linalg.eigvals(np.linalg.solve(laplacian, u[:, None] * laplacian - np.diag(bend)))
    return k * speed * c.imag.max()


def test_kelvin_helmholtz_grows_at_its_linear_rate_unless_a_field_holds_it(run):
    def history(cells, b0):
        slow = {"problem/vflow": 0.1, "problem/amp": 1e-5}  # Rayleigh's gas is incompressible.
        return run("2D-mhd/kh", [cells, 4 * cells], method(3, "hlld", "cs"), slow,
                   {"problem/b0": b0, "time/tlim": 14, "output1/dt": 0.1}).history()

    coarse, fine = (growth_rate(history(cells, 0), "x2-KE", 10) for cells in (16, 32))
    expected = rayleigh_growth_rate(2 * math.pi, 0.05, 0.1)
    assert fine + (fine - coarse) / 3 == pytest.approx(expected, rel=0.03)
    held = history(16, 0.125)["x2-KE"]  # The Alfven speed exceeds that of the streams.
    assert held.max() < 2 * held[0]


def test_shock_overruns_the_cloud(run):
    result = run("2D-hydro/shk_cloud", [128, 64], {"time/tlim": 0.3})
    first, last = result.dump(index=0), result.dump()
    # Far from the cloud the shock has kept its speed, and the gas behind it its state.
    assert last.x1[last["d"][0, 0] > 2.5].max() == pytest.approx(-2 + 10 * 0.3, abs=0.1)
    assert last["d"][0, :, 0] == pytest.approx(4 / (1 + 3 / 10 ** 2), rel=1e-6)
    assert last["s0"].sum() == pytest.approx(first["s0"].sum(), rel=1e-13)
    assert last["d"].max() > 35 and (last["s0"] * last["V1"]).sum() > 0
    assert measure.asymmetry(last["d"], last["d"][:, ::-1]) == 0


def test_current_sheets_turn_field_into_heat(run):
    result = run("2D-mhd/current_sheet", [64, 64])
    history = result.history()
    cases.assert_physical(result.dump())
    assert measure.magnetic_energy_kept(result) < 0.95
    assert measure.drift(result, "total E") < 1e-13
    assert history["floored"][-1] == 0 and history["max divB"].max() < 1e-13


@pytest.mark.parametrize("gas", ["hydro", "mhd"])
def test_jet_brings_in_what_its_nozzle_passes(run, gas):
    """Once its shock has left the nozzle, which eight cells span, the inflow is supersonic."""
    result = run(f"2D-{gas}/jet", [160, 80], {"time/tlim": 0.2, "output1/dt": 0.05})
    history = result.history()
    rate = np.diff(history["mass"])[-1] / np.diff(history["time"])[-1] * 5 * 2.5
    assert rate == pytest.approx(0.1 * 19 * 0.25, rel=0.02)
    dump = result.dump()
    assert measure.asymmetry(dump["d"], dump["d"][:, ::-1]) == 0
    # The head can be no faster than ram pressure would drive it in 1D.
    head = dump.x1[dump["V1"][0, 40] > 19 / 2].max()
    assert 0.6 < head / (0.2 * 19 / (1 + math.sqrt(10))) < 1


@pytest.mark.parametrize("name, depth", [("2D-hydro/pgflow", []), ("3D-hydro/pgflow", [4])])
def test_inclined_gravitational_flow_is_steady_to_second_order(run, name, depth):
    results = [run(name, [2 * n, n, *depth], method(2, "hllc"), {"time/tlim": 0.5})
               for n in (16, 32)]
    changes = [np.abs(each.dump()["d"] - each.dump(index=0)["d"]).mean() for each in results]
    assert measure.order_of_convergence(changes) > 1.8
    assert measure.drift(results[-1], "E+PE") < 1e-13
