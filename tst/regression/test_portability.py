"""Builds for other processors, with threads, and in single precision."""

import math
import platform
import shutil
from pathlib import Path

import numpy as np
import pytest

import cases
import harness

BARE = ["--disable-mpi", "--without-png", "--without-hdf5"]

# Builds are slow, so two of the widths also serve for OpenMP: one alone, and one with MPI. Two
# are optimised less, which must not change the bytes either.
BUILDS = {
    "scalar": ["--with-march=scalar", "CFLAGS=-O1", "--enable-openmp", *BARE],
    "SSE2": ["--with-march=x86-64", "--enable-openmp"],
    "AVX2": ["--with-march=x86-64-v3", *BARE],
    "NEON": ["--host=aarch64-linux-gnu", "CFLAGS=-O1", "LDFLAGS=-static"],
    "single": ["--enable-single"],
}
CPU_FLAGS = {"SSE2": "sse2", "AVX2": "avx2", "AVX-512": "avx512f"}

METHODS = {
    "ctu-3-hlld": cases.method("ctu", "3"),
    "ctu-2-roe": cases.method("ctu", "2", flux="roe"),
    "ctu-3-cs-roe-h": cases.method("ctu", "3", "cs", "roe", h_correction=1),
    "ctu-1-force": cases.method("ctu", "1", flux="force"),
    "vl-2p-hlld": cases.method("vl", "2p"),
    "vl-3-hlle-h": cases.method("vl", "3", flux="hlle", h_correction=1),
    "vl-3p-cs-llf": cases.method("vl", "3p", "cs", "llf"),
}

# Rows fill no whole number of vectors, and the grid is deep enough for two threads to share it.
BLAST = harness.merge(
    cases.blast((19, 13, 17), (cases.OUTFLOW, cases.CONDUCTING, cases.PERIODIC), tlim=0.06),
    {"output3": {"out_fmt": "vtk", "out": "prim", "dt": cases.NEVER}})
LOW_BETA = {"problem/b0": 100, "problem/pamb": 0.01, "problem/prat": 1e6, "time/nlim": 6}
RUNS = {**METHODS, **{f"{name}-repaired": {**cases.method(name), **LOW_BETA}
                      for name in cases.INTEGRATORS}}


def tool(name):
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")
    return Path(shutil.which(name))


def build(name):
    return harness.build(name.lower(), BUILDS[name])


def runnable(width):
    """The build with those vectors. The shared one is native, so it has the widest."""
    if width == "scalar":
        return build(width)
    cpuinfo = Path("/proc/cpuinfo")
    if not cpuinfo.exists() or CPU_FLAGS[width] not in cpuinfo.read_text().split():
        pytest.skip(f"this processor lacks {width}")
    binary = harness.build("mhd")
    if width == "SSE2" or not harness.describe(binary)["vectors"].startswith(width):
        binary = build(width)
    assert harness.describe(binary)["vectors"].startswith(width)
    return binary


def threads(count):
    """The runtime lists on stderr each thread that joins a team."""
    return {"OMP_NUM_THREADS": str(count), "OMP_WAIT_POLICY": "passive",
            "OMP_DISPLAY_AFFINITY": "true", "OMP_AFFINITY_FORMAT": "thread %n of %N"}


@pytest.fixture(scope="module")
def scalar_runs(tmp_path_factory):
    binary = build("scalar")
    assert harness.describe(binary)["vectors"].startswith("scalar")
    runs = {name: harness.run(binary, tmp_path_factory.mktemp(name), BLAST, overrides,
                              environment=threads(1))
            for name, overrides in RUNS.items()}
    for name, run in runs.items():
        assert np.abs(run.dump()["V1"]).max() > 1, name
        assert run.history()["repaired"][-1] > 0 or name in METHODS, name
    return runs


@pytest.mark.parametrize("name", RUNS)
@pytest.mark.parametrize("width", CPU_FLAGS)
def test_vectors_give_the_bytes_of_the_scalar_build(tmp_path, scalar_runs, width, name):
    run = harness.run(runnable(width), tmp_path, BLAST, RUNS[name], environment=threads(1))
    cases.assert_same_output(run, scalar_runs[name])


