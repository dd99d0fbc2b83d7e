"""athena.spectrum and athena-plot --spectrum, against exact answers. They need no build."""

import numpy as np
import pytest
from PIL import Image

import athena
from athena import command
from athena.data import FIELD, VELOCITY, centres_between

BOXES = [((16, 1, 1), (3, 0, 0)), ((15, 1, 1), (1, 1, 1)), ((16, 12, 1), (2, 2, 9)),
         ((9, 14, 1), (1, 2.5, 0)), ((12, 12, 12), (1, 1, 1)), ((10, 7, 8), (2, 1, 3))]


def box(nx, sides=(1, 1, 1), **variables):
    """Each variable is an array, a number, or a function of the phases 2 pi x / side."""
    faces = tuple(0.3 + np.linspace(0, side, n + 1) for n, side in zip(nx, sides))
    phases = np.meshgrid(*(2 * np.pi * (np.arange(n) + 0.5) / n for n in nx[::-1]), indexing="ij")
    values = {name: np.zeros(nx[::-1]) + (given(*phases[::-1]) if callable(given) else given)
              for name, given in variables.items()}
    return athena.Dump(0.5, tuple(map(centres_between, faces)), faces, values)


def noise(nx, sides=(1, 1, 1), seed=1):
    random = np.random.default_rng(seed)
    return box(nx, sides, **{name: random.uniform(0.1, 2, nx[::-1])
                             for name in ("d", *VELOCITY, *FIELD)})


def peaks(spectrum, part="power"):
    return {round(k, 6): power for k, power in zip(spectrum.k, getattr(spectrum, part))
            if power > 1e-14}


@pytest.mark.parametrize("nx, sides, n, k", [
    ((16, 1, 1), (3, 0, 0), (5, 0, 0), 5), ((15, 1, 1), (1, 9, 9), (7, 0, 0), 7),
    ((16, 16, 1), (2, 2, 0), (3, -4, 0), 5), ((12, 12, 12), (1, 1, 1), (1, 2, -2), 3),
    ((12, 12, 12), (1, 1, 1), (1, 1, 1), 2), ((12, 12, 12), (1, 1, 1), (1, 1, 0), 1),
    ((16, 8, 1), (2, 1, 0), (0, 3, 0), 6), ((8, 16, 1), (1, 4, 0), (0, 1, 0), 0.25),
    ((12, 8, 10), (2, 1, 4), (0, 2, -4), 4.5), ((12, 8, 1), (1.5, 1 + 1e-7, 0), (0, 1, 0), 2)])
def test_a_sine_wave_is_in_its_shell(nx, sides, n, k):
    dump = box(nx, sides, d=lambda x, y, z: 2 + 3 * np.sin(n[0] * x + n[1] * y + n[2] * z + 0.4))
    spectrum = athena.spectrum(dump, "d")
    assert peaks(spectrum) == pytest.approx({0: 4, k: 4.5}, rel=1e-13)
    assert spectrum.solenoidal is None and spectrum.compressive is None


@pytest.mark.parametrize("nx, sides", BOXES)
def test_parseval(nx, sides):
    dump = noise(nx, sides)
    speed2 = sum(dump[name]**2 for name in VELOCITY)
    for name, values in {"d": dump["d"]**2, "M2": dump["M2"]**2, "V": speed2 / 2, "B": dump["ME"],
                         "KE": dump["d"] * speed2 / 2}.items():
        assert athena.spectrum(dump, name).power.sum() == pytest.approx(values.mean(), rel=1e-13)
    velocity = athena.spectrum(dump)
    assert velocity.solenoidal + velocity.compressive == pytest.approx(velocity.power, rel=1e-13)
    assert velocity.power[0] == pytest.approx(sum(dump[name].mean()**2 for name in VELOCITY) / 2)


@pytest.mark.parametrize("name, parts", [("V", VELOCITY), ("B", FIELD)])
@pytest.mark.parametrize("nx, n, along, across", [
    ((16, 1, 1), (3, 0, 0), (1, 0, 0), (0, 0.6, 0.8)),
    ((16, 12, 1), (3, -2, 0), (0.6, -0.8, 0), (0.48, 0.36, 0.8)),
    ((8, 8, 12), (1, 1, -4), (1 / 3, 2 / 3, -2 / 3), (2 / 3, 1 / 3, 2 / 3))])
def test_an_oblique_wave_splits_into_its_parts(name, parts, nx, n, along, across):
    sides = (2, 1, 4)

    def component(axis):
        def values(x, y, z):
            phase = n[0] * x + n[1] * y + n[2] * z
            return 2 * along[axis] * np.sin(phase) + 4 * across[axis] * np.cos(phase) + (axis == 0)
        return values

    spectrum = athena.spectrum(box(nx, sides, **{parts[a]: component(a) for a in range(3)}), name)
    k = round(np.linalg.norm(2 * np.divide(n, sides)))
    assert peaks(spectrum, "compressive") == pytest.approx({k: 1}, rel=1e-13)
    assert peaks(spectrum, "solenoidal") == pytest.approx({0: 0.5, k: 4}, rel=1e-13)


