"""Short jobs are forked from one process, and still behave as processes of their own."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from vortexpin.core.fingerprint import source_digest
from vortexpin.tasks import launcher
from vortexpin.tasks.freshness import planned_code

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked only on Linux"),
]

PROBE = """
import os, sys, time
from vortexpin import InputError

def tell(job):
    print("matplotlib" in sys.modules, os.environ["NUMBA_NUM_THREADS"], os.environ["MARK"], os.getcwd())

def refuse(job):
    raise InputError("mend it")

def fail(job):
    return 1 / 0

def die(job):
    os.kill(os.getpid(), 9)

def wait(job):
    print(os.getpid(), flush=True)
    time.sleep(600)
"""


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("probe")
    (folder / "launched_probe.py").write_text(PROBE)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(folder), prepend=":")
        running = launcher.start()
        patch.setenv("MARK", "own")

        def start(function, threads=1, name=running):
            code = planned_code(["vortexpin.core.motion"], source_digest("vortexpin.core.motion"))
            order = {name: {} for name in ("settings", "inputs", "outputs", "files", "receipt")}
            order |= {"function": f"launched_probe:{function}", "label": "probe", "code": code}
            (folder / "ticket.json").write_text(json.dumps(order))
            command = [sys.executable, "-m", "vortexpin.tasks", "ticket.json", str(threads), name]
            return subprocess.Popen(command, cwd=folder, stdout=-1, stderr=-1, text=True)

        start.folder = folder
        yield start


def test_a_job_finds_the_libraries_loaded_and_keeps_its_folder_and_environment(job):
    assert job("tell").communicate() == (f"True 1 own {job.folder}\n", "")


def test_a_job_with_threads_or_with_no_launcher_runs_by_itself(job):
    assert job("tell", threads=2).communicate()[0].startswith("False 2")
    assert job("tell", name="gone").communicate()[0].startswith("False 1")


@pytest.mark.parametrize(
    ("function", "message"),
    [("refuse", "probe: mend it"), ("fail", "ZeroDivisionError"), ("die", "was killed")],
)
def test_a_failure_reaches_snakemake(job, function, message):
    process = job(function)
    assert message in process.communicate()[1] and process.returncode == 1


def test_a_job_ends_with_the_process_that_snakemake_knows(job):
    with job("wait") as process:
        status = Path(f"/proc/{int(process.stdout.readline())}/stat")
        process.send_signal(signal.SIGKILL)
        assert process.communicate(timeout=60) == ("", "")  # the streams close when the fork has gone
    for _ in range(600):
        if not status.exists() or ") Z " in status.read_text():
            return
        time.sleep(0.1)
    pytest.fail("the job went on")
