"""The time step, from the accuracy, the drag and the lag. docs/method.md gives the reasons."""

import math

from vortexpin.core import motion
from vortexpin.core.errors import NumericalError
from vortexpin.core.kicks import LARGEST_KICK
from vortexpin.dynamics.run import Run
from vortexpin.pinscapes.landscape import Outline
from vortexpin.pinscapes.roughness import Roughness

PUBLISHED_STEP = 1e-3
_ANGLE = 0.55  # radians a step, at an accuracy of 1e-3


def rigid_step(run: Run, outline: Outline, lag: float) -> float:
    """RK4's step, but for a coarse accuracy: there the cold step's bias grows as its eighth power."""
    widest = math.inf if run.temperature else _ANGLE * (run.numerics.accuracy / 1e-3) ** 0.125
    return time_step(run, outline, lag, widest)


def time_step(run: Run, outline: Outline, lag: float, widest_angle: float = math.inf) -> float:
    """The step for lags up to `lag`: accurate, and so short that no vortex can ever read beyond a table."""
    step = _accurate_step(run, outline.roughness, lag, min(step_angle(run), widest_angle))
    # Each component of the spline's force is bounded by the differences of its coefficients.
    top_speed = (lag + math.sqrt(2) * outline.roughness.force_max) / motion.slowing(run.drag)
    top_kick = LARGEST_KICK * math.sqrt(2 * run.diffusion_constant)
    # The root of top_speed·h + top_kick·√h = reach.
    longest = math.inf
    if outline.reach < math.inf and (top_speed or top_kick):
        spread = top_kick + math.sqrt(top_kick * top_kick + 4 * top_speed * outline.reach)
        longest = (2 * outline.reach / spread) ** 2
    if run.numerics.step is not None and step > longest:
        raise _too_long(step, lag, longest)
    return min(step, longest)


def step_angle(run: Run) -> float:
    """In radians a step. The constants come from RK4's measured bias, by benchmarks/accuracy.py."""
    truncation = _ANGLE * (run.numerics.accuracy / 1e-3) ** 0.25
    own_damping = (run.numerics.accuracy * max(run.drag, 1e-6) / 6e-4) ** 0.2
    return min(truncation, own_damping)


def _too_long(step: float, lag: float, limit: float) -> NumericalError:
    return NumericalError(
        f"A step of {step:g} t0 is too long for this pinscape's table at lag {lag:.3g}. "
        f"Use a step below {limit:.2g}, or leave it out and set the accuracy."
    )


def _accurate_step(run: Run, roughness: Roughness, lag: float, angle: float) -> float:
    """It is infinite where there is no force at all."""
    numerics = run.numerics
    fixed = numerics.step or (PUBLISHED_STEP if numerics.method == "published" else None)
    if roughness.curvature_max == 0:
        return fixed or math.inf
    slowing = motion.slowing(run.drag)
    # Beyond this RK4 is unstable in the stiffest trap, or steps over whole features.
    limit = slowing / max(roughness.curvature_max / 2.5, roughness.wavenumber * lag / 4)
    if numerics.method == "published":
        limit /= 16  # Adams-Bashforth's region of stability is that much smaller
    if fixed is not None:
        if fixed > limit:
            raise _too_long(fixed, lag, limit)
        return fixed
    rate = math.hypot(roughness.frequency, roughness.wavenumber * lag / 4) / slowing
    step = min(angle / rate, 0.8 * limit)
    # Kicks as long as the features add a bias. It levels off, since so hot a vortex hardly feels the pins.
    return step / (1 + 0.5 * min(1.0, run.diffusion_constant * roughness.wavenumber**2 * step))
