"""What a star did: its spin, lags and residuals, and the glitches that are found among its steps.

The *settled gain* is what the crust's spin would have gained over the torque's trend, once the core had
caught up. It falls while a pinned superfluid stores spin, and stays level while that keeps up with the crust.
A glitch starts when the settled gain begins to rise fast, and lasts until it peaks.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from vortexpin.star.integration import Steps, integral
from vortexpin.star.stepper import Body, spin_change

STILL_RISING = (
    "The last glitch is still rising when this history ends, so its size and rise_time are too small. Give a "
    "longer duration."
)
DEPENDS_ON_ZONES = (
    "Some glitches started by themselves. Their sizes and waiting times do not converge: they shrink without "
    "limit as the crust is cut into more zones. Impose the trigger with unpin_at or mean_waiting_time."
)

ONE_GLITCH = 3600.0  # s: onsets that are closer than this belong to one glitch
_ROUNDING = 1e-13  # of the lags
_UNRESOLVED = 1e-8  # of the lags: a creeping zone may settle by less when the steps begin anew
_UNFINISHED = 0.02  # of a glitch's size: what it may still gain, at its last rate, in as long again


def settled_gains(body: Body, steps: Steps, has_core: bool) -> np.ndarray:
    """What each zone of the crust adds to the settled gain in each step, in rad/s."""
    count, change = len(body.shares) - has_core, np.diff(steps.lags, axis=0)
    weights = (body.shares / body.inertias)[:count]
    momenta = (change * body.inertias)[:, :count] - (change @ body.shares)[
        :, None
    ]  # minus the torque's trend
    return -momenta * weights / (1 - weights.sum())


def glitch_spans(body: Body, steps: Steps, gains: np.ndarray) -> list[slice]:
    """The steps of each glitch, from the `settled_gains`."""
    gain, lengths, times = gains.sum(axis=1), steps.times[1:], np.cumsum(steps.times)
    stored = np.abs(steps.lags).max(axis=0) @ body.shares
    least, most = ((gain + side * _ROUNDING * stored) / lengths for side in (-1, 1))
    # Past this rate, the superfluid slows down about twice as fast as the star.
    fast = abs(body.torque) * (body.shares / body.inertias)[: gains.shape[1]].sum()
    before = np.r_[0, most[:-1]]
    onsets = np.flatnonzero((least > fast) & ((np.r_[0, least[:-1]] <= fast) | (least > 2 * before)))
    starts = onsets[np.diff(times[onsets], prepend=-np.inf) > ONE_GLITCH]
    spans = [
        slice(start, start + int(np.cumsum(gain[start:limit]).argmax()) + 1)
        for start, limit in zip(starts, [*starts[1:], None], strict=False)
    ]
    # A small spurt that never outruns the torque is only the zones settling while the core catches up.
    # Only the fast part counts as resolved, because the steps' errors add up over years of creep.
    return [
        span
        for span in spans
        if gain[span][least[span] > fast].sum() > _UNRESOLVED * stored
        and max(least[span].max(), gain[span].sum() / ONE_GLITCH) > abs(body.torque)
    ]


def glitch_table(body: Body, names: Sequence[str], steps: Steps) -> tuple[pd.DataFrame, float, list[str]]:
    """A row for each glitch, the spin in rad/s that they regained in all, and any warnings."""
    gains, times = settled_gains(body, steps, names[-1] == "core"), np.cumsum(steps.times)
    spins = body.spin + spin_change(body.spin, body.torque, body.braking_index, times)
    spins += (steps.lags[0] - steps.lags) @ body.shares
    rows, regained, cautions = [], 0.0, []
    for span in glitch_spans(body, steps, gains):
        gain, since = (np.r_[0, np.cumsum(each)] for each in (gains[span].sum(axis=1), steps.times[1:][span]))
        rise = np.interp(0.9 * gain[-1], np.maximum.accumulate(gain), since)
        leader = names[gains[span].sum(axis=0).argmax()]
        rows.append((times[span.start], gain[-1] / spins[span.start], rise, leader))
        regained += float(gain[-1])
        last_rate = (gain[-1] - gain[-2]) / steps.times[span.stop]
        if span.stop == len(gains) and last_rate * since[-1] > _UNFINISHED * gain[-1]:
            cautions.append(STILL_RISING)
    glitches = pd.DataFrame(rows, columns=["time", "size", "rise_time", "zone"])
    glitches = glitches.astype({"time": float, "size": float, "rise_time": float})
    glitches.insert(2, "waiting_time", glitches["time"].diff())
    glitches.attrs["units"] = {"time": "s", "size": "1", "waiting_time": "s", "rise_time": "s"}
    return glitches, regained, cautions


@dataclass(frozen=True)
class History:
    """What a star did in one call of `evolve`, from whose start all times count. `attrs` hold the units.

    `activity` is the share of the spin-down that the glitches gave back. `unpinned_at` holds the times of
    the imposed unpinnings, in s.
    """

    table: pd.DataFrame
    glitches: pd.DataFrame
    activity: float
    warnings: tuple[str, ...]
    unpinned_at: tuple[float, ...] = ()

    @classmethod
    def of(
        cls,
        body: Body,
        names: Sequence[str],
        steps: Steps,
        trend: float,
        at: np.ndarray | None,
        warnings: Sequence[str],
    ) -> Self:
        """`steps` begin with one of no length. `trend` is the crust's dΩ/dt before it, less the torque's."""
        times = np.cumsum(steps.times)
        offset = (steps.lags[0] - steps.lags) @ body.shares
        at = times if at is None else at
        excess = np.interp(at, times, offset)
        columns = {
            "time": at,
            "spin": body.spin + spin_change(body.spin, body.torque, body.braking_index, at) + excess,
            "spin_excess": excess,
            "residual": (trend * at**2 / 2 - integral(times, offset, at)) / body.spin,
        }
        lags = {
            f"lag_{name}": np.interp(at, times, lag) for name, lag in zip(names, steps.lags.T, strict=True)
        }
        table = pd.DataFrame(columns | lags)
        table.attrs["units"] = dict.fromkeys(table, "rad/s") | {"time": "s", "residual": "s"}
        glitches, regained, cautions = glitch_table(body, names, steps)
        lost = -spin_change(body.spin, body.torque, body.braking_index, times[-1])
        return cls(table, glitches, regained / lost if lost else math.nan, (*warnings, *cautions))
