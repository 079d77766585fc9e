"""Samples a posterior and finds its evidence. It does so twice, so that a search that went astray shows.

Nested sampling gives a rough posterior, and adaptive importance sampling refines it.

With few live points, nested sampling cuts off the posterior's tails, and its own sum for the evidence can be
many e-folds too low. Each round here draws around the best points of the last, so it finds what was cut off.
The prior is uniform on the unit cube.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.spatial import KDTree
from scipy.special import logsumexp

from vortexpin.core.errors import InputError
from vortexpin.inference.likelihood import IMPOSSIBLE

LogLikelihood = Callable[[np.ndarray], np.ndarray]  # at a row of points each

_CENTRES, _NEIGHBOURS = 200, 40
_LEAST_LEADERS = 60  # so many of the heaviest points count alike, so that no proposal collapses onto one
_FREEDOM = 4  # of Student's t, whose heavy tails bound the weights
_WIDE, _WIDENING = 25, 1.5  # kernels that span the whole sample
_ROAMING, _STRIDES = 70, (0.05, 0.25)  # kernels that reach across the cube, along one axis or two
_NARROWING = 0.7  # of the others, whose overlap widens them again
_MOST_ROUNDS = 6
_SETTLED = 0.15  # the standard error of ln Z below which a round may be the last

CALLS_A_LIVE_POINT = 2500

_LEFT_OF_EVIDENCE = 0.1  # ln Z may still gain this much when nested sampling stops
_WALKS = 14  # steps for each new live point, however thin and curved the ridge that precise data leave
_UNSHARED = 50  # up to so many live points, each search has them all
_FIRST_DRAWS = 20  # per live point: the most that are drawn from the prior to find possible ones
_DRAWS_A_LIVE_POINT, _DRAWS = 10, (1000, 3000)  # in a round of importance sampling, and its limits
_LEAST_EFFECTIVE = 100
_EFFECTIVE_A_DRAW, _MOST_REPEATS = 0.1, 4  # the last round is repeated while it is worth fewer samples
_NOTABLE = 0.5  # a smaller difference in ln Z changes no conclusion
_CHEAP = 3  # the last parameters are the noise's, and a step in them alone needs no new model


class Weighted(NamedTuple):
    """Points of the cube, a row each, with weights whose sum is the evidence."""

    points: np.ndarray
    log_weights: np.ndarray
    log_likelihoods: np.ndarray

    @property
    def log_evidence(self) -> float:
        return float(special.logsumexp(self.log_weights))

    @property
    def shares(self) -> np.ndarray:
        return special.softmax(self.log_weights)

    @property
    def effective_size(self) -> float:
        return 1 / float(self.shares @ self.shares)

    @property
    def error(self) -> float:
        """Of ln Z. It is a slight overestimate, which a few heavy weights cannot drive to zero."""
        return self.effective_size**-0.5


def settled(
    log_likelihood: LogLikelihood, rough: Weighted, draws: int, random: np.random.Generator
) -> Weighted:
    """Rounds of `draws`, until two in a row are precise and agree, or the limit is met."""
    last = drawn_around(log_likelihood, [rough], draws, random)
    for _ in range(_MOST_ROUNDS - 1):
        before, last = last, drawn_around(log_likelihood, [last], draws, random)
        errors = before.error, last.error
        if max(errors) < _SETTLED and abs(last.log_evidence - before.log_evidence) < 2 * math.hypot(*errors):
            break
    return last


def drawn_around(
    log_likelihood: LogLikelihood, samples: Sequence[Weighted], draws: int, random: np.random.Generator
) -> Weighted:
    """One round, with `draws` around each of the `samples`."""
    proposals = [_Proposal(sample, random) for sample in samples]
    points = np.vstack([proposal.draw(draws, random) for proposal in proposals])
    points = points[((points > 0) & (points < 1)).all(axis=1)]
    log_density = special.logsumexp([proposal.log_density(points) for proposal in proposals], axis=0)
    log_likelihoods = log_likelihood(points)
    return Weighted(points, log_likelihoods - log_density - math.log(draws), log_likelihoods)


class _Proposal:
    """A mixture of Student's t kernels on a sample's points, most of them shaped like their neighbourhood."""

    def __init__(self, sample: Weighted, random: np.random.Generator) -> None:
        cap = np.sort(sample.log_weights)[-min(_LEAST_LEADERS, len(sample.points))]
        shares = special.softmax(np.minimum(sample.log_weights, cap))
        picked = random.choice(len(shares), 5 * _CENTRES, p=shares)
        self._centres, distinct = sample.points[picked[:_CENTRES]], sample.points[np.unique(picked)]
        whole = np.atleast_2d(np.cov(sample.points[picked].T))
        inverse = np.linalg.inv(_cholesky(whole)).T
        near = KDTree(distinct @ inverse).query(self._centres @ inverse, min(_NEIGHBOURS, len(distinct)))[1]
        offsets = distinct[near] - distinct[near].mean(axis=1, keepdims=True)
        covariances = _NARROWING**2 * np.einsum("nki,nkj->nij", offsets, offsets) / near.shape[1]
        covariances[:_WIDE] = _WIDENING**2 * whole
        # A parameter such as an absent noise has a flat tail, which the sample may not have entered.
        for covariance in covariances[-_ROAMING:]:
            axes = random.choice(len(whole), 1 + random.integers(2), replace=False)
            covariance[axes, axes] += random.choice(_STRIDES, len(axes)) ** 2
        self._factors = _cholesky(covariances)

    def draw(self, count: int, random: np.random.Generator) -> np.ndarray:
        chosen = random.integers(_CENTRES, size=count)
        offsets = random.normal(size=(count, self._centres.shape[1]))
        offsets /= np.sqrt(random.chisquare(_FREEDOM, (count, 1)) / _FREEDOM)
        return self._centres[chosen] + np.einsum("nij,nj->ni", self._factors[chosen], offsets)

    def log_density(self, points: np.ndarray) -> np.ndarray:
        kernels, size = zip(self._centres, np.linalg.inv(self._factors), strict=True), points.shape[1]
        squares = np.array(
            [(((points - centre) @ inverse.T) ** 2).sum(axis=1) for centre, inverse in kernels]
        )
        log_volumes = np.log(np.diagonal(self._factors, axis1=1, axis2=2)).sum(axis=1)
        logs = -(_FREEDOM + size) / 2 * np.log1p(squares / _FREEDOM) - log_volumes[:, None]
        log_peak = math.lgamma((_FREEDOM + size) / 2) - math.lgamma(_FREEDOM / 2)
        log_peak -= size / 2 * math.log(_FREEDOM * math.pi)
        return special.logsumexp(logs, axis=0) + log_peak - math.log(_CENTRES)


def _cholesky(covariance: np.ndarray) -> np.ndarray:
    """The added variance keeps a flat cloud of points from being singular."""
    identity = np.eye(covariance.shape[-1])
    return np.linalg.cholesky(covariance * (1 + 1e-9 * identity) + 1e-28 * identity)


class Sampled(NamedTuple):
    posterior: Weighted
    log_evidence_err: float
    warnings: list[str]


def sample(
    log_likelihood: LogLikelihood,
    parameters: int,
    live_points: int,
    random: np.random.Generator,
    report: Callable[[str], None],
) -> Sampled:
    """For a uniform prior on the unit cube. `report` is told which stage the work is in."""
    live = max(math.ceil(live_points / 2), min(live_points, _UNSHARED))
    draws = int(np.clip(_DRAWS_A_LIVE_POINT * live_points, *_DRAWS))
    searches, finished = [], True
    for number, own in enumerate(random.spawn(2), start=1):
        rough, reached = _nested(log_likelihood, parameters, live, own, report, f"search {number} of 2")
        report(f"search {number} of 2, summing its evidence")
        searches.append(settled(log_likelihood, rough, draws, own))
        finished &= reached
    report("joining the two searches")
    posterior = drawn_around(log_likelihood, searches, 2 * draws, random)
    # A few heavy weights mark a thin ridge that both searches missed, and the next round draws along it.
    for _ in range(_MOST_REPEATS):
        if posterior.effective_size > _EFFECTIVE_A_DRAW * draws:
            break
        posterior = drawn_around(log_likelihood, [posterior], 4 * draws, random)

    found = [posterior.log_evidence, *(search.log_evidence for search in searches)]
    spread, notes = max(found) - min(found), []
    if not finished:
        notes.append(
            f"Sampling stopped unfinished at its limit of {CALLS_A_LIVE_POINT * live:,} likelihood calls, so "
            "no number here is to be trusted. Use more live points."
        )
    if spread > max(_NOTABLE, 3 * math.hypot(*(search.error for search in searches))):
        notes.append(
            f"Independent searches give values of ln Z that differ by {spread:.1f}, so the fit has not "
            "converged, and its intervals may be wrong. Use more live points."
        )
    if posterior.effective_size < _LEAST_EFFECTIVE:
        notes.append(
            f"The posterior rests on only {posterior.effective_size:.0f} independent samples, so the fit has "
            "not converged, and its intervals and ln Z are rough. Use more live points."
        )
    return Sampled(posterior, max(posterior.error, spread / 2), notes)


def _nested(
    log_likelihood: LogLikelihood,
    parameters: int,
    live_points: int,
    random: np.random.Generator,
    report: Callable[[str], None],
    label: str,
) -> tuple[Weighted, bool]:
    """The points of nested sampling, and whether it ended before its limit of calls.

    Half of the live points are replaced at a time, so that the likelihood is called on whole arrays.
    """
    report(label)
    points, values, log_volume = _possible(log_likelihood, parameters, live_points, random)
    dead, log_evidence, stride, finished = [], -math.inf, 1.0, False
    for _ in range(math.ceil(2 * CALLS_A_LIVE_POINT / _WALKS)):
        order = np.argsort(values)
        points, values = points[order], values[order]
        left = np.logaddexp(0, values[-1] + log_volume - log_evidence)
        floor = values[len(values) // 2 - 1]
        count = int(np.searchsorted(values, floor, "right"))
        if finished := bool(left < _LEFT_OF_EVIDENCE or count == len(values)):
            break
        report(f"{label}: ln Z may still gain {left:.2g}, and it ends at {_LEFT_OF_EVIDENCE}")
        alive = len(values) - np.arange(count)
        log_volumes = log_volume - np.cumsum(np.log1p(1 / alive))
        dead.append((points[:count], values[:count] + log_volumes - np.log(alive), values[:count]))
        log_volume, log_evidence = log_volumes[-1], np.logaddexp(log_evidence, logsumexp(dead[-1][1]))
        starts = random.integers(count, len(values), live_points - len(values) + count)
        walked = _walked(
            log_likelihood, points[starts], values[starts], points[count:], floor, stride, random
        )
        points, values, stride = (
            np.vstack([points[count:], walked[0]]),
            np.r_[values[count:], walked[1]],
            walked[2],
        )
    dead.append((points, values + log_volume - math.log(len(values)), values))
    return Weighted(*map(np.concatenate, zip(*dead, strict=True))), finished


def _possible(
    log_likelihood: LogLikelihood, parameters: int, count: int, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, float]:
    """At least `count` points of the prior at which the model makes a glitch, and ln of their share."""
    points, values = np.zeros((0, parameters)), np.zeros(0)
    while (values > IMPOSSIBLE).sum() < count and len(values) < _FIRST_DRAWS * count:
        points = np.vstack([points, random.random((count, parameters))])
        values = np.r_[values, log_likelihood(points[-count:])]
    if len(kept := np.flatnonzero(values > IMPOSSIBLE)) < 10:
        raise InputError(
            f"The model makes a glitch at only {len(kept)} of {len(values):,} points of its prior. A star "
            "must store at least the glitch's size. Give stronger pinning, or narrower priors."
        )
    return points[kept[:count]], values[kept[:count]], math.log(len(kept) / len(values))


def _walked(
    log_likelihood: LogLikelihood,
    points: np.ndarray,
    values: np.ndarray,
    guides: np.ndarray,
    floor: float,
    stride: float,
    random: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray, float]:
    """Random walks above the `floor`, with the next stride. A step follows the difference of two `guides`.

    Steps take turns to move all parameters, the noise's alone, or any one alone.
    """
    count, size = points.shape
    for walk in range(_WALKS):
        first, second = random.integers(len(guides), size=(2, count))
        steps = (guides[first] - guides[second]) * random.normal(size=(count, 1))
        if walk % 2 == 0:
            steps *= stride
        elif walk % 4 == 1:
            steps[:, :-_CHEAP] = 0
        else:
            steps *= np.arange(size) == random.integers(size, size=(count, 1))
        trials, found = points + steps, np.full(count, -math.inf)
        inside = ((trials > 0) & (trials < 1)).all(axis=1) & steps.any(axis=1)
        found[inside] = log_likelihood(trials[inside])
        taken = found > floor
        points, values = np.where(taken[:, None], trials, points), np.where(taken, found, values)
        if walk % 2 == 0:
            stride = min(stride * math.exp(taken.mean() - 0.35), 1.0)
    return points, values, stride
