"""Stars and cores under their own gravity: small versions of the runs of tst/collapse."""

from math import pi, sqrt

import numpy as np
import pytest

import harness
from paper import collapse, spheres

CORE = harness.shipped("3D-mhd/athinput.core")
STAR = harness.shipped("1D-hydro/athinput.polytrope")


@pytest.fixture
def lab(tmp_path):
    if harness.describe(harness.build("hydro"))["hdf5"] == "no":
        pytest.skip("needs HDF5")
    return collapse.Lab(tmp_path)


def assert_all_pass(checks):
    assert any(check.bound for check in checks)
    assert [str(check) for check in checks if not check.passed] == []


def test_exact_answers_are_the_published_ones():
    """Cox (1980), table 8.1, and Larson (1969)."""
    star, flow = spheres.polytrope(1.5), spheres.larson_penston()
    assert star.period(5 / 3) / star.dynamical_time == pytest.approx(3.815, rel=2e-3)
    assert [flow.density[0], flow.inflow[-1], flow.density[-1] * flow.x[-1]**2] == \
        pytest.approx([1.667, 3.28, 8.86], rel=2e-3)


@pytest.mark.parametrize("regime", ["hydro", "isomhd"])
def test_star_stays_put_and_pulsates_at_its_period(lab, regime):
    assert_all_pass(collapse.star(lab, "star", regime, "1D-hydro", {"domain1/Nx1": 96},
                                  still=0.005, period=0.01))


@pytest.mark.parametrize("keeps", ["heat", "energy"])
def test_sphere_falls_along_the_cycloid(lab, keeps):
    source = collapse.falling_sphere(1, 128, 0, collapse.WARM)
    assert_all_pass(collapse.free_fall(lab, "fall", source, keeps, radius=0.5, bound=0.01))


def test_core_becomes_self_similar_through_adaptive_levels(lab):
    run = lab.run("larson", "isomhd", collapse.larson_radius(64, 10), {})
    states = collapse.resolved_states(run, 10)
    assert_all_pass(collapse.similarity(states, 10, reach=10, bound=0.02))


def test_core_has_the_mass_spin_and_flux_that_it_is_given(tmp_path):
    """With flat = radius = 1, the mass is 4 pi (1 - pi / 4)."""
    changes = {"time/nlim": 0, "amr/max_level": 0, "output2/out_fmt": "bin", "problem/flat": 1}
    dump = harness.run(harness.build("isomhd"), tmp_path, CORE, changes).dump(primitive=True)
    z, y, x = np.meshgrid(dump.x3, dump.x2, dump.x1, indexing="ij")
    inside = x * x + y * y + z * z < 1
    mass = 4 * pi * (1 - pi / 4)
    assert 2 * dump["d"][inside].sum() / 8**3 == pytest.approx(mass, rel=0.03)
    assert (dump["d"] * (1 + x * x + y * y + z * z))[inside] == \
        pytest.approx(1 + 0.1 * np.cos(2 * np.arctan2(y, x))[inside], rel=1e-6)
    assert dump["V2"][inside] == pytest.approx(0.212 * x[inside], rel=1e-6)
    gaussian_flux = pi * sqrt(4 * pi) * dump["B3c"]
    assert mass / gaussian_flux * sqrt(1 / (4 * pi)) == pytest.approx(5 * 0.126, rel=3e-3)


@pytest.mark.parametrize("source, changes, key, reason", [
    (STAR, {"physics/four_pi_G": 0}, "four_pi_G", "needs self-gravity"),
    (STAR, {"problem/damb": 0.1}, "damb", "mass is neglected"),
    (STAR, {"mesh/coordinates": "cylindrical"}, "coordinates", "needs 3 dimensions"),
    (CORE, {"physics/four_pi_G": 0}, "mass_to_flux", "needs physics/four_pi_G"),
])
def test_problems_refuse_what_they_cannot_set_up(tmp_path, source, changes, key, reason):
    run = harness.run(harness.build("isomhd"), tmp_path, source,
                      {**changes, "output2/out_fmt": "bin"}, check=False)
    assert run.status != 0
    assert key in run.stderr and reason in run.stderr
