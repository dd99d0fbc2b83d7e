"""The manual agrees with the program, its examples work, and its links lead somewhere."""

import re
import shlex
import subprocess

import numpy as np
import pytest

import harness

DOC = harness.ROOT / "doc"
PAGES = [harness.ROOT / "README.md", *sorted(DOC.glob("*.md"))]
CODE_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

# The page of each task, and the build that its first example needs.
TASK_BUILDS = {
    "bodies": "hydro",
    "collapse": "hydro",
    "curved-grids": "mhd",
    "diffusion-and-cooling": "mhd",
    "ionization": "mhd",
    "moving-from-athena++": "mhd",
    "particles": "mhd",
    "radiation": "hydro",
    "refinement": "mhd",
    "relativity": "srmhd",
    "self-gravity": "mhd",
    "shearing-box": "mhd",
    "starting-from-data": "mhd",
    "turbulence": "isohydro",
    "users-guide": "mhd",
}


def printed(option):
    return subprocess.run([harness.build("mhd"), option], capture_output=True, text=True,
                          check=True).stdout


def prose(page):
    return CODE_BLOCK.sub("", page.read_text())


def links(page):
    return re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page))


def anchors(page):
    """As GitHub names them."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_key_reference_is_current():
    assert (DOC / "keys.md").read_text() == printed("--keys"), \
        "in a default build, run: bin/athena --keys > doc/keys.md"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for link in links(page):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_readme_lists_every_page():
    assert {f"doc/{page.name}" for page in PAGES[1:]} <= set(links(PAGES[0]))


def test_every_option_is_described():
    options = re.findall(r"^  (-\S+)", printed("-h"), re.MULTILINE)
    assert options
    guide = (DOC / "users-guide.md").read_text()
    man_page = (DOC / "athena.1").read_text().replace("\\-", "-")
    for option in options:
        assert f"| `{option}" in guide
        assert re.search(rf"^\.B[IR]? {option}\b", man_page, re.MULTILINE), option


def test_tutorial_quotes_its_own_code():
    source = (DOC / "tutorial" / "bubble.c").read_text()
    blocks = CODE_BLOCK.findall((DOC / "tutorial.md").read_text())
    quotes = [code for language, code in blocks if language == "c"]
    assert quotes
    for code in quotes:
        assert code in source


@pytest.mark.parametrize("page", TASK_BUILDS)
def test_first_example_runs(page, tmp_path, monkeypatch):
    """Above its first section, a task's page has a whole input or a command that names one."""
    opening = (DOC / f"{page}.md").read_text().partition("\n## ")[0]
    blocks = CODE_BLOCK.findall(opening)
    assert blocks, "the page does not begin with an example"
    if blocks[0][0] == "python":  # It writes the data that the input reads.
        monkeypatch.chdir(tmp_path)
        exec(blocks.pop(0)[1], {})

    language, code = blocks[0]
    if language == "sh":
        command = re.search(r"^(?:bin/)?athena -i (tst/.*)", code.replace("\\\n", ""), re.MULTILINE)
        assert command, code
        name, *options = shlex.split(command[1], comments=True)
        source = harness.ROOT / name
    else:
        source, options = tmp_path / "athinput", []
        source.write_text(code)
    run = harness.run(harness.build(TASK_BUILDS[page]), tmp_path, source, {"time/nlim": 2},
                      options=options)
    assert (run.status, run.stderr) == (0, "")


def run_tutorial(folder, overrides=None):
    binary = harness.build_problem("hydro", DOC / "tutorial" / "bubble.c", folder)
    run = harness.run(binary, folder, DOC / "tutorial" / "athinput.bubble", overrides)
    assert run.stderr == ""
    return run


def height_of_hot_gas(dump):
    hot = (dump["P"] / dump["d"] > 1.2)[0]
    return np.average(dump.x2, weights=hot.sum(axis=1))


def test_tutorial_bubble_rises(tmp_path):
    run = run_tutorial(tmp_path)
    assert height_of_hot_gas(run.dump("*.vtk", 0)) == pytest.approx(0.5, abs=0.01)
    assert height_of_hot_gas(run.dump("*.vtk")) > 0.9
    assert run.history()["T"][0] > 1
    assert run.files("Bubble.0012.T.png")


def test_tutorial_atmosphere_stays_at_rest(tmp_path):
    run = run_tutorial(tmp_path, {"problem/heat": 0})
    speed = np.abs(run.dump("*.vtk")["V2"][0])
    assert speed.max() < 1e-12
