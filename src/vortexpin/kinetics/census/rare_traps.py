"""Importance sampling of the traps that are too rare for any box.

A Gaussian pinscape is drawn as counts of pins in the cells of a lattice, with a tilted density if wanted.

Moving each pin to its cell's centre changes Φ's cumulant of order k by a part in exp(2π²σ²/(k h²)), which
is negligible. It makes the cost the same for any σ/l_P, down to the limit of a Gaussian random field.

Let D = (Φx, Φxx, Φyy) at the centre of a patch. Tilting the density of pins raises a patch's probability by
exp(θ·D − K(θ)), with K the cumulant function of D, and makes a strong force likely there. A trial is then
kept with a chance a, which is high if the centre is nearly a trap. A given trap could have come from any
tilt, centred on any node near its fold, so it stands for a density of

    1 / Σ_tilts Σ_nodes (trials × cell area × a × exp(θ·D − K(θ))).

That is unbiased for any θ and any a > 0. They are chosen only to make it quiet.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from scipy.linalg import circulant
from scipy.optimize import minimize

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.kinetics.census.census import SEED_SPACING, distinct
from vortexpin.kinetics.census.folds import upper_folds
from vortexpin.kinetics.census.pools import workspace
from vortexpin.kinetics.census.traps import TRAP, measure_traps
from vortexpin.kinetics.limits import LEAST_SIGMA_OVER_LP
from vortexpin.pinscapes.tables.gaussian import SIGNS
from vortexpin.pinscapes.tables.pinscape import Pinscape

SPACING = 0.25
_VARIANCE = SPACING**2 / math.pi  # Φ0² × the mean count, whatever σ/l_P is

PATCH = 64  # cells on a side
CORE = slice(18, 47)  # the cells that are tilted, within 3.5σ of the centre
NEAR = 1.25  # a patch counts the traps whose upper fold is this near its centre
# Rarity is the rate function θ·⟨D⟩ − K(θ): about minus the logarithm of a trap's density.
RARITY_OF_HANDOVER = 1.5
GREATEST_RARITY = 88.0
CONVEXITY = 0.5  # the least mean Φxx and Φyy at a patch's centre
_ORDERS = [(0, 1), (0, 2), (2, 0), (1, 0), (1, 1)]  # the derivatives in (y, x) of Φx, Φxx, Φyy, Φy and Φxy


@dataclass(frozen=True)
class PinCounts:
    """The law of a cell's strength: Φ0 × (a Poisson count − its mean). Φ0 = 0 is the Gaussian field."""

    strength: float

    @classmethod
    def of(cls, sign: str, sigma_over_lp: float) -> Self:
        sign = checks.choice("sign", sign, SIGNS)
        ratio = math.inf if sigma_over_lp == math.inf else checks.positive("sigma_over_lp", sigma_over_lp)
        if ratio < LEAST_SIGMA_OVER_LP:
            raise InputError(
                f"sigma_over_lp must be {LEAST_SIGMA_OVER_LP} or more, not {ratio:g}: the sampling of rare "
                "traps needs pins that overlap. For dilute pins, sweep a gaussian_pinscape instead."
            )
        return cls(SIGNS[sign] / ratio if ratio < 1e4 else 0.0)

    def cumulant(self, tilt: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A cell's cumulant function, and its mean and variance under the tilt exp(tilt × strength)."""
        if self.strength == 0:
            return _VARIANCE * tilt**2 / 2, _VARIANCE * tilt, np.full_like(tilt, _VARIANCE)
        exponent = self.strength * tilt
        excess = np.expm1(np.minimum(exponent, 50))
        scale = _VARIANCE / self.strength
        return scale * (excess - exponent) / self.strength, scale * excess, _VARIANCE * (1 + excess)

    def draw(
        self, random: np.random.Generator, shape: tuple[int, ...], tilt: np.ndarray | float = 0.0
    ) -> np.ndarray:
        if self.strength == 0:
            return _VARIANCE * tilt + math.sqrt(_VARIANCE) * random.standard_normal(shape)
        count = _VARIANCE / self.strength**2
        return self.strength * (random.poisson(count * np.exp(self.strength * tilt), shape) - count)


def pinscape_of(strengths: np.ndarray) -> Pinscape:
    """The periodic pinscape of a square lattice of strengths."""
    spline = _spline_matrix(len(strengths))
    side = len(strengths) * SPACING
    return Pinscape(spline @ strengths @ spline.T, (side, side))


def offsets(cells: int) -> np.ndarray:
    """The distance of each node from the first, around a periodic axis."""
    return ((np.arange(cells) + cells // 2) % cells - cells // 2) * SPACING


@cache
def _spline_matrix(cells: int) -> np.ndarray:
    """Along one axis, the spline coefficient at each node from a unit pin in each cell."""
    offset = offsets(cells)
    profile = np.exp(-(np.minimum(abs(offset), 10) ** 2) / 2)
    smoothing = (2 + np.cos(2 * np.pi * np.fft.rfftfreq(cells))) / 3
    return circulant(np.fft.irfft(np.fft.rfft(profile) / smoothing, cells))


@dataclass(frozen=True)
class Tilts:
    """A ladder of tilts, each half a standard deviation of the force above the last."""

    theta: np.ndarray  # (n, 3)
    cumulant: np.ndarray
    handover: float  # traps that outlast this lag come from patches, and the others from a box


@cache
def tilts(pins: PinCounts) -> Tilts:
    """For each pull on the force, the least tilt of the curvatures that leaves the centre convex.

    Stacked attractive pins need little of it. Repulsive pins trap only when stacked side by side.
    """
    kernels = _core_kernels()[:3]

    def cost(bend: np.ndarray, pull: float) -> tuple[float, np.ndarray]:
        cumulant, mean, _ = pins.cumulant(np.r_[pull, bend] @ kernels)
        return cumulant.sum() - CONVEXITY * bend.sum(), kernels[1:] @ mean - CONVEXITY

    rungs: list[tuple[float, ...]] = []
    pull, bend, rarity = 0.0, np.zeros(2), 0.0
    while rarity < GREATEST_RARITY:
        bend = minimize(cost, bend, args=(pull,), jac=True, bounds=[(0, None)] * 2).x
        theta = np.r_[pull, bend]
        cumulant, mean, variance = pins.cumulant(theta @ kernels)
        rarity = theta @ kernels @ mean - cumulant.sum()
        rungs.append((*theta, cumulant.sum(), rarity, kernels[0] @ mean))
        pull += 0.5 / math.sqrt(kernels[0] ** 2 @ variance)
    ladder = np.array(rungs)
    handover = float(np.interp(RARITY_OF_HANDOVER, ladder[:, 4], ladder[:, 5]))
    ladder = ladder[ladder[:, 4] > RARITY_OF_HANDOVER / 3]
    return Tilts(ladder[:, :3], ladder[:, 3], handover)


def rare_traps(pins: PinCounts, patches: int, random: np.random.Generator, drag: float) -> np.ndarray:
    """TRAP records of the traps that outlast the handover, from about that many patches."""
    ladder, work = tilts(pins), workspace()
    drawn = [_draw_cores(pins, theta, patches / len(ladder.theta), random) for theta in ladder.theta]
    trials = np.array([count for count, _ in drawn])
    centre = np.full(2, PATCH // 2 * SPACING)
    seeds = _disc(centre, NEAR + 0.5, SEED_SPACING) * SEED_SPACING
    found = [np.empty(0, TRAP)]
    for core in np.concatenate([cores for _, cores in drawn]):
        strengths = pins.draw(random, (PATCH, PATCH))
        strengths[CORE, CORE] = core.reshape(CORE.stop - CORE.start, -1)
        scape = pinscape_of(strengths)
        field = (scape.coefficients, SPACING, SPACING, 1.0, 0.0)
        folds = upper_folds(field, seeds, 0.6 * SEED_SPACING)
        folds = folds[(folds[:, 2] >= ladder.handover) & (np.hypot(*(folds[:, :2] - centre).T) < NEAR)]
        if len(folds) > 0:
            folds = distinct(folds, np.eye(2), scape.box)
            density = [_density(strengths, fold[:2], ladder, trials) for fold in folds]
            found.append(measure_traps(field, drag, folds, np.array(density), work))
    return np.concatenate(found)


def _draw_cores(
    pins: PinCounts, theta: np.ndarray, wanted: float, random: np.random.Generator
) -> tuple[int, np.ndarray]:
    """How many trials were made under one tilt, and the cores that were kept."""
    kernels = _core_kernels()
    tilt = theta @ kernels[:3]
    # The number of trials must not depend on their outcome, so a normal law of like moments sets it.
    _, mean, variance = pins.cumulant(tilt)
    root = _symmetric_root(kernels * variance @ kernels.T)
    likely = kernels @ mean + random.standard_normal((1000, len(kernels))) @ root
    trials = math.ceil(wanted / _chance(likely, theta[None]).mean())
    cores = pins.draw(random, (trials, len(tilt)), tilt)
    return trials, cores[random.uniform(size=trials) < _chance(cores @ kernels.T, theta[None])[:, 0]]


def _symmetric_root(covariance: np.ndarray) -> np.ndarray:
    """It is unique. NumPy's own factor has signs that differ between processors, and so would the census."""
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T


def _chance(derivatives: np.ndarray, thetas: np.ndarray) -> np.ndarray:
    """The chance to keep each trial under each tilt: high if it is convex, but not needlessly, and Φy ≈ 0."""
    _, xx, yy, gy, xy = derivatives.T
    softest = (xx + yy) / 2 - np.hypot((xx - yy) / 2, xy)
    # The tolerances grow with the curvature, as the nearest node may be half a cell from the trap.
    miss = gy**2 / (0.2**2 + 0.25**2 * (xy**2 + yy**2)) + np.minimum(softest, 0) ** 2 / (
        0.3**2 + (0.25 * np.maximum(yy, 0)) ** 2
    )
    surplus = np.maximum(derivatives[:, 1:3] - 2 * CONVEXITY, 0) @ thetas[:, 1:].T
    return (0.002 + 0.998 * np.exp(-miss / 2))[:, None] * np.exp(-surplus)


def _density(strengths: np.ndarray, fold: np.ndarray, ladder: Tilts, trials: np.ndarray) -> float:
    columns, rows = _disc(fold, NEAR, SPACING).T
    profiles = _profiles()
    across = profiles[:, rows.min() : rows.max() + 1] @ strengths
    derivatives = np.column_stack(
        [(across[in_y] @ profiles[in_x].T)[rows - rows.min(), columns] for in_y, in_x in _ORDERS]
    )
    gains = np.exp(derivatives[:, :3] @ ladder.theta.T - ladder.cumulant) * _chance(derivatives, ladder.theta)
    return float(1 / (SPACING**2 * (gains @ trials).sum()))


def _disc(centre: np.ndarray, radius: float, spacing: float) -> np.ndarray:
    """The (column, row) of each grid node within `radius` of `centre`."""
    nodes = np.rint(centre / spacing).astype(int) + _square(math.ceil(radius / spacing) + 1)
    return nodes[np.hypot(*(nodes * spacing - centre).T) < radius]


@cache
def _square(reach: int) -> np.ndarray:
    return np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T.copy()


@cache
def _profiles() -> np.ndarray:
    """As [order, node, cell] along one axis: a pin's profile and its two derivatives, cut off at the core."""
    offset = offsets(PATCH)
    profile = np.exp(-(offset**2) / 2) * (abs(offset) <= (PATCH // 2 - CORE.start) * SPACING)
    return np.array([circulant(factor * profile) for factor in (1, -offset, offset**2 - 1)])


@cache
def _core_kernels() -> np.ndarray:
    """What a unit strength in each cell of the core adds to Φx, Φxx, Φyy, Φy and Φxy at the centre."""
    profiles = _profiles()[:, PATCH // 2, CORE]
    return np.array([np.outer(profiles[in_y], profiles[in_x]).ravel() for in_y, in_x in _ORDERS])
