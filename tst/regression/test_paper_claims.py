"""What Stone et al. (2008) say of their code in section 8 and appendix C."""

from pathlib import Path

import numpy as np
import pytest

import harness
from paper import measure, riemann
from paper.measure import HYDRO_WAVES, MHD_WAVES
from paper.runner import Runner, method


@pytest.fixture
def run(tmp_path: Path) -> Runner:
    return Runner(tmp_path, build=harness.build, timeout=300)


def flow_error(result: harness.Run) -> float:
    """The error norm without the scalars, which only some builds have."""
    errors = result.errors()
    columns = ("d", "M1", "M2", "M3", "E", "B1c", "B2c", "B3c")
    return float(np.linalg.norm([errors.get(name, 0) for name in columns]))


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("gas, flux, left, right, period", [
    *(("hydro", flux, 0, 4, 1) for flux in ("roe", "hllc", "hlle")),
    *(("mhd", flux, left, 6 - left, period) for flux in ("roe", "hlld", "hlle")
      for left, period in ((0, 0.5), (1, 1), (2, 2))),
])
def test_left_and_right_waves_have_the_same_error(
        run: Runner, gas: str, flux: str, left: int, right: int, period: float, order: int) -> None:
    errors = [flow_error(run(f"1D-{gas}/linear_wave1d", [64], method(order, flux),
                             {"problem/wave_flag": flag, "time/tlim": period}))
              for flag in (left, right)]
    assert errors[0] == errors[1] > 0


@pytest.mark.parametrize("gas, flux, wave", [
    *(pytest.param("hydro", flux, wave, id=f"hydro-{flux}-{name}")
      for flux in ("roe", "hllc") for name, wave in HYDRO_WAVES.items()),
    *(pytest.param("mhd", flux, wave, id=f"mhd-{flux}-{name}")
      for flux in ("roe", "hlld") for name, wave in MHD_WAVES.items()),
])
def test_convergence_goes_on_to_1024_cells(
        run: Runner, gas: str, flux: str, wave: harness.Overrides) -> None:
    # Steepening adds an error of about the amplitude squared, which must stay below the scheme's.
    errors = [flow_error(run(f"1D-{gas}/linear_wave1d", [cells], method(3, flux), wave,
                             {"problem/amp": 1e-7})) for cells in (256, 512, 1024)]
    assert measure.order_of_convergence(errors[:2]) > 1.8
    assert measure.order_of_convergence(errors) > 1.8


@pytest.mark.parametrize("flow_speed", [0, -1], ids=["travelling", "standing"])
@pytest.mark.parametrize("cells, least", [(8, 0.8), (16, 0.95)])
def test_circularly_polarised_wave_keeps_its_amplitude(
        run: Runner, cells: int, least: float, flow_speed: float) -> None:
    result = run("2D-mhd/cpaw2d", [2 * cells, cells], method(3, "roe", "cs"),
                 {"problem/v_par": flow_speed, "time/tlim": 5})
    assert least <= measure.alfven_amplitude(result) <= 1


def test_implosion_stays_symmetric_and_forms_its_jet(run: Runner) -> None:
    dump = run("2D-hydro/lw_implode", [240, 240], method(3, "hllc")).dump()
    assert dump.time == 2.5
    for name, image in (("d", "d"), ("E", "E"), ("M1", "M2")):
        assert np.array_equal(dump[name][0], dump[image][0].T)
    # On the diagonal the corner's gas first reaches to 0.075. All but the jet is pushed back.
    assert measure.implosion_jet_reach(dump) > 0.075


def test_roe_falls_back_on_hlle_only_where_it_must(run: Runner) -> None:
    def roe_minus_hlle(speed: float) -> float:
        """After one first-order step, in which only the middle face has a jump."""
        parting = {"problem/v1l": -speed, "problem/v1r": speed, "time/tlim": 1e-3}
        roe, hlle = (run("1D-hydro/einfeldt1203", [200], method(1, flux), parting).dump()
                     for flux in ("roe", "hlle"))
        return float(np.abs(roe["M1"] - hlle["M1"]).max())

    # Roe's intermediate density is 1 - speed / a, with a^2 = 0.56 + 0.2 speed^2.
    assert roe_minus_hlle(2.0) < 1e-14
    assert roe_minus_hlle(0.2) > 1e-4


@pytest.mark.parametrize("name", ["einfeldt1203", "einfeldt1125"])
def test_roe_passes_the_einfeldt_tests(run: Runner, name: str) -> None:
    errors = []
    for cells in (200, 400):
        result = run(f"1D-hydro/{name}", [cells], method(2, "roe"))
        dump, history = result.dump(), result.history()
        assert dump["d"].min() > 0 and dump["P"].min() > 0
        assert history["repaired"][-1] == history["floored"][-1] == 0
        errors.append(measure.distance(dump, riemann.evolve(result.dump(index=0), dump.time), "d"))
    assert errors[0] < 0.01
    assert errors[1] < 0.7 * errors[0]


@pytest.mark.parametrize("flux", ["roe", "hllc"])
def test_h_correction_removes_the_carbuncle(run: Runner, flux: str) -> None:
    def ripple(h_correction: bool) -> float:
        """The largest spread of density along the shock, which should be plane."""
        how = method(3, flux, h_correction=h_correction)
        return float(np.ptp(run("2D-hydro/carbuncle", [128, 32], how).dump()["d"], axis=1).max())

    assert ripple(False) > 0.5
    assert ripple(True) < 0.01


def test_spherical_noh_shock(run: Runner) -> None:
    result = run("3D-hydro/noh", [48, 48, 48], method(2, "roe", h_correction=True))
    density, speed = measure.noh_shock(result.dump())
    assert density == pytest.approx(64, rel=0.05)
    assert speed == pytest.approx(1 / 3, rel=0.02)
    assert measure.noh_inflow_scatter(result.dump()) < 0.01


@pytest.mark.parametrize("regime, flux", [
    *(("hydro", flux) for flux in ("llf", "force", "hlle", "hllc", "roe", "exact")),
    *(("mhd", flux) for flux in ("llf", "force", "hlle", "hlld", "roe")),
])
def test_planar_noh_shock_compresses_by_four(run: Runner, regime: str, flux: str) -> None:
    no_field = {f"problem/b{n}{side}": 0 for n in (1, 2, 3) for side in "lr"}
    dump = run("1D-hydro/noh", [200], method(3, flux), no_field, regime=regime).dump()
    density, distance = dump["d"].ravel(), np.abs(dump.x1)
    assert density[(distance > 0.1) & (distance < 0.3)].mean() == pytest.approx(4, rel=0.005)
    assert distance[density > 2.5].max() == pytest.approx(1 / 3, abs=0.01)
