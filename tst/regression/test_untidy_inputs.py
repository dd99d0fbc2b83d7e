"""Input files as people really save and type them."""

import re

import numpy as np
import pytest

import classic
import harness

CLEAN = (classic.FOLDER / "athinput.clean").read_text()


def edited(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new)


def run_text(folder, text, *options):
    path = folder / "my.in"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return harness.run(harness.build("mhd"), folder, path, options=options, check=False)


def line_of(text, part):
    return text[:text.index(part)].count("\n") + 1


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return run_text(tmp_path_factory.mktemp("clean"), CLEAN)


UNTIDY = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "CRLF": edited("\n", "\r\n"),
    "CR": edited("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "UTF-16": edited("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Latin-1": edited("angle = 30", "angle = 30 # 30°, après Alfvén").encode("latin-1"),
    "tabs": edited(" = ", "\t=\t"),
    "Unicode minus": edited("= -0", "= \N{MINUS SIGN}0"),
    "no-break space": edited(" ", "\N{NO-BREAK SPACE}"),
    "upper case": re.sub(r"(?m)^(\w+ =|<\w+>)", lambda match: match[0].upper(), CLEAN),
    "lower case": edited("Nx", "nx"),
    "real for an integer": edited("Nx1 = 12", "Nx1 = 12.0"),
    "exponent in an integer": edited("nlim = 1000", "nlim = 1e3"),
    "Fortran exponent": edited("cour_no = 0.4", "cour_no = 4.d-1"),
    "fraction": edited("1.6666666666666667", "5/3"),
    "long integer": edited("nlim = 1000", "nlim = 10000000000000"),
    "note": edited("pamb = 0.1", "pamb = 1.e-1 $ the pressure outside"),
    "par_end": CLEAN + "<par_end>\n<time>\ntlim = 9\nanything\0\1",
    "repeated key": edited("prat = 10", "prat = 3\nprat = 10"),
    "repeated block": edited("tlim = 0.03", "tlim = 7") + "<time>\ntlim = 0.03\n",
    "spare domain": CLEAN + "<domain2>\nlevel = 1\nNx1 = 8\niDisp = 4\n",
    "spare maxout": edited("maxout = 2", "maxout = 9"),
    "no Nx3": edited("Nx3 = 1\nx3min = -0.5\nx3max = 0.5\n", ""),
    "flat x3": edited("x3min = -0.5\nx3max = 0.5", "x3min = 0\nx3max = 0"),
    "free text": edited("<comment>", "<comment>\nSee Smith & Jones, where p < 1.\n<a note> = x\n="),
    "grid block": re.sub(r"bc_([io])x", r"\1bc_x", edited("<domain1>\nlevel = 0", "<grid>")),
}


@pytest.mark.parametrize("name", UNTIDY)
def test_untidy_file_gives_the_clean_result(clean, tmp_path, name):
    run = run_text(tmp_path, UNTIDY[name])
    assert (run.status, run.stderr) == (0, "")
    assert (tmp_path / "Test.hst").read_text() == (clean.folder / "Test.hst").read_text()
    assert np.array_equal(run.dump()["E"], clean.dump()["E"])


@pytest.mark.parametrize("key, value, reason", [
    ("cour_no", "0,2", "point"),
    ("gamma", "1.o4", "not a number"),
    ("tlim", "2 * pi", "not a number"),
    ("tlim", "1 000", "not a number"),
    ("tlim", "1/0", "not finite"),
    ("tlim", "1e999", "beyond the range"),
    ("Nx1", "33.4", "whole number"),
    ("Nx1", "0", "out of range"),
    ("Nx1", "1e9", "memory"),
    ("bc_ix2", "4", "periodic"),
    ("cour_no", "1.2", "out of range"),
    *(("dat_fmt", text, "one conversion") for text in ("%d", "%n", "%e %e", "%*e", "%Le", "x")),
])
def test_error_names_file_line_and_key(tmp_path, key, value, reason):
    text = re.sub(rf"(?m)^{key} = .*", f"{key} = {value}", CLEAN)
    text = text.replace("Nx2 = 10", "Nx2 = 1e6") if reason == "memory" else text
    message = classic.message(run_text(tmp_path, text.replace("\n", "\r\n").encode("utf-16")))
    assert f"my.in:{line_of(text, key + ' =')}:" in message
    assert f"{key} = {value}" in message and reason in message


