"""Fits a glitch's residuals with the standard model, or with a star under a law of friction."""

import math
import time
import warnings
import zlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
import pandas as pd
from scipy.special import softmax

from vortexpin.core import checks
from vortexpin.core.checks import warn_unused
from vortexpin.core.errors import InputError, ValidityWarning
from vortexpin.core.files import digest
from vortexpin.core.units import Amount
from vortexpin.friction.spin import angular_spin, spin_down_rate
from vortexpin.inference import glitch_laws
from vortexpin.inference.description import described
from vortexpin.inference.fit_journal import Journal
from vortexpin.inference.fit_quality import judged
from vortexpin.inference.glitch_laws import Prior, is_long, kind_of, prior_rows
from vortexpin.inference.models.choosing import models_for
from vortexpin.inference.models.interface import GlitchModel
from vortexpin.inference.models.recovery import Recovery, par_lines
from vortexpin.inference.noise import NOISES, Noise
from vortexpin.inference.priors import checked_prior, epoch_prior
from vortexpin.inference.problem import Problem
from vortexpin.inference.sampling import Sampled, sample
from vortexpin.inference.timing.residuals import Timing

SAMPLES = 2000
_NAMES = {
    "1": "glitch_size glitch_size_low glitch_size_high spin_down_step recovery_size recovery_scale drag "
    "core_friction entrainment share white_factor red_index strength overshoot log_likelihood log_evidence "
    "log_bayes_factor log_bayes_factor_to_recovery calls points reduced_chi_square p_value model_error "
    "effective_samples exponentials",
    "s": "recovery_time red_amplitude red_timescale offset phase_step time residual error low median high "
    "best trend timing_noise cpu_time rms",
    "s/s": "drift",
    "s/s2": "quadratic",
    "s/s3": "cubic",
    "rad/s": "lag",
    "K": "temperature",
    "solMass": "mass",
    "Hz": "frequency spin_low spin_median spin_high",
    "Hz/s": "spin_down_low spin_down_median spin_down_high",
    "as the data's clock": "epoch",
    "as the parameter": "least most",
}
UNITS = {name: unit for unit, names in _NAMES.items() for name in names.split()}
_WORTH_A_TERM = 1.0  # the gain in ln Z for which one more exponential is kept


@dataclass(frozen=True)
class GlitchFit:
    """One model's fit.

    `posterior` has a row for each of its equally likely samples. `curve` has the data with the model's median
    and 90% interval, and `spins` has the same for the change of ν and ν̇. `summary` holds the evidence and the
    goodness of fit. `par_lines` is the result of `recovery`, as the text of a par file.
    """

    posterior: pd.DataFrame
    curve: pd.DataFrame
    summary: dict[str, Any]
    priors: dict[str, Prior]
    spins: pd.DataFrame | None = None
    par_lines: str | None = None


def fit_glitch(
    timing: Timing,
    law: Any = "linear",
    *,
    spin_down: Any = glitch_laws.VELA_SPIN_DOWN,
    live_points: int = glitch_laws.LIVE_POINTS,
    seed: int = 0,
    priors: Mapping[str, Any] | None = None,
    epoch_window: Amount | float | None = None,
    noise: str | None = None,
    exponentials: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    progress: bool = True,
    **star: Any,
) -> GlitchFit:
    """Sample the posterior of a glitch, and find the evidence for its model.

    Parameters
    ----------
    timing : Timing
        What `read_timing` returns.
    law : str, Friction, Star, GlitchModel or function, default "linear"
        "recovery" for the standard model, "step" for a bare jump in spin, or the name of a law of friction.
        A function takes the parameters that `priors` names, and returns a `Star`.
    spin_down : Quantity or str, default that of the par file, or else Vela's
        The rate of change of the pulsar's frequency or period, of either sign.
    live_points : int, default 400
        Of nested sampling, from 25 to 10,000. The time grows in proportion.
    seed : int, default 0
        Of the sampler's random numbers.
    priors : dict, optional
        A parameter's least and greatest value, as in ``{"recovery_time_1": ("1 d", "100 d")}``, or a `Prior`.
        Naming a star's `strength`, `temperature`, `mass`, `entrainment` or ``drag_3`` frees it.
    epoch_window : Quantity or str, optional
        How far the epoch may lie on either side of the given one, or 0 to fix it. By default, an epoch that
        lies in a gap may lie anywhere in that gap.
    noise : "power_law" or "short", optional
        The correlated noise. By default it is a power law if the data span more than two days.
    exponentials : int, optional
        The number of exponentials in "recovery", from 0 to 3. By default the evidence chooses it.
    checkpoint : path, optional
        A file in which the fit keeps its work. The same call resumes from it.
    progress : bool, default True
        Whether to print a line of progress every ten seconds.
    **star
        Fixed values of the star that is built from a law, as for `Star.from_crust`.

    Returns
    -------
    GlitchFit
        The `posterior`, the model's `curve` and `spins`, a `summary`, the `priors` and any `par_lines`.

    Examples
    --------
    >>> timing = vp.read_timing(par="psr.par", tim="psr.tim", epoch=60429.87)  # doctest: +SKIP
    >>> vp.fit_glitch(timing, "recovery").posterior["glitch_size"].median()  # doctest: +SKIP
    """
    live_points, seed = checked_live_points(live_points), checks.whole("seed", seed)
    progress, started = checks.flag("progress", progress), time.process_time()
    timing, models, own_noise, others = prepared(
        timing, law, spin_down, priors, epoch_window, noise, exponentials, star
    )
    name = str(models[0].law)
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):  # the summary has the star's
        problems = [Problem(model, timing, own_noise, others) for model in models]
    path = None if checkpoint is None else Path(checkpoint).expanduser()
    journal = Journal(name, path, digest([each.identity() for each in problems], live_points, seed), progress)
    try:
        fit = sampled(problems, live_points, seed, journal)
    finally:
        journal.save()
    fit.summary["cpu_time"] = time.process_time() - started
    if fit.summary["warnings"]:
        warnings.warn(f"The {name} law's fit: {fit.summary['warnings']}", ValidityWarning, stacklevel=2)
    return fit


