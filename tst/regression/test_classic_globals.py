"""A problem file of Athena 4.2 may assign its globals. That takes effect, or is refused."""

import numpy as np
import pytest

import cases
import classic
import harness

SWING = harness.merge(
    cases.problem("swing", harness.domain((12, 10)), 1, amp=0.2, Omega=1, q=1.5, G=1, upright=0,
                  vertical_gravity=0),
    {"job": {"problem": None}, "time": {"nlim": 8}, "output1": {"dt": 0},
     "output3": {"out_fmt": "rst", "dcycle": 5}})


def run(folder, overrides, source=SWING, **options):
    return harness.run(classic.build("swing"), folder, source, overrides, **options)


def test_gamma_that_the_file_sets_is_used(tmp_path):
    own = run(tmp_path / "own", {"problem/own_gamma": 1.1})
    given = run(tmp_path / "given", {"problem/gamma": 1.1})
    assert np.array_equal(own.dump()["E"], given.dump()["E"])


def test_gravity_may_be_switched_on_later(tmp_path):
    late = run(tmp_path / "late", {"problem/G_step": 3})
    history, never = late.history(), run(tmp_path / "never", {"problem/G": 0}).history()
    assert np.isnan(history["grav PE"][:3]).all() and (history["grav PE"][3:] < 0).all()
    assert np.array_equal(history["x1-KE"][:4], never["x1-KE"][:4])
    assert history["x1-KE"][-1] != pytest.approx(never["x1-KE"][-1], rel=1e-2)
    again = run(tmp_path / "again", None, None, options=["-r", late.files("*1.rst")[0]])
    assert np.array_equal(again.dump()["E"], late.dump()["E"])


@pytest.mark.parametrize("act", ["Gamma", "rotation"])
def test_change_that_cannot_be_followed_is_refused(tmp_path, act):
    message = classic.message(run(tmp_path, {"problem/act": act}, check=False))
    assert "has changed" in message and act in message


def test_forced_output_includes_the_checkpoint(tmp_path):
    plain, forced = (run(tmp_path / act, {"problem/act": act}) for act in ("none", "output"))
    assert len(forced.files("*.rst")) == len(plain.files("*.rst")) + 1
