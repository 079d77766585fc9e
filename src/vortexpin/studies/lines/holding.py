"""The stages that take lines through ladders of holds. An edit to this file redoes them all."""

import shutil
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import Any

import pandas as pd

from vortexpin.analysis.lines import barriers, ladders
from vortexpin.analysis.lines.ladders import Bench
from vortexpin.config.kinds.registry import model_of
from vortexpin.core.errors import InputError
from vortexpin.core.tables import read_table, write_table
from vortexpin.dynamics.run import Numerics
from vortexpin.models.line import protocol
from vortexpin.models.line.model import Line
from vortexpin.studies.job import Job
from vortexpin.studies.lines.units import UNITS

_CASES_AT_ONCE = 32  # on a card. Their threads sleep while it works
_RUNG, _LATTICE_RUNG = 0.97, 0.92  # lines in a lattice differ widely, since each has its own orientation
_JUMPS = 24


def on_cpu(job: Job) -> None:
    ((key, case),), output = job.settings["cases"].items(), job.output("holds")
    rows = _measured(case, output.with_suffix(".unfinished"), job.threads, Event())
    write_table(rows.assign(case=key), output, "line_holds", job.settings, UNITS)


def on_gpu(job: Job) -> None:
    """Each case is also kept under finished/, for a job that is killed or whose study grows."""
    output, stop = job.output("holds"), Event()

    def rows_of(key: str) -> pd.DataFrame:
        kept, case = output.parent / "finished" / f"{key}.parquet", job.settings["cases"][key]
        with suppress(InputError):  # it is missing or damaged
            return read_table(kept, "line_holds")
        rows = _measured(case, kept.with_suffix(".unfinished"), 1, stop).assign(case=key)
        write_table(rows, kept, "line_holds", case, UNITS)
        return rows

    with ThreadPoolExecutor(_CASES_AT_ONCE) as pool:
        try:
            tables = list(pool.map(rows_of, job.settings["cases"]))
        finally:
            stop.set()
    write_table(pd.concat(tables), output, "line_holds", job.settings, UNITS)


def _measured(case: dict[str, Any], folder: Path, threads: int, stop: Event) -> pd.DataFrame:
    def report(words: str) -> None:
        if stop.is_set():
            raise CancelledError
        print(f"{case['label']}: {words}", flush=True)

    nuclei: Any = model_of(case["nuclei"]["kind"]).model_validate(case["nuclei"]).build(case["seed"], 0)
    line, numerics = Line(case["line_length"], case["node_spacing"]), Numerics(device=case["device"])
    bench = Bench(
        nuclei, line, case["drag"], case["seed"], case["temperature"], numerics, threads, folder, report
    )
    rows = pd.concat((_warm if case["temperature"] else _cold)(bench, case), ignore_index=True)
    shutil.rmtree(folder)
    return rows.astype({"moves": bool})


def _cold(bench: Bench, case: dict[str, Any]) -> list[pd.DataFrame]:
    lines, duration, tests = case["lines"], case["hold_time"], case["tests"]
    rung = _RUNG if case["nuclei"]["kind"] == "random_nuclei" else _LATTICE_RUNG
    tables = [stops := ladders.stopping(bench, lines, case["first_lag"], duration, rung)]
    if "spreads" in tests:
        lowest = stops.lag.min()
        tables.append(ladders.spreading(bench, lines, lowest, duration, rung, lowest * case["fronts_until"]))
    sign, density = case["nuclei"]["sign"], case["nuclei"]["density"]
    for number, lag in enumerate(protocol.fast_lags(sign, density, bench.drag) if "fast" in tests else []):
        assert bench.folder
        fast = replace(
            bench, line=protocol.fast_line(sign, density, lag), folder=bench.folder / f"fast{number}"
        )
        held = fast.hold(fast.straight(lines), lag, protocol.fast_hold(lag, bench.drag).duration)
        tables.append(held.rows(bench.drag, moves=True, test="fast"))
    return tables


def _warm(bench: Bench, case: dict[str, Any]) -> list[pd.DataFrame]:
    duration, longest = case["hold_time"], case["patience"] * case["hold_time"]
    rows, slowest = ladders.creeping(bench, case["lines"], case["first_lag"], duration, longest)
    tables = [rows]
    if "jumps" in case["tests"]:
        tables.append(barriers.jumps(bench, slowest, slowest.duration / 2, _JUMPS).assign(moves=True))
    return tables
