"""The stage that keeps a card busy with several runs at once."""

import sys
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import suppress
from threading import Event, Lock

import pandas as pd

from vortexpin.core.errors import InputError
from vortexpin.core.plain_data import from_json
from vortexpin.core.tables import read_table, write_table
from vortexpin.dynamics.progress import ProgressPrinter
from vortexpin.dynamics.simulation import simulate
from vortexpin.studies.job import Job
from vortexpin.studies.runs.pinscape_files import load_pinscape
from vortexpin.studies.runs.simulating import load_pinned_state, sized


def simulate_many(job: Job) -> None:
    """Each run's record is also kept under finished/, for a job that is killed or whose study grows."""
    output, parts = job.output("record"), job.settings["parts"]
    printer, done = ProgressPrinter(job.label, stream=sys.stdout), [0.0] * len(parts)
    printing, stop = Lock(), Event()

    def record_of(number: int) -> pd.DataFrame:
        def progress(fraction: float) -> None:
            if stop.is_set():
                raise CancelledError
            with printing:
                done[number] = fraction
                printer(sum(done) / len(done))

        part = parts[number]
        kept = output.parent / "finished" / f"{part['series']}.{part['realisation']}.parquet"
        with suppress(InputError):  # it is missing or damaged
            record, done[number] = read_table(kept, "record"), 1.0
            return record
        model, run = from_json(part["model"]), sized(from_json(part["run"]), job.inputs(f"sizes_{number}"))
        pinned, checkpoint = job.inputs(f"pinned_{number}"), kept.with_suffix(".checkpoint")
        record = simulate(
            model,
            load_pinscape(job.input(f"pinscape_{number}")),
            run,
            load_pinned_state(pinned[0], run.vortices) if pinned else None,
            realisation=part["realisation"],
            progress=progress,
            checkpoint=checkpoint,
        ).assign(series=part["series"])
        write_table(record, kept, "record", part, model.units)
        checkpoint.unlink(missing_ok=True)
        return record

    with ThreadPoolExecutor(job.threads) as pool:
        try:
            records = list(pool.map(record_of, range(len(parts))))
        finally:
            stop.set()
    write_table(pd.concat(records), output, "record", job.settings | {"name": output.name})
