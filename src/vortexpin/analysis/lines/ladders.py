"""Measurements by ladders of holds. Each gives a table with a row for each line in each hold.

A cold line has three lags. A moving line *stops* at the lowest. From the next, a moving segment within a
pinned line *spreads*. A pinned line *starts* unaided at the highest. A warm line has none, and *creeps*.
"""

import numpy as np
import pandas as pd

from vortexpin.analysis.lines.holding import BINS, Bench, Held

SEEDED = 0.25  # the share of a line's length that is set moving
SPREAD = 0.9  # the share that a seed must reach
_COARSE = 0.8  # the ratio of the lags of two holds, far above the threshold
_MOST_SEED_HOLDS = 6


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
