"""After a kill, a full disk or a damaged file, the same command gives an undisturbed run's numbers."""

import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import time

import pytest

from vortexpin.core.tables import read_table

pytestmark = pytest.mark.slow


def test_kill_9_keeps_finished_shards_and_other_shards_give_the_same_numbers(
    project, config, tables, assert_same_numbers
):
    project.configure(config | {"sharding": {"seconds": 1e-6, "min_vortices": 128, "max_threads": 1}})
    runs = project.results / "work" / "runs"
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        project.command(tables[0]), cwd=project.folder, env=project.env, start_new_session=True, **quiet
    ) as campaign:
        while campaign.poll() is None and len(list(runs.glob("*/sweep*.parquet"))) < 5:
            time.sleep(0.01)
        os.killpg(campaign.pid, signal.SIGKILL)
    kept = {path: path.stat().st_mtime_ns for path in runs.glob("*/sweep*.parquet")}
    assert all(len(read_table(path, "record")) for path in kept)

    locked = project.snakemake(tables[0], check=False)
    assert locked.returncode and "--unlock" in locked.stdout
    project.snakemake("--unlock")
    project.snakemake(tables[0])
    assert len(list(runs.glob("*/*"))) == 10
    # The two that may have been finishing at the kill are done again.
    assert sum(path.stat().st_mtime_ns != written for path, written in kept.items()) <= 2
    assert_same_numbers(project, ["mobility"])


def test_a_full_disk_is_explained_and_leaves_no_part_of_a_table(finished, tables, assert_same_numbers):
    shard = next((finished.results / "work" / "runs").glob("*/relax*"))
    room = shard.stat().st_size // 2
    shard.unlink()
    shutil.rmtree(finished.results / "work" / "relaxation")
    (finished.results / "tables" / "relaxation.parquet").unlink()
    full = finished.snakemake(
        tables[2], check=False, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    )
    assert full.returncode and "Free some disk space" in full.stdout and "Traceback" not in full.stdout
    assert not list(shard.parent.glob("*relax*"))
    finished.snakemake(tables[2])
    assert_same_numbers(finished, ["relaxation"])


def test_a_misplaced_shard_is_named_and_its_remedy_works(finished, tables, assert_same_numbers):
    runs = finished.results / "work" / "runs"
    shard = next(runs.glob("*/relax*"))
    shutil.copyfile(next(runs.glob("*/sweep*")), shard)
    failed = finished.snakemake(tables[2], check=False)
    assert f"{shard.name} holds another run's numbers. Delete it" in failed.stdout
    assert failed.returncode and "Traceback" not in failed.stdout
    shard.unlink()
    finished.snakemake(tables[2])
    assert_same_numbers(finished, ["relaxation"])


def test_a_job_keeps_to_its_threads_and_resumes_from_its_checkpoint(finished):
    order = json.loads(next((finished.folder / ".snakemake/vortexpin/jobs").rglob("relax_*")).read_text())
    order["settings"]["run"] |= {"vortices": 8192}
    order["settings"]["run"]["schedule"] |= {"duration": 100}
    (finished.folder / "probe.py").write_text("""
import os, threading, numba
from vortexpin.models.rigid import engine
from vortexpin.dynamics import checkpoint
from vortexpin.studies.runs.simulating import from_scattered

def run(job):
    checkpoint.INTERVAL, advance, threads, slices = 0, engine.RigidEngine.advance, set(), set()

    def watched(self, vortices, time_slice, sums):
        threads.add(threading.get_ident())
        slices.add(time_slice.first_chunk)
        if len(slices) == int(os.environ["DIE_AT"]):
            os.kill(os.getpid(), 9)
        return advance(self, vortices, time_slice, sums)

    engine.RigidEngine.advance = watched
    from_scattered(job)
    print(len(threads), numba.get_num_threads(), len(slices))
""")
    finished.configure(json.dumps(order | {"function": "probe:run"}), "job.json")
    output = finished.folder / order["outputs"]["record"][0]

    def job(threads, die_at=0):
        finished.env |= {"DIE_AT": str(die_at), "NUMBA_NUM_THREADS": "8"}
        command = ("-m", "vortexpin", "stage", "probe:run", "job.json", "--threads", threads)
        done = finished.run(sys.executable, *command, check=not die_at)
        return [int(word) for word in done.stdout.splitlines()[-1].split()] if not die_at else None

    *threads, slices = job(1)
    assert threads == [1, 1]
    undisturbed = read_table(output)
    job(1, die_at=slices - 2)
    *threads, legs_after_kill = job(2)
    assert threads == [2, 2] and legs_after_kill == 3 < slices
    assert read_table(output).equals(undisturbed)
    assert not list(output.parent.glob("*.checkpoint"))
