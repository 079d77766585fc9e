"""What a star did: its spin, lags and residuals, and the glitches among them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from vortexpin.star.integration import Steps, integral
from vortexpin.star.stepper import Body

_ONE_GLITCH = 3600.0  # s: spurts of a shorter gap are one glitch
_ROUNDING = 1e-13  # of the lags
_UNRESOLVED = 1e-8  # of the lags: a creeping zone may settle by less when the steps begin anew


@dataclass(frozen=True)
class History:
    """What a star did in one call of `evolve`, from whose start all times count. `attrs` hold the units.

    `activity` is the share of the spin-down that the glitches gave back.
    """

    table: pd.DataFrame
    glitches: pd.DataFrame
    activity: float
    warnings: tuple[str, ...]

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
            "spin": body.spin + body.torque * at + excess,
            "spin_excess": excess,
            "residual": (trend * at**2 / 2 - integral(times, offset, at)) / body.spin,
        }
        lags = {
            f"lag_{name}": np.interp(at, times, lag) for name, lag in zip(names, steps.lags.T, strict=True)
        }
        table = pd.DataFrame(columns | lags)
        table.attrs["units"] = dict.fromkeys(table, "rad/s") | {"time": "s", "residual": "s"}
        glitches = _glitches(body, names, steps, times)
        lost = abs(body.torque) * times[-1] / body.spin
        return cls(
            table, glitches, float(glitches["size"].sum() / lost) if lost else math.nan, tuple(warnings)
        )


def handed_over(body: Body, steps: Steps, has_core: bool) -> np.ndarray:
    """The momentum that each zone of the crust loses in each step, as the gain in spin that it settles to."""
    count = len(body.shares) - has_core
    change = np.diff(steps.lags, axis=0)
    crust = body.torque * steps.times[1:] - change @ body.shares
    weights = (body.shares / body.inertias)[:count]
    return -((change * body.inertias)[:, :count] + crust[:, None]) * weights / (1 - weights.sum())


def spurts(body: Body, steps: Steps, given: np.ndarray) -> list[slice]:
    """A glitch lasts while the superfluid hands over angular momentum faster than the torque takes it."""
    noise = _ROUNDING * np.abs(steps.lags).max(axis=0) @ body.shares
    fast, times = np.flatnonzero(given > abs(body.torque) * steps.times[1:] + noise), np.cumsum(steps.times)
    breaks = np.flatnonzero(times[fast[1:]] - times[fast[:-1] + 1] > _ONE_GLITCH) + 1
    return [slice(part[0], part[-1] + 1) for part in np.split(fast, breaks) if len(part)]


def _glitches(body: Body, names: Sequence[str], steps: Steps, times: np.ndarray) -> pd.DataFrame:
    by_zone, rows = handed_over(body, steps, names[-1] == "core"), []
    least = _UNRESOLVED * np.abs(steps.lags).max(axis=0) @ body.shares
    for span in spurts(body, steps, by_zone.sum(axis=1)):
        if by_zone[span].sum() < least:
            continue
        given, since = (
            np.r_[0, np.cumsum(each)] for each in (by_zone[span].sum(axis=1), steps.times[1:][span])
        )
        rise = np.interp(0.9 * given[-1], np.maximum.accumulate(given), since)
        rows.append(
            (times[span.start], given[-1] / body.spin, rise, names[by_zone[span].sum(axis=0).argmax()])
        )
    glitches = pd.DataFrame(rows, columns=["time", "size", "rise_time", "zone"])
    glitches = glitches.astype({"time": float, "size": float, "rise_time": float})
    glitches.insert(2, "waiting_time", glitches["time"].diff())
    glitches.attrs["units"] = {"time": "s", "size": "1", "waiting_time": "s", "rise_time": "s"}
    return glitches
