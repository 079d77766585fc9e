"""Estimates of a run's cost, for planning, sharding and cluster limits."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from vortexpin.dynamics.run import GROUPS, Run
from vortexpin.models.line.resolution import time_step
from vortexpin.pinscapes.nuclei.scales import REACH

_SPARSE = 0.03  # the density below which making a list costs more than using it
_NODE_SECONDS, _SLOT_SECONDS = 25e-9, 3.5e-9  # of a step, on a core with AVX2
_LEAST_NODES = 32  # fewer cost as much
_PINNING_STEPS = 5000
_CARD_GAIN, _CARD_LINES = 8, 128  # counted, not timed: a line's part of an H100 in cores, and its parts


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
