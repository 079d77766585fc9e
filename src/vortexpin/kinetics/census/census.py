"""The census of a pinscape: everything that the master equation needs to know about it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from vortexpin.kinetics.census.folds import Field, resting_lifespans, upper_folds
from vortexpin.kinetics.census.pools import LEAST_LAG, Workspace, outside_pools, workspace
from vortexpin.kinetics.census.tracing import LEAST_TRACED_LAG, flight_sums, heading_of
from vortexpin.kinetics.census.traps import measure_traps, node_lags, summed_capture
from vortexpin.kinetics.limits import LEAST_TRACED_DRAG, traced_drag
from vortexpin.pinscapes.tables.pinscape import Pinscape

_LEAST_LEGS = 30  # of flights, for a mean
SEED_SPACING = 0.35  # a trap that moves less than this in its whole life may be missed, and captures little
OPEN_LAGS = np.array([LEAST_LAG, 0.15, 0.25, 0.4, 0.6, 0.8, 1, 1.25, 1.5, 2, 2.5, 3, 4, 6, 10])


@dataclass(frozen=True, eq=False)
class Census:
    """Traps and open level lines, for one direction of the lag and lags ≥ 0."""

    traps: np.ndarray  # TRAP records
    resting: np.ndarray  # (n, 2): the folds of the traps that hold n vortices at rest at zero lag
    open_area: np.ndarray  # at OPEN_LAGS: the fraction of the plane whose level lines are open
    open_power: np.ndarray  # and the fraction of ∫|∇Ψ|² dA that lies there
    force_square: float  # ⟨f²⟩
    drag: float  # at which paths were traced
    flights: np.ndarray  # (OPEN_LAGS, 4): `flight_sums` at that drag

    @classmethod
    def pooled(cls, censuses: Sequence[Self]) -> Self:
        """The mean of equally good censuses."""
        traps = np.concatenate([census.traps for census in censuses])
        traps["density"] /= len(censuses)
        return cls(
            traps,
            np.concatenate([census.resting for census in censuses]),
            np.mean([census.open_area for census in censuses], axis=0),
            np.mean([census.open_power for census in censuses], axis=0),
            float(np.mean([census.force_square for census in censuses])),
            censuses[0].drag,
            np.sum([census.flights for census in censuses], axis=0),
        )

    def at_drag(self, drag: float) -> Self:
        """The census with the capture and the flights of that drag, instead of those of R → 0.

        The open area and power then stand for the mobilities of a moving vortex, as they do at R → 0.
        """
        if traced_drag(drag) != self.drag:
            raise ValueError(f"A census at the drag {self.drag:g} cannot serve the drag {drag:g}.")
        legs, gamma2, gamma1, ended = self.flights.T
        flown = legs >= _LEAST_LEGS
        share = drag / self.drag * flown
        gamma1, gamma2, legs = (np.where(flown, each, 1.0) for each in (gamma1, gamma2, legs))
        area = self.open_area + share * (legs / gamma2 - self.open_area)
        power = gamma1 / gamma2 * OPEN_LAGS**2 / (OPEN_LAGS**2 + self.force_square)
        # The equation takes the flux of moving vortices to be that along e2, but part of it is along e1. And
        # other traps have thinned the stream over the leg from where its flux was measured.
        down, along = heading_of(drag)
        gain = (along**2 + down**2 * gamma1 / gamma2) * (1 + flown * ended / legs)
        flux = np.interp(node_lags(self.traps), OPEN_LAGS, gain)
        traps = self.traps.copy()
        traps["capture"] += drag / self.drag * (flux * traps["focused"] - traps["capture"])
        return replace(
            self, traps=traps, open_area=area, open_power=self.open_power + share * (power - self.open_power)
        )

    def trap_density(self, lags: np.ndarray) -> np.ndarray:
        """Traps per σ² at each lag."""
        lower, upper, density = (self.traps[name].copy() for name in ("lower", "upper", "density"))
        return np.array([density[(lower < lag) & (lag < upper)].sum() for lag in lags])

    def capture_density(self, lags: np.ndarray) -> np.ndarray:
        """Σ S per σ² at each of ascending lags."""
        return summed_capture(self.traps, lags)[:, 0]


def take_census(
    scape: Pinscape,
    directions: Sequence[float],
    random: np.random.Generator,
    *,
    drag: float = LEAST_TRACED_DRAG,
    vortices: int = 2048,
    probes: int = 4096,
    strongest: float = math.inf,
    below: float = math.inf,
    at_other_drag: Census | None = None,
) -> list[Census]:
    """A census of the whole box for each direction of e1, in radians from x.

    `vortices` sample the pinned state. `probes` sample the open area and the flights, which the directions
    share. Beyond the `strongest` traps the rest are sampled ever more thinly, and reweighted. Traps that
    outlast the lag `below` are left out. Open level lines are taken from the census `at_other_drag`, if any.
    """
    work = workspace()
    seeds = _convex_points(scape)
    points = random.uniform((0, 0), scape.box, (probes, 2))
    if other := at_other_drag:
        open_lines = other.open_area, other.open_power, other.force_square
    else:
        open_lines = _open_lines(scape, directions, points, work)
    flights = _flights(scape, directions, points, drag)
    censuses = []
    for direction in directions:
        field, axes = lag_frame(scape, direction)
        folds = distinct(upper_folds(field, seeds @ axes.T, 0.6 * SEED_SPACING), axes, scape.box)
        folds = folds[(folds[:, 2] > 0) & (folds[:, 2] < below)]
        folds = folds[np.argsort(-folds[:, 2])]
        chance = np.minimum(1, strongest / np.arange(1, len(folds) + 1))
        # Evenly spaced in rank from a random offset: unbiased, and quieter than a draw for each trap.
        kept = np.diff(np.floor(np.cumsum(np.r_[random.uniform(), chance]))) > 0
        traps = measure_traps(field, drag, folds[kept], 1 / (chance[kept] * math.prod(scape.box)), work)
        resting = resting_lifespans(field, random.uniform((0, 0), scape.box, (vortices, 2)) @ axes.T)
        censuses.append(Census(traps, resting, *open_lines, drag, flights))
    return censuses


def lag_frame(scape: Pinscape, direction: float) -> tuple[Field, np.ndarray]:
    """The pinscape as the compiled code sees it, and the frame's axes as rows."""
    c, s = math.cos(direction), math.sin(direction)
    return (scape.coefficients, *scape.spacing, c, s), np.array([[c, s], [-s, c]])


