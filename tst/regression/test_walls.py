"""Nothing crosses a wall, whatever acts on the gas beside it."""

import pytest

import cases
import checks
import harness


@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
@pytest.mark.parametrize("wall", [cases.REFLECTING, cases.CONDUCTING])
@pytest.mark.parametrize("test", ["fall", "push"], ids=["potential", "source"])
@pytest.mark.parametrize("nx", [(20, 14), (10, 9, 3)], ids=len)
def test_gas_that_is_pressed_against_walls(simulate, nx, test, wall, integrator):
    blocks = harness.merge(cases.probe(test, nx, tlim=0.2),
                           {"domain1": harness.domain(nx, bc=wall)})
    history = simulate("hydro", blocks, cases.method(integrator)).history()
    assert history["x1-KE"][-1] > 1e-3
    assert cases.drift(history["mass"]) < 1e-14


@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
def test_potential_that_a_problem_mirrors_to_round_off(simulate, integrator):
    """On 30 cells the positions beyond the wall are not exact images."""
    run = simulate("mhd", harness.shipped("2D-mhd/athinput.rt"),
                   {**cases.method(integrator), "job/maxout": 1, "domain1/Nx1": 16,
                    "domain1/Nx2": 30, "time/cour_no": 0.4, "time/nlim": 300})
    assert run.history()["max divB"].max() < 1e-13


def test_hall_term_is_refused_at_a_reflecting_wall(simulate):
    blast = cases.blast((8, 8), (cases.PERIODIC, cases.REFLECTING))
    checks.assert_refused(simulate, blast, {"physics/eta_hall": 0.02}, "Hall", "wall along x2")


def test_field_that_gains_a_divergence_draws_a_warning(simulate):
    run = simulate("isomhd", cases.probe("monopole", (8, 8), tlim=0.1))
    assert run.stderr.count("the field has gained a divergence") == 1
