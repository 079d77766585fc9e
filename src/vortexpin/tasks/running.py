"""Does the job that a ticket describes, in this process."""

import errno
import gc
import json
import os
from pathlib import Path
from pkgutil import resolve_name

from vortexpin.core.errors import VortexpinError
from vortexpin.core.files import remove_partial_files
from vortexpin.tasks.freshness import as_planned, write_receipt
from vortexpin.tasks.job import Job


def limit_threads(threads: str) -> None:
    """Before the libraries are imported. Snakemake limits OpenMP, but not numba."""
    for variable in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ[variable] = threads
    os.environ["MPLBACKEND"] = "agg"


def run_ticket(ticket: str, threads: str) -> str | None:
    """The message of a failure that the user can mend, if there is one."""
    limit_threads(threads)
    order = json.loads(Path(ticket).read_text(encoding="utf-8"))
    job = Job(order["label"], order["settings"], order["inputs"], order["outputs"], int(threads))
    outputs = [path for name in job.output_paths for path in job.outputs(name)]
    # Collecting garbage among the libraries' objects is a large part of a short job.
    gc.disable()
    try:
        for path in outputs:
            remove_partial_files(path)
        if order["receipt"]:
            Path(order["receipt"]).unlink(missing_ok=True)
        with as_planned(order["files"], order["code"], outputs):
            function = resolve_name(order["function"])
            gc.freeze()
            gc.enable()
            function(job)
        if order["receipt"]:
            write_receipt(Path(order["receipt"]), outputs)
    except VortexpinError as error:
        return f"{job.label}: {error}"
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        return (
            f"{job.label}: there is no room to write ({os.strerror(error.errno)}). Free some disk space and "
            "run the same command again. Finished jobs are kept."
        )
    gc.freeze()
    return None
