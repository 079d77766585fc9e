"""Which sum a crowd gets, its longest step, and what it costs. They need only an outline."""

import math
from dataclasses import replace

import numpy as np

from vortexpin.core import motion
from vortexpin.dynamics.run import CHUNK_STEPS, SLICE_CHUNKS, Run
from vortexpin.models.rigid.step_rule import step_angle, time_step
from vortexpin.pinscapes.landscape import Outline

MOST_VORTICES = 2_000_000
_CLOSE_PAIRS = 1.5  # how many more steps they typically ask for


def is_direct(count: int, sides: tuple[float, float] | None, screened: bool) -> bool:
    """Whether all pairs are quicker than the mesh. A disc has no `sides`; a long box has too many modes."""
    if sides is None:
        return count <= 900
    return count <= (300 if screened else 520) and max(sides) <= 8 * min(sides)


def step_seconds(count: int, screened: bool, outline: Outline) -> float:
    pairs = min((1.7e-9 if screened else 0.7e-9) * count * count, 1.5e-4 + 3.5e-7 * count)
    return 4 * (1e-6 + pairs + count * (4e-8 + 2e-8 * outline.step_cost))


def longest_step(run: Run, outline: Outline, lag: float, turning: float, screening: float | None) -> float:
    """The step if no pair is close. `turning` is the angular speed of the crowd as a whole: πgn."""
    among_pins = time_step(run, outline._replace(reach=math.inf), lag)
    if run.numerics.step is not None:
        return among_pins
    rate = turning / step_angle(run)
    if screening is not None:  # or two vortices could pass through each other within a step
        rate = max(rate, 2 * outline.roughness.force_max / screening)
    return min(among_pins, motion.slowing(run.drag) / rate if rate else math.inf)


def turning(strength: float, density: float, screening: float | None) -> float:
    shielding = 0 if screening is None else 1 / (4 * math.pi * density * screening**2)
    return math.pi * strength * density / (1 + shielding)


def core_seconds(run: Run, outline: Outline, lag: float, turning: float, screening: float | None) -> float:
    edges, unfixed = run.schedule.edges(), replace(run, numerics=replace(run.numerics, step=None))
    with np.errstate(all="ignore"):  # an absurd size comes out as an infinite cost
        step = np.float64(run.numerics.step or longest_step(unfixed, outline, lag, turning, screening))
        steps = _CLOSE_PAIRS * edges[-1] / step + 3 * len(edges)
        return float(
            np.nan_to_num(steps * step_seconds(run.vortices, screening is not None, outline), nan=np.inf)
        )


def most_threads(count: int) -> int:
    return max(1, count // 4000)


def slice_chunks(count: int) -> int:
    """So many that progress is shown, and the state can be saved, every few seconds if possible."""
    return max(1, min(SLICE_CHUNKS, int(2e6 / (CHUNK_STEPS * count))))


def memory_mb(run: Run, outline: Outline) -> float:
    return 400 + (14 * outline.cells + 1500 * run.vortices) / 1e6