def checked_live_points(live_points: int) -> int:
    limits = glitch_laws.LEAST_LIVE_POINTS, glitch_laws.MOST_LIVE_POINTS
    return checks.whole("live_points", checks.between("live_points", live_points, *limits))


def prepared(
    timing: Timing,
    law: Any,
    spin_down: Any = glitch_laws.VELA_SPIN_DOWN,
    priors: Mapping[str, Any] | None = None,
    epoch_window: Amount | float | None = None,
    noise: str | None = None,
    exponentials: int | None = None,
    star: Mapping[str, Any] | None = None,
    only_checks: bool = False,
) -> tuple[Timing, list[GlitchModel], Noise, dict[str, Prior]]:
    """Checks a fit's arguments. The last item holds the priors of the epoch, and any given for the noise."""
    if not isinstance(timing, Timing):
        raise InputError(f"timing is a {type(timing).__name__}. Read the data with vp.read_timing first.")
    if not isinstance(priors, Mapping | None):
        raise InputError("priors must map names to their two ends, as in {'glitch_size': (1e-7, 1e-5)}.")
    timing, priors = _with_spin_down(timing, law, spin_down), priors or {}
    if noise is None:
        is_power_law = "red_index" in priors or (
            is_long(np.ptp(timing.times)) and "red_timescale" not in priors
        )
        noise = "power_law" if is_power_law else "short"
    own_noise = NOISES[checks.choice("noise", noise, NOISES)](timing)
    for name in sorted({*priors} & {"red_index", "red_timescale"} - {*own_noise.names}):
        raise InputError(f"The noise {noise} has no {name}. Its parameters are {', '.join(own_noise.names)}.")
    others = {
        name: checked_prior(name, priors[name], usual)
        for name, usual in own_noise.priors.items()
        if name in priors
    }
    if epoch := epoch_prior(timing, epoch_window, priors.get("epoch")):
        others["epoch"] = epoch
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):  # the summary has the star's
        return (
            timing,
            models_for(law, timing, priors, exponentials, star or {}, only_checks),
            own_noise,
            others,
        )


