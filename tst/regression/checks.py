"""What the tests of self-gravity and of the shearing box both ask of a run."""

import math

import cases
import harness


def measured(name, value):
    """Prints a figure for the manual, which `pytest -s` shows, and returns it."""
    print(f"\n  {name}: {value:.4g}", end="")
    return value


def smooth(integrator):
    """A method that does not clip extrema, which would blur the order on such coarse grids."""
    return cases.method(integrator, "3", "cs")


def order(name, coarse, fine):
    """The order of convergence, from the errors of two runs whose cells differ twofold."""
    measured(f"{name}, error of the finer run", fine)
    return measured(f"{name}, order", math.log2(coarse / fine))


def assert_same_on_two_ranks(simulate, build, blocks, ndim):
    whole = simulate(build, blocks)
    for axis in range(1, ndim + 1):
        pieces = {f"domain1/NGrid_x{n}": 2 if n == axis else 1 for n in (1, 2, 3)}
        cases.assert_same_output(simulate(build, blocks, pieces, ranks=2), whole)


def assert_same_after_restart(simulate, build, blocks):
    """The second half of the run is repeated on other blocks."""
    checkpoints = {"output3": {"out_fmt": "rst", "dt": blocks["time"]["tlim"] / 2}}
    whole = simulate(build, harness.merge(blocks, checkpoints))
    again = simulate(build, None, {"mesh/block_nx1": 5, "mesh/block_nx2": 6},
                     options=["-r", str(whole.files("*.0001.rst")[0])])
    assert 0 < again.stdout.count("last dt=") < whole.stdout.count("last dt=")
    assert again.files("*.bin")[-1].read_bytes() == whole.files("*.bin")[-1].read_bytes()


def assert_clean_when_sanitized(simulate, blocks):
    run = simulate("sanitized", blocks, {"time/nlim": 3, "mesh/block_nx1": 5, "mesh/block_nx2": 6})
    assert run.stderr == ""
    cases.assert_physical(run.dump())


def assert_refused(simulate, blocks, changes, key, reason):
    run = simulate("mhd", blocks, changes, check=False)
    assert run.status == 1
    assert key in run.stderr and reason in run.stderr
    assert [path.name for path in run.folder.iterdir()] == ["athinput"]
