"""One line of progress on the console, in place of Snakemake's account of each job, which its log keeps."""

import logging
import shutil
import threading
import time
from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import Any

from vortexpin.campaign import snakemake_settings

_SECONDS_ON_A_TERMINAL, _SECONDS_IN_A_FILE = 1.0, 30.0
_MOST_OF_A_RUNNING_JOB = 0.95
_ON_AN_EARLY_END = ("Terminating", "Will exit", "Complete log")
_ERASE = "\r\x1b[K"


class Progress:
    """The share of the jobs' estimated cost that is done. Running jobs go at the pace of finished ones."""

    def __init__(self, seconds: Mapping[int, float], clock: Callable[[], float] = time.monotonic) -> None:
        self._seconds, self._clock, self._began = seconds, clock, clock()
        self._running: dict[int, float] = {}
        self._finished = 0
        self._done = self._taken = self._shown = 0.0

    def started(self, job: int) -> None:
        self._running[job] = self._clock()

    def finished(self, job: int) -> None:
        self._finished += 1
        self._done += self._seconds.get(job, 0.0)
        self._taken += self._clock() - self._running.pop(job, self._clock())

    @property
    def is_complete(self) -> bool:
        return self._finished >= len(self._seconds)

    def __str__(self) -> str:
        now, total = self._clock(), sum(self._seconds.values()) or 1.0
        # The first few jobs compile, and say little of the pace: a hundredth of the whole counts as on time.
        pace = (self._done + total / 100) / (self._taken + total / 100)
        under_way = (
            min(pace * (now - since), _MOST_OF_A_RUNNING_JOB * self._seconds.get(job, 0.0))
            for job, since in list(self._running.items())
        )
        share = self._shown = max(self._shown, (self._done + sum(under_way)) / total)
        elapsed, count = now - self._began, f"{self._finished} of {len(self._seconds)} jobs"
        if self.is_complete:
            return f"100% done in {_clock_time(elapsed)} ({count})"
        left = f", about {_clock_time(elapsed * (1 - share) / share)} left" if share >= 0.02 else ""
        return f"{min(share, 0.99):.0%} done{left} ({count})"


def _clock_time(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))


class ProgressLine(logging.Filter):
    """As a filter of the console's log, it hears of each job, and passes on only warnings and errors."""

    def __init__(self, console: Any) -> None:
        super().__init__()
        self._console, self._stream, self._in_place = console, console.stream, console.stream.isatty()
        console.addFilter(self)
        self._progress: Progress | None = None
        self._began = False
        self._writing = threading.Lock()

    def start(self, seconds: Mapping[int, float]) -> None:
        if seconds:
            self._progress, self._began = Progress(seconds), True
            threading.Thread(target=self._tick, daemon=True).start()
        else:
            self._console.removeFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        event, text = str(getattr(record, "event", "")), str(record.msg)
        if (progress := self._progress) is None:
            return not (event in ("run_info", "resources_info") or (event == "progress" and self._began))
        if event == "job_info":
            progress.started(getattr(record, "jobid", -1))
        elif event == "job_finished":
            progress.finished(getattr(record, "job_id", -1))
        shown = record.levelno >= logging.WARNING or text.startswith(_ON_AN_EARLY_END)
        with self._writing:
            if progress.is_complete or text.startswith(_ON_AN_EARLY_END):
                self._progress = None
            if shown or progress.is_complete:
                self._write(f"{progress}\n" if progress.is_complete else "")
        return shown

    def _tick(self) -> None:
        while self._progress:
            time.sleep(_SECONDS_ON_A_TERMINAL if self._in_place else _SECONDS_IN_A_FILE)
            with self._writing:
                if self._progress and self._in_place:
                    # The cursor goes back, so that a job's own message starts at the margin.
                    self._write(f"{str(self._progress)[: shutil.get_terminal_size().columns - 1]}\r")
                elif self._progress:
                    self._write(f"{self._progress}\n")

    def _write(self, text: str) -> None:
        self._stream.write(_ERASE * self._in_place + text)
        self._stream.flush()


def take_console(workflow: Any) -> ProgressLine | None:
    console = snakemake_settings.console_to_quieten(workflow)
    return console and ProgressLine(console)
