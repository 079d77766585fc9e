"""Ratios between sweeps that differ in one thing. Each is timed in a process of its own, in turn."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from vortexpin.core.jit import cpu_features

AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}


def one_sweep(pins=40_000, drag=1, period=1e5, vortices=10_000, threads=1, temperature=0, shortcuts=True):
    import vortexpin as vp
    from vortexpin.drives.sinusoid import Sinusoid
    from vortexpin.dynamics.run import Numerics, Run
    from vortexpin.dynamics.simulation import simulate
    from vortexpin.models.rigid.pinned import pinned_state

    scape = (
        vp.gaussian_pinscape("attractive", pins, 2020) if pins else vp.boxless_pinscape("attractive", 2020)
    )
    run = Run(
        drag, Sinusoid(period), vortices, temperature=temperature, numerics=Numerics(shortcuts=shortcuts)
    )
    start = pinned_state(scape, vortices, 0)  # this also loads the kernel
    wall, core = time.perf_counter(), time.process_time()
    steps = simulate(vp.Rigid(), scape, run, start, threads=threads).attrs["steps"]
    wall, core = time.perf_counter() - wall, time.process_time() - core
    # Unlike getrusage's, this peak does not start from the parent's.
    peak = next(
        line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM")
    )
    return {
        "wall": wall,
        "core": core,
        "busy": core / wall,
        "step_ns": 1e9 * core / steps,
        "mb": int(peak.split()[1]) / 1e3,
    }


def timed_in_turn(cases, rounds):
    results = {name: [] for name in cases}
    for _ in range(rounds):
        for name, arguments in cases.items():
            command, env = (
                [sys.executable, __file__, json.dumps(arguments)],
                os.environ | (AVX2 if name == "avx2" else {}),
            )
            results[name].append(json.loads(subprocess.check_output(command, env=env)))
    return results


def ratio(results, top, bottom, key="core"):
    ratios = [a[key] / b[key] for a, b in zip(results[top], results[bottom], strict=True)]
    return f"{np.median(ratios):.2f}× ({min(ratios):.2f} to {max(ratios):.2f})"


def measure(share, rounds):
    """Rows of (what, result)."""
    n = round(10_000 * share)
    cases = {
        "base": {"vortices": n},
        "avx2": {"vortices": n},
        "threads": {"vortices": n, "threads": 2},
        "pins": {"vortices": n, "pins": 640_000},
        "tenth": {"vortices": n // 10},
        "longer": {"vortices": n // 10, "period": 1e6},
        "plain": {"vortices": n // 5, "shortcuts": False},
        "thermal": {"vortices": n // 5, "temperature": 0.3},
    }
    has_avx512 = "avx512f" in cpu_features()
    if not has_avx512:
        del cases["avx2"]
    results = timed_in_turn(cases, rounds)

    def median(name, key):
        return np.median([result[key] for result in results[name]])

    return [
        (
            "speed with AVX2 only, against AVX-512",
            ratio(results, "base", "avx2") if has_avx512 else "not measured: this CPU has no AVX-512",
        ),
        ("speed on 2 threads, against 1", ratio(results, "base", "threads", "wall")),
        ("cores kept busy by 2 threads", f"{median('threads', 'busy'):.2f}"),
        ("time for 10 times the vortices", ratio(results, "base", "tenth")),
        ("time for 10 times the period", ratio(results, "longer", "tenth")),
        ("peak memory for 10 times the period", ratio(results, "longer", "tenth", "mb")),
        ("time a step for 16 times the pins", ratio(results, "pins", "base", "step_ns")),
        ("time at Θ = 0.3, against a cold sweep with no shortcuts", ratio(results, "thermal", "plain")),
    ]


if __name__ == "__main__":
    print(json.dumps(one_sweep(**json.loads(sys.argv[1]))))