@pytest.mark.parametrize("name", ["ctu-3-cs-roe-h", "vl-2p-hlld", "ctu-repaired"])
@pytest.mark.parametrize("width, ranks, count", [
    ("scalar", 1, 2), ("SSE2", 1, 2), ("SSE2", 2, 1), ("SSE2", 2, 2),
], ids=["2 threads without MPI", "2 threads", "2 ranks", "2 ranks of 2 threads"])
def test_threads_give_the_bytes_of_the_plain_build(tmp_path, scalar_runs, width, ranks, count,
                                                   name):
    run = harness.run(runnable(width), tmp_path, BLAST, {**RUNS[name], "domain1/NGrid_x1": ranks},
                      ranks=ranks, environment=threads(count))
    assert count == 1 or run.stderr.count("thread 1 of 2") >= ranks
    cases.assert_same_output(run, scalar_runs[name])


@pytest.mark.parametrize("ndim", [1, 2])
def test_threads_share_a_line_or_a_plane(tmp_path, simulate, ndim):
    blast = cases.blast((67, 35)[:ndim])
    run = harness.run(runnable("SSE2"), tmp_path / "threads", blast, environment=threads(2))
    assert "thread 1 of 2" in run.stderr
    cases.assert_same_output(run, simulate("mhd", blast))


# ---- Emulated processors ----

def run_neon(folder, source, overrides=None, options=()):
    tool("aarch64-linux-gnu-gcc")
    return harness.run(tool("qemu-aarch64"), folder, source, overrides,
                       options=[str(build("NEON")), *options])


@pytest.mark.parametrize("integrator, order", [("ctu", "3"), ("vl", "2p")])
def test_neon_wave_converges(tmp_path, integrator, order):
    assert "NEON" in run_neon(tmp_path, None, options=["-c"]).stdout
    coarse, fine = (run_neon(tmp_path / str(cells), cases.wave(2, cells, 0, tlim=0.125),
                             cases.method(integrator, order, "cs")).errors()["RMS-Error"]
                    for cells in (16, 32))
    assert math.log2(coarse / fine) > 1.8
    assert fine < 32e-6 / 32 ** 2


@pytest.mark.parametrize("name", ["ctu-3-cs-roe-h", "vl-2p-hlld"])
def test_neon_gives_the_bytes_of_the_scalar_build(tmp_path, name):
    blast = cases.blast((9, 7, 6))
    scalar = harness.run(build("scalar"), tmp_path / "scalar", blast, METHODS[name])
    cases.assert_same_output(run_neon(tmp_path / "neon", blast, METHODS[name]), scalar)


def run_on(cpu, width, folder):
    if platform.machine() != "x86_64":
        pytest.skip("the native compiler does not build for x86-64")
    binary = build(width) if width in BUILDS else runnable(width)
    return harness.run(tool("qemu-x86_64"), folder, cases.wave(1, 16, 0, tlim=0.1), check=False,
                       options=["-cpu", cpu, str(binary)], environment=threads(1))


@pytest.mark.parametrize("width, cpu, lacking", [
    ("AVX2", "Nehalem", "avx"), ("AVX2", "IvyBridge", "avx2"), ("AVX-512", "Haswell", "avx512f"),
    ("AVX2", "Haswell,-bmi2", "bmi2")])
def test_older_processor_is_told_what_it_lacks(tmp_path, width, cpu, lacking):
    run = run_on(cpu, width, tmp_path)
    assert run.status == 1
    assert f"this processor lacks {lacking}," in run.stderr and "--with-march" in run.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["athinput"]


def test_sse2_build_runs_on_the_first_x86_64(tmp_path):
    run = run_on("Opteron_G1", "SSE2", tmp_path)
    assert run.status == 0, run.stderr
    assert 0 < run.errors()["RMS-Error"] < 32e-6 / 16 ** 2


# ---- Single precision ----

@pytest.fixture(scope="module")
def single():
    binary = build("single")
    assert harness.describe(binary)["precision"] == "single"
    return binary


@pytest.mark.parametrize("ndim, cells", [(1, 32), (2, 16), (3, 12)])
@pytest.mark.parametrize("integrator, order, flux", [
    ("ctu", "3", "hlld"), ("ctu", "2", "roe"), ("vl", "2p", "hlld")])
