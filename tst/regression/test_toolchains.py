"""configure with the compilers, MPI wrappers and libraries of clusters, played by stand-ins."""

import os
import re
import shlex
import shutil
import subprocess

import pytest

import harness

BARE = ["--without-png", "--without-fftw3"]
SERIAL = [*BARE, "--without-hdf5", "--disable-mpi"]

# Each operation goes wrong under some flag. The operands are arguments, which no compiler can know.
ARITHMETIC = r"""
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
int main(int count, char **words) {
  const double x = atof(words[1]), y = atof(words[2]), tiny = atof(words[3]);
  printf("%a %a %a %a %d\n", (x + 1e17) - 1e17, x / 10, y * y - 1, tiny / 8, !!isnan(atof("nan")));
}
"""
X, Y, TINY = 3.0, 1 + 2.0 ** -30, 2.0 ** -1022


def script(path, code):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{code}\n")
    path.chmod(0o755)
    return path


def configure(folder, *flags):
    """What it printed, and the Makefile's variables. It must succeed."""
    result = harness.configure(folder, flags)
    assert result.returncode == 0, result.stdout
    makefile = (folder / "Makefile").read_text()
    return result.stdout, dict(re.findall(r"^(\w+) = (.*)", makefile, re.M))


def refusal(folder, *flags):
    result = harness.configure(folder, flags)
    assert result.returncode != 0 and not (folder / "Makefile").exists()
    return result.stdout.partition("error:")[2]


def output_of(folder, variables, source, *arguments):
    """Builds a program with the Makefile's flags in automake's order, and runs it."""
    (folder / "program.c").write_text(source)
    names = "CC CPPFLAGS BASE_CFLAGS MARCH_CFLAGS KERNEL_CFLAGS CFLAGS LDFLAGS".split()
    command = " ".join([*(variables[name] for name in names), "program.c", variables["LIBS"]])
    subprocess.run(command, shell=True, cwd=folder, check=True)
    return subprocess.run([folder / "a.out", *arguments], check=True, text=True,
                          capture_output=True).stdout


def need(compiler):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")


# ---- Compilers ----

@pytest.mark.parametrize("compiler, default, cflags", [
    ("clang", "-ffp-model=fast", ""),
    ("gcc", "-ffast-math", ""),
    ("clang", "", "-ffp-model=fast"),
    ("gcc", "", "-ffinite-math-only -freciprocal-math -ffp-contract=fast -fassociative-math "
                "-fno-signed-zeros -fno-trapping-math"),
])
def test_fast_math_is_turned_off(tmp_path, compiler, default, cflags):
    need(compiler)
    cc = script(tmp_path / "fastcc", f'exec {compiler} {default} "$@"')
    _, variables = configure(tmp_path, *SERIAL, f"CC={cc}", f"CFLAGS={cflags}")
    *values, nan = output_of(tmp_path, variables, ARITHMETIC, X.hex(), Y.hex(), TINY.hex()).split()
    assert list(map(float.fromhex, values)) == [(X + 1e17) - 1e17, X / 10, Y * Y - 1, TINY / 8]
    assert nan == "1"


@pytest.mark.parametrize("flags, fault", [
    ("-ffinite-math-only", "no NaN"),
    ("-fassociative-math -fno-signed-zeros -fno-trapping-math", "regroups sums"),
    ("-freciprocal-math", "quotients"),
    ("-fsingle-precision-constant", "constants"),
    ("-fno-signed-zeros", "sign of zero"),
    ("$(gcc -print-file-name=crtfastmath.o)", "flushes tiny numbers"),
])
def test_compiler_that_keeps_its_fast_math_is_refused(tmp_path, flags, fault):
    cc = script(tmp_path / "fastcc", f'exec gcc "$@" {flags}')
    assert fault in refusal(tmp_path, *SERIAL, f"CC={cc}")


def test_compiler_that_keeps_fusing_is_refused(tmp_path):
    if "__FP_FAST_FMA " not in subprocess.getoutput("gcc -march=native -dM -E - </dev/null"):
        pytest.skip("this processor has no fused multiply-add")
    cc = script(tmp_path / "fastcc", 'exec gcc "$@" -ffp-contract=fast')
    assert "fuses" in refusal(tmp_path, *SERIAL, f"CC={cc}")


