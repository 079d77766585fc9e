"""Does runs for against_release.py, under either version of the package: a line of JSON in, and one out."""

import json
import sys
import time
from functools import cache

import vortexpin as vp
from vortexpin.api import record_of
from vortexpin.dynamics import schedules
from vortexpin.dynamics.run import Numerics, Run


@cache
def pinscape(name):
    scape = vp.periodic_pinscape() if name == "periodic" else vp.gaussian_pinscape(name, seed=2020)
    vp.sweep(scape, drag=1, period=10, vortices=1)  # compiles
    return scape


for line in sys.stdin:
    order = json.loads(line)
    scape, schedule = pinscape(order["pinscape"]), getattr(schedules, order["drive"])(**order["schedule"])
    run = Run(order["drag"], schedule, order["vortices"], 2020, numerics=Numerics(**order["numerics"]))
    start = time.process_time()
    record = record_of([scape], run, threads=1)
    seconds = time.process_time() - start
    shifts = record.groupby("group")[["shift1", "shift2"]].sum()
    print(json.dumps({"seconds": seconds, "shifts": shifts.to_numpy().tolist()}), flush=True)
