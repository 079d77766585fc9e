"""Times interacting vortices, on Linux. Prints the tables on them in docs/performance.md.

    python benchmarks/interacting_speed.py [scaling] [baselines]

JAX and FINUFFT are timed if they are installed.
"""

import argparse
import importlib.util
import os
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from tables import table

import vortexpin as vp
from vortexpin.drives.constant import Constant
from vortexpin.drives.torque import SteadyTorque
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.simulation import simulate
from vortexpin.dynamics.time_slices import TimeSlice
from vortexpin.models.interacting.disc import Disc
from vortexpin.models.interacting.sums import twin

STRENGTH, DRAG, SOME = 18.0, 0.1, slice(0, 200)


def fastest(function, rounds):
    function()
    seconds = []
    for _ in range(rounds):
        start = time.perf_counter()
        function()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def step_seconds(model, scape, run, start, threads=1):
    """Of a few whole steps, without what a run does only once a bin."""
    engine, keys = model.engine(scape, run), np.zeros((len(start), 2), dtype=np.int32)
    engine.place(start, np.zeros(len(start)), keys)
    steps = max(2, 20_000 // len(start))
    stretch = TimeSlice(0, 1e-4 * steps, 0, 1e-4 * steps, steps, np.zeros(3))
    with ThreadPoolExecutor(threads) as pool:
        engine.use_threads(pool, threads)
        return fastest(lambda: engine.carried(start, keys, stretch), 5) / steps


def scaling():
    rows = []
    for count in (100, 1024, 10_000, 99_856):
        side = round(count**0.5)
        scape = vp.gaussian_pinscape(pins=4 * count)
        grid = np.stack(np.meshgrid(*[np.arange(side)] * 2), axis=-1).reshape(-1, 2)
        start = (grid + 0.5 * np.random.default_rng(0).random((count, 2))) * scape.box / side
        run = Run(DRAG, Constant(1.0, 1e-3, 1), count)
        pairs = [[step_seconds(vp.Interacting(1), scape, run, start, n) for n in (1, 2)] for _ in range(5)]
        one, gains = np.min(pairs, axis=0)[0], np.divide(*np.transpose(pairs))
        tracemalloc.start()
        simulate(vp.Interacting(1), scape, run, start)
        memory = tracemalloc.get_traced_memory()[1] / count
        tracemalloc.stop()
        rows.append(
            [
                count,
                f"{1e3 * one:.3g}",
                f"{1e9 * one / (count * np.log2(count)):.0f}",
                f"{np.median(gains):.2f} ({gains.min():.2f} to {gains.max():.2f})",
                f"{memory:.0f}",
            ]
        )
    table(["N", "ms a step", "ns over N log₂ N", "gain from two threads", "bytes a vortex"], rows)


def jax_seconds(z, radius, rounds):
    import jax
    import jax.numpy as jnp

    @jax.jit
    def forces(x, y):
        outward = radius**2 / (x * x + y * y)
        image_x, image_y = x * outward, y * outward

        def on(point):
            dx, dy, ix, iy = point[0] - x, point[1] - y, point[0] - image_x, point[1] - image_y
            push, pull = 1 / (dx * dx + dy * dy + 1e-20), 1 / (ix * ix + iy * iy)
            return jnp.sum(dx * push - ix * pull), jnp.sum(dy * push - iy * pull)

        return jax.lax.map(on, (x, y), batch_size=batch)

    x, y, times = jnp.float32(z.real), jnp.float32(z.imag), []
    for batch in (1, 8, 100) if len(z) < 10_000 else (8,):  # noqa: B007
        forces.clear_cache()
        times.append(fastest(lambda: jax.block_until_ready(forces(x, y)), rounds))
    return min(times)


def library_seconds(z, radius, rounds):
    """FINUFFT on the far part alone, without images, and with as many modes as our split needs."""
    import finufft

    modes = (2 * round(0.95 * len(z) ** 0.5),) * 2
    plans = [finufft.Plan(kind, modes, eps=1e-4, dtype="complex64", nthreads=1) for kind in (1, 2)]
    x, y = np.float32([z.real, z.imag]) * np.float32(2.7 / radius)

    def far_part():
        values = np.ones(len(z), dtype=np.complex64)
        for plan in plans:
            plan.setpts(x, y)
            values = plan.execute(values)

    return fastest(far_part, 5 * rounds)


def baselines():
    """Ours is a whole stage of RK4, with its pins. JAX's is the pair force alone."""
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    rows = []
    for count, rounds in ((2000, 20), (50_000, 1)):
        radius, k = (1000 * count / np.pi) ** 0.5, np.arange(count) + 0.5
        shift = 8 * np.random.default_rng(0).random((count, 2)) @ [1, 1j]
        z = np.random.default_rng(1).permutation(
            (radius - 20) * np.sqrt(k / count) * np.exp(2.39996j * k) + shift
        )
        disc, scape = Disc(STRENGTH, radius), vp.lattice_pinscape("square", spacing=10, pins=20_000)
        run = Run(DRAG, SteadyTorque(0.0, 1.0, 1), count)
        found = np.zeros((3, count))
        disc.engine(scape, run).pairs.forces(z.real.copy(), z.imag.copy(), found, count)
        misses = found[0, SOME] + 1j * found[1, SOME] - twin.disc_forces(z, radius, SOME)
        own = step_seconds(disc, scape, run, np.column_stack([z.real, z.imag])) / 4
        others = [
            jax_seconds(z, radius, rounds) if importlib.util.find_spec("jax") else np.nan,
            library_seconds(z, radius, rounds) if importlib.util.find_spec("finufft") else np.nan,
        ]
        error = np.sqrt(np.mean(abs(misses) ** 2) / count) * radius
        rows.append([count, f"{error:.0e}", f"{1e3 * own:.3g}", *(f"{other / own:.3g}×" for other in others)])
    table(["N", "force error", "ours, ms", "JAX", "finufft"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["scaling", "baselines"])
    arguments = parser.parse_args()
    if "scaling" in arguments.parts:
        scaling()
    if "baselines" in arguments.parts:
        baselines()
