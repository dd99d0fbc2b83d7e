"""A run writes the same bytes however the work is divided."""

import pytest

import cases
import harness

MIXED = (cases.OUTFLOW, cases.CONDUCTING, cases.PERIODIC)
GRIDS = [(67,), (27, 19), (17, 13, 15)]


def short_blast(nx, bc, steps):
    return harness.merge(cases.blast(nx, bc), {
        "time": {"nlim": steps},
        "output1": {"dt": 1e-6},
        "output3": {"out_fmt": "vtk", "out": "prim", "dt": cases.NEVER},
        "output4": {"out_fmt": "tab", "dt": cases.NEVER},
    })


@pytest.mark.parametrize("regime, integrator, nx, bc", [
    ("mhd", "ctu", GRIDS[0], cases.PERIODIC),
    ("mhd", "ctu", GRIDS[1], MIXED),
    ("mhd", "ctu", GRIDS[2], cases.PERIODIC),
    ("isomhd", "vl", GRIDS[2], MIXED),
    ("mhd", "rk3", GRIDS[2], MIXED),
    ("hydro", "vl", GRIDS[1], cases.REFLECTING),
])
def test_one_two_and_three_ranks(simulate, regime, integrator, nx, bc):
    # Few steps: ranks that outnumber the cores spend their time waiting for each other.
    blast = short_blast(nx, bc, steps=4)
    serial = simulate(regime, blast, cases.method(integrator))
    for ranks in (2, 3):
        cases.assert_same_output(simulate(regime, blast, cases.method(integrator), ranks=ranks),
                                 serial)


@pytest.mark.parametrize("axis", [1, 2, 3])
def test_ngrid_along_each_axis(simulate, axis):
    blast = short_blast(GRIDS[2], MIXED, steps=8)
    pieces = {f"domain1/NGrid_x{n}": 2 if n == axis else 1 for n in (1, 2, 3)}
    cases.assert_same_output(simulate("mhd", blast, pieces, ranks=2), simulate("mhd", blast))


def test_error_file_and_picture_on_two_ranks(simulate):
    wave = harness.merge(cases.wave(2, 17, 0, tlim=0.1),
                         {"output1": {"out_fmt": "ppm", "out": "d", "dt": cases.NEVER}})
    one, two = (simulate("mhd", wave, ranks=ranks) for ranks in (1, 2))
    assert one.errors() == two.errors()
    cases.assert_same_output(two, one)


@pytest.mark.parametrize("nx", GRIDS, ids=len)
@pytest.mark.parametrize("build, method", [
    ("mhd", cases.method("ctu", "3")),
    ("mhd", cases.method("ctu", "3", "cs", "roe", h_correction=1)),
    ("isomhd", cases.method("vl", "3p")),
    ("mhd", cases.method("rk3", "3")),
    ("hydro", cases.method("vl", "2p", h_correction=1)),
    ("isohydro", cases.method("ctu", "2", flux="exact")),
], ids=lambda value: value if isinstance(value, str) else "-".join(map(str, value.values())))
def test_block_and_tile_sizes(simulate, build, method, nx):
    blast = short_blast(nx, MIXED, steps=10)
    whole = simulate(build, blast, method)
    for kind, sizes in (("block", (9, 7, 8)), ("block", (5, 100, 5)), ("tile", (8, 5)),
                        ("tile", (3, 1))):
        keys = {f"mesh/{kind}_nx{n}": size for n, size in enumerate(sizes[:len(nx)], start=1)}
        cases.assert_same_output(simulate(build, blast, {**method, **keys}), whole)


def test_grid_wider_than_the_widest_tile(simulate):
    blast = short_blast((411, 9), cases.PERIODIC, steps=10)
    cases.assert_same_output(simulate("mhd", blast, {"mesh/tile_nx1": 184}), simulate("mhd", blast))


@pytest.mark.parametrize("integrator", cases.INTEGRATORS)
@pytest.mark.parametrize("test", ["well", "push"])
def test_gravity_and_sources(simulate, test, integrator):
    probe = cases.probe(test, (13, 11, 9), tlim=0.1)
    pieces = {"mesh/block_nx1": 7, "mesh/block_nx3": 5, "mesh/tile_nx2": 4}
    cases.assert_same_output(
        simulate("hydro", probe, {**cases.method(integrator), **pieces}, ranks=2),
        simulate("hydro", probe, cases.method(integrator)))