def test_ambiguous_letter_case_is_refused(tmp_path):
    text = edited("pamb = 0.1", "Pamb = 0.1\nPAMB = 0.2")
    message = classic.message(run_text(tmp_path, text))
    assert f"my.in:{line_of(text, 'PAMB')}:" in message and "different letter case" in message


@pytest.mark.parametrize("old, new, at, expected", [
    ("angle = 30", "angle = 30\nraduis = 1", "raduis", "The nearest is <problem> radius"),
    ("angle = 30", "angle = 30\nnlim = 2", "nlim = 2", "The nearest is <time> nlim"),
    ("maxout = 2", "maxout = 1", "maxout", "hides <output2>"),
    ("gas=mhd", "gas=hydro", "config", "built with --with-gas=mhd"),
    ("eos=adiabatic", "eos=isothermal", "config", "built with --with-eos=adiabatic"),
    ("out_fmt = bin", "out_fmt = bin\nlevel = 1", "level = 1", "skipped"),
])
def test_warning_names_its_line(tmp_path, old, new, at, expected):
    text = edited(old, new)
    run = run_text(tmp_path, text)
    [warning] = run.stderr.splitlines()
    assert run.status == 0 and warning.startswith("### Warning: ")
    assert f"my.in:{line_of(text, at)}:" in warning and expected in warning


@pytest.mark.parametrize("name", ["free text", "upper case", "Latin-1", "grid block", "long line"])
def test_restart_warns_of_nothing(tmp_path, name):
    text = UNTIDY.get(name, edited("problem = A blast wave", "a=" + "x" * 4094))
    run_text(tmp_path, text, "output2/out_fmt=rst", "time/nlim=1")
    alone = harness.run(harness.build("mhd"), tmp_path, None, {"time/nlim": 2},
                        options=["-r", "latest"])
    with_input = run_text(tmp_path, text, "output2/out_fmt=rst", "-r", "latest")
    assert alone.stderr == with_input.stderr == ""
    assert "cycle=2 time" in alone.stdout and with_input.history()["time"][-1] == 0.03


@pytest.mark.parametrize("text, limit", [
    (CLEAN + "#" * 4097, "at most 4096 bytes"),
    (CLEAN + "\n" * 2 ** 20, "at most 1048576 bytes"),
    (CLEAN + "".join(f"k{n} = 1\n" for n in range(4096)), "at most 4096 keys"),
], ids=["line", "file", "keys"])
def test_limits_are_stated(tmp_path, text, limit):
    assert limit in classic.message(run_text(tmp_path, text))


def test_endless_file_is_refused(simulate):
    run = simulate("mhd", None, options=["-i", "/dev/zero"], check=False, timeout=20)
    assert "at most 1048576 bytes" in classic.message(run)


def test_dry_run_plans_a_grid_that_it_could_not_allocate(tmp_path):
    run = run_text(tmp_path, CLEAN, "-n", "domain1/Nx1=1e6", "domain1/Nx2=1e6",
                   "domain1/AutoWithNProc=1e4")
    assert (run.status, run.stderr) == (0, "")
    assert re.search(r"Decomposition: \d+ x \d+ x 1 blocks .* on 10000 rank", run.stdout)
    megabytes = float(re.search(r"Memory: ([\d.]+) MB", run.stdout)[1])
    assert 64 < megabytes / 100 < 400  # Bytes a cell
    assert [path.name for path in tmp_path.iterdir()] == ["my.in"]
