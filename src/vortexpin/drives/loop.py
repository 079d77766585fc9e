"""A lag that rises and falls by equal ratios, for a threshold that is known only roughly."""

import math
from dataclasses import dataclass

import numpy as np

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.drives.drive import BuiltInDrive, check_bin_count

APPROACH, RISING, FALLING = range(3)


@dataclass(frozen=True)
class Loop(BuiltInDrive):
    """From 0 to `low` in half an `efold` time, up to `high` by a factor e in each, and back to `low`.

    The approach is one bin, and each branch has `bins`, at the same lags.
    """

    low: float
    high: float
    efold: float
    bins: int = 40

    def __post_init__(self) -> None:
        checks.set_fields(
            self,
            low=checks.positive("low", self.low),
            high=checks.positive("high", self.high),
            efold=checks.positive("efold", self.efold),
            bins=checks.whole("bins", self.bins, 2),
        )
        if self.high <= self.low:
            raise InputError(f"A loop's high lag, {self.high:g}, must be above its low one, {self.low:g}.")
        check_bin_count(2 * self.bins + 1)

    @property
    def _branch_time(self) -> float:
        return self.efold * math.log(self.high / self.low)

    def lag_at(self, time: np.ndarray) -> np.ndarray:
        approach = self.efold / 2
        from_top = np.abs(time - approach - self._branch_time)
        return np.where(
            time < approach, self.low * time / approach, self.high * np.exp(-from_top / self.efold)
        )

    def edges(self) -> np.ndarray:
        return np.append(0, self.efold / 2 + np.linspace(0, 2 * self._branch_time, 2 * self.bins + 1))

    def segment_at(self, time: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.efold / 2 + np.array([0, self._branch_time]), time, side="right")

    def parabolic_span(self) -> float:
        return self.efold / 40

    def label(self) -> str:
        return f"loop at {self.efold:.3g} an e-fold"
