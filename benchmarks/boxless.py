"""The pinscape with no box beside boxes: its cost, its strong traps, and the orbits that only a box has."""

import argparse

import numpy as np
import scaling
from tables import table

import vortexpin as vp
from vortexpin.pinscapes.boxless.strong_traps import layered_trap_density, poisson_trap_density

SEEDS, LAGS = 6, (2, 3, 4)


def cost(rounds=3):
    size = {"drag": 0.1, "period": 5e4, "vortices": 1024}
    cases = {
        "box": size,
        "no box": size | {"pins": None},
        "short": size | {"pins": None, "vortices": 128},
        "long": size | {"pins": None, "vortices": 128, "period": 5e5},
    }
    results = scaling.timed_in_turn(cases, rounds)
    rows = [
        ("time of a whole sweep, against the box of 4e4 pins", scaling.ratio(results, "no box", "box")),
        ("peak memory for 10 times the period", scaling.ratio(results, "long", "short", "mb")),
    ]
    table(("attractive, R = 0.1, T = 5e4", "median (range)"), rows)


def strong_traps():
    random, rows = np.random.default_rng(0), []
    for sign, strength in (("attractive", -1.0), ("repulsive", 1.0)):
        poisson = np.array([poisson_trap_density(strength, lag, random, 1_000_000)[0] for lag in LAGS])
        scapes = (vp.boxless_pinscape(sign, seed) for seed in range(SEEDS))
        ratios = [
            [layered_trap_density(each.layers, lag, random)[0] for lag in LAGS] for each in scapes
        ] / poisson
        rows.append([sign, *(f"{each.mean():.2f} ± {each.std(ddof=1):.2f}" for each in ratios.T)])
    table(("traps over Poisson pins' (mean ± scatter of seeds)", *(f"lag {lag}" for lag in LAGS)), rows)


def closed_orbits(drag=0.1, lag=3.0):
    """At a steady lag the equation captures every vortex in the end. A periodic box lets some orbit."""
    lifetime, rows = 1 / vp.master_equation("attractive", drag).capture_rate(lag), []
    for pins in (40_000, 640_000, None):
        scape = vp.gaussian_pinscape(pins=pins, seed=2020) if pins else vp.boxless_pinscape(seed=2020)
        size = {"vortices": 256, "drag_times": 10 * drag * lifetime, "progress": False}
        end = vp.relax(scape, drag=drag, lag=lag, **size).iloc[-1]
        rows.append(
            [f"{pins:.1e}" if pins else "no box", f"{end.speed / lag:.2f} ± {end.speed_err / lag:.2f}"]
        )
    table(("pins", "still moving after 10 capture times"), rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (cost, strong_traps, closed_orbits)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    for part in [parts[only]] if only else parts.values():
        part()
