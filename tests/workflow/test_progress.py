"""What the console shows of a campaign."""

import os
import pty
import re
import subprocess

import pytest

from snakemake_logger_plugin_vortexpin import Progress

pytestmark = pytest.mark.slow


def test_progress_is_weighted_by_cost_and_follows_running_jobs():
    now = [0.0]
    progress = Progress({1: 100, 2: 800} | dict.fromkeys(range(3, 103), 1), clock=lambda: now[0])
    assert str(progress) == "0% done (0 of 102 jobs)"
    progress.started(1)
    now[0] = 100
    progress.finished(1)
    assert str(progress) == "10% done, about 0:15:00 left (1 of 102 jobs)"
    progress.started(2)
    now[0] = 500
    assert str(progress) == "50% done, about 0:08:20 left (1 of 102 jobs)"
    now[0] = 5000
    assert str(progress).startswith("86% done")  # a job that overruns is not taken for done


def test_the_console_has_one_line_and_the_log_every_job(finished, tables):
    again = (tables[2], "--config", "seed=2")
    output = finished.snakemake(*again).stdout
    assert re.findall(r"^100% done in .* \((\d) of \1 jobs\)$", output, re.MULTILINE) == ["3"]
    assert not re.search(r"Job \d", output) and "steps" not in output and "Complete log" in output
    assert finished.last_log().count("Finished jobid") == 3
    assert "Job 0: table relaxation" in finished.snakemake(tables[2], "--printshellcmds").stdout


def test_on_a_terminal_the_line_is_written_over(finished, tables):
    ours, theirs = pty.openpty()
    command = finished.command(tables[2], "--config", "seed=2")
    subprocess.run(command, cwd=finished.folder, env=finished.env, stderr=theirs, check=True)
    lines = [line for line in os.read(ours, 1 << 16).split(b"\n") if b"% done" in line]
    os.close(ours), os.close(theirs)
    assert len(lines) == 1 and lines[0].count(b"% done") > 1
