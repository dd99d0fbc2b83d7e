"""Damaged inputs and checkpoints in the sanitized build: each gives a message or a run.

$ATHENA_FUZZ_CASES asks for a longer campaign. A failure names its seed and leaves its file.
"""

import os
import random
import re
import struct

import pytest

import classic
import harness

CASES = int(os.environ.get("ATHENA_FUZZ_CASES", 40))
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
VALUES = [b"", b"0", b"-1", b"1", b"2", b"3", b"-0", b"1e-320", b"1e-300", b"1e300", b"-1.7e308",
          b"1.7e308", b"1e9", b"2147483647", b"-2147483648", b"9223372036854775807", b"1e18",
          b"nan", b"inf", b"1/0", b"%n%s", b":", b"9:-9", b"pdf", b"vtk", b"prim", b"x" * 300]
SCRAPS = [b"<", b">", b"=", b"#", b"\n", b"\r", b"\0", b"\xff\xfe", b"\xed\xa0\x80", b"\xe2\x88",
          b"<par_end>\n", b"<>", b"<output1>\n", b"<comment>\n", b"<grid>\n", b"9" * 5000]
WORDS = [0, 1, -1, 7, 33, 2 ** 31, 2 ** 40, 2 ** 63 - 1, -2 ** 63, 0x7ff8 << 48, 0x7fe0 << 48]


def change_value(rng, data, same_length=False):
    match = rng.choice(list(re.finditer(rb"(?m)^\w+ *= ([ -~]*)$", data)))
    value = rng.choice(VALUES)
    if same_length:
        value = value[:len(match[1]) + 1].ljust(len(match[1]) + 1)
    return data[:match.start(1) - same_length] + value + data[match.end(1):]


def change_bytes(rng, data):
    at = rng.randrange(len(data) + 1)
    insert = rng.choice([b"", rng.randbytes(1), rng.choice(SCRAPS), data[rng.randrange(at + 1):at]])
    return data[:at] + insert + data[at + rng.choice([0, 1, 1, 9, len(data)]):]


def change_word(rng, data):
    at = 8 * rng.randrange(rng.choice([40, len(data) // 8]))
    return data[:at] + struct.pack("q", rng.choice(WORDS)) + data[at + 8:]


def damage_input(rng, data):
    for _ in range(rng.randint(0, 2)):
        data = change_value(rng, data)
    if rng.random() < 0.1:
        data = data.decode().encode("utf-16")
    return change_bytes(rng, data) if rng.random() < 0.5 else change_value(rng, INPUT)


def damage_restart(rng, data):
    return rng.choice([change_value, change_value, change_bytes, change_word])(rng, data)


def damage_and_seal(rng, data):
    return classic.seal(change_word(rng, data) if rng.random() < 0.4 else
                        change_value(rng, data, same_length=True))


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    (folder / "athinput").write_bytes(INPUT)
    run = harness.run(harness.build("sanitized"), folder, None, {"time/nlim": 1})
    ours = run.files("*.rst")[-1].read_bytes()
    blocks = {name: dict(re.findall(r"(\w+) = (.*)", keys))
              for name, keys in re.findall(r"<(\w+)>([^<]*)", INPUT.decode())}
    [old] = classic.restart_files(harness.merge(blocks, {"configure": {"nscalars": 1}}),
                                  classic.state_arrays(ours, (12, 10), 1), 1, 0.01, 0.01)
    return {"input": INPUT, "checkpoint": ours, "athena 4.2": old}


@pytest.mark.parametrize("kind, option, damage, some_run", [
    ("input", "-i", damage_input, True),
    ("checkpoint", "-r", damage_restart, False),
    ("checkpoint", "-r", damage_and_seal, True),
    ("athena 4.2", "-r", damage_restart, True),
], ids=["input", "checkpoint", "sealed checkpoint", "athena 4.2"])
def test_message_or_run(samples, tmp_path, kind, option, damage, some_run):
    failures, runs = [], 0
    for seed in range(CASES):
        data = damage(random.Random(seed), samples[kind])
        folder = tmp_path / str(seed)
        folder.mkdir()
        (folder / "damaged").write_bytes(data)
        run = harness.run(harness.build("sanitized"), folder, None, {"time/nlim": 2},
                          options=[option, "damaged"], check=False, timeout=30)
        said = [line for line in run.stderr.split("\n")[:-1] if not line.startswith("### Warning")]
        refused = run.status == 1 and len(said) == 1 and said[0].startswith("### Fatal error: ")
        if not refused and (run.status, said) != (0, []):
            failures.append(f"seed {seed} in {folder}: status {run.status}, {said[:3]}")
        runs += run.status == 0 and data != samples[kind]
    assert not failures, "\n".join(failures)
    assert (runs > 0) == some_run
