"""Lines held at one constant lag after another, where each lag is chosen from what the last ones showed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from vortexpin.core.errors import NumericalError
from vortexpin.core.files import atomic_path
from vortexpin.core.motion import damping, resistance
from vortexpin.drives.drive import BuiltInDrive
from vortexpin.dynamics.run import Numerics, Run
from vortexpin.dynamics.simulation import simulate
from vortexpin.models.line.engine import slope
from vortexpin.models.line.model import Line
from vortexpin.models.line.protocol import stride
from vortexpin.pinscapes.nuclei.nuclei import Nuclei

BINS = 16
_MOST_HOLDS = 600


@dataclass(frozen=True)
class _Leg(BuiltInDrive):
    """From one lag to another, or to the same, in equal bins."""

    lag: float
    new_lag: float
    duration: float

    def lag_at(self, time: np.ndarray) -> np.ndarray:
        return self.lag + (self.new_lag - self.lag) * time / self.duration

    def edges(self) -> np.ndarray:
        return np.linspace(0, self.duration, BINS + 1)


class Held(NamedTuple):
    """What some `lines`, by their numbers, did at a lag. Each array has a row for each, and then its bins."""

    lag: float
    duration: float
    lines: np.ndarray
    shapes: np.ndarray  # at the end
    shift1: np.ndarray
    shift2: np.ndarray
    dissipated: np.ndarray
    slope: np.ndarray  # the rms of |x′|
    swept: np.ndarray  # the share of its length that has gone a stride from where the hold's `origin` was

    def only(self, chosen: np.ndarray) -> "Held":
        return Held(self.lag, self.duration, *(values[chosen] for values in self[2:]))

    def rows(self, drag: float, **more: object) -> pd.DataFrame:
        """A row for each line, from the second half of the hold. γ1 is the dissipative part."""
        shift1, shift2, heat, slopes = (values[:, BINS // 2 :].mean(axis=1) for values in self[4:8])
        per_bin = self.duration / BINS
        return pd.DataFrame(
            {
                "lag": self.lag,
                "duration": self.duration,
                "line": self.lines,
                "u1": shift1 / per_bin,
                "gamma1": heat / (per_bin * damping(drag) * self.lag**2),
                "gamma2": shift2 * resistance(drag) / (per_bin * self.lag),
                "slope": slopes,
            }
            | more
        )


@dataclass
class Bench:
    """Some nuclei, a kind of line and a drag. The lag points along y, so that lines creep along x.

    Each hold is kept in `folder`, and read back when an interrupted measurement is made again.
    """

    nuclei: Nuclei
    line: Line
    drag: float
    seed: int = 0
    temperature: float = 0.0
    numerics: Numerics = field(default_factory=Numerics)
    threads: int = 1
    folder: Path | None = None
    report: Callable[[str], None] | None = None
    _holds: int = field(default=0, init=False)

    @property
    def stride(self) -> float:
        return stride(self.nuclei.parameters["sign"], self.nuclei.parameters["density"])

    def straight(self, lines: int) -> Held:
        """Lines that have not yet been held."""
        points = self.line.scattered_state(self.nuclei, lines, self.seed)
        shapes = points[:, None].repeat(self.line.nodes, axis=1)
        return Held(0.0, 0.0, np.arange(lines), shapes, *np.zeros((5, lines, BINS)))

    def settle(self, last: Held, duration: float) -> Held:
        """With no lag, and at the drag that damps them soonest."""
        return self._run(last, _Leg(0.0, 0.0, duration), 1.0, last)

    def ramp(self, last: Held, lag: float, duration: float) -> Held:
        return self._run(last, _Leg(last.lag, lag, duration), self.drag, last)

    def hold(self, last: Held, lag: float, duration: float, origin: Held | None = None) -> Held:
        return self._run(last, _Leg(lag, lag, duration), self.drag, origin or last)

    def _run(self, last: Held, leg: _Leg, drag: float, origin: Held) -> Held:
        self._holds += 1
        if self._holds > _MOST_HOLDS:
            raise NumericalError(
                f"The lines show no threshold after {_MOST_HOLDS} holds, at a lag of {leg.lag:.3g}. Check "
                "that the nuclei pin them at all."
            )
        kept = None if self.folder is None else self.folder / f"{self._holds}.npz"
        if kept and kept.exists():
            with np.load(kept) as saved:
                return Held(*(saved[name][()] for name in Held._fields))
        if self.report:
            self.report(f"hold {self._holds}: {len(last.lines)} lines at a lag of {leg.new_lag:.3g}")
        first = origin.shapes[np.searchsorted(origin.lines, last.lines)]
        shapes, watched = last.shapes.copy(), np.zeros((2, len(last.lines), BINS))

        def watch(time_bin: int, lines: np.ndarray) -> None:
            shapes[:] = lines["shape"]
            slopes = [slope(shape, self.line.length / self.line.nodes) for shape in shapes]
            watched[..., time_bin] = (
                slopes,
                (np.linalg.norm(shapes - first, axis=2) > self.stride).mean(axis=1),
            )

        run = Run(drag, leg, len(shapes), self.seed, self.temperature, 90.0, self.numerics)
        record = simulate(
            self.line,
            self.nuclei,
            run,
            last.shapes,
            realisation=self._holds,  # which gives each hold fresh noise
            by_vortex=True,
            threads=self.threads,
            observe=watch,
        )
        sums = (record[name].to_numpy().reshape(-1, BINS) for name in ("shift1", "shift2", "dissipated"))
        held = Held(leg.new_lag, leg.duration, last.lines, shapes, *sums, *watched)
        if kept:
            with atomic_path(kept) as partial, partial.open("wb") as file:
                np.savez(file, **held._asdict())
        return held