def distinct(folds: np.ndarray, axes: np.ndarray, box: tuple[float, float]) -> np.ndarray:
    """Each fold once, though many seeds lead to it."""
    folds = folds[np.isfinite(folds[:, 2])]
    places = folds[:, :2] @ axes % box % box  # twice, as a tiny negative number wraps onto the edge itself
    repeats = KDTree(places, boxsize=box).query_pairs(0.02, output_type="ndarray")[:, 1]
    return np.delete(folds, repeats, axis=0)


def _convex_points(scape: Pinscape) -> np.ndarray:
    """The points of a grid at which a trap can lie, for some lag."""
    xs, ys = (np.arange(0, side, SEED_SPACING) for side in scape.box)
    found = []
    for y in ys:
        row = np.column_stack([xs, np.full(len(xs), y)])
        (xx, xy), (_, yy) = scape.hessian(row).T
        found.append(row[(xx > 0) & (xx * yy > xy * xy)])
    return np.concatenate(found)


def _open_lines(
    scape: Pinscape, directions: Sequence[float], points: np.ndarray, work: Workspace
) -> tuple[np.ndarray, np.ndarray, float]:
    """A level line is open if it lies in no pool and on no hill. A hill is a pool of −Ψ."""
    inverted = Pinscape(-scape.coefficients, scape.box)
    area, power, all_power = np.zeros((3, len(OPEN_LAGS)))
    for direction, probes in zip(directions, np.array_split(points, len(directions)), strict=True):
        field, axes = lag_frame(scape, direction)
        hills, _ = lag_frame(inverted, direction + math.pi)
        turned, force = probes @ axes.T, scape.force(probes)
        for k, lag in enumerate(OPEN_LAGS):
            is_open = outside_pools(field, lag, turned, work) & outside_pools(hills, lag, -turned, work)
            slope_square = ((force + lag * axes[0]) ** 2).sum(axis=1)
            area[k] += is_open.sum()
            power[k] += slope_square[is_open].sum()
            all_power[k] += slope_square.sum()
    # Counting one probe at least keeps the capture rate, which is divided by this area, finite.
    return np.maximum(area, 1) / len(points), power / all_power, _force_square(scape)


def _flights(scape: Pinscape, directions: Sequence[float], points: np.ndarray, drag: float) -> np.ndarray:
    sums = np.zeros((len(OPEN_LAGS), 4))
    for direction, starts in zip(directions, np.array_split(points, len(directions)), strict=True):
        field, axes = lag_frame(scape, direction)
        for k in np.flatnonzero(OPEN_LAGS >= LEAST_TRACED_LAG):
            sums[k] += flight_sums(field, OPEN_LAGS[k], heading_of(drag), starts @ axes.T)
    return sums


def _force_square(scape: Pinscape) -> float:
    xs, ys = (np.linspace(0, side, min(400, math.ceil(2 * side)), endpoint=False) for side in scape.box)
    return float(2 * np.mean(scape.force(np.stack(np.meshgrid(xs, ys), axis=-1)) ** 2))
