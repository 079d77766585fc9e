"""The paper's three forms for γ against the lag. Lags are positive, and in v0."""

import numpy as np
from numpy.typing import ArrayLike


def power_law(lag: ArrayLike, alpha: float, v_star: float) -> np.ndarray:
    """γ = (v/v*)^α."""
    return (np.asarray(lag, dtype=float) / v_star) ** alpha


def sigmoid(lag: ArrayLike, alpha: float, v_star: float) -> np.ndarray:
    """γ = (v/v*)^α / (1 + (v/v*)^α), written so that it cannot overflow."""
    return (1 + np.tanh(alpha / 2 * np.log(np.asarray(lag, dtype=float) / v_star))) / 2


def threshold(lag: ArrayLike, alpha: float) -> np.ndarray:
    """γ = ((v − 1)/(√2 − 1))^α, for the periodic pinscape above v = 1."""
    return ((np.asarray(lag, dtype=float) - 1) / (np.sqrt(2) - 1)) ** alpha