def sampled(problems: list[Problem], live_points: int, seed: int, journal: Journal) -> GlitchFit:
    """Each problem has one more exponential than the last. They are tried until the evidence stops rising."""
    law = str(problems[0].model.law)
    stream = glitch_laws.LAWS.index(law) if law in glitch_laws.LAWS else zlib.crc32(law.encode())
    random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream,)))
    tried: list[Sampled] = []
    for each in problems:
        if isinstance(each.model, Recovery):
            journal.label = f"{law} with {each.model.exponentials} exponentials"
        log_likelihood = partial(journal.calls_to, each, each.batch)
        tried.append(sample(log_likelihood, len(each.priors), live_points, random, journal.report))
        if (
            len(tried) > 1
            and tried[-1].posterior.log_evidence < tried[-2].posterior.log_evidence + _WORTH_A_TERM
        ):
            break
        problem, (found, error, notes) = each, tried[-1]

    # A term that the data neither need nor rule out would shift the others, so it widens their intervals.
    kept = list(zip(problems, tried, strict=False))[problems.index(problem) :]
    counts = random.multinomial(SAMPLES, softmax([each.posterior.log_evidence for _, each in kept]))
    drawn = [
        (own, each.posterior, random.choice(len(each.posterior.points), count, p=each.posterior.shares))
        for (own, each), count in zip(kept, counts, strict=True)
    ]
    samples = [(own, own.from_cube(weighted.points[rows])) for own, weighted, rows in drawn]
    values, best = samples[0][1], problem.from_cube(found.points[[found.log_likelihoods.argmax()]])
    posterior, curve, spins, best_row = described(samples, best[0], random, journal.report)
    posterior["log_likelihood"] = np.concatenate(
        [weighted.log_likelihoods[rows] for _, weighted, rows in drawn]
    )
    posterior = posterior.sample(frac=1, random_state=random, ignore_index=True)
    low, size, high = posterior["glitch_size"].quantile([0.05, 0.5, 0.95])
    quality, cautions = judged(problem, posterior, values, best[0], best_row)
    summary = {
        "law": law,
        "log_evidence": found.log_evidence,
        "log_evidence_err": error,
        "glitch_size": size,
        "glitch_size_low": low,
        "glitch_size_high": high,
        **quality,
        "effective_samples": found.effective_size,
        "points": len(problem.timing.times),
        "calls": journal.calls,
        "model": problem.model.description,
    }
    lines = None
    if isinstance(problem.model, Recovery):
        first = problem.model.exponentials - problems.index(problem)
        gains = (
            f"{first + n}: {each.posterior.log_evidence - found.log_evidence:+.1f}"
            for n, each in enumerate(tried)
        )
        summary |= {"exponentials": problem.model.exponentials, "evidence_by_exponentials": ", ".join(gains)}
        lines = par_lines(best_row, posterior, problem.timing)
    summary["warnings"] = " ".join([*notes, *cautions])
    posterior, curve, spins = (table.assign(law=law) for table in (posterior, curve, spins))
    return GlitchFit(posterior, curve, summary, problem.priors, spins, lines)


def joined(fits: list[GlitchFit], apart: Collection[str] = ()) -> dict[str, pd.DataFrame]:
    """The tables of several laws' fits to the same data. The laws that stand `apart` get no Bayes factor."""
    posterior = pd.concat([fit.posterior for fit in fits], ignore_index=True)
    places = {name: place for place, name in enumerate(["law", *UNITS])}
    tables = {
        "posterior": posterior[
            sorted(posterior, key=lambda name: places.get(kind_of(str(name)), len(places)))
        ],
        "evidence": with_bayes_factors(pd.DataFrame([fit.summary for fit in fits]), apart),
        "curves": pd.concat([fit.curve for fit in fits], ignore_index=True),
        "priors": pd.DataFrame(
            [{"law": fit.summary["law"]} | row for fit in fits for row in prior_rows(fit.priors)]
        ),
    }
    spins = [fit.spins for fit in fits if fit.spins is not None]
    return tables | ({"spins": pd.concat(spins, ignore_index=True)} if spins else {})


def with_bayes_factors(evidence: pd.DataFrame, apart: Collection[str] = ()) -> pd.DataFrame:
    """Against the best law, and against the standard model if that was fitted."""
    evidence = evidence.filter(regex="^(?!log_bayes_factor)")
    values = evidence["log_evidence"].mask(evidence["law"].isin(list(apart)))
    evidence.insert(3, "log_bayes_factor", values - values.max())
    if not math.isnan(standard := values[evidence["law"] == "recovery"].max()):
        evidence.insert(4, "log_bayes_factor_to_recovery", values - standard)
    return evidence


def units_of(columns: Iterable[Any]) -> dict[str, str]:
    return UNITS | {name: UNITS[kind_of(name)] for name in columns if kind_of(name) in UNITS}


def _with_spin_down(timing: Timing, law: Any, spin_down: Any) -> Timing:
    is_default = spin_down is glitch_laws.VELA_SPIN_DOWN
    if is_default and timing.spin_down is not None:
        return timing
    is_needed = (
        not isinstance(law, GlitchModel)
        and not callable(law)
        and not hasattr(law, "evolve")
        and law != "step"
    )
    rate = spin_down_rate(spin_down, timing.spin * u.rad / u.s)
    if not is_needed:
        warn_unused(["spin_down"] * (not is_default), "under the step law, or a star or model of your own")
    elif rate == 0:
        raise InputError("With no spin-down, no lag builds up before the glitch. Give the pulsar's own.")
    elif is_default and abs(timing.spin / angular_spin(glitch_laws.VELA_SPIN) - 1) > 0.01:
        message = f"The spin-down is taken as Vela's, {spin_down}, but the spin is not. Give spin_down."
        warnings.warn(message, ValidityWarning, stacklevel=4)
    return replace(timing, spin_down=rate)
