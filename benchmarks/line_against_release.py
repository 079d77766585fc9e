"""The line's engine beside the last release's, in turn: the time of a hold, and its mobilities."""

import json
import subprocess
import sys
import time

import numpy as np
from tables import table

RELEASE, ROUNDS = "480a815", 3
# p, R, a lag somewhat above the threshold, the line's length, and the time of a hold.
CASES = [
    (0.01, 0.1, 0.07, 512, 8000),
    (0.1, 0.1, 0.25, 256, 2000),
    (1, 0.1, 1.1, 64, 300),
    (10, 0.1, 5, 24, 40),
    (0.1, 0.001, 0.1, 128, 5000),
]


def hold(density, drag, lag, length, duration, seed, temperature):
    """Runs under either version."""
    import vortexpin as vp

    nuclei, line = (
        vp.random_nuclei(density=density, seed=seed),
        vp.Line(length, min(1, 1 / round(4 * density**0.3))),
    )
    start = 1e4 * np.arange(4).reshape(2, 2)
    options = {"model": line, "drag": drag, "start": start, "temperature": temperature, "threads": 1}
    vp.drive(nuclei, schedule=vp.Ramp(lag, 1e-3), bins=1, **options)  # compiles
    schedule = [vp.Ramp(1.3 * lag, duration / 100), vp.Ramp(lag, duration / 4), vp.Hold(duration)]
    began = time.process_time()
    last = vp.drive(nuclei, schedule=schedule, bins=1, progress=False, **options).iloc[-1]
    return time.process_time() - began, last.gamma1_dissipative, last.gamma2


def measured(root, *arguments):
    from against_release import environment

    command = [sys.executable, __file__, json.dumps(arguments)]
    return json.loads(
        subprocess.run(command, env=environment(root), stdout=subprocess.PIPE, check=True).stdout
    )


def main():
    from against_release import versions

    rows = []
    with versions(RELEASE) as (release, own):
        for case in CASES:
            turns = [(release, 0), (own, 0), (own, 0.2 * case[2] ** 0.5)]
            old, new, warm = np.array(
                [[measured(root, *case, seed, theta) for root, theta in turns] for seed in range(ROUNDS)]
            ).swapaxes(0, 1)
            changes = new[:, 1] / old[:, 1] - 1, new[:, 2] - old[:, 2]
            speeds = (f"{np.median(old[:, 0] / each[:, 0]):.1f}×" for each in (new, warm))
            shifts = (f"{each.mean():+.3f} ± {each.std(ddof=1) / ROUNDS**0.5:.3f}" for each in changes)
            rows.append((f"{case[0]:g}, {case[1]:g}", *speeds, *shifts))
    table(("p, R", "speed, cold", "warm, against its cold", "relative change in γ1", "change in γ2"), rows)


if __name__ == "__main__":
    print(json.dumps(hold(*json.loads(sys.argv[1])))) if sys.argv[1:] else main()
