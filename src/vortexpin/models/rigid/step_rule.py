"""The time step, from the accuracy, the drag and the lag, and the cost of a run that follows from it.

Both need only a pinscape's outline, so planning uses them. docs/method.md gives the reasons.
"""

import math

import numpy as np

from vortexpin.core import motion
from vortexpin.core.errors import NumericalError
from vortexpin.core.motion import LARGEST_KICK
from vortexpin.dynamics.run import GROUPS, Run
from vortexpin.pinscapes.landscape import Outline, Roughness

PUBLISHED_STEP = 1e-3
_ANGLE = 0.55  # radians a step, at an accuracy of 1e-3

# Seconds for one vortex to take one step: between a server core with AVX-512 and one with AVX2.
_STEP_SECONDS = {"spline": 6e-9, "published": 10e-9}
_NOISE_COST = 3.3  # RK4 and the kicks, over a cold step
_BIN_SECONDS = 2e-7
_LEAST_LANES = 8  # fewer vortices cost as much as a full vector
_SAMPLED_TIMES = 400
# Counted for an H100, not timed: one vortex's step on a full card, and the vortices that fill the card.
_CARD_STEP_SECONDS, _CARD_LANES = 3e-11, 20_000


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


def step_seconds(run: Run, outline: Outline) -> float:
    cold = _CARD_STEP_SECONDS if run.numerics.device == "gpu" else _STEP_SECONDS[run.numerics.method]
    return cold * (_NOISE_COST if run.temperature else 1) * outline.step_cost


def core_seconds(run: Run, outline: Outline) -> float:
    edges = run.schedule.edges()
    edge_lags = np.abs(run.schedule.lag_at(edges))
    # The bins are sampled by their share of the time, and each steps for the larger lag at its ends.
    times = (np.arange(_SAMPLED_TIMES) + 0.5) / _SAMPLED_TIMES * edges[-1]
    bins, counts = np.unique(np.searchsorted(edges[1:-1], times), return_counts=True)
    lags = np.maximum(edge_lags[bins], edge_lags[bins + 1])
    if not run.numerics.shortcuts:
        lags[:] = edge_lags.max()
    levels, level_of = np.unique(
        np.ceil(lags / (lags.max() or 1) * 20) * (lags.max() / 20), return_inverse=True
    )
    with np.errstate(all="ignore"):  # an absurd size comes out as an infinite cost
        steps = np.array([_step(run, outline, lag) for lag in levels])[level_of]
        moving = _moving(run, outline, lags)
        work = np.sum(edges[-1] / _SAMPLED_TIMES * counts * moving / steps)
        lanes = max(run.vortices, _CARD_LANES if run.numerics.device == "gpu" else _LEAST_LANES)
        seconds = lanes * step_seconds(run, outline) * work + run.vortices * _BIN_SECONDS * (len(edges) - 1)
        return float(np.nan_to_num(seconds, nan=np.inf, posinf=np.inf))


def _step(run: Run, outline: Outline, lag: float) -> float:
    try:
        return rigid_step(run, outline, lag)
    except NumericalError:  # the outline may be an estimate: a fixed step is judged on the landscape itself
        return run.numerics.step or 1e-3


def _moving(run: Run, outline: Outline, lags: np.ndarray) -> np.ndarray:
    """The share of the vortices that take steps."""
    skips = run.numerics.shortcuts and run.numerics.method == "spline" and not run.temperature
    skips &= outline.is_tabulated
    if not (skips and run.numerics.device == "cpu" and run.schedule.starts_pinned):
        return np.ones_like(lags)
    # Vortices come free near a lag that rises with the time that they have to find strong traps.
    disordered = max(0.5, 0.5 * np.log10(1 + run.drag * run.schedule.edges()[-1]))
    half_point = min(outline.roughness.force_max / 1.41, disordered)
    return 0.03 + 0.97 / (1 + (half_point / np.maximum(lags, 1e-3)) ** 6)


def memory_mb(run: Run, outline: Outline) -> float:
    bytes_per_cell = 64 if run.numerics.method == "published" else 14
    bytes_per_cell += 46 * (run.numerics.device == "gpu")  # the card's table, while it is being made
    record = 250 * GROUPS * len(run.schedule.edges())
    return 350 + (bytes_per_cell * outline.cells + 200 * run.vortices + record) / 1e6
