"""The tiny campaign through a real one-node SLURM, whose daemons listen on loopback and last for the test."""

import getpass
import os
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from vortexpin.core.workflow_files import WORKFLOW

SEARCH_PATH = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
PROGRAMS = {name: shutil.which(name, path=SEARCH_PATH) for name in ("munged", "slurmctld", "slurmd", "srun")}
MISSING = ", ".join(name for name, path in PROGRAMS.items() if path is None)

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(bool(MISSING), reason=f"SLURM is not installed (no {MISSING}): see docs/cluster.md"),
    pytest.mark.skipif(os.geteuid() != 0, reason="the test's own SLURM daemons need root"),
]


def free_ports(count):
    with ExitStack() as stack:
        return [
            stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)
        ]


def wait_until(condition, folder):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.1)
    pytest.fail("SLURM did not start:\n" + "".join(log.read_text() for log in folder.glob("*.out")))


def write_settings(folder):
    controller_port, node_port = free_ports(2)
    settings = {
        "ClusterName": "vortexpin",
        "SlurmctldHost": "localhost(127.0.0.1)",
        "SlurmctldPort": controller_port,
        "SlurmdPort": node_port,
        "CommunicationParameters": "NoInAddrAny,NoCtldInAddrAny",
        "SlurmUser": getpass.getuser(),
        "AuthInfo": f"socket={folder}/munge.socket",
        "ProctrackType": "proctrack/pgid",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU_Memory",
        "SchedulerParameters": "batch_sched_delay=0,sched_interval=1",
        "SlurmdParameters": "config_overrides",  # the node is as described here, whatever the machine is
        "MailProg": shutil.which("true"),
        "MinJobAge": 3600,
        **{
            key: folder / key
            for key in ("StateSaveLocation", "SlurmdSpoolDir", "SlurmctldPidFile", "SlurmdPidFile")
        },
        "NodeName": "localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000",
        "PartitionName": "test Nodes=localhost Default=YES",
    }
    (folder / "slurm.conf").write_text("".join(f"{key}={value}\n" for key, value in settings.items()))
    return folder / "slurm.conf"


@pytest.fixture
def cluster():
    """The environment in which SLURM's commands reach the test's own daemons."""
    with ExitStack() as stack:
        # munged insists that everyone can reach its socket, which pytest's own folders do not allow.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        folder.chmod(0o755)
        settings = write_settings(folder)
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        # The executor clears SLURM_* in a job, whose srun would then seek the system's cluster.
        (folder / "srun").touch(0o755)
        (folder / "srun").write_text(
            f'#!/bin/sh\nexport SLURM_CONF={shlex.quote(str(settings))}\nexec {PROGRAMS["srun"]} "$@"\n'
        )
        env = os.environ | {"SLURM_CONF": str(settings), "PATH": os.pathsep.join([str(folder), SEARCH_PATH])}

        def start(name, *flags):
            log = stack.enter_context((folder / f"{name}.out").open("w"))
            daemon = subprocess.Popen([PROGRAMS[name], *flags], env=env, stdout=log, stderr=log)
            stack.enter_context(daemon)
            stack.callback(daemon.terminate)

        def ask(*command):
            return subprocess.run(command, env=env, capture_output=True, text=True).stdout.strip()

        files = (f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed"))
        start("munged", "--foreground", f"--socket={folder}/munge.socket", *files)
        wait_until((folder / "munge.socket").exists, folder)
        start("slurmctld", "-D")
        start("slurmd", "-D", "-N", "localhost")
        wait_until(lambda: ask("sinfo", "--noheader", "--format=%T") == "idle", folder)
        stack.callback(ask, "scancel", "--partition=test")
        yield env


def test_a_campaign_on_slurm_gives_the_local_tables(cluster, project, config, tables, assert_same_numbers):
    project = project.copy(project.folder.with_name("étude 2"))
    project.env = cluster
    # One relaxation, and each realisation of a sweep, is a shard of its own.
    project.configure(config | {"sharding": {"seconds": 0.1}})
    impatient = ("--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1")
    alone = ("--groups", "simulate_relaxation=alone")
    # The same environment, under a path with a space.
    (environment := project.folder.with_name("my env")).symlink_to(sys.prefix)
    python = environment / Path(sys.executable).relative_to(sys.prefix)
    profile = ("--profile", WORKFLOW / "profiles" / "slurm")
    output = project.run(python, "-m", "vortexpin", "run", *tables, *profile, *impatient, *alone).stdout
    assert_same_numbers(project)

    queue = project.run("squeue", "--states=all", "--noheader", "--format=%T %C %l %m").stdout.splitlines()
    states, cores, limits, memories = zip(*map(str.split, queue), strict=True)
    assert set(states) == {"COMPLETED"}, output
    assert len(list((project.results / "work" / "runs").glob("*/*"))) == 6
    assert len(queue) <= 5  # for 12 jobs that are not local
    assert max(map(int, cores)) <= 4 and "UNLIMITED" not in limits and "0" not in memories
