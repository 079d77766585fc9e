"""The rules behind the verdicts on interacting vortices: their loops, thresholds and glitches."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vortexpin.analysis.crowds.distributions import LEAST_TAIL

FLAT = 0.05  # a loop that goes as T^−s with |s| below this changes by under 12% a decade
LEAST_DECADES = 2.0  # in vortices moved. Below that, a glitch's size is mostly that of one vortex's hop
TOO_NARROW = f"undecided, as the glitches span under {LEAST_DECADES:g} decades in vortices moved"


def loop_against_rate(loops: pd.DataFrame) -> tuple[float, float, str]:
    """s in area ∝ T^−s between the fastest and the slowest of a series, its error, and a verdict."""
    fast, slow = (loops.loc[pick] for pick in (loops.period.idxmin(), loops.period.idxmax()))
    if fast.period == slow.period or not np.isfinite([fast.area_err, slow.area_err]).all():
        return math.nan, math.nan, "needs two periods and several boxes"
    if fast.area <= 2 * fast.area_err or slow.area <= 2 * slow.area_err:
        closes = fast.area - slow.area > 2 * math.hypot(fast.area_err, slow.area_err)
        return math.nan, math.nan, "closes" if closes else "undecided"
    span = math.log(slow.period / fast.period)
    slope = math.log(fast.area / slow.area) / span
    error = math.hypot(fast.area_err / fast.area, slow.area_err / slow.area) / span
    if abs(slope) - 2 * error > FLAT:
        return slope, error, "shrinks" if slope > 0 else "grows"
    return slope, error, "independent of the rate" if abs(slope) + 2 * error < FLAT else "undecided"


def log_width(sizes: np.ndarray) -> tuple[float, float]:
    """The standard deviation of ln(size), and its jackknife error."""
    if len(sizes) < 3:
        return math.nan, math.nan
    squares, count = (np.log(sizes) - np.log(sizes).mean()) ** 2, len(sizes)
    left_out = np.sqrt(np.maximum(squares.sum() - squares * count / (count - 1), 0) / (count - 2))
    return math.sqrt(squares.sum() / (count - 1)), float(math.sqrt(count - 1) * left_out.std())


def decades_moved(moved: ArrayLike) -> float:
    """log10 of the ratio of the vortices moved by large glitches and by the smallest.

    "Large" is the least of the fewest glitches that a fit takes, so that one rare avalanche decides nothing.
    """
    counts = np.sort(moved)
    return math.log10(counts[-LEAST_TAIL] / counts[0]) if len(counts) >= LEAST_TAIL else 0.0


def can_test_sizes(moved: ArrayLike) -> bool:
    return decades_moved(moved) >= LEAST_DECADES


def broadening(width: tuple[float, float], reference: tuple[float, float]) -> str:
    return compared(width, reference, "broader", "narrower")


def compared(value: tuple[float, float], reference: tuple[float, float], above: str, below: str) -> str:
    """Of two independent values with errors: `above` or `below` by two standard errors, or undecided."""
    change, error = value[0] - reference[0], math.hypot(value[1], reference[1])
    return above if change > 2 * error else below if change < -2 * error else "undecided"
