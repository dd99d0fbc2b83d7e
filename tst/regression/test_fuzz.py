"""Damaged files in the sanitized build: each gives one message, or a run.

tst/fuzz goes on for as long as is asked. A failure names its seed and leaves its file.
"""

import collections
import io
import itertools
import os
import random
import re
import shutil
import struct
import time
import warnings

import h5py
import numpy as np
import pytest

import athena
import classic
import harness

MINUTES = float(os.environ.get("ATHENA_FUZZ_MINUTES", 0))
FIRST_SEED = int(os.environ.get("ATHENA_FUZZ_SEED", 0))
CLEAN = (classic.FOLDER / "athinput.clean").read_bytes()
INPUT = CLEAN.replace(b"maxout = 2", b"maxout = 5") + b"""
<output3>
out_fmt = tab
out = P
x2 = -0.1:0.2
id = P
num = 3
time = 0
dt = 0.01

<output4>
out_fmt = ppm
out = d
dmin = 0.5
dmax = 2
palette = heat
dcycle = 2

<output5>
out_fmt = rst
dt = 1

<method>
order = 2
flux = hlle

<mesh>
block_nx1 = 6
tile_nx2 = 5
"""
ATHENA_PP = b"""<comment>
configure = -b --prob=blast --coord=cylindrical
<job>
problem_id = Test
<output1>
file_type = tab
variable = bcc2
x2_slice = 0.1
data_format = %12.5e
dt = 0.1
<time>
cfl_number = 0.3
tlim = 1
integrator = vl2
xorder = 3c
<mesh>
nx1 = 8
x1min = 1
x1max = 2
x1rat = 1.02
ix1_bc = outflow
ox1_bc = reflecting
nx2 = 16
x2min = -0.5
x2max = 0.5
ix2_bc = periodic
ox2_bc = periodic
refinement = static
numlevel = 2
<meshblock>
nx1 = 8
<refinement1>
x2max = -0.4
level = 1
<hydro>
gamma = 1.4
dfloor = 0
<problem>
radius = 0.2
ramp = 0.1
prat = 10
x1_0 = 1.5
b0 = 1
angle = 30
nu_iso = 0.001
"""
REFINED = {"domain1/Nx1": 16, "domain1/Nx2": 8, "mesh/block_nx1": 8, "refine1/level": 1,
           "refine1/x1max": -0.4, "tracers/per_cell": 1}
CURVED = {"mesh/coordinates": "cylindrical", "domain1/x1min": 1, "domain1/x1max": 2,
          "domain1/x1rat": 1.05, "domain1/bc_ix1": 2, "domain1/bc_ox1": 2}
VALUES = [b"", b"0", b"-1", b"1", b"2", b"3", b"-0", b"1e-320", b"1e-300", b"1e300", b"-1.7e308",
          b"1.7e308", b"1e9", b"2147483647", b"-2147483648", b"9223372036854775807", b"1e18",
          b"nan", b"inf", b"1/0", b"%n%s", b":", b"9:-9", b"pdf", b"vtk", b"prim", b"x" * 300]
SCRAPS = [b"<", b">", b"=", b"#", b"\n", b"\r", b"\0", b"\xff\xfe", b"\xed\xa0\x80", b"\xe2\x88",
          b"<par_end>\n", b"<>", b"<output1>\n", b"<comment>\n", b"<grid>\n", b"9" * 5000]
WORDS = [0, 1, -1, 7, 33, 2 ** 31, 2 ** 40, 2 ** 63 - 1, -2 ** 63, 0x7ff8 << 48, 0x7fe0 << 48]
KEYS, NUMBERS = rb"(?m)^\w+ *= ([ -~]*)$", rb"(?<=[ \n])(-?\d[-+.e\d]*)"


