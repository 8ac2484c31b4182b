"""The array job gives on Slurm what the same notebook gives when run by hand."""

import os
import secrets
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest
from daemons import CLUSTER, PATIENCE, add_user, daemon, exposed, listening, wait_until

TASKS = range(6)  # the buffalo
CONFIG = """
ClusterName=spoor
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
StateSaveLocation=/run/slurm-state
SlurmdSpoolDir=/run/slurm-spool
ProctrackType=proctrack/pgid
SelectType=select/cons_tres
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=all Nodes=localhost Default=YES
"""


def as_ada(*command: str | Path, check: bool = True) -> subprocess.CompletedProcess[str]:
    environment = os.environ | {"HOME": "/home/ada", "SPOOR_DATA": "/srv/spoor-data"}
    done = subprocess.run(
        command,
        user="ada",
        group="ada",
        cwd="/home/ada",
        env=environment,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def home() -> Iterator[Path]:
    """The home of a researcher on a cluster of one node, with the course in it."""
    home, run = add_user("ada", secrets.token_hex()), Path("/run")
    Path("/etc/slurm").mkdir(exist_ok=True)
    Path("/etc/slurm/slurm.conf").write_text(CONFIG)
    (run / "munge").mkdir()
    subprocess.run(["mungekey", "--create", "--keyfile=/run/munge/key"], check=True)
    munge = ("munged", "--foreground", "--key-file=/run/munge/key", "--seed-file=/run/munge/seed")
    with (
        daemon(*munge, ready=(run / "munge" / "munge.socket.2").exists, cwd=run),
        daemon("slurmctld", "-D", ready=lambda: listening(6817), cwd=run),
        daemon("slurmd", "-D", ready=lambda: listening(6818), cwd=run),
    ):
        wait_until(lambda: "idle" in as_ada("sinfo").stdout, "the node")
        assert exposed() == []
        as_ada("spoor", "course", "course")
        yield home


def submit(tasks: str, results: str, *parameters: str) -> int:
    job = (f"{CLUSTER}/array.sbatch", "course/cluster/one-animal.ipynb", results, *parameters)
    return as_ada("sbatch", "--wait", f"--array={tasks}", *job, check=False).returncode


def gather(results: Path) -> subprocess.CompletedProcess[str]:
    notebook = ("course/cluster/gather.ipynb", "-o", f"{results}/gather.ipynb")
    return as_ada("spoor", "run", *notebook, "-p", f"results={results}")


def test_the_array_job_equals_a_local_run(home: Path) -> None:
    on_slurm, by_hand = home / "on slurm", home / "by hand"
    assert submit(f"0-{TASKS[-1]}", on_slurm.name) == 0, [log.read_text() for log in home.glob("*.log")]
    for task in TASKS:
        parameters = ("-p", f"task={task}", "-p", f"results={by_hand}")
        as_ada("spoor", "run", "course/cluster/one-animal.ipynb", "-o", "scratch.ipynb", *parameters)
    gather(on_slurm)
    gather(by_hand)
    for name in ["summary.csv", *(f"fit-{task}.spoor" for task in TASKS)]:
        assert (on_slurm / name).read_bytes() == (by_hand / name).read_bytes()
    assert len((on_slurm / "summary.csv").read_text().splitlines()) == 1 + len(TASKS)


def test_a_failed_task_fails_its_job_and_is_named_by_the_gathering(home: Path) -> None:
    assert submit("2", "partial") == 0
    assert submit("3", "partial", "-p", "file=absent.csv") != 0
    assert "no such file" in (home / "partial" / "task-3.ipynb").read_text()
    gather(home / "partial")
    assert "--array=0,1,3,4,5" in (home / "partial" / "gather.ipynb").read_text()
