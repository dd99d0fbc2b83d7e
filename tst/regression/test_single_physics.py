"""The optional physics in single precision, on the shipped inputs."""

import math

import numpy as np
import pytest

import cases
import checks
import harness
import test_portability

# A step rounds each value by about an epsilon, and no run here takes more steps than this.
STEPS = 128
BOUND = STEPS * float(np.finfo(np.float32).eps)

DUMPS = {"job/maxout": 2, "output2/out_fmt": "bin", "output2/out": "cons",
         "output2/dt": 1e30, "problem/gamma": 5 / 3}


def cells(*nx):
    return {f"domain1/Nx{n}": count for n, count in enumerate(nx, start=1)}


def cloud(radius):
    """The sphere, as warm and with the same free fall at any size."""
    sides = {f"domain1/x{n}{end}": sign * 1.5 * radius
             for n in (1, 2, 3) for end, sign in (("min", -1), ("max", 1))}
    return {**cells(12, 12, 12), **sides, "problem/radius": radius, "problem/damb": 0.1,
            "problem/pres": 0.05, "physics/four_pi_G": radius ** -2, "time/tlim": radius}


SAME_STEPS = {"physics/cooling_cfl": 0, "physics/sts_tolerance": 0}  # In both precisions.
NO_COOLING = {"physics/cooling": "none"}
NO_GRAVITY = {"physics/four_pi_G": 0}
NO_ROTATION = {"physics/omega": 0, "problem/omega": 0}
STIRRED = {"problem/amp": 0.5, "problem/pres": 1, "problem/beta": 50, "time/tlim": 1}

# The input, the changes to it, and those that switch the module off. Waves are raised from the
# shipped 1e-6, which is round-off here. Cooling stops short of the floor or the equilibrium, which
# would hide an error. A field either lies along one axis or threads gas that moves through every
# face, or round-off would decide which side of an edge is upwind.
MODULES = {
    "cooling-table": ("1D-hydro/athinput.cooling_table", {"time/tlim": 1}, NO_COOLING),
    "cooling-koyama-inutsuka": ("1D-hydro/athinput.cooling_ism", {"time/tlim": 0.1}, NO_COOLING),
    "cooling-own": ("1D-hydro/athinput.cooling_law", {"time/tlim": 1}, NO_COOLING),
    "viscosity": ("1D-hydro/athinput.viscous_sound",
                  {**cells(32), "problem/amp": 0.05, "problem/b0": 0}, {"physics/nu_iso": 0}),
    "conduction": ("1D-hydro/athinput.hot_spot", {}, {"physics/kappa_iso": 0}),
    "ohmic": ("1D-mhd/athinput.ohmic_wave", cells(32), {"physics/eta_ohm": 0}),
    "hall": ("1D-mhd/athinput.whistler", {**cells(16), "time/tlim": 0.5}, {"physics/eta_hall": 0}),
    "sts-ambipolar": ("2D-mhd/athinput.ambipolar_wave", cells(32, 16),
                      {"physics/eta_ambipolar": 0}),
    "sts-braginskii": ("2D-mhd/athinput.braginskii_sound", {**cells(32, 16), "problem/amp": 0.05},
                       {"physics/nu_aniso": 0}),
    "sts-conduction": ("2D-mhd/athinput.hot_spot", cells(48, 48), {"physics/kappa_aniso": 0}),
    "diffusion-in-cgs": ("2D-hydro/athinput.blast",
                         {**cells(16, 24), "problem/damb": 1e-24, "problem/pamb": 1e-14,
                          "problem/prat": 3, "problem/b0": 0, "problem/angle": 0,
                          "physics/nu_iso": 1e3, "physics/kappa_iso": 1e3, "time/tlim": 1e-6},
                         {"physics/nu_iso": 0, "physics/kappa_iso": 0}),
    "gravity-periodic": ("2D-hydro/athinput.jeans",
                         {**cells(32, 16), "problem/amp": 0.05, "problem/beta": 1e30},
                         {"problem/njeans": 1e-6}),
    "gravity-disk": ("2D-hydro/athinput.sheet",
                     {**cells(24, 16), "problem/amp": 0.05, "time/tlim": 2},
                     {"physics/four_pi_G": 1e-12}),
    "gravity-open": ("3D-hydro/athinput.sphere", cloud(1), NO_GRAVITY),
    "gravity-open-10-pc-in-cm": ("3D-hydro/athinput.sphere", cloud(3e19), NO_GRAVITY),
    "shear-3D": ("3D-mhd/athinput.hgb", {**cells(8, 16, 8), **STIRRED}, NO_ROTATION),
    "shear-xz": ("2D-mhd/athinput.mri_mode",
                 {"problem/v1": 0.01, "problem/v3": 0.01, "time/tlim": 2}, NO_ROTATION),
}


def distance(dump, reference):
    """The largest difference in any cell. Momenta and fields are measured against the energy."""
    d, e = reference["d"].max(), reference["E"].max()
    scales = {"d": d, "E": e, **{f"M{n}": math.sqrt(d * e) for n in (1, 2, 3)},
              **{f"B{n}c": math.sqrt(e) for n in (1, 2, 3)}}
    return np.max([np.abs(dump[name] - reference[name]).max() / scale
                   for name, scale in scales.items()])


@pytest.mark.parametrize("module", MODULES)
def test_single_precision_follows_double(tmp_path, simulate, module):
    name, changes, off = MODULES[module]
    source, changes = harness.shipped(name), {**DUMPS, **SAME_STEPS, **changes, "time/nlim": STEPS}
    single = test_portability.build("single")
    double = simulate("mhd", source, changes).dump()
    with_it = harness.run(single, tmp_path / "with", source, changes).dump()
    without = harness.run(single, tmp_path / "without", source, {**changes, **off}).dump()
    cases.assert_physical(with_it)
    assert with_it.time == pytest.approx(without.time)
    assert 0 < checks.measured(f"{module}, single from double", distance(with_it, double)) < BOUND
    assert checks.measured(f"{module}, effect", distance(with_it, without)) > 100 * BOUND


def test_pressure_beyond_the_range_is_refused(tmp_path):
    run = harness.run(test_portability.build("single"), tmp_path, cases.blast((8, 8)),
                      {"problem/pamb": 1e-24, "problem/b0": 1e-12}, check=False)
    assert run.status == 1 and "Choose other units" in run.stderr