def change_value(rng, data, same_length=False, pattern=KEYS):
    match = rng.choice(list(re.finditer(pattern, data))[:300])
    value = rng.choice(VALUES)
    if same_length:
        value = value[:len(match[1]) + 1].ljust(len(match[1]) + 1)
    return data[:match.start(1) - same_length] + value + data[match.end(1):]


def change_bytes(rng, data):
    at = rng.randrange(len(data) + 1)
    insert = rng.choice([b"", rng.randbytes(1), rng.choice(SCRAPS), data[rng.randrange(at + 1):at]])
    return data[:at] + insert + data[at + rng.choice([0, 1, 1, 9, len(data)]):]


def change_word(rng, data):
    at = 8 * rng.randrange(rng.choice([min(40, len(data) // 8), len(data) // 8]))
    return data[:at] + struct.pack("q", rng.choice(WORDS)) + data[at + 8:]


def damage_input(rng, data):
    whole = data
    for _ in range(rng.randint(0, 2)):
        data = change_value(rng, data)
    if rng.random() < 0.1:
        data = data.decode().encode("utf-16")
    return change_bytes(rng, data) if rng.random() < 0.5 else change_value(rng, whole)


def damage_text(rng, data):
    if rng.random() < 0.4:
        return change_bytes(rng, data)
    return change_value(rng, data, pattern=NUMBERS)


def damage_restart(rng, data):
    return rng.choice([change_value, change_value, change_bytes, change_word])(rng, data)


def damage_and_seal(rng, data):
    """A section is chosen first, so that the small ones get their turn."""
    if rng.random() < 0.5:
        return classic.seal(change_value(rng, data, same_length=True))
    part = rng.choice([slice(0, len(data)), *(
        part for part in classic.sections(data).values() if part.stop - part.start >= 8)])
    return classic.seal(data[:part.start] + change_word(rng, data[part]) + data[part.stop:])


def damage_binary(rng, data):
    if rng.random() < 0.3:
        at = 4 * rng.randrange(8)
        return data[:at] + struct.pack("q", rng.choice(WORDS))[:4] + data[at + 4:]
    return rng.choice([change_bytes, change_word])(rng, data)


def damage_hdf5(rng, data):
    """The bytes are the library's to read, and the attributes and the shapes are ours."""
    stream = io.BytesIO(data)
    with h5py.File(stream, "r+") as file:
        group = rng.choice([file, file.attrs])
        name = rng.choice(sorted(set(group) - {"Parameters"}))
        old = np.array(group[name])
        del group[name]
        odd = np.where(np.arange(old.size).reshape(old.shape) == rng.randrange(old.size),
                       rng.choice([*WORDS[:7], 1e300, np.nan] if old.dtype.kind != "S" else VALUES),
                       old)
        new = rng.choice([odd, odd, odd, old.ravel()[1:], np.array([old, old]), b"text", None])
        if new is not None:
            group[name] = new
    return stream.getvalue()


def sample(folder, pattern, changes):
    folder.mkdir(parents=True)
    (folder / "athinput").write_bytes(INPUT)
    run = harness.run(build_for(pattern), folder, None, {"time/nlim": 1, **changes})
    return run.files(pattern)[-1].read_bytes()


def build_for(name):
    """The shared sanitized build may lack HDF5, which needs MPI on some machines."""
    if "athdf" not in name:
        return harness.build("sanitized")
    if MINUTES:
        return harness.build("sanitized-hdf5", ["--enable-sanitizers"])
    return harness.build("mhd")


# Each of these gives its targets: a name, a sample, how to damage it, and the command line.
def inputs(folder):
    return [(name, data, damage_input, ["-i", "damaged"])
            for name, data in (("ours", INPUT), ("Athena++", ATHENA_PP))]


def tables(folder):
    return [(key, harness.shipped(f"1D-hydro/{table}").read_bytes(), damage_text,
             ["-i", str(harness.shipped(f"1D-hydro/athinput.{name}")), f"{key}=damaged",
              "domain1/Nx1=8", *more])
            for key, table, name, more in (
                ("physics/cooling_table", "cooling_curve.txt", "cooling_table", []),
                ("radiation/opacity_table", "shock_opacity.txt", "radiating_shock",
                 [f"problem/b{n}{side}=0" for n in (1, 2, 3) for side in "lr"]))]


def checkpoints(folder):
    ours, tree = sample(folder / "plain", "*.rst", {}), sample(folder / "tree", "*.rst", REFINED)
    blocks = {name: dict(re.findall(r"(\w+) = (.*)", keys))
              for name, keys in re.findall(r"<(\w+)>([^<]*)", INPUT.decode())}
    [old] = classic.restart_files(harness.merge(blocks, {"configure": {"nscalars": 1}}),
                                  classic.state_arrays(ours, (12, 10), 1), 1, 0.01, 0.01)
    return [(name, data, damage, ["-r", "damaged"]) for name, data, damage in (
        ("unsealed", ours, damage_restart), ("sealed", ours, damage_and_seal),
        ("refined", tree, damage_and_seal), ("Athena 4.2", old, damage_restart))]


def dumps(folder):
    targets = []
    for form, damage in (("rst", damage_and_seal), ("vtk", damage_text), ("tab", damage_text),
                         ("bin", damage_binary), ("athdf", damage_hdf5)):
        for shape, grid in (("plain", {}), ("curved", CURVED), ("refined", REFINED)):
            output = {"job/maxout": 1, "output1/out_fmt": form.replace("athdf", "hdf5")}
            data = sample(folder / f"{shape}.{form}", f"*.{form}", output | grid)
            targets.append((f"{shape}.{form}", data, damage, [
                "-i", str(folder / f"{shape}.{form}" / "athinput"), "job/problem=from_file",
                "problem/file=damaged", "problem/variables=cons", "job/maxout=0",
                *(f"{key}={value}" for key, value in grid.items() if grid is CURVED)]))
    return targets


def read_in_python(path):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            athena.read(path)
    except athena.FormatError:
        pass


def attempt(target, seed, folder):
    name, whole, damage, options = target
    data = damage(random.Random(seed), whole)
    folder.mkdir()
    (folder / "damaged").write_bytes(data)
    try:
        run = harness.run(build_for(name), folder, None, {"time/nlim": 2}, options=options,
                          check=False, timeout=60,
                          environment={"ASAN_OPTIONS": "detect_leaks=0"} if "athdf" in name else {})
        if name.endswith(("vtk", "tab", "bin", "athdf")):
            read_in_python(shutil.copy(folder / "damaged", folder / name))
    except Exception as error:
        return repr(error)
    said = [line for line in run.stderr.split("\n")[:-1] if not line.startswith("### Warning")]
    if run.status == 1 and len(said) == 1 and said[0].startswith("### Fatal error"):
        return "refused"
    if (run.status, said) != (0, []):
        return f"status {run.status}, {said[:3]}"
    return "the damage went unseen" if name == "unsealed" and data != whole else "ran"


@pytest.mark.parametrize("reader", [inputs, tables, checkpoints, dumps])
def test_a_message_or_a_run(tmp_path, reader):
    targets = reader(tmp_path / "samples")
    counts, end = collections.Counter(), time.monotonic() + 60 * MINUTES
    for seed in itertools.count(FIRST_SEED):
        if time.monotonic() > end and counts.total() >= 60:
            break
        target = targets[seed % len(targets)]
        outcome = attempt(target, seed, tmp_path / str(seed))
        if outcome in ("ran", "refused"):
            shutil.rmtree(tmp_path / str(seed))
        else:
            print(f"{target[0]}, in {tmp_path / str(seed)}: {outcome}", flush=True)
        counts[outcome if outcome in ("ran", "refused") else "failed"] += 1
    print(reader.__name__, dict(counts))
    assert counts["failed"] == 0 and counts["ran"] > 0 and counts["refused"] > 0
