"""Closed forms for the mobilities: the exact laws, and the paper's three fitted forms.

Lags are in v0, and are positive in the fitted forms. docs/model.md states where each exact law holds.
"""

import numpy as np
from numpy.typing import ArrayLike

from vortexpin.core.motion import resistance


def periodic_slow_limit(lag: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """(γ1, γ2) of the periodic pinscape as R → 0: γ2 = (4/π) arccos(1/v) up to 1, γ1 = γ2 (1 + 1/v²)."""
    v = np.maximum(np.abs(np.asarray(lag, dtype=float)), 1.0)
    gamma2 = np.minimum(4 / np.pi * np.arccos(1 / v), 1.0)
    return gamma2 * (1 + 1 / v**2), gamma2


def large_lag(lag: ArrayLike, drag: float) -> tuple[np.ndarray, np.ndarray]:
    """(γ1, γ2) to order 1/v², for any pinscape with ⟨f²⟩ = v0², averaged over directions."""
    correction = 1 / (resistance(drag) * np.asarray(lag, dtype=float) ** 2)
    return 1 + (1 - drag**2) * correction, 1 - 2 * drag**2 * correction


def magnus(
    lag: ArrayLike, drag: float, gamma1: ArrayLike, gamma2: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """The mean Magnus force: fM1 = (1 − γ2 + R²) v/(1+R²) and fM2 = R γ1 v/(1+R²)."""
    free_speed = np.asarray(lag, dtype=float) / resistance(drag)
    return (1 - np.asarray(gamma2) + drag**2) * free_speed, drag * np.asarray(gamma1) * free_speed


def power_law(lag: ArrayLike, alpha: float, v_star: float) -> np.ndarray:
    """γ = (v/v*)^α."""
    return (np.asarray(lag, dtype=float) / v_star) ** alpha


def sigmoid(lag: ArrayLike, alpha: float, v_star: float) -> np.ndarray:
    """γ = (v/v*)^α / (1 + (v/v*)^α), written so that it cannot overflow."""
    return (1 + np.tanh(alpha / 2 * np.log(np.asarray(lag, dtype=float) / v_star))) / 2


def threshold(lag: ArrayLike, alpha: float) -> np.ndarray:
    """γ = ((v − 1)/(√2 − 1))^α, for the periodic pinscape above v = 1."""
    return ((np.asarray(lag, dtype=float) - 1) / (np.sqrt(2) - 1)) ** alpha
