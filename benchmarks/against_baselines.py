"""Whole runs of the engine, with the baselines timed on short stretches in between, from the same state.

A baseline's cost per step hardly varies, so its stretches are scaled to the whole run. Taking them all along
the run gives it the same mix of pinned and moving vortices, and the same load on the machine.
"""

import time
from collections import Counter
from functools import cache

import numpy as np
from baselines import jax_stepper, scipy_positions

import vortexpin as vp
from vortexpin.drives.constant import Constant
from vortexpin.dynamics.ensemble import lag_angles, uniform_positions
from vortexpin.dynamics.model import SUMS
from vortexpin.dynamics.time_slices import TimeSlice, time_slices
from vortexpin.models.rigid import adams_bashforth as published
from vortexpin.models.rigid.engine import RigidEngine
from vortexpin.models.rigid.pinned import pinned_state

STRETCHES = 10
force_grid = cache(published.build_force_grid)


def timed(function, *arguments):
    """Core seconds, over all of the process's threads, and the result."""
    start = time.process_time()
    result = function(*arguments)
    return time.process_time() - start, result


@cache
def _compile():
    """Or a short stretch would be scaled up with its compilation."""
    for method in ("spline", "published"):
        vp.sweep(vp.periodic_pinscape(), drag=1, period=1, vortices=1, method=method)


def core_seconds(scape, run, everything=False):
    """Core seconds for the run, by method. `everything` adds δt = 1e-2, JAX and solve_ivp."""
    _compile()
    draw = uniform_positions if isinstance(run.schedule, Constant) else pinned_state
    setup, engine = timed(RigidEngine, scape, run)
    placing, vortices = timed(lambda: engine.place(draw(scape, run.vortices, run.seed), lag_angles(run)))
    seconds, edges = Counter(vortexpin=setup + placing), run.schedule.edges()
    marks = list((np.arange(STRETCHES) + 0.5) * edges[-1] / STRETCHES)
    stepper = jax_stepper(scape, run.drag) if everything else None
    for time_slice in time_slices(engine.run.schedule, engine.step_for):
        seconds["vortexpin"] += timed(engine.advance, vortices, time_slice, np.zeros((1, len(SUMS))))[0]
        while marks and marks[0] <= edges[time_slice.bin + 1]:
            marks.pop(0)
            rates = _seconds_a_unit_time(scape, run.drag, vortices, time_slice, stepper)
            seconds.update({name: rate * edges[-1] / STRETCHES for name, rate in rates.items()})
    return seconds


def _seconds_a_unit_time(scape, drag, vortices, time_slice, stepper):
    lag, rates = time_slice.lags[-1], {}
    for step in (1e-3, 1e-2) if stepper else (1e-3,):
        stretch = TimeSlice(0, 1000 * step, 0, 1000 * step, 1000, np.full(3, lag))
        rates[f"published {step:g}"] = timed(
            published.advance, vortices.copy(), force_grid(scape), stretch, drag
        )[0]
        rates[f"published {step:g}"] /= stretch.chunk_duration
    if stepper:
        start = np.column_stack([vortices["x"], vortices["y"]])
        lags = lag * np.column_stack([-vortices["e1_y"], vortices["e1_x"]])
        step = time_slice.chunk_duration / time_slice.steps
        stepper(start, lags, step, 100)  # compiles
        rates["JAX"] = timed(stepper, start, lags, step, 100)[0] / (100 * step)
        rates["solve_ivp"] = timed(scipy_positions, scape, drag, start, lags, 10, 1e-3)[0] / 10
    return rates


def at_equal_error(scape, run):
    """(core seconds, largest error of γ2) with the run's vortices, and with that error as the target."""
    size = {
        "drag": run.drag,
        "period": run.schedule.period,
        "seed": run.seed,
        "threads": 1,
        "progress": False,
    }
    seconds, curve = timed(lambda: vp.sweep(scape, vortices=run.vortices, **size))
    fewer_seconds, thinned = timed(lambda: vp.sweep(scape, target_error=curve.gamma2_err.max(), **size))
    return (seconds, curve.gamma2_err.max()), (fewer_seconds, thinned.gamma2_err.max())
