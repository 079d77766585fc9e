"""The drive of a rotating disc."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vortexpin.core import checks
from vortexpin.drives.drive import BuiltInDrive, check_bin_count


@dataclass(frozen=True)
class SteadyTorque(BuiltInDrive):
    """Its "lag" is the spin that the container would have lost if the fluid kept its own: `rate` × time."""

    rate: float
    duration: float
    bins: int = 2000

    def __post_init__(self) -> None:
        checks.set_fields(
            self,
            rate=checks.non_negative("rate", self.rate),
            duration=checks.positive("duration", self.duration),
            bins=checks.whole("samples", self.bins, 1),
        )
        check_bin_count(self.bins)

    def lag_at(self, time: np.ndarray) -> np.ndarray:
        return self.rate * np.asarray(time, dtype=float)

    def edges(self) -> np.ndarray:
        return np.linspace(0, self.duration, self.bins + 1)

    def columns(self) -> dict[str, Any]:
        return {"spin_down_rate": self.rate, "bins": self.bins}

    def label(self) -> str:
        return f"spin-down at {self.rate:g}"
