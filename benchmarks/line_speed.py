"""Times the line's engine beside its baselines, on Linux. Prints its tables in docs/performance.md."""

import importlib.util
import os
import sys
import time

import numpy as np
from line_baselines import jax_stepper, numba_stepper
from tables import table

import vortexpin as vp
from vortexpin.drives.constant import Constant
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.simulation import simulate
from vortexpin.dynamics.time_slices import TimeSlice

DRAG, ROUNDS, SIDE, STEPS = 0.1, 7, 120.0, 128
CASES = [(0.001, 0.02, 1024), (0.01, 0.1, 512), (0.1, 0.3, 256), (1, 1.5, 64), (10, 6, 16)]  # p, lag, length


def timed(function, *arguments, clock=time.process_time, **options):
    start = clock()
    function(*arguments, **options)
    return clock() - start


def own_stepper(engine):
    state = engine.place(np.zeros((1, 2)), np.array([np.pi / 2]))  # e1 is along x

    def run(shape, lag, drag, step, steps):
        state["shape"] = shape
        stretch = TimeSlice(0, steps * step, 0, steps * step, steps, np.full(3, float(lag)))
        engine.advance(state, stretch, np.zeros((1, len(engine.sums))))
        return state["shape"][0].copy()

    return run


def in_short_steps(stepper):
    """Merson's scheme is explicit, and is stable only at a quarter of our step."""
    return lambda shape, lag, drag, step, steps: stepper(shape, lag, drag, step / 4, 4 * steps)


def against_baselines(density, lag, length):
    """All carry the same moving line through the same time, in turn. Errors are after 8 of our steps."""
    nuclei, run = vp.random_nuclei(density=density), Run(DRAG, Constant(lag, 1.0), 1)
    line = vp.Line(length).resolved(Run(DRAG, Constant(0.0, 1.0), 1), nuclei.outline())
    engine, layout = line.engine(nuclei, run), (nuclei, line.nodes, line.spacing, SIDE)
    steppers = [
        own_stepper(engine),
        *(in_short_steps(each(*layout)) for each in (jax_stepper, numba_stepper)),
    ]
    step = engine.step_for(lag)
    shape = steppers[0](np.full((line.nodes, 2), 40.0), lag, DRAG, step, STEPS)
    end = steppers[0](shape, lag, DRAG, step, STEPS)
    assert min(shape.min(), end.min()) > 15 and end.max() < SIDE - 15, "the line must stay in the window"
    exact = numba_stepper(*layout, reach=7.0)(shape, lag, DRAG, step / 32, 32 * 8)
    errors = [np.sqrt(np.mean((each(shape, lag, DRAG, step, 8) - exact) ** 2)) for each in steppers]
    seconds = [[timed(each, shape, lag, DRAG, step, STEPS) for each in steppers] for _ in range(ROUNDS)]
    costs = np.median(seconds, axis=0) * 1e9 / (STEPS * line.nodes)
    ratios = [min(others) / own for own, *others in seconds]
    return (
        f"{density:g}",
        *(f"{cost:.0f} ({error:.1e})" for cost, error in zip(costs, errors, strict=True)),
        f"{np.median(ratios):.1f}× ({min(ratios):.1f}–{max(ratios):.1f})",
    )


def against_length():
    nuclei, lengths = vp.random_nuclei(), 4 ** np.arange(3, 9)

    def cost(length):
        run = Run(DRAG, Constant(0.3, max(144.0, 1.5e5 / length), bins=1), 1)
        return timed(simulate, vp.Line(length), nuclei, run) / (length * run.schedule.duration)

    costs = np.median([[cost(length) for length in lengths] for _ in range(3)], axis=0)
    table(["length", *map(str, lengths)], [["time over length", *(f"{c / costs[1]:.2f}" for c in costs)]])


def against_threads():
    job = vp.Line(256), vp.random_nuclei(), Run(DRAG, Constant(0.3, 1000.0, bins=1), 8)
    simulate(*job)
    rounds = [[timed(simulate, *job, threads=n, clock=time.perf_counter) for n in (1, 2)] for _ in range(5)]
    ratios = [one / two for one, two in rounds]
    print(f"Two threads: {np.median(ratios):.2f}× one ({min(ratios):.2f}–{max(ratios):.2f})\n")


def main():
    if importlib.util.find_spec("jax") is None:
        sys.exit('One baseline needs JAX. Install it with: ./run pip install -e ".[benchmark]"')
    against_threads()
    # One core from here on: idle threads of JAX's would add to its core time.
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    header = "p", "vortexpin: ns a node and step (error in σ)", "JAX", "numba", "against the faster"
    table(header, [against_baselines(*case) for case in CASES])
    against_length()


if __name__ == "__main__":
    main()
