"""What athena -n says of the modules and of the disk."""

import re

import pytest

import cases
import harness

BLAST = cases.blast((48, 32, 16), tlim=0.01)


def test_modules_are_named_and_counted(simulate):
    assert "Modules: none\n" in simulate("mhd", BLAST, options=["-n"]).stdout
    sizes = []
    for rays in (8, 80):
        light = {"rays": rays, "light_speed": 10, "a_rad": 1}
        run = simulate("mhd", harness.merge(BLAST, {"radiation": light, "physics": {"nu_iso": 1}}),
                       options=["-n"])
        assert "Modules: radiation, diffusion, which need" in run.stdout
        sizes.append(sum(map(float, re.findall(r"([\d.]+) MB (?:more|for the grids)", run.stdout))))
    assert sizes[1] - sizes[0] == pytest.approx(3 * 72 * 8e-6 * 56 * 40 * 24, abs=0.2)


@pytest.mark.parametrize("keys", [
    {"out_fmt": "rst"}, {"out_fmt": "bin"}, {"out_fmt": "tab"}, {"out_fmt": "hdf5"},
    {"out_fmt": "vtk", "precision": "double"}, {"out_fmt": "vtk", "out": "d"},
    {"out_fmt": "ppm", "out": "d", "x3": 0}, {"out_fmt": "hdf5", "out": "prim"}], ids=str)
def test_the_disk_is_what_the_run_takes(simulate, keys):
    source = {name: block for name, block in BLAST.items() if not name.startswith("output")}
    source["output1"] = {"dt": 0.004, **keys}
    source["time"] = {"tlim": 0.01, "cour_no": 0.1}
    foreseen = re.search(r"Disk: about (\S+) MB", simulate("mhd", source, options=["-n"]).stdout)
    written = sum(path.stat().st_size for path in simulate("mhd", source).files("*.0*"))
    assert float(foreseen[1]) == pytest.approx(1e-6 * written, rel=0.1)
