"""The lag of a relaxation."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vortexpin.core import checks
from vortexpin.drives.drive import BuiltInDrive, check_bin_count


@dataclass(frozen=True)
class Constant(BuiltInDrive):
    """A constant lag. The bins widen geometrically from about 0.1 t0, as relaxation spans many decades."""

    lag: float
    duration: float
    bins: int = 200

    starts_pinned = False

    def __post_init__(self) -> None:
        checks.set_fields(
            self,
            lag=checks.finite("lag", self.lag),
            duration=checks.positive("duration", self.duration),
            bins=checks.whole("bins", self.bins, 1),
        )
        check_bin_count(self.bins)

    def lag_at(self, time: np.ndarray) -> np.ndarray:
        return np.full(np.shape(time), self.lag)

    def edges(self) -> np.ndarray:
        knee = min(2.0, self.duration / 100)
        edges = knee * np.expm1(np.linspace(0, np.log1p(self.duration / knee), self.bins + 1))
        return np.append(edges[:-1], self.duration)

    def columns(self) -> dict[str, Any]:
        return {"bins": self.bins, "lag": self.lag}

    def label(self) -> str:
        return f"lag {self.lag:g}"
