"""Snakemake's `--logger vortexpin`: one line of progress, in place of an account of each job.

The log file still has that account. Snakemake finds a plugin by its package's name, and imports it at every
start. The workflow sends what this needs as attributes of two log records.
"""

import logging
import re
import shutil
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext, suppress
from datetime import timedelta
from difflib import get_close_matches
from pathlib import PurePath

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

_SECONDS_ON_A_TERMINAL, _SECONDS_IN_A_FILE = 1.0, 30.0
_MOST_OF_A_RUNNING_JOB = 0.95
_ON_AN_EARLY_END = ("Terminating", "Will exit", "Complete log")
_ERASE, _RED, _PLAIN = "\r\x1b[K", "\x1b[31m", "\x1b[0m"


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


def nearest_result(target: str, files: Sequence[str]) -> str:
    """What to tell a user who has asked for a file that no rule makes."""
    names = get_close_matches(PurePath(target).stem, {PurePath(file).stem for file in files}, n=1)
    nearest = get_close_matches(target, [file for file in files if PurePath(file).stem in names], 1, 0)
    guess = f"Did you mean {nearest[0]}? " if nearest else ""
    return f"{guess}`vortexpin plan --figures` lists this config's figures."


class LogHandler(LogHandlerBase):
    """While jobs run, it shows only their progress, warnings and errors, unless the user asks for more."""

    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        asked = self.common_settings
        self._stream = sys.stdout if asked.stdout else sys.stderr
        self._is_terminal = self._stream.isatty()
        self._is_brief = not (asked.dryrun or asked.verbose or asked.printshellcmds or asked.debug_dag)
        self._progress: Progress | None = None
        self._result_files: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        text, event = self.format(record), getattr(record, "event", None)
        self._result_files += getattr(record, "result_files", [])
        if missing := re.search(r"No rule to produce (.+?)(?: \(if you use|$)", text, re.MULTILINE):
            text += "\n" + nearest_result(missing[1], self._result_files)
        if text.startswith(_ON_AN_EARLY_END):
            self._progress = None
        if progress := self._progress:
            if event == LogEvent.JOB_INFO:
                progress.started(record.__dict__["jobid"])
            elif event == LogEvent.JOB_FINISHED:
                progress.finished(record.__dict__["job_id"])
                self._write(f"{progress}\n" if progress.is_complete else "")
        if record.levelno >= logging.ERROR and self._is_terminal and not self.common_settings.nocolor:
            self._write(f"{_RED}{text}{_PLAIN}\n")
        elif text not in ("", "None") and (record.levelno >= logging.WARNING or not progress):
            self._write(f"\n{text}\n" if event == LogEvent.JOB_INFO else f"{text}\n")
        seconds = getattr(record, "seconds_by_job", None)
        if seconds and self._is_brief and not self.common_settings.quiet:
            self._progress = Progress(seconds)
            threading.Thread(target=self._show_progress, daemon=True).start()

    def _show_progress(self) -> None:
        while True:
            time.sleep(_SECONDS_ON_A_TERMINAL if self._is_terminal else _SECONDS_IN_A_FILE)
            with self.lock or nullcontext():  # the lock that `emit` runs under
                if self._progress is None or self._progress.is_complete:
                    return
                line = str(self._progress)[: shutil.get_terminal_size().columns - 1]
                # On a terminal the cursor goes back, so that a job's own message starts at the margin.
                self._write(line + ("\r" if self._is_terminal else "\n"))

    def _write(self, text: str) -> None:
        if text:
            with suppress(BrokenPipeError):  # as under `| head`
                print(_ERASE * self._is_terminal + text, end="", file=self._stream, flush=True)
