import os
import shutil
import subprocess
import sys

import pytest
from snakemake.profiles import ProfileConfigFileParser

from vortexpin.core.workflow_files import WORKFLOW

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("sacct", "chosen"), [("exit 0", "sacct"), ("exit 1", "squeue"), (None, "squeue")])
def test_the_profile_takes_sacct_only_where_it_works(tmp_path, monkeypatch, sacct, chosen):
    if sacct:
        (tmp_path / "sacct").write_text(f"#!/bin/sh\n{sacct}\n")
        (tmp_path / "sacct").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with (WORKFLOW / "profiles/slurm/config.yaml").open() as profile:
        assert ProfileConfigFileParser().parse(profile)["slurm-status-command"] == chosen


def test_snakemake_starts_where_there_is_no_which(tmp_path):
    (tmp_path / "bash").symlink_to(shutil.which("bash"))
    command = [sys.executable, "-m", "vortexpin", "run", "--version"]
    done = subprocess.run(
        command, env=os.environ | {"PATH": str(tmp_path)}, cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0 and done.stdout[:1].isdigit(), done.stderr


def test_the_reason_why_sbatch_refuses_a_group_is_shown(project, config, tables):
    reason = "sbatch: error: Batch job submission failed: Invalid account or account/partition combination"
    programs = {"sbatch": f"echo '{reason}' >&2; exit 1", "sinfo": "echo 'short*'", "sacct": "exit 1"}
    for name in ("sbatch", "sinfo", "sacct", "sacctmgr", "scancel", "scontrol", "squeue", "sshare", "srun"):
        project.configure(f"#!/bin/sh\n{programs.get(name, '')}\n", f"bin/{name}")
        (project.folder / "bin" / name).chmod(0o755)
    project.env["PATH"] = os.pathsep.join([str(project.folder / "bin"), os.environ["PATH"]])
    flags = ("--profile", WORKFLOW / "profiles/slurm", "--retries", "0")
    impatient = ("--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1")
    done = project.configure(config).snakemake(tables[2], *flags, *impatient, check=False)
    assert done.returncode == 1 and "Error in group" in done.stdout
    assert reason in done.stdout and reason in project.last_log()
