"""The spacing of a line's nodes and its time step: their defaults, what is too coarse, and what they cost."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from vortexpin.core.errors import NumericalError
from vortexpin.core.motion import slowing
from vortexpin.dynamics.run import GROUPS, Run
from vortexpin.pinscapes.nuclei.scales import REACH, layer

LEAST_NODES = 4
# Nuclei that pass at the lag v ring the line near k² = v, so v·d² says how well d resolves those waves.
_WAVE_PHASE, _COARSEST_WAVE_PHASE = 0.25, 2.0
_NODES_TO_A_SIDE = 6
_TURN, _AMPLE_DRAG = 12.0, 0.1  # radians a step of the stiffest wave, at this drag or more
_LEAST_DRAG = 1e-4  # a smaller one is stepped as this one is
_MOVE, _LONGEST_MOVE = 0.4, 1.5  # in σ a step

_SPARSE = 0.03  # the density below which making a list costs more than using it
_NODE_SECONDS, _SLOT_SECONDS = 25e-9, 3.5e-9  # of a step, on a core with AVX2
_LEAST_NODES = 32  # fewer cost as much
_PINNING_STEPS = 5000
_CARD_GAIN, _CARD_LINES = 8, 128  # counted, not timed: a line's part of an H100 in cores, and its parts


def default_spacing(nuclei: Mapping[str, Any], lag: float, length: float) -> float:
    """A whole fraction of the nuclei's `layer`, so that a node's slab lies in one layer of their cells."""
    thickness = layer(nuclei["density"])
    longest = min(math.sqrt(_WAVE_PHASE / lag) if lag else math.inf, length / LEAST_NODES)
    if "side" in nuclei:
        longest = min(longest, nuclei["side"] * nuclei["steepness"] / _NODES_TO_A_SIDE)
    return thickness / max(1, math.ceil(thickness / longest - 1e-9))


def check_spacing(spacing: float, nuclei: Mapping[str, Any], lag: float, length: float) -> None:
    if not nuclei["density"]:
        return
    limits = {f"the bends between nuclei of density {nuclei['density']:g}": 4 * layer(nuclei["density"])}
    if lag:
        limits[f"the Kelvin waves at a lag of {lag:g}"] = math.sqrt(_COARSEST_WAVE_PHASE / lag)
    if "side" in nuclei:
        limits["the planes of this lattice"] = nuclei["side"] * nuclei["steepness"] / 2
    what = min(limits, key=limits.__getitem__)
    if spacing > limits[what] * (1 + 1e-9):
        raise NumericalError(
            f"The nodes' spacing, {spacing:g}, is too coarse for {what}: the limit is {limits[what]:.3g}. "
            f"Leave `spacing` out, which gives {default_spacing(nuclei, lag, length):.3g}, or lower it."
        )


def time_step(run: Run, density: float, spacing: float, lag: float) -> float:
    """The run's own step if it is fine enough, and else an error; with none given, that of its accuracy.

    The tension is exact, but the nuclei are read three times in a step, and that misjudges their work on a
    wave that turns much further. The smaller the drag, the less of this false heating the line can bear.
    """
    pins = (1 + 3 * math.sqrt(2.4 * density * spacing)) / spacing if density else 0.0
    stiffest = (4 / spacing**2 + pins) / slowing(run.drag)
    speed = max(lag / slowing(run.drag), 1e-12)
    turn = _TURN * min(max(run.drag, _LEAST_DRAG) / _AMPLE_DRAG, 1) ** 0.38
    default = min(turn / stiffest, _MOVE / speed) * min(run.numerics.accuracy / 1e-3, 4) ** (1 / 4)
    if (step := run.numerics.step) is None:
        return default
    limits = {
        "the shortest Kelvin waves would gain heat that is not real": 2 * turn / stiffest,
        "the line would jump over nuclei": _LONGEST_MOVE / speed if density else math.inf,
    }
    why = min(limits, key=limits.__getitem__)
    if step > limits[why]:
        raise NumericalError(
            f"The step, {step:g}, is too long for nodes {spacing:.3g} apart: {why}. The limit is "
            f"{limits[why]:.3g}. Leave `step` out, which gives {default:.3g}, or lower it."
        )
    return step


def skin(nuclei: Mapping[str, Any]) -> float:
    """How much further than their force a node's list of nuclei reaches, in σ."""
    return 2.8 if nuclei["density"] < _SPARSE and "side" not in nuclei else 1.5


def lead(run: Run) -> float:
    """The share of the skin by which a new list is centred ahead of its node. Warm nodes often turn back."""
    return 0.2 if run.temperature else 0.6


def listed(nuclei: Mapping[str, Any], spacing: float) -> float:
    """About how many nuclei the longest list in a vector of nodes has."""
    depth = 8 * nuclei["steepness"] if "side" in nuclei else 0.0
    mean = math.pi * (REACH + skin(nuclei)) ** 2 * nuclei["density"] * (spacing + depth)
    return mean + 1.5 * math.sqrt(mean)


def step_seconds(nuclei: Mapping[str, Any], nodes: int, spacing: float) -> float:
    listing = 2 + 6 * nuclei["jitter"] if "side" in nuclei else 1  # a lattice's lists are slower to make
    return max(nodes, _LEAST_NODES) * (_NODE_SECONDS + _SLOT_SECONDS * listing * listed(nuclei, spacing))


def core_seconds(run: Run, nuclei: Mapping[str, Any], nodes: int, spacing: float) -> float:
    edges = run.schedule.edges()
    step = run.numerics.step or time_step(run, nuclei["density"], spacing, run.schedule.largest_lag())
    steps = float(edges[-1]) / step + 50 * len(edges)
    lines = max(run.vortices / _CARD_LINES, 1) / _CARD_GAIN if run.numerics.device == "gpu" else run.vortices
    return lines * steps * step_seconds(nuclei, nodes, spacing) * (1.3 if run.temperature else 1)


def pinning_seconds(nuclei: Mapping[str, Any], nodes: int, spacing: float) -> float:
    return _PINNING_STEPS * step_seconds(nuclei, nodes, spacing)


def memory_mb(run: Run, nuclei: Mapping[str, Any], nodes: int, spacing: float) -> float:
    record = 250 * min(GROUPS, run.vortices) * np.size(run.schedule.edges())
    return 400 + (nodes * (80 * run.vortices + 48 * listed(nuclei, spacing) + 300) + record) / 1e6
