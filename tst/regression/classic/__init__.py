"""What the tests of Athena 4.2's interface share: its builds, and its restart files."""

import itertools
import struct
from pathlib import Path

import numpy as np

import cases
import harness

FOLDER = Path(__file__).resolve().parent

# The grids are tiny, so these builds need to be quick only to compile.
BUILDS = {
    "atmosphere": ["--with-nscalars=1", "--enable-ghost"],
    "bare": ["--with-gas=hydro", "--disable-mpi", "--without-hdf5", "--without-png"],
    "diffusive": ["--enable-viscosity", "--enable-conduction", "--enable-resistivity",
                  "--enable-sts", "--enable-cooling", "--disable-mpi", "--without-hdf5",
                  "--without-png"],
    "grains": ["--with-gas=hydro", "--with-eos=isothermal", "--with-particles=feedback",
               "--enable-shearing-box", "--without-hdf5", "--without-png"],
    "orbits": ["--with-coord=cylindrical", "--enable-fargo", "--enable-rotating_frame",
               "--disable-mpi", "--without-hdf5", "--without-png"],
    "tree/prob/kit": ["--without-hdf5", "--without-png"],
    "swing": ["--with-gas=hydro", "--without-hdf5", "--without-png", "--with-gravity=fft",
              "--enable-fft", "--enable-shearing-box"],
}


def build(name):
    """The binary whose default problem is the file of that name in this folder."""
    return harness.build(f"classic-{Path(name).name}",
                         [*BUILDS[name], f"--with-problem={FOLDER / name}.c", "CFLAGS=-O0"])


def atmosphere(**keys):
    """An input for atmosphere.c. Its x2 sides have no flags, since the problem enrols both."""
    domain = harness.domain((14, 18), bc=(cases.PERIODIC, 0))
    blocks = cases.problem("atmosphere", domain, 0.2, grav=1, b0=0.5, **keys)
    return harness.merge(blocks, {"job": {"problem": None}})


def contents(folder, *skipped):
    """The bytes of each output in a folder, but for those with the given extensions."""
    return {path.name: path.read_bytes() for path in folder.glob("Test*")
            if path.suffix not in skipped}


def differing(ours, theirs):
    """The names of the files that two results of contents() do not have in common."""
    return sorted(name for name in {*ours, *theirs} if ours.get(name) != theirs.get(name))


def message(run):
    """The one message of a run that was refused."""
    assert run.status == 1, run.stderr
    [line] = [line for line in run.stderr.splitlines() if not line.startswith("### Warning: ")]
    assert line.startswith("### Fatal error: ")
    return line


# The build as Athena 4.2 describes it in a restart file.
CONFIGURE = {
    "problem": "blast", "gas": "mhd", "eq_state": "adiabatic", "nscalars": 0, "self-gravity": "OFF",
    "resistivity": "OFF", "viscosity": "OFF", "thermal conduction": "OFF", "particles": "none",
    "coord": "Cartesian", "special relativity": "no", "order": 3, "flux": "hlld",
    "integrator": "ctu", "precision": "double", "mpi": "no", "H-correction": "no",
    "ShearingBox": "no",
}
LABELS = {"d": "DENSITY", "M1": "1-MOMENTUM", "M2": "2-MOMENTUM", "M3": "3-MOMENTUM",
          "E": "ENERGY", "B1i": "1-FIELD", "B2i": "2-FIELD", "B3i": "3-FIELD", "s0": "SCALAR 0"}


def restart_files(blocks, arrays, cycle, time, dt, own=b""):
    """The bytes of each rank's restart file. `arrays` are indexed [k, j, i] and named as in
    LABELS. Where the cells do not divide evenly, the first pieces have one more."""
    blocks = harness.merge({"configure": CONFIGURE}, blocks)
    real = np.dtype("f4" if blocks["configure"]["precision"] == "single" else "f8")
    text = "".join(f"<{name}>\n" + "".join(f"{key:9} = {value} # A note\n"
                                           for key, value in keys.items()) + "\n"
                   for name, keys in blocks.items())
    head = (f"{text}<par_end>\nN_STEP\n".encode() + struct.pack("i", cycle) + b"\nTIME\n"
            + real.type(time).tobytes() + b"\nTIME_STEP\n" + real.type(dt).tobytes())
    shape = arrays["d"].shape
    counts = [blocks["domain1"].get(f"NGrid_x{n}", 1) if blocks["configure"]["mpi"] == "yes" else 1
              for n in (3, 2, 1)]
    files = []
    for piece in itertools.product(*map(np.array_split, map(range, shape), counts)):
        records = [head]
        for name in filter(arrays.__contains__, LABELS):
            extra = np.subtract(arrays[name].shape, shape)
            part = tuple(slice(cells[0], cells[-1] + 1 + more) for cells, more in zip(piece, extra))
            records += [f"\n{LABELS[name]}\n".encode(), arrays[name][part].astype(real).tobytes()]
        files.append(b"".join([*records, b"\nUSER_DATA\n", own]))
    return files


def sections(checkpoint):
    """The place of each section in the bytes of one of our own checkpoints."""
    count, = struct.unpack_from("q", checkpoint, 24)
    rows = struct.iter_unpack("16sqq", checkpoint[40:40 + 32 * count])
    return {name.rstrip(b"\0").decode(): slice(start, start + size) for name, start, size in rows}


def state_arrays(checkpoint, nx, scalars=0):
    """The arrays in one of our own checkpoints of adiabatic MHD, for restart_files()."""
    places = sections(checkpoint)
    shape = [*nx, 1, 1][2::-1]
    cells = np.frombuffer(checkpoint[places["cells"]]).reshape(*shape, -1)
    arrays = {name: cells[..., n] for n, name in enumerate(("d", "M1", "M2", "M3", "E"))}
    for n in range(3):
        faces = [size + (axis == 2 - n and n < len(nx)) for axis, size in enumerate(shape)]
        arrays[f"B{n + 1}i"] = np.frombuffer(checkpoint[places[f"faces{n + 1}"]]).reshape(faces)
    return arrays | {f"s{n}": cells[..., 8 + n] for n in range(scalars)}


def _checksum(data):
    """The sum of SplitMix64's value number n from the seed in word n."""
    words = np.frombuffer(data, np.uint64)
    z = words + np.arange(1, len(words) + 1, dtype=np.uint64) * np.uint64(0x9e3779b97f4a7c15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xbf58476d1ce4e5b9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94d049bb133111eb)
    return (z ^ (z >> np.uint64(31))).sum().tobytes()


def seal(checkpoint):
    """One of our own checkpoints, with both its checksums made right again."""
    body = checkpoint[:32] + _checksum(checkpoint[:32]) + checkpoint[40:-8]
    return body + _checksum(body)
