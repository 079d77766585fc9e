"""Times the GPU beside JAX on the same card, and beside the CPU. Prints its tables in docs/performance.md."""

import importlib.util
import os
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
from study import is_slowest, published_study
from tables import table

import vortexpin as vp
from vortexpin.drives.constant import Constant
from vortexpin.dynamics.run import Numerics, Run
from vortexpin.dynamics.simulation import simulate
from vortexpin.models.gpu import card

CORES = len(os.sched_getaffinity(0))
RUNS_AT_ONCE = 4  # as in a campaign's job


def on_gpu(run):
    return replace(run, numerics=replace(run.numerics, device="gpu"))


def timed(work, clock=time.perf_counter):
    start = clock()
    result = work()
    return clock() - start, result


def median_seconds(work):
    return float(np.median([timed(work)[0] for _ in range(3)]))


def jax_seconds(scape, run, steps):
    """Its time for a stretch of the run's steps, scaled to them all."""
    if importlib.util.find_spec("jax") is None:
        return np.nan
    os.environ["XLA_PYTHON_CLIENT_PREALLOCATE"] = "false"
    import jax
    from baselines import jax_stepper

    assert jax.default_backend() == "gpu", "JAX does not see the card. Install jax[cuda13]."
    start = vp.Rigid().scattered_state(scape, run.vortices, 0)
    stretch = partial(jax_stepper(scape, run.drag), start, np.tile([3.0, 0], (run.vortices, 1)), 0.2, 5000)
    stretch()
    return median_seconds(stretch) * steps / 5000


def published():
    """Each time includes the pinned state, which the CPU finds."""
    study = published_study(1.0)
    _, scape, slowest = next(each for each in study if is_slowest(each[0], each[2]))
    for run in (slowest, on_gpu(slowest)):  # compiles
        simulate(vp.Rigid(), scape, replace(run, schedule=replace(run.schedule, period=10), vortices=64))
    cores, _ = timed(partial(simulate, vp.Rigid(), scape, slowest, threads=CORES), time.process_time)
    rows = []
    for vortices in (10_000, 100_000):
        run = replace(on_gpu(slowest), vortices=vortices)
        steps = simulate(vp.Rigid(), scape, run).attrs["steps"] / vortices
        seconds = median_seconds(partial(simulate, vp.Rigid(), scape, run)), jax_seconds(scape, run, steps)
        seconds += (cores * vortices / slowest.vortices,)
        rows.append((f"the slowest run, with {vortices} vortices", *(f"{each:.3g}" for each in seconds)))
    with ThreadPoolExecutor(RUNS_AT_ONCE) as pool:
        whole = median_seconds(
            lambda: list(pool.map(lambda each: simulate(vp.Rigid(), each[1], on_gpu(each[2])), study))
        )
    rows.append((f"all {len(study)} published runs, {RUNS_AT_ONCE} at a time", f"{whole:.3g}", "", ""))
    table(("seconds", "the card", "JAX on the card", "one core"), rows)


def ns_a_step(model, scape, run, vortices, steps):
    """For each point of a vortex that moves freely."""
    duration = steps * model.engine(scape, run).step_for(run.schedule.lag)
    run = replace(run, vortices=vortices, schedule=Constant(run.schedule.lag, duration, 1))
    simulate(model, scape, replace(run, vortices=1, schedule=Constant(run.schedule.lag, duration / steps, 1)))
    seconds, record = timed(partial(simulate, model, scape, run))
    return 1e9 * seconds / (record.attrs["steps"] * model.points())


def each_kernel():
    box, boxless, lines = vp.gaussian_pinscape(), vp.boxless_pinscape(), vp.Line(512, 0.5)
    rows = []
    for name, model, scape, lag, temperature, counts in [
        ("4e4 pins", vp.Rigid(), box, 4, 0, (1000, 10_000, 100_000)),
        ("4e4 pins, warm", vp.Rigid(), box, 4, 0.3, (1000, 10_000, 100_000)),
        ("no box", vp.Rigid(), boxless, 4, 0, (1000, 10_000, 100_000)),
        ("lines of 1024 nodes, p = 0.1", lines, vp.random_nuclei(), 0.3, 0, (1, 4, 128)),
        ("the same, warm", lines, vp.random_nuclei(), 0.3, 0.1, (1, 4, 128)),
        ("lines in a glass", lines, vp.bcc_nuclei(jitter=0.3), 0.3, 0, (1, 4, 128)),
    ]:
        run = Run(0.1, Constant(lag, 1.0), 1, temperature=temperature, numerics=Numerics())
        core = ns_a_step(model, scape, run, counts[0], 2000)
        costs = [(count, ns_a_step(model, scape, on_gpu(run), count, 20_000)) for count in counts[1:]]
        rows.append((name, f"{core:.0f}", *(f"{core / cost:.0f}× for {count}" for count, cost in costs)))
    table(("", "ns a step on one core", "the card's speed over that", ""), rows)


if __name__ == "__main__":
    print(card.cupy().cuda.runtime.getDeviceProperties(0)["name"].decode(), end="\n\n")
    published()
    each_kernel()
