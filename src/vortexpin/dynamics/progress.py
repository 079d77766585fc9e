"""Progress and time left, as lines that suit both a terminal and a log file."""

import sys
import time
from collections.abc import Callable
from datetime import timedelta
from typing import TextIO


class ProgressPrinter:
    """Call it with the fraction done. It prints once in `interval` seconds, so short runs are silent."""

    def __init__(
        self, label: str, parts: int = 1, interval: float = 10.0, stream: TextIO | None = None
    ) -> None:
        self.label, self.parts, self.interval, self.stream = label, parts, interval, stream
        self._printed = 0.0
        self._first: tuple[float, float] | None = None

    def of_part(self, index: int) -> Callable[[float], None]:
        """Takes the fraction done of one among equal parts."""
        return lambda fraction: self((index + fraction) / self.parts)

    def __call__(self, fraction: float) -> None:
        now = time.monotonic()
        # Measured from the first call, which leaves out compilation and work done before a restart.
        if self._first is None:
            self._first, self._printed = (now, fraction), now
        started, done_then = self._first
        if now - self._printed >= self.interval and fraction > done_then:
            self._printed = now
            left = timedelta(seconds=round((now - started) * (1 - fraction) / (fraction - done_then)))
            print(
                f"{self.label}: {fraction:.0%} done, about {left} left",
                file=self.stream or sys.stderr,
                flush=True,
            )
