"""Samples a posterior twice, independently, so that a search that went astray shows."""

import math
import warnings
from collections.abc import Callable
from typing import NamedTuple

import dynesty
import numpy as np

from vortexpin.inference.evidence import LogLikelihood, Weighted, drawn_around, settled

CALLS_A_LIVE_POINT = 2500

_LEFT_OF_EVIDENCE = 0.1  # ln Z may still gain this much when nested sampling stops
_WALKS = 15  # calls for each new live point, however thin and curved the ridge that precise data leave
_UNSHARED = 50  # up to so many live points, each search has them all
_DRAWS_A_LIVE_POINT, _DRAWS = 15, (1000, 4000)  # in a round of importance sampling, and its limits
_LEAST_EFFECTIVE = 100
_EFFECTIVE_A_DRAW, _MOST_REPEATS = 0.1, 6  # the last round is repeated while it is worth fewer samples
_NOTABLE = 0.5  # a smaller difference in ln Z changes no conclusion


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
    """The points of nested sampling, and whether it ended before its limit of calls."""
    report(label)
    sampler = dynesty.NestedSampler(
        log_likelihood,
        np.copy,
        parameters,
        nlive=live_points,
        bound="multi",
        sample="rwalk",
        walks=_WALKS,
        bootstrap=0,
        first_update={"min_eff": 50},
        rstate=random,
    )
    most_calls = CALLS_A_LIVE_POINT * live_points
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # `sample` judges the result
        for step in sampler.sample(dlogz=_LEFT_OF_EVIDENCE, maxcall=most_calls, save_bounds=False):
            report(f"{label}: ln Z may still gain {step.delta_logz:.2g}, and it ends at {_LEFT_OF_EVIDENCE}")
        sampler.add_final_live(print_progress=False)
    found = sampler.results
    return Weighted(found.samples_u, found.logwt, found.logl), np.sum(found.ncall) < most_calls
