"""A run's starting positions: relaxed from random ones, annealed, or read from a file."""

import math
from dataclasses import replace

import numpy as np

from vortexpin.core.errors import InputError
from vortexpin.drives.constant import Constant
from vortexpin.dynamics.model import Model
from vortexpin.dynamics.run import ANNEALED, PINNED, Numerics, Run
from vortexpin.dynamics.simulation import simulate
from vortexpin.pinscapes.landscape import Landscape

_DRAG = 1.0
_STAGES, _HOTTEST, _COLDEST = 20, 0.5, 0.03  # the temperatures are in depths of the deepest well
_CROSSINGS = 8  # at each temperature, the times in which the hottest vortex diffuses to a neighbour
_MELTING = 0.02  # of a pair's force times its distance: above the melting point of a crystal of vortices
_MOST_STEPS = 20_000  # at one temperature
_ROUGH = Numerics(accuracy=0.02)  # an anneal's path does not matter


def starting_state(model: Model, scape: Landscape, vortices: int, seed: int, start: str) -> np.ndarray:
    """`start` is pinned, annealed or the path of a file."""
    if start == PINNED:
        return model.pinned_state(scape, vortices, seed)
    check_start(model, start)
    return (
        annealed_state(model, scape, vortices, seed) if start == ANNEALED else listed_state(start, scape.box)
    )


def check_start(model: Model, start: str) -> None:
    if start != PINNED and model.dimensions != 2:
        raise InputError(f"A {type(model).__name__} cannot start annealed or from a file. Leave start out.")


def listed_state(path: str, box: tuple[float, float] | None) -> np.ndarray:
    from vortexpin.pinscapes.files.pins import read_positions

    return read_positions(path, box, needs_box=False)[0]


def annealed_state(model: Model, scape: Landscape, vortices: int, seed: int) -> np.ndarray:
    """Vortices are heated until they leave the deepest wells, and cooled to rest in twenty steps."""
    positions, roughness = model.scattered_state(scape, vortices, seed), scape.roughness
    depth = float(np.ptp(scape.potential(np.random.default_rng(0).random((20_000, 2)) * scape.start_area)))
    hottest = max(_HOTTEST * depth, _MELTING * getattr(model, "strength", 0.0))
    if hottest == 0:
        return positions
    room = (
        math.prod(scape.start_area) / vortices
        if model.couples_vortices
        else (10 * depth / roughness.force_max) ** 2
    )
    temperatures = np.r_[hottest * np.geomspace(1, _COLDEST / _HOTTEST, _STAGES), 0]
    seeds = np.random.SeedSequence(seed, spawn_key=(6,)).generate_state(len(temperatures)).tolist()
    still = Run(_DRAG, Constant(0.0, 1.0, 1), vortices, direction=90.0, numerics=_ROUGH)
    step = model.engine(scape, replace(still, temperature=hottest)).step_for(0.0)
    duration = min(_CROSSINGS * room / hottest, _MOST_STEPS * step)
    for temperature, own_seed in zip(temperatures, seeds, strict=True):
        run = replace(still, schedule=Constant(0.0, duration, 1), temperature=temperature, seed=own_seed)
        record = simulate(model, scape, run, positions, by_vortex=True)
        positions = scape.wrap(positions + record[["shift1", "shift2"]].to_numpy())  # e1 is along x
    return positions
