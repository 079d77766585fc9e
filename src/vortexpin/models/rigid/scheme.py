"""The constants of the cold step, which the vector kernel and its twin share. docs/method.md has the reasons.

With w = hẋ and g = h²ẍ, a step solves x₁ = x₀ + (w₀ + w₁)/2 + (g₀ − g₁)/12: Hermite's rule of fourth order.
It is linearised about a forecast of x₁, where the force and the Hessian are read once.
"""

import math
from typing import NamedTuple

from vortexpin.core import motion
from vortexpin.pinscapes.landscape import Outline

_WIDEST_TURN = 2.8  # radians a step. Nearer to π, two samples no longer tell a wave's phase


class Scheme(NamedTuple):
    forecast: tuple[float, float, float, float]  # the next move's weights on w₀, g₀, w₋₁ and g₋₁
    trust: float  # the furthest from the forecast that the Hessian is believed, in σ
    reach: float  # the longest move, in σ


def scheme_for(outline: Outline, drag: float, step: float, lag: float) -> Scheme:
    roughness = outline.roughness
    rate = 1.3 * math.hypot(roughness.wavenumber * lag, 0.85 * roughness.frequency) / motion.slowing(drag)
    trust = 1 / roughness.wavenumber if roughness.wavenumber else math.inf
    return Scheme(forecast_weights(min(rate * step, _WIDEST_TURN)), trust, outline.reach)


def forecast_weights(turn: float) -> tuple[float, float, float, float]:
    """Exact for a steady acceleration, and for an oscillation that turns by so many radians in a step."""
    if turn < 0.05:
        return -1 / 2, 17 / 12, 3 / 2, 7 / 12
    cos, sin = math.cos(turn), math.sin(turn)
    # The real and imaginary parts of ∫ exp(iθt) dt, less what the weights (1, ½, 0, 0) give for it.
    real, imaginary = sin / turn - 1, (1 - cos) / turn - turn / 2
    determinant = (cos - 1) * turn * (cos - 1) - turn * sin * (turn - sin)
    past_w = (real * turn * (cos - 1) - turn * sin * imaginary) / determinant
    past_g = ((cos - 1) * imaginary - (turn - sin) * real) / determinant
    return 1 - past_w, 1 / 2 + past_w - past_g, past_w, past_g
