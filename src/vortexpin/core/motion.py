"""The law of motion, ẋ = [v + κ̂×f + R (f − κ̂×v)] / (1 + R²), with κ̂ along z.

Each function takes numbers or arrays. A kernel compiles `drift` and `resistance` with `inlined`.
The law of a thermal kick is here too, apart from `vector.noise` which draws it, as planning needs no numba.
"""

import math
from typing import Any

import numpy as np

DRAG_RANGE = (1e-30, 1e30)  # of a friction law, so that R² is still a float

# For u uniform on (−1, 1), u·(a + b·u²) has a Gaussian's moments up to the fifth. That is all that a scheme
# of weak order 2 needs, and it is bounded, so a kick cannot leave the table's padding.
LINEAR, CUBIC = 0.607846107, 1.768569222
# How far RK4's two middle stages stray from the straight path. Their sum gives ∫W dt its true variance, which
# keeps a trap's temperature right to fourth order, and their squares give the true mean of W².
BRIDGE = math.sqrt(3) / 4 + 1 / 4, math.sqrt(3) / 4 - 1 / 4
LARGEST_KICK = (0.5 + BRIDGE[0]) * (LINEAR + CUBIC)


def resistance(drag: Any) -> Any:
    """1 + R². A free vortex moves along the lag at v over this."""
    return 1 + drag * drag


def slowing(drag: float) -> float:
    """√(1 + R²). A vortex's speed is the push on it over this."""
    return math.hypot(1, drag)


def damping(drag: Any) -> Any:
    """R/(1 + R²). A vortex moves along the push on it at this times the push."""
    return drag / resistance(drag)


def drift(push_x: Any, push_y: Any, drag: Any) -> tuple[Any, Any]:
    """ẋ = (R + κ̂×) g / (1 + R²) for the push g = −∇Ψ = f + v·e1."""
    across = 1 / (1 + drag * drag)
    along = drag * across
    return along * push_x - across * push_y, along * push_y + across * push_x


def velocity(force: np.ndarray, lag: np.ndarray, drag: float) -> np.ndarray:
    """The law as it is written above, for (..., 2) forces and lag vectors. The slow twins use this."""

    def turned(vectors: np.ndarray) -> np.ndarray:
        return np.stack([-vectors[..., 1], vectors[..., 0]], axis=-1)

    return (lag + turned(force) + drag * (force - turned(lag))) / resistance(drag)
