"""A lag made of ramps and holds."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.drives.drive import BuiltInDrive, check_bin_count


@dataclass(frozen=True)
class Ramp:
    """Change the lag linearly until it reaches `to`."""

    to: float
    duration: float

    def __post_init__(self) -> None:
        checks.set_fields(
            self, to=checks.finite("to", self.to), duration=checks.positive("duration", self.duration)
        )


@dataclass(frozen=True)
class Hold:
    """Keep the lag where it is."""

    duration: float

    def __post_init__(self) -> None:
        checks.set_fields(self, duration=checks.positive("duration", self.duration))


@dataclass(frozen=True)
class Segments(BuiltInDrive):
    """Ramps and holds in turn, starting from a lag of 0, with `bins` equal bins in each."""

    segments: tuple[Ramp | Hold, ...]
    bins: int = 50

    has_holds = True

    def __post_init__(self) -> None:
        segments = tuple(self.segments) if isinstance(self.segments, Iterable) else (self.segments,)
        if not segments or not all(isinstance(segment, Ramp | Hold) for segment in segments):
            raise InputError(
                "A schedule is a list of Ramp(to, duration) and Hold(duration), with at least one."
            )
        checks.set_fields(self, segments=segments, bins=checks.whole("bins", self.bins, 1))
        check_bin_count(len(segments) * self.bins)
        with np.errstate(over="ignore", invalid="ignore"):
            if not (np.isfinite(self._corners[0][-1]) and (np.diff(self.edges()) > 0).all()):
                raise InputError(
                    "A ramp or hold is so short beside the time before it that its bins round to nothing. "
                    "Lengthen it, or lower `bins`."
                )

    def corners(self) -> tuple[np.ndarray, np.ndarray]:
        """The times and lags at which segments begin and end."""
        return self._corners

    @cached_property
    def _corners(self) -> tuple[np.ndarray, np.ndarray]:
        lags = [0.0]
        for segment in self.segments:
            lags.append(segment.to if isinstance(segment, Ramp) else lags[-1])
        return np.cumsum([0.0, *(segment.duration for segment in self.segments)]), np.array(lags)

    def lag_at(self, time: np.ndarray) -> np.ndarray:
        return np.interp(time, *self.corners())

    def edges(self) -> np.ndarray:
        times, _ = self.corners()
        return np.interp(
            np.arange(len(self.segments) * self.bins + 1) / self.bins, np.arange(len(times)), times
        )

    def segment_at(self, time: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.corners()[0][1:-1], time, side="right")

    def columns(self) -> dict[str, Any]:
        return {"bins": self.bins}
