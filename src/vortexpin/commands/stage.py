"""`vortexpin stage`: one job of a campaign. Every rule runs this command, and so can a user."""

import argparse
import errno
import gc
import json
import os
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from vortexpin.campaign.freshness import as_planned, write_receipt
from vortexpin.core.errors import InputError, about
from vortexpin.core.files import remove_partial_files
from vortexpin.studies.job import Job
from vortexpin.studies.tasks import STAGES, paths_in

_COPY_A_COMMAND = "`vortexpin run --dry-run --printshellcmds` prints the command of each job that is due."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"With no arguments, it lists the stages and the files that they make. {_COPY_A_COMMAND}"
    parser.add_argument("function", nargs="?", metavar="MODULE:FUNCTION", help="the stage")
    parser.add_argument(
        "job", nargs="?", type=Path, metavar="JOB.json", help="its settings, inputs and outputs"
    )
    parser.add_argument("--threads", type=int, default=1, metavar="N", help="the threads that it may use")


def run(arguments: argparse.Namespace) -> None:
    if arguments.function is None:
        return _list_stages()
    if arguments.threads < 1:
        raise InputError(f"--threads must be 1 or more, not {arguments.threads}.")
    description = _read_job(arguments.job, arguments.function)
    paths = description["inputs"], description["outputs"]
    job = Job(description["label"], description["settings"], *paths, arguments.threads)
    try:
        with about(job.label):
            _do(job, description)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise InputError(
            f"{job.label}: there is no room to write ({os.strerror(error.errno)}). Free some disk space and "
            "run the same command again. Finished jobs are kept."
        ) from None


def _list_stages() -> None:
    import_module("vortexpin.campaign.plan")  # which declares every stage
    for function, stage in STAGES.items():
        print(function, *(f"    {path}" for path in paths_in(stage.outputs)), sep="\n")


def _read_job(path: Path | None, function: str) -> dict[str, Any]:
    if path is None:
        raise InputError(f"A stage needs the file that describes its job. {_COPY_A_COMMAND}")
    try:
        description = json.loads(path.read_bytes())
        if description["function"] != function:
            raise InputError(f"{path} is a job of {description['function']}, not of {function}.")
    except InputError:
        raise
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} does not describe a job ({error}). {_COPY_A_COMMAND}") from None
    if missing := [file for file in paths_in(description["inputs"]) if not os.path.exists(file)]:
        raise InputError(f"The job's input {missing[0]} is missing. Run the job that makes it first.")
    return description


def _do(job: Job, description: dict[str, Any]) -> None:
    # The libraries read these as they load. Snakemake limits OpenMP, but not numba.
    for variable in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ[variable] = str(job.threads)
    os.environ["MPLBACKEND"] = "agg"
    outputs = [Path(path) for path in paths_in(job.output_paths)]
    for path in outputs:
        remove_partial_files(path)
    if receipt := description["receipt"]:
        Path(receipt).unlink(missing_ok=True)
    # Collecting garbage among the libraries' objects is a large part of a short job.
    gc.disable()
    with as_planned(description["files"], description["code"], outputs):
        function = resolve_name(description["function"])
        gc.freeze()
        gc.enable()
        function(job)
    if receipt:
        write_receipt(Path(receipt), outputs)
    gc.freeze()
