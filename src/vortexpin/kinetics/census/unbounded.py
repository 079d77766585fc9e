"""The census of an unbounded Gaussian pinscape: common traps from boxes, and rare ones by importance."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d

from vortexpin.kinetics.census.census import Census, take_census
from vortexpin.kinetics.census.rare_traps import PinCounts, pinscape_of, rare_traps, tilts
from vortexpin.kinetics.census.traps import NODES, node_lags
from vortexpin.kinetics.limits import LEAST_TRACED_DRAG

REPLICAS = 8  # independent censuses, whose scatter gives the errors
_LEAST_DENSITY = 1e-36  # beyond the last tilt
_BIN = 0.01
# Rounded in every census, so that a shipped one is half the size and still equals a fresh one.
SINGLE_PRECISION = ("size", "capture", "focused", "depth", "hop")


@lru_cache(maxsize=16)
def sample_unbounded(
    pins: PinCounts, seed: int, samples: int, drag: float = LEAST_TRACED_DRAG
) -> tuple[Census, ...]:
    """Independent censuses that share about `samples` patches."""
    return tuple(sample_replica(pins, seed, samples, drag, replica) for replica in range(REPLICAS))


def sample_replica(pins: PinCounts, seed: int, samples: int, drag: float, replica: int) -> Census:
    patches = samples // REPLICAS
    cells = 14 * round(math.sqrt(patches))
    key = (6, replica, int(np.sign(pins.strength)) + 1)
    random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
    box = pinscape_of(pins.draw(random, (cells, cells)))
    # A slanted lag keeps a level line from meeting its own image across the box.
    (census,) = take_census(
        box,
        [0.5],
        random,
        drag=drag,
        vortices=4 * patches,
        probes=patches // 2,
        below=tilts(pins).handover,
    )
    # Many vortices share each trap of a box. Spreading their folds removes those lumps.
    resting = np.abs(census.resting + random.normal(0, 0.08, census.resting.shape)) * [-1, 1]
    traps = np.concatenate([census.traps, rare_traps(pins, patches, random, drag)])
    for name in SINGLE_PRECISION:
        traps[name] = traps[name].astype(np.float32)
    return replace(census, traps=traps, resting=resting)


def all_and_fewer(replicas: Sequence[Census]) -> list[Sequence[Census]]:
    """All the replicas, and then all but one, for each."""
    return [replicas, *([other for other in replicas if other is not replica] for replica in replicas)]


def pooled_and_left_out(replicas: Sequence[Census]) -> list[Census]:
    """The census of all the replicas, and then those that leave out one each."""
    return [smoothed(chosen) for chosen in all_and_fewer(replicas)]


def jackknife_error(left_out: ArrayLike) -> np.ndarray:
    """The standard error of a result, from its values with one replica left out at a time."""
    return np.std(np.asarray(left_out), axis=0) * math.sqrt(REPLICAS - 1)


def sampled_densities(censuses: Sequence[Census]) -> dict[str, np.ndarray]:
    """Traps and Σ S per σ² against the lag, with errors, from the result of `pooled_and_left_out`."""
    lags = np.arange(0.25, censuses[0].traps["upper"].max(), 0.25)
    columns = {"lag": lags[censuses[0].trap_density(lags) > _LEAST_DENSITY]}
    for name in ("trap_density", "capture_density"):
        whole, *left_out = (getattr(census, name)(columns["lag"]) for census in censuses)
        columns |= {name: whole, f"{name}_err": jackknife_error(left_out)}
    return columns


def smoothed(replicas: Sequence[Census]) -> Census:
    """The pooled census, reweighted so that its folds are spread smoothly over the lag, as they truly are.

    Release follows the folds within a narrow range of lag, where a sample has few. Each trap is given the
    number of captures that it makes in a ramp, whose sum hardly varies with the fold. That sum is smoothed.
    """
    from scipy.signal import savgol_filter  # slow to import, and a shipped census has no need of it

    census = Census.pooled(replicas)
    traps = census.traps
    grid = np.arange(0, traps["upper"].max(), 0.05)
    rarity = -savgol_filter(np.log(census.capture_density(grid) + 1e-300), 25, 2)
    # Only the last few e-folds of a trap's life count, and they lie between its last nodes.
    ages = 1 - np.linspace(1, 0, 60) ** 3
    lags = node_lags(traps, ages)
    between = np.array([np.interp(ages, NODES, unit) for unit in np.eye(len(NODES))])
    shares = (traps["capture"] ** 0.8 @ between) ** 1.25 * np.exp(np.interp(lags, grid, rarity))
    captures = traps["density"] * np.trapezoid(shares, lags)

    bins = (traps["upper"] / _BIN).astype(int)
    counts = np.bincount(bins, captures)
    narrow, middle, wide = (gaussian_filter1d(counts, width / _BIN)[bins] for width in (0.035, 0.12, 0.35))
    blend = np.clip(traps["upper"] - 1, 0, 1)  # the sum does vary at low lag, where it rises from nothing
    factor = ((1 - blend) * middle + blend * wide) / np.maximum(narrow, 1e-300)
    traps["density"] *= np.where(traps["upper"] > 0.4, np.clip(factor, 0.2, 5), 1)
    return census
