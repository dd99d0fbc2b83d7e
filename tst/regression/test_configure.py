"""configure refuses what it cannot build, and says what is allowed."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import classic
import harness

# Flags, and something that the refusal must mention.
REFUSALS = [
    ("--with-gass=hydro", "--with-gas"),
    ("--enable-h-corection", "h-correction"),
    ("--with-gas=plasma", "hydro"),
    ("--with-eos=polytropic", "isothermal"),
    ("--with-nscalars=two", "nscalars"),
    ("--with-order=4", "3p"),
    ("--with-integrator=euler", "vl"),
    ("--with-integrator=rk3 --enable-h-correction", "ctu, ctu6 or vl"),
    ("--with-limiter=weno", "cs"),
    ("--with-flux=hlll", "hlle"),
    ("--with-problem=orszag_tang", "orszag-tang"),
    ("--with-problem=no/such/file.c", "no/such/file.c"),
    ("--with-problem=noh", "--with-gas=hydro"),
    ("--with-gas=mhd --with-flux=hllc", "hlld"),
    ("--with-gas=mhd --with-flux=exact", "hlld"),
    ("--with-gas=hydro --with-flux=hlld", "hllc"),
    ("--with-gas=hydro --with-flux=two-shock", "hllc"),
    ("--with-flux=llf --enable-h-correction", "roe"),
    ("--with-coord=polar", "cylindrical"),
    ("--enable-rotating_frame", "--with-coord=cylindrical"),
    ("--with-coord=cylindrical --with-gravity=fft", "--with-coord=cartesian"),
    (f"--with-coord=spherical --with-problem={classic.FOLDER}/bare.c", "cartesian or cylindrical"),
    ("--with-particles=passive", "with no flag"),
    ("--enable-special-relativity --with-eos=isothermal", "needs --with-eos=adiabatic"),
    ("--with-order=3pck", "not available"),
    ("CFLAGS=-Ofast", "IEEE"),
    ("CFLAGS=-funsafe-math-optimizations", "IEEE"),
    ("LDFLAGS=-ffast-math", "IEEE"),
]


@pytest.fixture(scope="module")
def attempts(tmp_path_factory):
    """They run together, since configure spends most of its time asleep."""
    folders = {flags: tmp_path_factory.mktemp("configure") for flags, _ in REFUSALS}
    with ThreadPoolExecutor(len(folders)) as pool:
        return {flags: (folder, pool.submit(harness.configure, folder, flags.split()))
                for flags, folder in folders.items()}


@pytest.mark.parametrize("flags, hint", REFUSALS)
def test_refusal(attempts, flags, hint):
    folder, attempt = attempts[flags]
    assert attempt.result().returncode != 0
    assert hint in attempt.result().stdout.partition("error:")[2]
    assert not (folder / "Makefile").exists()
