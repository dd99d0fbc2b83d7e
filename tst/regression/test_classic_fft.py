"""A problem file of Athena 4.2 has its Fourier transforms, and may set the potential's ghosts."""

import subprocess

import numpy as np
import pytest

import cases
import classic
import harness


def run(folder, nx, cycles=0, overrides=None, ranks=1, check=True, **keys):
    keys = {"amp": 0.2, "Omega": 1, "q": 1.5, "G": 1, "upright": 0, "vertical_gravity": 0, **keys}
    blocks = harness.merge(cases.problem("swing", harness.domain(nx), 1, **keys),
                           {"job": {"problem": None}, "time": {"nlim": cycles}})
    return harness.run(classic.build("swing"), folder, blocks, overrides, ranks=ranks, check=check)


def table(result, stem, columns):
    """The rows that all ranks wrote, indexed [i, j, k] by their first three columns."""
    rows = np.concatenate([np.fromfile(path) for path in result.files(f"**/{stem}?")])
    rows = np.unique(rows.reshape(-1, columns), axis=0)
    return rows.reshape(*(len(np.unique(rows[:, n])) for n in range(3)), columns)


def check_transforms(result, shape):
    rows = table(result, "modes", 12)
    assert rows.shape[:3] == shape
    data, modes, back = (rows[..., n] + 1j * rows[..., n + 1] for n in (6, 8, 10))
    assert data.real.std() > 0.5 and data.imag.std() > 0.5
    assert np.abs(modes - np.fft.fftn(data)).max() < 1e-13
    assert np.abs(back / data.size - data).max() < 1e-14
    numbers = np.meshgrid(*(np.rint(n * np.fft.fftfreq(n)) for n in shape), indexing="ij")
    assert np.array_equal(rows[..., 3:6], np.stack(numbers, axis=-1))
    return rows.tobytes()


@pytest.mark.parametrize("nx, axis", [((12, 9), 1), ((12, 9), 2), ((9, 8, 11), 1), ((9, 8, 11), 3)])
def test_transform_of_the_domain_is_numpys_on_any_ranks(tmp_path, nx, axis):
    shape = (*nx, 1)[:3]
    one = run(tmp_path / "one", nx, transform="quick")
    two = run(tmp_path / "two", nx, 0, {f"domain1/NGrid_x{axis}": 2}, 2, transform="quick")
    assert check_transforms(one, shape) == check_transforms(two, shape)
    cells, along = np.prod(nx), nx[axis - 1]
    assert f"counts: {cells} {cells}\n" in one.stdout
    assert f"counts: {cells // along * ((along + 1) // 2)} {cells}\n" in two.stdout


@pytest.mark.parametrize("shape, cut", [((7, 5, 3), 2), ((6, 13, 1), 5), ((5, 1, 4), 0)])
def test_array_may_have_any_size_and_parts(tmp_path, shape, cut):
    keys = dict(zip(("n1", "n2", "n3"), shape), transform="own")
    one = run(tmp_path / "one", (8, 8), **keys)
    two = run(tmp_path / "two", (8, 8), ranks=2, cut=cut, **keys)
    assert check_transforms(one, shape) == check_transforms(two, shape)


@pytest.mark.parametrize("ranks, cut, extra", [(1, 5, 0), (1, 6, 1), (2, 3, 1)])
def test_parts_that_do_not_cover_the_array_once_are_refused(tmp_path, ranks, cut, extra):
    result = run(tmp_path, (8, 8), ranks=ranks, check=False, transform="own", n1=6, n2=4, n3=2,
                 cut=cut, extra=extra)
    assert "ath_3d_fft_create_plan: the ranks' parts must cover" in classic.message(result)


@pytest.mark.parametrize("macros, body, advice", [
    ([], "ath_fft_data *data; void f(void) { ath_3d_fft_free(data); }", "--enable-fft"),
    ([], "void f(void) { ath_2d_fft(0, 0); }", "--enable-fft"),
    (["-DFFT_ENABLED", "-DATHENA_NO_FFTW"], "void f(void) { ath_2d_fft(0, 0); }", "libfftw3-dev"),
    ([], "#ifdef FFT_ENABLED\nvoid f(void) { ath_2d_fft(0, 0); }\n#endif", None),
    ([], "int F3DI, KCOMP, ath_fft_data, fftw_plan; void ath_3d_fft(void) {}", None)])
def test_build_says_what_the_calls_need(tmp_path, macros, body, advice):
    source = tmp_path / "file.c"
    source.write_text(f'#include "prototypes.h"\nvoid problem(DomainS *domain) {{}}\n{body}\n')
    (tmp_path / "problems").mkdir()
    adapter = harness.ROOT / "src" / "classic"
    result = subprocess.run(
        ["sh", adapter / "prepare", source, "cc", *macros, "-I", adapter / "include",
         "-I", classic.build("bare").parents[1] / "problems"],
        cwd=tmp_path, capture_output=True, text=True)
    if advice:
        assert result.returncode == 1 and advice in result.stderr
    else:
        assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize("ranks", [1, 2])
def test_functions_fill_the_potentials_ghosts_in_order(tmp_path, ranks):
    """They are enrolled for the lower x1 side and the upper x2 and x3 sides."""
    plain, raised = (table(run(tmp_path / str(rise), (8, 10, 8), ranks=ranks, rise=rise), "phi", 4)
                     for rise in (0, 0.5))
    phi = plain[..., 3]
    assert np.ptp(phi) > 0.01
    phi[0, 1:-1, 1:-1] = phi[1, 1:-1, 1:-1] + 0.5
    phi[:, -1, 1:-1] = phi[:, -2, 1:-1] + 0.5
    phi[:, :, -1] = phi[:, :, -2] + 0.5
    assert np.array_equal(raised[..., 3], phi)


def test_gas_feels_those_ghosts_after_each_solve_and_after_a_restart(tmp_path):
    """The top layer, an eighth of the mass, feels a pull of -rise / (2 dx)."""
    outputs = {"output3/out_fmt": "rst", "output3/dcycle": 2}
    whole = run(tmp_path / "whole", (8, 8, 8), 4, outputs, amp=0, G=1e-9, rise=1e-6)
    history = whole.history()
    assert history["x3 Mom."][-1] == pytest.approx(-0.5e-6 * history["time"][-1], rel=1e-5)
    again = harness.run(classic.build("swing"), tmp_path / "again", None, ranks=2,
                        options=["-r", whole.files("*1.rst")[0]])
    assert again.files("*.bin")[-1].read_bytes() == whole.files("*.bin")[-1].read_bytes()
