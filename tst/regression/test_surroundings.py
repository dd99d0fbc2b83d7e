"""Pipes, terminals, compilers, processors and MPIs that are not as on a desktop."""

import os
import pty
import signal
import subprocess

import pytest

import cases
import harness

ENDLESS = cases.blast([32, 32], tlim=1e6)


def test_closed_pipe_does_not_cost_the_checkpoint(tmp_path):
    """Ctrl-C on `athena | tee log` ends tee first."""
    harness.write_input(tmp_path / "athinput", ENDLESS)
    with subprocess.Popen([harness.build("mhd")], cwd=tmp_path, stdout=subprocess.PIPE) as process:
        while b"last dt" not in process.stdout.readline():
            assert process.poll() is None
        process.stdout.close()
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 0
    assert list(tmp_path.glob("*.rst"))


def test_terminal_that_open_mpi_makes_is_not_believed(tmp_path):
    harness.write_input(tmp_path / "athinput", harness.merge(ENDLESS, {"time": {"nlim": 1}}))
    ours, theirs = pty.openpty()
    with subprocess.Popen([harness.build("isohydro"), "log/out_level=0"], cwd=tmp_path,
                          stdout=theirs,
                          env={**os.environ, "OMPI_COMM_WORLD_SIZE": "1"}):
        os.close(theirs)
        log = b""
        while b"terminated" not in log:
            log += os.read(ours, 4096)
    os.close(ours)
    assert b"last dt" in log and b"\x1b" not in log


@pytest.mark.parametrize("compiler, flags, fault", [
    ("gcc", [], None), ("gcc", ["-ffinite-math-only"], "ignore NaN"),
    ("clang", ["-ffp-model=fast"], "ignore NaN"), ("clang", ["-funsafe-math-optimizations"], "")])
def test_binary_built_with_fast_math_does_not_run(tmp_path, compiler, flags, fault):
    build = harness.build("isohydro").parents[1]
    (tmp_path / "main.c").write_text("void arithmetic_check(void);\n"
                                     "int main(void) { arithmetic_check(); return 0; }\n")
    subprocess.run([compiler, "-O2", "-w", "-ffp-contract=off", *flags, "-I", harness.ROOT / "src",
                    "-I", build / "src", harness.ROOT / "src/base/arithmetic.c", "main.c",
                    build / "libathena.a", "-lm"], cwd=tmp_path, check=True)
    result = subprocess.run([tmp_path / "a.out"], capture_output=True, text=True)
    assert result.returncode == (fault is not None)
    assert fault is None or (fault in result.stderr and "without fast math" in result.stderr)


def spy(folder, code):
    """The environment in which a run loads this C code first."""
    (folder / "spy.c").write_text(code)
    subprocess.run(["cc", "-shared", "-fPIC", "-o", "spy.so", "spy.c", "-ldl"], cwd=folder,
                   check=True)
    return {"LD_PRELOAD": str(folder / "spy.so")}


def test_shared_file_is_made_by_mpi_so_that_its_hints_count(simulate, tmp_path):
    environment = spy(tmp_path, """
        #include <stdio.h>
        #include <unistd.h>
        int PMPI_File_open(long, const char *, int, long, void *);
        int PMPI_Barrier(long);
        int MPI_File_open(long comm, const char *name, int mode, long info, void *file) {
          fprintf(stderr, "%s\\n", access(name, F_OK) == 0 ? "old" : "new");
          PMPI_Barrier(comm);
          return PMPI_File_open(comm, name, mode, info, file);
        }""")
    run = simulate("mhd", ENDLESS, {"time/nlim": 1}, ranks=2, environment=environment)
    assert set(run.stderr.split()) == {"new"}


def test_wall_limit_leaves_time_for_the_first_checkpoint(simulate, tmp_path):
    """The clock stands 0.04 s short of the limit, and the checkpoint has 23 MB."""
    environment = spy(tmp_path, """
        #include <time.h>
        int clock_gettime(clockid_t clock, struct timespec *now) {
          static int calls;
          *now = clock == CLOCK_MONOTONIC && calls++ ? (struct timespec){59, 960000000}
                                                     : (struct timespec){0, 0};
          return 0;
        }""")
    source = harness.merge(cases.blast([1024, 700]), {"job": {"maxout": 0}, "time": {"nlim": 1}})
    run = simulate("isohydro", source, options=["-t", "0:1:0"], environment=environment)
    assert "wall-time limit" in run.stdout and run.files("*.rst")