def test_cross_compiler_that_keeps_its_fast_math_is_refused(tmp_path):
    need("aarch64-linux-gnu-gcc")
    cc = script(tmp_path / "fastcc", 'exec aarch64-linux-gnu-gcc "$@" -ffast-math')
    assert "uses fast math" in refusal(tmp_path, *SERIAL, "--host=aarch64-linux-gnu", f"CC={cc}")


def test_intel_compiler_is_kept_from_its_own_maths_library(tmp_path):
    """The stand-in links a sin of its own, unless it is told not to."""
    (tmp_path / "imf.c").write_text("double sin(double x) { return 2; }")
    subprocess.run(["gcc", "-c", "imf.c"], cwd=tmp_path, check=True)
    cc = script(tmp_path / "icx", f"""imf={tmp_path}/imf.o
        for word; do
          shift
          case $word in -no-intel-lib) imf= ;; *) set -- "$@" "$word" ;; esac
          case $word in -c|-E) imf= ;; esac
        done
        exec gcc -D__INTEL_LLVM_COMPILER=20250302 "$@" $imf""")
    _, variables = configure(tmp_path, *SERIAL, f"CC={cc}")
    source = '#include <math.h>\n#include <stdio.h>\nint main(int n) { printf("%.3f", sin(n)); }'
    assert output_of(tmp_path, variables, source) == "0.841"


def test_intel_compiler_gets_its_own_flag_for_openmp(tmp_path):
    """It warns of -fopenmp."""
    cc = script(tmp_path / "icx", """for word; do
          shift
          case $word in -fopenmp) exit 1 ;; -qopenmp) word=-fopenmp ;; esac
          set -- "$@" "$word"
        done
        exec gcc "$@" """)
    _, variables = configure(tmp_path, *SERIAL, "--enable-openmp", f"CC={cc}")
    source = '#include <stdio.h>\nint main(void) {\n#pragma omp parallel num_threads(2)\nputs("");}'
    assert output_of(tmp_path, variables, source) == "\n\n"


# ---- MPI ----

def library(prefix, name, header, code, *flags):
    """Installs a header and a shared library."""
    for folder in ("include", "lib"):
        (prefix / folder).mkdir(parents=True, exist_ok=True)
    (prefix / "include" / f"{name}.h").write_text(header)
    subprocess.run(["gcc", "-shared", "-fPIC", "-o", prefix / "lib" / f"lib{name}.so", "-xc", "-",
                    *flags], input=code, text=True, check=True)


