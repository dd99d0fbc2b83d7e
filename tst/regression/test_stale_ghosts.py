"""Ghost cells that nothing reads are not filled between steps. An output has them filled, so a
history at every step must change no byte."""

import pytest

import cases
import harness
from cases import CONDUCTING, OUTFLOW, PERIODIC, REFLECTING

COOLING = {"cooling": "koyama-inutsuka", "unit_length": 3e18, "unit_velocity": 5e5,
           "unit_density": 1e-23}
OPEN = (OUTFLOW, CONDUCTING, PERIODIC)
CASES = [
    (COOLING, OPEN),
    ({"four_pi_G": 2}, PERIODIC),
    ({"nu_iso": 0.005, "kappa_aniso": 0.005}, OPEN),
    ({"nu_iso": 0.005}, (PERIODIC, PERIODIC, REFLECTING)),
    ({"kappa_iso": 0.005, "kappa_power": 2.5, **COOLING}, PERIODIC),
    ({"eta_ohm": 0.005, "eta_hall": 0.002}, PERIODIC),
    ({"nu_iso": 0.1, "sts": 1}, OPEN),
    ({"omega": 1, "stratified": 1}, PERIODIC),
    ({"omega": 1, "four_pi_G": 2}, PERIODIC),
    ({"omega": 1, "full_velocity": 1, "nu_iso": 0.005}, (PERIODIC, PERIODIC, OUTFLOW)),
    ({"omega": 1, "nu_iso": 0.005}, (OUTFLOW, PERIODIC, CONDUCTING))]


@pytest.mark.parametrize("physics, bc", CASES, ids=str)
def test_outputs_change_no_byte(simulate, physics, bc):
    source = harness.merge(cases.blast([10, 12, 8], bc, 1), {
        "time": {"nlim": 10}, "physics": physics, "output1": {"dt": cases.NEVER}})
    watched = simulate("mhd", source, {"output1/dcycle": 1})
    assert len(watched.history()["time"]) == 11
    last = watched.files("*.bin")[-1].read_bytes()
    for keys, ranks in (({}, 1), ({"job/redo_every": 2, "mesh/block_nx3": 4}, 2)):
        assert simulate("mhd", source, keys, ranks=ranks).files("*.bin")[-1].read_bytes() == last
