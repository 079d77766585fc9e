"""The laws of a glitch's fit, and their priors: kept apart so that a config is checked without numba."""

from typing import NamedTuple


class Prior(NamedTuple):
    """Uniform in the logarithm."""

    least: float
    most: float


GLITCH_SIZE, CORE_FRICTION = Prior(1e-10, 1e-4), Prior(1e-6, 1e-2)
GREATEST = {"glitch_size": 1e-2, "drag": 1.0, "core_friction": 0.5}  # to which a user may widen a prior

# Each law's prior on its drag R. The step has none.
DRAG_PRIORS = {
    "linear": Prior(1e-5, 1e-1),
    "rigid": Prior(1e-5, 1e-1),
    "rigid_repulsive": Prior(1e-5, 1e-1),
    "line": Prior(1e-3, 1e-1),
}
LAWS = ("step", *DRAG_PRIORS)
USUAL_LAWS = ("step", "linear", "rigid", "line")

VELA_SPIN, VELA_SPIN_DOWN, VELA_EPOCH = "11.186 Hz", "-1.5666e-11 Hz/s", 57734.4849906
LIVE_POINTS, LEAST_LIVE_POINTS, MOST_LIVE_POINTS = 400, 25, 10_000


def default_priors(law: str) -> dict[str, Prior]:
    """Of the law's own parameters, in the order in which its model takes them."""
    of_star = {"drag": DRAG_PRIORS[law], "core_friction": CORE_FRICTION} if law in DRAG_PRIORS else {}
    return {"glitch_size": GLITCH_SIZE} | of_star
