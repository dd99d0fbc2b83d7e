"""Outputs under the conditions of a cluster, which small preloaded libraries stand in for."""

import re
import subprocess
import time

import numpy as np
import pytest
from PIL import Image

import cases
import harness

NO_LOCKS = """
#include <errno.h>
int flock(int descriptor, int operation) { errno = ENOLCK; return -1; }
"""

# As in HDF5 2.0, files get the format of version 1.8 or later.
NEWER_FORMAT = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdint.h>
int H5Pset_libver_bounds(int64_t access, int low, int high);
int64_t H5Fcreate(const char *name, unsigned flags, int64_t creation, int64_t access) {
  int64_t (*create)(const char *, unsigned, int64_t, int64_t) = dlsym(RTLD_NEXT, "H5Fcreate");
  H5Pset_libver_bounds(access, 1, 2);
  return create(name, flags, creation, access);
}
"""

TRAFFIC = r"""
#include <mpi.h>
#include <stdio.h>
static long received;
int MPI_Irecv(void *to, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm,
              MPI_Request *request) {
  received += count;
  return PMPI_Irecv(to, count, type, rank, tag, comm, request);
}
int MPI_File_open(MPI_Comm comm, const char *name, int mode, MPI_Info info, MPI_File *file) {
  fprintf(stderr, "opened %s together\n", name);
  return PMPI_File_open(comm, name, mode, info, file);
}
int MPI_Finalize(void) {
  fprintf(stderr, "received %ld bytes\n", received);
  return PMPI_Finalize();
}
"""


@pytest.fixture
def preload(tmp_path):
    """Compiles a library, and returns the environment that loads it."""
    def compile_library(source, compiler="cc"):
        library = tmp_path / "preloaded.so"
        subprocess.run([compiler, "-shared", "-fPIC", "-o", library, "-x", "c", "-"], input=source,
                       text=True, check=True)
        return {"LD_PRELOAD": str(library)}

    return compile_library


def with_output(nx, **keys):
    return harness.merge(cases.blast(nx), {"time": {"nlim": 0}, "output2": keys})


def test_hdf5_needs_no_locks(simulate, preload):
    blocks = with_output([16], out_fmt="hdf5")
    cases.assert_same_output(simulate("mhd", blocks, environment=preload(NO_LOCKS)),
                             simulate("mhd", blocks))


def test_newer_hdf5_format_holds_no_times(simulate, preload):
    blocks, environment = with_output([16], out_fmt="hdf5"), preload(NEWER_FORMAT)
    first = simulate("mhd", blocks, environment=environment)
    assert first.files("*.athdf")[0].read_bytes()[8] >= 2  # The version of the superblock.
    time.sleep(1.1)
    cases.assert_same_output(simulate("mhd", blocks, environment=environment), first)


@pytest.mark.parametrize("target, reason", [("/dev/full", "No space left on device"),
                                            ("missing/file", "No such file or directory")])
def test_hdf5_gives_its_reason(tmp_path, target, reason):
    (tmp_path / "Test.0000.athdf.part").symlink_to(target)
    run = harness.run(harness.build("mhd"), tmp_path, with_output([16], out_fmt="hdf5"),
                      check=False)
    assert run.status == 1 and re.search(f"cannot write Test.0000.athdf: .*{reason}\n", run.stderr)


def test_ranks_share_the_averaging_and_one_writes_the_picture(simulate, preload):
    blocks = with_output([64, 64, 128], out_fmt="ppm", out="P", x3=":")
    run = simulate("mhd", blocks, {"domain1/NGrid_x3": 4}, ranks=4,
                   environment=preload(TRAFFIC, "mpicc"))
    received = [int(count) for count in re.findall(r"received (\d+) bytes", run.stderr)]
    assert len(received) == 4 and max(received) < 1.1 * min(received)
    assert "together" not in run.stderr
    cases.assert_same_output(run, simulate("mhd", blocks))


def test_picture_of_several_rounds_has_its_rows_in_order(simulate):
    """Three chunks on two ranks: one rank is idle in the last round."""
    blocks = harness.merge(with_output([600, 500], out_fmt="pgm", out="P", dmin=0, dmax=16), {
        "output3": {"out_fmt": "vtk", "out": "P", "id": "P", "dt": 1},
        "output4": {"out_fmt": "png", "out": "P", "dt": 1}})
    run = simulate("mhd", blocks, ranks=2)
    cases.assert_same_output(run, simulate("mhd", blocks))
    with Image.open(run.files("*.pgm")[0]) as grey:
        np.testing.assert_allclose(grey, 16 * run.dump("*.vtk")["P"][0, ::-1], atol=1.001)


def test_picture_that_cannot_be_written_stops_every_rank(tmp_path):
    (tmp_path / "Test.0000.out2.ppm.part").symlink_to("/dev/full")
    run = harness.run(harness.build("mhd"), tmp_path, with_output([16, 16], out_fmt="ppm", out="d"),
                      ranks=2, check=False, timeout=30)
    assert run.status == 1 and run.stderr.count("cannot write Test.0000.out2.ppm") == 1