def test_single_precision_converges(tmp_path, single, integrator, order, flux, ndim, cells):
    """A linear wave would drown in round-off. The circularly polarised one is exact at any size."""
    def error(binary, n):
        domain = cases.wave(ndim, n, 0, tlim=0.25)["domain1"]
        wave = cases.problem("cpaw", domain, 0.25, b_par=1, b_perp=0.1, pres=0.1, v_par=0)
        return harness.run(binary, tmp_path / f"{binary.parents[1].name}{n}", wave,
                           cases.method(integrator, order, "cs", flux)).errors()["RMS-Error"]

    coarse, fine = error(single, cells), error(single, 2 * cells)
    assert math.log2(coarse / fine) > 1.8
    assert fine == pytest.approx(error(harness.build("mhd"), 2 * cells), rel=0.01)


@pytest.mark.parametrize("name", METHODS)
def test_single_precision_follows_double_through_shocks(tmp_path, simulate, single, name):
    """The gas must move, or round-off would decide which side of an edge is upwind. The cs limiter
    has such a switch too: it decides what is an extremum."""
    vortex = cases.problem("orszag-tang", harness.domain((38, 34), [(0, 1)] * 2), tlim=0.4)
    run = harness.run(single, tmp_path / "single", vortex, METHODS[name])
    assert run.stderr == ""
    assert run.history()["max divB"].max() < 1e-5
    dump, double = run.dump(), simulate("mhd", vortex, METHODS[name]).dump()
    allowed = 1e-3 if METHODS[name]["method/limiter"] == "cs" else 1e-5
    for variable in ("d", "M1", "M2", "E", "B1c", "B2c"):
        difference = np.abs(dump[variable] - double[variable]).mean()
        assert 0 < difference < allowed * np.abs(double[variable]).mean(), variable


@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
def test_single_precision_survives_a_low_beta(tmp_path, single, integrator):
    """At beta = 2.5e-4 the pressure keeps only three of the energy's seven digits."""
    blast = cases.problem("blast", harness.domain((64, 64)), tlim=0.01, radius=0.1, pamb=0.1,
                          prat=1e4, b0=100 * cases.GAUSS, angle=45)
    run = harness.run(single, tmp_path, blast, cases.method(integrator))
    history = run.history()
    assert history["time"][-1] == 0.01 and history["repaired"][-1] > 0
    cases.assert_physical(run.dump())
    for column in ("mass", "total E"):
        assert cases.drift(history[column]) < 1e-6 * history[column][0]


@pytest.mark.parametrize("name", ["ctu-3-hlld", "vl-repaired"])
def test_single_precision_on_two_ranks_and_across_a_restart(tmp_path, single, name):
    outputs = ["tab", "rst"] + ["hdf5"] * (harness.describe(single)["hdf5"] == "yes")
    blast = harness.merge(BLAST, {f"output{n}": {"out_fmt": out_fmt, "dcycle": 4}
                                  for n, out_fmt in enumerate(outputs, start=4)})
    one, two = (harness.run(single, tmp_path / str(ranks), blast, RUNS[name], ranks=ranks)
                for ranks in (1, 2))
    cases.assert_same_output(two, one)

    for path in two.files("Test.000[2-9].*") + two.files("Test.0001.[bv]*"):
        path.unlink()
    resumed = harness.run(single, two.folder, None, ranks=2, options=["-r", "Test.0001.rst"])
    (two.folder / "Test.hst.dropped").unlink()
    cases.assert_same_output(resumed, one)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="needs an x86-64 build")
def test_self_gravity_has_the_same_bytes_with_and_without_avx(tmp_path):
    """The C library picks its code as it runs. Neither processor has the fused multiply-adds that
    would change its sines."""
    source = harness.merge(cases.blast([64, 32]),
                           {"physics": {"four_pi_G": 3}, "time": {"nlim": 2}})
    for cpu in ("Nehalem", "SandyBridge"):
        harness.run(tool("qemu-x86_64"), tmp_path / cpu, source,
                    options=["-cpu", cpu, str(build("scalar"))])
    first, second = tmp_path.glob("*/Test.0001.bin")
    assert first.read_bytes() == second.read_bytes()
