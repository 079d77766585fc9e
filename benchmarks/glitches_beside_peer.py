"""Glitches of one disc, from us and from github.com/ananth-94/vortexsimulator in its exact mode.

    python benchmarks/glitches_beside_peer.py OUTPUT... [--vortices 2000 --rate 2.5e-4 --turns 2000]

Each OUTPUT is the sim_omega_c.dat of a run that you made with that code, with the same three values.
docs/validation.md gives its settings. We simulate one disc for each file.

The set-up is that code's: a square lattice of ten pins to a vortex, a tenth of their spacing wide, and a drag
angle of 0.1. Its pins' strength goes with N, which keeps g. `rate` is the share of the spin that the torque
takes in a turn. Both histories go through one rule: a glitch is a rise of more than 1e-4 of the first spin.
"""

import argparse
import math

import numpy as np
import pandas as pd
from scipy import stats
from tables import table

import vortexpin as vp
from vortexpin.analysis.crowds.glitches import glitch_catalogue

SAMPLES_A_TURN, LEAST_SIZE, TRANSIENT = 10, 1e-4, 0.25


def theirs(output):
    """That code writes 200 rows per turn."""
    return np.loadtxt(output, skiprows=1)[:: 200 // SAMPLES_A_TURN].T


def ours(vortices, rate, turns, seed):
    # Their pins' depth is π/10 of their g, and our lattice's is 10/√π.
    radius, strength = 10 * math.sqrt(10 * vortices / math.pi), 100 / math.pi**1.5
    spin = strength * vortices / radius**2
    turn = 2 * math.pi / spin
    pins = vp.lattice_pinscape("square", spacing=10, pins=400)
    drive = {"rate": rate * spin / turn, "duration": turns * turn, "samples": SAMPLES_A_TURN * turns}
    options = {"radius": radius, "vortices": vortices, "spin": spin, "seed": seed, "accuracy": 1e-2}
    history = vp.spin_down(pins, model=vp.Interacting(strength), drag=math.tan(0.1), **drive, **options).spin
    # They turn the push by 0.1, and our law also shortens it by cos(0.1): half a percent in time.
    return history.time.to_numpy() / turn, history.spin.to_numpy() / spin


def glitches(time, spin):
    found = glitch_catalogue(pd.DataFrame({"time": time, "spin": spin, "moved": 1}))
    found = found[found["size"] > LEAST_SIZE].assign(waiting_time=lambda kept: kept.epoch.diff())
    return found[found.epoch > TRANSIENT * time[-1]].dropna()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("outputs", nargs="+", metavar="OUTPUT")
    for name, value in {"vortices": 200, "rate": 4e-3, "turns": 270}.items():
        parser.add_argument(f"--{name}", type=type(value), default=value)
    given = parser.parse_args()
    run = given.vortices, given.rate, given.turns
    histories = {"C++": [theirs(output) for output in given.outputs]}
    histories["ours"] = [ours(*run, seed) for seed in range(len(given.outputs))]
    found = {name: pd.concat(glitches(*each) for each in discs) for name, discs in histories.items()}
    columns = ["size", "waiting_time", "rise_time"]
    rows = [
        [name, len(own), *(f"{own[c].mean():.3g} ± {own[c].sem():.2g}" for c in columns)]
        + [f"{np.mean([spin[-1] for _, spin in histories[name]]):.3f}"]
        for name, own in found.items()
    ]
    chances = (stats.ks_2samp(*(own[column] for own in found.values())).pvalue for column in columns)
    rows.append(["p, Kolmogorov-Smirnov", "", *(f"{chance:.2g}" for chance in chances), ""])
    table(["", "glitches", "mean size", "waiting time, turns", "rise time, turns", "last spin"], rows)