def test_the_parts_do_not_depend_on_the_axes():
    """Noise has waves of two cells, whose direction is ambiguous."""
    dump = noise((8, 8, 8))
    turned = box((8, 8, 8), V1=dump["V3"].T, V2=dump["V2"].T, V3=dump["V1"].T)
    mirrored = box((8, 8, 8), V1=dump["V1"][:, ::-1], V2=-dump["V2"][:, ::-1],
                   V3=dump["V3"][:, ::-1])
    for other in (turned, mirrored):
        assert athena.spectrum(other).compressive == pytest.approx(
            athena.spectrum(dump).compressive, rel=1e-12)


def test_whole_shells_end_with_the_coarsest_axis():
    spectrum = athena.spectrum(noise((16, 12, 1), (1, 2, 0)))
    assert spectrum.nyquist == pytest.approx(3)
    assert spectrum.k[spectrum.whole] == pytest.approx([0.5, 1, 1.5, 2, 2.5, 3])


def test_mean():
    one, other = (athena.spectrum(noise((8, 6, 1), seed=seed)) for seed in (1, 2))
    mean = athena.mean_spectrum(iter([one, other]))
    for part in ("power", "solenoidal", "compressive"):
        assert getattr(mean, part) == pytest.approx((getattr(one, part) + getattr(other, part)) / 2)
    for spectra, message in (([], "no spectra"),
                             ([one, athena.spectrum(noise((16, 6, 1)))], "different grids"),
                             ([one, athena.spectrum(noise((8, 6, 1)), "d")], "and a vector")):
        with pytest.raises(ValueError, match=message):
            athena.mean_spectrum(spectra)


def test_what_has_no_spectrum_is_refused():
    uneven, indexed = noise((8, 8, 1)), noise((8, 8, 1))
    uneven.centres = (uneven.x1, uneven.x2**2, uneven.x3)
    indexed.axis_names = ("first index", "second index", "third index")
    for dump, message in ((uneven, "those of x2"), (indexed, "shape of the box"),
                          (noise((1, 8, 8)), "only one cell"),
                          (box((8, 1, 1), d=np.nan), "not finite"),
                          (athena.History({}), "not a table")):
        with pytest.raises(ValueError, match=message):
            athena.spectrum(dump, "d")
    with pytest.raises(KeyError, match="no variable B1c"):
        athena.spectrum(box((8, 1, 1), d=1), "B")


def write_vtk(path, time, amplitude, n=16):
    """Uniform gas and field, with a wave of k = 2 in V2."""
    wave = amplitude * np.sin(4 * np.pi * np.arange(n) / n)
    header = (f"# vtk DataFile Version 3.0\ntime= {time}\nBINARY\nDATASET STRUCTURED_POINTS\n"
              f"DIMENSIONS {n + 1} 1 1\nORIGIN 0 0 0\nSPACING {1 / n} 1 1\nCELL_DATA {n}\n")
    fields = {"SCALARS density double\nLOOKUP_TABLE default": np.ones(n),
              "VECTORS velocity double": np.outer(wave, [0, 1, 0]),
              "VECTORS cell_centered_B double": np.full((n, 3), 0.7)}
    path.write_bytes(header.encode() + b"".join(
        f"\n{heading}\n".encode() + values.astype(">f8").tobytes()
        for heading, values in fields.items()))


@pytest.fixture
def series(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number in range(3):
        write_vtk(tmp_path / f"Wave.{number:04}.vtk", number, 2 * number)
    write_vtk(tmp_path / "Finer.vtk", 0, 1, 32)
    return [f"Wave.{number:04}.vtk" for number in range(3)]


def test_the_command_draws_the_mean(series, monkeypatch):
    """The gas starts at rest, and the field stays uniform: one panel, for the velocity."""
    figures = []
    draw = command.draw_spectra
    monkeypatch.setattr(command, "draw_spectra",
                        lambda *arguments: figures.append(draw(*arguments)) or figures[-1])
    assert command.main([*series, "--spectrum"]) == 0
    assert Image.open("Wave.spectrum.png").format == "PNG"
    [panel] = figures[0].axes
    curves = {line.get_label(): line.get_xydata() for line in panel.lines}
    assert curves["total"][:, 0] == pytest.approx(range(1, 9))
    assert curves["total"][1, 1] == curves["solenoidal"][1, 1] == pytest.approx((0 + 1 + 4) / 3)
    assert not curves["compressive"][:, 1].any()
    assert figures[0].texts[0].get_text() == "Wave: mean of 3 dumps, t = 0 to 2"

    assert command.main([series[1], "--spectrum", "-v", "V2,KE", "--min=1e-3", "--max=9"]) == 0
    assert Image.open("Wave.0001.vtk.spectrum.png").format == "PNG"
    assert [panel.get_ylim() for panel in figures[1].axes] == [(1e-3, 9)] * 2


@pytest.mark.parametrize("arguments, message", [
    (["Finer.vtk"], "different grids"), (["-v", "B"], "B has no waves"),
    (["-v", "Q"], "no variable Q"), (["-s", "x1=0.5"], "whole box"), (["-o", "a.gif"], "GIF"),
    (["--min", "0"], "must be positive")])
def test_the_command_refuses(series, capsys, arguments, message):
    try:
        status = command.main([*series, "--spectrum", *arguments])
    except SystemExit as stop:
        status = stop.code
    assert status != 0 and message in capsys.readouterr().err