def install_mpi(prefix):
    """A library that knows its own folder. Returns the flags that build with it."""
    library(prefix, "mpi", "int MPI_Init(void *, void *); const char *MPI_Folder(void);",
            "int PMPI_Init(void) { return 0; } int MPI_Init(void) { return PMPI_Init(); }"
            f'const char *MPI_Folder(void) {{ return "{prefix}"; }}')
    return [f"-I{prefix}/include", f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib", "-lmpi"]


def wrapper(path, flags, show=None):
    """Without `show` it leaves -show to gcc, which refuses it."""
    answer = f'[ "$1" = -show ] && exec echo {shlex.quote(show)}\n' if show else ""
    return script(path, f'{answer}exec gcc "$@" {shlex.join(flags)}')


def plain_mpi(prefix):
    flags = install_mpi(prefix)
    return wrapper(prefix / "mpicc", flags, shlex.join(["gcc", *flags]))


def intel_mpi(prefix):
    return wrapper(prefix / "bin" / "mpicc", install_mpi(prefix),
                   f'gcc -I"{prefix}/include" -L"{prefix}/lib" -Xlinker --enable-new-dtags '
                   f'-Xlinker -rpath -Xlinker "{prefix}/lib" -lmpi -ldl -lrt -lpthread')


def configure_mpi(folder, *flags):
    return configure(folder, *BARE, f"MPIEXEC={script(folder / 'srun', 'echo slurm')}", *flags)


def mpi_in_use(folder, variables):
    assert "#define ATHENA_MPI 1" in (folder / "src" / "config.h").read_text()
    return output_of(folder, variables, "#include <mpi.h>\n#include <stdio.h>\n"
                                        'int main(void) { printf("%s", MPI_Folder()); }')


@pytest.fixture(autouse=True)
def no_compiler_chosen(monkeypatch):
    for name in ("CC", "MPICC"):
        monkeypatch.delenv(name, raising=False)


def test_quoted_flags_of_intel_mpi(tmp_path):
    _, variables = configure_mpi(tmp_path, "CC=gcc", f"MPICC={intel_mpi(tmp_path / 'impi')}")
    assert mpi_in_use(tmp_path, variables) == str(tmp_path / "impi")


@pytest.mark.parametrize("name, show", [("mpi", False), ("my mpi", True)],
                         ids=["without -show", "a space in its paths"])
def test_wrapper_becomes_the_compiler_if_its_flags_do_not_serve(tmp_path, name, show):
    flags = install_mpi(tmp_path / name)
    mpicc = wrapper(tmp_path / "mpicc", flags, show and shlex.join(["gcc", *flags]))
    _, variables = configure_mpi(tmp_path, f"MPICC={mpicc}")
    assert variables["CC"] == str(mpicc)
    assert mpi_in_use(tmp_path, variables) == str(tmp_path / name)


def test_compiler_with_its_own_mpi_is_not_given_another(tmp_path):
    """As on a Cray that also has an mpicc."""
    cc = wrapper(tmp_path / "cc", install_mpi(tmp_path / "cray"))
    mpicc = plain_mpi(tmp_path / "other")
    _, variables = configure_mpi(tmp_path, f"CC={cc}", f"PATH={mpicc.parent}:{os.environ['PATH']}")
    assert mpi_in_use(tmp_path, variables) == str(tmp_path / "cray")


def test_unusable_wrapper_is_named(tmp_path):
    for name in ("mpicc", "mpicc.mpich", "mpicc.openmpi"):
        script(tmp_path / "broken" / name, "exit 1")
    printed, _ = configure_mpi(tmp_path, "--quiet", f"PATH={tmp_path}/broken:{os.environ['PATH']}")
    assert "WARNING: cannot build an MPI program with mpicc" in printed
    assert re.search(r"MPI +no \(cannot build with mpicc", printed)


def test_chosen_compiler_is_kept_and_the_refusal_names_the_way_on_a_cray(tmp_path):
    cc = wrapper(tmp_path / "cc", install_mpi(tmp_path / "cray"))
    assert "CC=cc" in refusal(tmp_path, "--enable-mpi", "CC=gcc", f"MPICC={cc}")


# ---- HDF5 ----

def install_hdf5(prefix, mpi):
    """A parallel one on the MPI in that folder. Returns a flag that shows pkg-config only it."""
    library(prefix, "hdf5", "#include <mpi.h>\n#define H5_HAVE_PARALLEL 1\nint H5open(void);",
            "int MPI_Init(void); int H5open(void) { return MPI_Init(); }",
            f"-L{mpi}/lib", f"-Wl,-rpath,{mpi}/lib", "-lmpi")
    (prefix / "hdf5.pc").write_text(
        f"Name: hdf5\nDescription: hdf5\nVersion: 1.14\nCflags: -I{prefix}/include\n"
        f"Libs: -L{prefix}/lib -Wl,-rpath,{prefix}/lib -lhdf5\n")
    return f"PKG_CONFIG_LIBDIR={prefix}"


def test_parallel_hdf5_is_found_under_its_plain_name(tmp_path):
    printed, variables = configure_mpi(tmp_path, f"MPICC={plain_mpi(tmp_path / 'mpi')}",
                                       install_hdf5(tmp_path / "hdf5", tmp_path / "mpi"))
    assert re.search(r"HDF5 +yes", printed)
    assert f"-L{tmp_path}/hdf5/lib" in variables["LIBS"]


def test_hdf5_of_another_mpi_is_passed_over(tmp_path):
    if subprocess.run(["pkg-config", "--exists", "hdf5-mpich"]).returncode != 0:
        pytest.skip("there is no HDF5 for MPICH")
    ours = install_mpi(tmp_path / "mpi")[1:]
    headers = re.findall(r"-I\S+", subprocess.getoutput("pkg-config --cflags hdf5-mpich"))
    flags = [flag for flag in headers if "hdf5" not in flag] + ours  # As a relative of MPICH has.
    mpicc = wrapper(tmp_path / "mpicc", flags, shlex.join(["gcc", *flags]))
    printed, variables = configure_mpi(tmp_path, f"MPICC={mpicc}")
    assert re.search(r"HDF5 +no .*another MPI", printed)
    assert not {"-lhdf5", "-lmpich"} & set(variables["LIBS"].split())
