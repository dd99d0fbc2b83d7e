"""The manual's Slurm script, run as it stands by stand-ins for Slurm's commands."""

import os
import re
import signal
import subprocess
import time
from contextlib import suppress

import pytest

import harness

DAY = 24 * 3600
ENDLESS = {"time": {"tlim": 1e9}}

# srun passes on its task's status. It notes the task's process, which Slurm's signals go to.
COMMANDS = {
    "sbatch": 'echo "$*" >> submitted',
    "squeue": '''[ "$SLURM_TIME_FORMAT $*" = "%s --noheader --jobs=$SLURM_JOB_ID --format=%e" ] &&
                 echo $(($(date +%s) + SECONDS_LEFT))''',
    "srun": 'while [ "${1#--}" != "$1" ]; do shift; done; echo $$ > task; exec "$@"',
}


def scripts():
    pages = [harness.ROOT / "README.md", *(harness.ROOT / "doc").glob("*.md")]
    return [code for page in pages
            for code in re.findall(r"^```sh\n(.*?)^```$", page.read_text(), re.M | re.S)
            if "#SBATCH" in code]


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.shells = []
        [script] = scripts()
        self.margin = int(re.search(r"^margin=(\d+)", script, re.M)[1])
        (folder / "job.sh").write_text(script)
        (folder / "submitted").touch()
        (folder / "athena").symlink_to(harness.build("mhd"))
        for name, code in COMMANDS.items():
            (folder / name).write_text(f"#!/bin/sh\n{code}\n")
            (folder / name).chmod(0o755)

    def give_input(self, blocks):
        """The shock tube, on a coarse grid. Of repeated keys the last counts."""
        path = harness.write_input(self.folder / "athinput",
                                   harness.merge({"domain1": {"Nx1": 64}, "job": {"maxout": 0}},
                                                 blocks))
        path.write_text(harness.shipped("1D-mhd/athinput.brio-wu").read_text() + path.read_text())

    def start(self, job, seconds_left=DAY, restarts=0):
        """A requeued job keeps its number, and its script starts again from the top."""
        environment = {name: value for name, value in os.environ.items()
                       if not name.startswith("SLURM_")}
        environment.update(PATH=f"{self.folder}:{os.environ['PATH']}", SLURM_JOB_ID=str(job),
                           SECONDS_LEFT=str(seconds_left))
        if restarts:
            environment["SLURM_RESTART_COUNT"] = str(restarts)
        self.shells.append(subprocess.Popen(["bash", "job.sh"], cwd=self.folder, env=environment,
                                            stdin=subprocess.DEVNULL, start_new_session=True))
        return self.shells[-1]

    def run(self, job, seconds_left=DAY, restarts=0):
        return self.start(job, seconds_left, restarts).wait(timeout=60)

    def log(self, job, restarts=0):
        path = self.folder / f"athena-{job}.{restarts}.log"
        return path.read_text() if path.exists() else ""

    def wait_for(self, text, job):
        deadline = time.monotonic() + 60
        while text not in self.log(job):
            assert time.monotonic() < deadline, f"the log never said {text}"
            time.sleep(0.02)

    def signal_step(self, number):
        os.kill(int((self.folder / "task").read_text()), number)

    def submitted(self):
        return (self.folder / "submitted").read_text().splitlines()

    def checkpoints(self):
        return sorted((self.folder / "run").glob("*.rst"))


@pytest.fixture
def cluster(tmp_path):
    cluster = Cluster(tmp_path)
    yield cluster
    for shell in cluster.shells:
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)
        shell.wait()


def cycles(log):
    return [int(cycle) for cycle in re.findall(r"^cycle=(\d+) .* last dt", log, re.M)]


def test_job_pauses_before_its_limit_and_the_next_one_finishes(cluster):
    """The input's own wishes for the log must not blind the script."""
    cluster.give_input({**ENDLESS, "log": {"file_open": 1, "out_level": -1, "progress": "line"}})
    assert cluster.run(1, cluster.margin + 4) == 0
    assert cluster.submitted() == ["job.sh"]

    last = cycles(cluster.log(1))[-1]
    cluster.give_input({"time": {"tlim": 1e9, "nlim": last + 2}})
    assert cluster.run(2) == 0
    assert cycles(cluster.log(2)) == [last + 1, last + 2]
    assert cluster.submitted() == ["job.sh"]


def test_finished_run_stays_finished_when_requeued(cluster):
    cluster.give_input({})
    assert cluster.run(1) == 0 and cluster.run(1, restarts=1) == 0
    assert cycles(cluster.log(1)) and not cycles(cluster.log(1, restarts=1))
    assert "terminating on time limit" in cluster.log(1, restarts=1)
    assert not cluster.submitted()


@pytest.mark.parametrize("spare", [0, -60])
def test_job_without_a_step_ends_the_chain(cluster, capfd, spare):
    cluster.give_input({})
    for job in (1, 2):  # A fresh start, and a restart.
        assert cluster.run(job, cluster.margin + spare) == 1
        assert "no time for a single step" in capfd.readouterr().err
    assert "Restarted from" in cluster.log(2)
    assert not cluster.submitted()


def test_bad_input_ends_the_chain(cluster):
    cluster.give_input({"time": {"cour_no": 5}})
    assert cluster.run(1) == 1
    assert not cluster.submitted()


def test_failed_checkpoint_ends_the_chain(cluster):
    cluster.give_input(ENDLESS)
    (cluster.folder / "run" / "Brio-Wu.0000.rst.part").mkdir(parents=True)
    assert cluster.run(1, cluster.margin + 4) == 1
    assert cycles(cluster.log(1)) and "wall-time limit" in cluster.log(1)
    assert not cluster.submitted()


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGTERM], ids=["USR1", "cancel"])
def test_scancel_leaves_a_checkpoint_and_ends_the_chain(cluster, number):
    """The shell is spared, as it is by --signal, so that it gets to decide."""
    cluster.give_input(ENDLESS)
    shell = cluster.start(1)
    cluster.wait_for("last dt", 1)
    cluster.signal_step(number)
    assert shell.wait(timeout=60) == 0
    assert cluster.checkpoints() and not cluster.submitted()


def test_requeued_job_goes_on_after_a_node_fails(cluster):
    cluster.give_input({"time": {"tlim": 1e9}, "job": {"maxout": 3},
                        "output1": {"dt": 1e9}, "output2": {"dt": 1e9},
                        "output3": {"out_fmt": "rst", "dcycle": 500}})
    shell = cluster.start(1)
    cluster.wait_for("cycle=501 ", 1)
    os.killpg(shell.pid, signal.SIGKILL)
    shell.wait()
    assert not cluster.submitted()

    assert cluster.run(1, cluster.margin + 4, restarts=1) == 0
    first = cycles(cluster.log(1, restarts=1))[0]
    assert first > 1 and first % 500 == 1
    assert cycles(cluster.log(1))[0] == 1
    assert cluster.submitted() == ["job.sh"]
