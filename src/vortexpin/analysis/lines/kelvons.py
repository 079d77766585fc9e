"""The drag of Kelvin waves on a fast line among random nuclei, in line units."""

import math

import numpy as np
from numpy.typing import ArrayLike

from vortexpin.analysis.lines.loops import late_means, mean_with_error
from vortexpin.analysis.mobility import Samples
from vortexpin.core.motion import resistance, slowing

# Each theory's force is its prefactor times p/√speed, as R tends to 0.
SECOND_ORDER = 0.6788
# The other two are from the forms of Graber, Cumming & Andersson (2018), with no reduction of E_p. Their
# waves have ω = ħk²/2μ, so μ/ħ is ½ in line units.
EPSTEIN_BAYM = 1.4 / math.sqrt(2)


def jones_prefactor(side: float) -> float:
    """It counts one nucleus for each `side` (in σ) of the bcc cube along the line, and so depends on that."""
    return side**2 / (4 * math.sqrt(2 * math.pi))


def kelvon_force(density: float, drag: float, speed: ArrayLike) -> np.ndarray:
    """The mean force against the motion, to second order in the nuclei's strength."""
    angle = math.atan(drag)
    return SECOND_ORDER * density * np.sqrt(math.cos(angle) * (1 + math.sin(angle)) / np.asarray(speed))


def heat(density: float, drag: float, lag: ArrayLike) -> np.ndarray:
    """That force over the bare drag's, for a line at a free one's speed. The theory needs it below 1."""
    speed = np.asarray(lag) / slowing(drag)
    return kelvon_force(density, drag, speed) / (drag * speed)


def measured_force(
    drag: float, lag: ArrayLike, gamma1: ArrayLike, gamma2: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """A steady line's speed, and the nuclei's mean force against its motion, from the balance of power."""
    speed = np.asarray(lag) * np.hypot(drag * np.asarray(gamma1), gamma2) / resistance(drag)
    power = drag * np.asarray(gamma1) * (np.asarray(lag) / slowing(drag)) ** 2
    return speed, power / speed - drag * speed


def force_over_theory(density: float, drag: float, hold: Samples) -> dict[str, float]:
    """The measured force over the second-order one, in about the second half of a constant lag."""
    lag, means = hold.bins.lag.iloc[-1], late_means(hold)
    speed, force = measured_force(drag, lag, means["gamma1_dissipative"], means["gamma2"])
    ratios = force / kelvon_force(density, drag, speed)
    return {"speed": float(speed.mean()), "heat": float(heat(density, drag, lag))} | mean_with_error(
        "force_ratio", ratios
    )
