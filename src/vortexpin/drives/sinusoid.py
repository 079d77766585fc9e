"""The lag of a sweep."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vortexpin.core import checks
from vortexpin.drives.drive import BuiltInDrive, check_bin_count


@dataclass(frozen=True)
class Sinusoid(BuiltInDrive):
    """v = peak_lag · sin(2πt/period), with `bins` equal bins in each quarter cycle."""

    period: float
    peak_lag: float = 5.0
    cycles: float = 0.25
    bins: int = 250

    is_sinusoid = True

    def __post_init__(self) -> None:
        checks.set_fields(
            self,
            period=checks.positive("period", self.period),
            peak_lag=checks.positive("peak_lag", self.peak_lag),
            cycles=checks.positive("cycles", self.cycles),
            bins=checks.whole("bins", self.bins, 1),
        )
        check_bin_count(4 * self.cycles * self.bins)

    def lag_at(self, time: np.ndarray) -> np.ndarray:
        return self.peak_lag * np.sin(2 * np.pi * time / self.period)

    def edges(self) -> np.ndarray:
        count = 4 * self.cycles * self.bins
        starts = np.arange(max(1, np.ceil(count - 1e-6)))
        return np.append(starts, count) * self.period / (4 * self.bins)

    def segment_at(self, time: np.ndarray) -> np.ndarray:
        return (4 * time / self.period).astype(np.int64)

    def parabolic_span(self) -> float:
        return self.period / 256

    def columns(self) -> dict[str, Any]:
        return {"bins": self.bins, "period": self.period, "peak_lag": self.peak_lag, "cycles": self.cycles}

    def label(self) -> str:
        return f"T = {self.period:g}"
