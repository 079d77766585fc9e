"""Ladders of holds: lines held at one constant lag after another, each chosen from what the last showed.

A ladder gives a table with a row for each line in each hold.

A cold line has three lags. A moving line *stops* at the lowest. From the next, a moving segment within a
pinned line *spreads*. A pinned line *starts* unaided at the highest. A warm line has none, and *creeps*.
"""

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

SEEDED = 0.25  # the share of a line's length that is set moving
SPREAD = 0.9  # the share that a seed must reach
_COARSE = 0.8  # the ratio of the lags of two holds, far above the threshold
_MOST_SEED_HOLDS = 6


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


def _moves(bench: Bench, held: Held) -> np.ndarray:
    return held.shift1[:, -BINS // 4 :].sum(axis=1) > bench.stride / 20


def _set_moving(bench: Bench, lines: int, lag: float, duration: float) -> Held:
    held = bench.hold(bench.straight(lines), lag, duration)
    while not (_moves(bench, held) & (held.swept[:, -1] == 1)).all():
        held = bench.hold(held, held.lag / _COARSE**2, duration)
    return held


def stopping(bench: Bench, lines: int, lag: float, duration: float, ratio: float) -> pd.DataFrame:
    """Lower the lag in large steps until a line stops. Then go back, and lower it by `ratio` until all do."""
    last, factor = _set_moving(bench, lines, lag, duration), _COARSE
    rows = [last.rows(bench.drag, moves=True)]
    while len(last.lines):
        held = bench.hold(last, last.lag * factor, duration)
        moves = _moves(bench, held)
        if factor < ratio and not moves.all():
            factor = min(factor**0.4, ratio)
            continue
        rows.append(held.rows(bench.drag, moves=moves))
        last = held.only(moves)
    return pd.concat(rows).assign(test="stops")


def spreading(
    bench: Bench, lines: int, lag: float, duration: float, ratio: float, until: float
) -> pd.DataFrame:
    """Raise the lag on pinned lines by 1/`ratio` at a time. At each lag, a copy of each line gets a seed.

    A line gets no more seeds once one has spread and the lag has passed `until`. It leaves the ladder when it
    starts unaided. `front_speed` is that of each of a seed's two fronts along the line.
    """
    pinned = bench.ramp(bench.settle(bench.straight(lines), duration / 4), lag * ratio, duration / 2)
    rows, has_spread = [], np.zeros(lines, dtype=bool)
    while len(pinned.lines):
        rise = 1 / ratio if not has_spread.all() else ratio**-2
        pinned = bench.ramp(pinned, pinned.lag * rise, duration / 2)
        starts = (pinned.swept[:, -1] > SPREAD) & _moves(bench, pinned)
        rows.append(pinned.rows(bench.drag, moves=starts, test="starts"))
        if (wanted := ~has_spread[pinned.lines] | (pinned.lag < until)).any():
            rows.append(seeded := _seeded(bench, pinned.only(wanted), duration))
            has_spread[seeded.line[seeded.moves]] = True
        has_spread[pinned.lines[starts]] = True
        pinned = pinned.only(~starts)
    return pd.concat(rows)


def _seeded(bench: Bench, pinned: Held, duration: float) -> pd.DataFrame:
    """Bow a stretch of each line two strides forward, and hold until it stalls or takes the whole line."""
    along = np.clip((np.arange(bench.line.nodes) + 0.5) / bench.line.nodes / SEEDED, 0, 1)
    bow = 2 * bench.stride * np.sin(np.pi * along) ** 2
    held = pinned._replace(shapes=pinned.shapes + np.outer(bow, [1, 0]))
    swept: np.ndarray = np.full((len(pinned.lines), _MOST_SEED_HOLDS, BINS), np.nan)
    for number in range(_MOST_SEED_HOLDS):
        held = bench.hold(held, pinned.lag, duration / 2, origin=pinned)
        swept[np.searchsorted(pinned.lines, held.lines), number] = held.swept
        held = held.only(_moves(bench, held) & (held.swept[:, -1] < SPREAD))
        if not len(held.lines):
            break
    swept = swept.reshape(len(swept), -1)
    spreads, per_bin = np.nanmax(swept, axis=1) >= SPREAD, duration / 2 / BINS
    crossing = per_bin * np.maximum(((swept > 2 * SEEDED) & (swept < SPREAD)).sum(axis=1), 1)
    speeds = np.where(spreads, (SPREAD - 2 * SEEDED) * bench.line.length / (2 * crossing), 0.0)
    columns = {"lag": pinned.lag, "duration": duration, "line": pinned.lines}
    return pd.DataFrame(columns | {"moves": spreads, "front_speed": speeds, "test": "spreads"})


def creeping(
    bench: Bench, lines: int, lag: float, duration: float, longest: float
) -> tuple[pd.DataFrame, Held]:
    """Lower the lag on warm lines, so that their speed falls about threefold each time.

    A line that has not yet gone far is still settling, and seems too fast. So a hold counts only if the lines
    go a stride in its second half, and the ladder ends where that would take more than the time `longest`.
    The slowest hold that counts comes back too.
    """
    last, fall = _set_moving(bench, lines, lag, duration), 0.1
    rows = [last.rows(bench.drag)]
    while fall > 0.015 and len(rows) < 40:
        speed = rows[-1].u1.mean()
        held = bench.hold(
            last, last.lag * np.exp(-fall), min(max(duration, 6 * bench.stride / speed), longest)
        )
        while 0 < (new := held.rows(bench.drag).u1.mean()) * held.duration < 2 * bench.stride < new * longest:
            held = bench.hold(held, held.lag, min(3 * bench.stride / new, longest))
        if new * held.duration >= 2 * bench.stride:
            rows.append(held.rows(bench.drag))
            last, fall = (
                held,
                np.clip(fall * 1.1 / max(np.log(speed / new), 1e-9), 0.02, min(1.3 * fall, 0.7)),
            )
        elif speed * longest < 6 * bench.stride:
            break
        else:
            fall /= 2.5
    return pd.concat(rows).assign(test="creeps", moves=True), last
