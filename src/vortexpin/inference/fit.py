"""Fits a glitch's residuals under a law of friction, by nested sampling."""

import hashlib
import time
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
import pandas as pd

from vortexpin.core import checks
from vortexpin.core.errors import InputError, ValidityWarning
from vortexpin.core.files import digest
from vortexpin.core.fingerprint import source_digest
from vortexpin.core.keywords import refuse_unknown, warn_unused
from vortexpin.core.units.physical import quantity
from vortexpin.friction.frictions import OPTIONS
from vortexpin.friction.spin import angular_spin, spin_down_rate
from vortexpin.inference import glitch_laws
from vortexpin.inference.fit_journal import Journal
from vortexpin.inference.fit_quality import fit_warnings, goodness, prior_warnings
from vortexpin.inference.glitch_laws import Prior
from vortexpin.inference.glitch_model import GlitchModel, glitch_model
from vortexpin.inference.model_error import remaining_error, resolved
from vortexpin.inference.noise import IMPOSSIBLE, TERMS, Likelihood, Noise, terms_at
from vortexpin.inference.sampling import sample
from vortexpin.inference.timing.residuals import Timing
from vortexpin.star.star import CRUST_KEYWORDS

SAMPLES = 2000
_NAMES = {
    "1": "glitch_size glitch_size_low glitch_size_high drag core_friction white_factor strength overshoot "
    "log_likelihood log_evidence log_bayes_factor calls points reduced_chi_square p_value model_error "
    "effective_samples",
    "s": "red_amplitude red_timescale offset phase_step time residual error low median high cpu_time rms",
    "s/s": "drift",
    "rad/s": "lag",
    "as the parameter": "least most",
}
UNITS = {name: unit for unit, names in _NAMES.items() for name in names.split()}

_CURVES, _CHECKED_SAMPLES = 200, 10
_FITTED = {"drag": "drag", "core_friction": "core_friction", "strength": "glitch_size"}


@dataclass(frozen=True)
class GlitchFit:
    """One law's fit. `posterior` has a row for each of its equally likely samples, and `curve` the data
    with the model's median and 90% interval. `summary` holds the evidence and the goodness of fit."""

    posterior: pd.DataFrame
    curve: pd.DataFrame
    summary: dict[str, Any]
    priors: dict[str, Prior]


class Problem:
    """A model and the data, with parameters that are the logarithms of those in `priors`."""

    def __init__(
        self, model: GlitchModel, timing: Timing, priors: Mapping[str, tuple[float, float]] | None = None
    ) -> None:
        self.model, model_errors = resolved(model, timing)
        self.times, self.likelihood = timing.times, Likelihood(timing, model_errors)
        self.allowed_error = (
            0.0 if model_errors is None else float(np.linalg.norm(model_errors, axis=0).max())
        )
        error, gaps = float(np.median(timing.errors)), np.diff(np.unique(timing.times))
        self.priors = model.priors | {
            "white_factor": Prior(0.05, 20),
            "red_amplitude": Prior(error / 30, 100 * error),
            "red_timescale": Prior(float(np.median(gaps)) / 2, float(gaps.sum())),
        }
        self.priors |= {name: Prior(*ends) for name, ends in (priors or {}).items()}
        self._least, self._most = np.log(list(self.priors.values())).T

    def from_cube(self, point: np.ndarray) -> np.ndarray:
        return self._least + point * (self._most - self._least)

    def __call__(self, logarithms: np.ndarray) -> float:
        values = np.exp(logarithms).tolist()
        glitch = self.model(self.times, *values[:-3])
        return self.likelihood(glitch.residuals, Noise(*values[-3:])) if glitch.size > 0 else IMPOSSIBLE

    def identity(self) -> str:
        """A digest of the data, the priors and the code. One value of the likelihood stands for the star."""
        timing, middle = self.likelihood.timing, self(self.from_cube(np.full(len(self.priors), 0.5)))
        data = hashlib.sha256(np.array([timing.times, timing.residuals, timing.errors]).tobytes()).hexdigest()
        return digest(data, self.priors, self.model.law, middle, source_digest(__name__))


def fit_glitch(
    timing: Timing,
    law: str = "linear",
    *,
    spin_down: Any = glitch_laws.VELA_SPIN_DOWN,
    live_points: int = glitch_laws.LIVE_POINTS,
    seed: int = 0,
    priors: Mapping[str, tuple[Any, Any]] | None = None,
    checkpoint: str | PathLike[str] | None = None,
    progress: bool = True,
    **star: Any,
) -> GlitchFit:
    """Fit what `read_timing` returns under one law: step, linear, rigid, rigid_repulsive or line.

    `priors` gives parameters other ends, as in {"drag": (1e-8, 0.1)}. Each prior is uniform in the logarithm.
    A fit that is given a `checkpoint` file keeps its work there, and the same call resumes from it.
    Other keywords describe the star, as for `Star.from_crust`.
    """
    if not isinstance(timing, Timing):
        raise InputError(f"timing is a {type(timing).__name__}. Read the table with vp.read_timing first.")
    law, live_points = checks.choice("law", law, glitch_laws.LAWS), checked_live_points(live_points)
    seed, progress, ends = (
        checks.whole("seed", seed),
        checks.flag("progress", progress),
        _checked_priors(law, priors),
    )
    _check_star(law, timing, spin_down, star)
    started = time.process_time()
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):  # the summary has the star's
        problem = Problem(glitch_model(law, timing.spin, ends, spin_down=spin_down, **star), timing, ends)
    path = None if checkpoint is None else Path(checkpoint).expanduser()
    journal = Journal(law, path, digest(problem.identity(), live_points, seed), progress)
    try:
        fit = sampled(problem, law, live_points, seed, SAMPLES, journal)
    finally:
        journal.save()
    fit.summary["cpu_time"] = time.process_time() - started
    if fit.summary["warnings"]:
        warnings.warn(f"The {law} law's fit: {fit.summary['warnings']}", ValidityWarning, stacklevel=2)
    return fit


def checked_live_points(live_points: int) -> int:
    limits = glitch_laws.LEAST_LIVE_POINTS, glitch_laws.MOST_LIVE_POINTS
    return checks.whole("live_points", checks.between("live_points", live_points, *limits))


def sampled(
    problem: Problem, law: str, live_points: int, seed: int, samples: int, journal: Journal
) -> GlitchFit:
    random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(glitch_laws.LAWS.index(law),)))
    log_likelihood = partial(journal.call, lambda point: problem(problem.from_cube(point)))
    found, error, notes = sample(log_likelihood, len(problem.priors), live_points, random, journal.report)
    chosen = random.choice(len(found.points), samples, p=found.shares)
    values = np.exp(problem.from_cube(found.points[chosen]))
    posterior, curves = _described(problem, values, random, journal)
    posterior["log_likelihood"] = found.log_likelihoods[chosen]

    timing = problem.likelihood.timing
    band = dict(zip(("low", "median", "high"), np.quantile(curves, [0.05, 0.5, 0.95], axis=0), strict=True))
    curve = pd.DataFrame({"time": timing.times, "residual": timing.residuals, "error": timing.errors} | band)
    low, size, high = posterior["glitch_size"].quantile([0.05, 0.5, 0.95])
    quality, cautions = _judged(problem, posterior, values)
    summary = {
        "law": law,
        "log_evidence": found.log_evidence,
        "log_evidence_err": error,
        "glitch_size": size,
        "glitch_size_low": low,
        "glitch_size_high": high,
        **quality,
        "effective_samples": found.effective_size,
        "points": len(timing.times),
        "calls": journal.calls,
        "warnings": " ".join([*notes, *cautions]),
    }
    return GlitchFit(posterior.assign(law=law), curve.assign(law=law), summary, problem.priors)


def joined(fits: list[GlitchFit]) -> dict[str, pd.DataFrame]:
    """The tables of several laws' fits to the same data."""
    posterior = pd.concat([fit.posterior for fit in fits], ignore_index=True)
    first = [name for name in UNITS if name in posterior]
    priors = [(fit.summary["law"], name, *prior) for fit in fits for name, prior in fit.priors.items()]
    return {
        "posterior": posterior[["law", *first]],
        "evidence": with_bayes_factors(pd.DataFrame([fit.summary for fit in fits])),
        "curves": pd.concat([fit.curve for fit in fits], ignore_index=True),
        "priors": pd.DataFrame(priors, columns=["law", "parameter", "least", "most"]),
    }


def with_bayes_factors(evidence: pd.DataFrame) -> pd.DataFrame:
    evidence.insert(3, "log_bayes_factor", evidence["log_evidence"] - evidence["log_evidence"].max())
    return evidence


def _checked_priors(law: str, priors: Mapping[str, tuple[Any, Any]] | None) -> dict[str, Prior]:
    if not isinstance(priors, Mapping | None):
        raise InputError("priors must map names to their two ends, as in {'glitch_size': (1e-7, 1e-5)}.")
    refuse_unknown(priors or {}, [*glitch_laws.default_priors(law), *Noise._fields], f"{law} law's parameter")
    checked = {}
    for name, ends in (priors or {}).items():
        if isinstance(ends, str | Mapping) or np.shape(np.array(ends, dtype=object)) != (2,):
            raise InputError(f"The prior of {name} is {ends!r}. Give its least and its greatest value.")
        label, in_seconds = f"An end of the prior of {name}", UNITS[name] == "s"
        least, most = (
            float(quantity(label, end, u.s).value) if in_seconds else checks.positive(label, end)
            for end in ends
        )
        if not least < most <= glitch_laws.GREATEST.get(name, np.inf):
            limit = f", up to {glitch_laws.GREATEST[name]:g}" if name in glitch_laws.GREATEST else ""
            raise InputError(
                f"The prior of {name} is {ends!r}. Give a least and then a greater value{limit}."
            )
        checked[name] = Prior(least, most)
    return checked


def _check_star(law: str, timing: Timing, spin_down: Any, star: Mapping[str, Any]) -> None:
    for name in sorted({*star} & {*_FITTED}):
        raise InputError(f"A fit finds {name} itself. To limit it, give priors= for {_FITTED[name]}.")
    refuse_unknown(
        star, [name for name in (*CRUST_KEYWORDS, *OPTIONS, "priors", "live_points") if name not in _FITTED]
    )
    rate = spin_down_rate(spin_down, timing.spin * u.rad / u.s)
    is_default = isinstance(spin_down, str) and spin_down == glitch_laws.VELA_SPIN_DOWN
    if law == "step":
        warn_unused([*star, *["spin_down"] * (not is_default)], "under the step law, which has no star")
    elif rate == 0:
        raise InputError("With no spin-down, no lag builds up before the glitch. Give the pulsar's own.")
    elif is_default and abs(timing.spin / angular_spin(glitch_laws.VELA_SPIN) - 1) > 0.01:
        message = f"The spin-down is taken as Vela's, {spin_down}, but the spin is not. Give spin_down."
        warnings.warn(message, ValidityWarning, stacklevel=3)


def _described(
    problem: Problem, samples: np.ndarray, random: np.random.Generator, journal: Journal
) -> tuple[pd.DataFrame, list]:
    """Each sample with what follows from it, and the curves of the first few."""
    rows: list[list[float]] = []
    curves: list[np.ndarray] = []
    for values in samples.tolist():
        journal.report(f"describing sample {len(rows) + 1:,} of {len(samples):,}")
        glitch = problem.model(problem.times, *values[:-3])
        terms = problem.likelihood.draw_terms(glitch.residuals, Noise(*values[-3:]), random)
        rows.append([glitch.size, *values[1:], *terms, glitch.strength, glitch.lag, glitch.overshoot])
        if len(curves) < _CURVES:
            curves.append(glitch.residuals + terms_at(problem.times, terms))
    return pd.DataFrame(rows, columns=[*problem.priors, *TERMS, "strength", "lag", "overshoot"]), curves


def _judged(
    problem: Problem, posterior: pd.DataFrame, values: np.ndarray
) -> tuple[dict[str, float], list[str]]:
    """The goodness of fit at the best sample and the model's numerical error, with all warnings."""
    model, likelihood, best = problem.model, problem.likelihood, int(posterior["log_likelihood"].idxmax())
    noise = Noise(*values[best, -3:])
    found = goodness(likelihood, model(problem.times, *values[best, :-3]).residuals, noise, len(model.priors))
    error = remaining_error(model, likelihood, values[:_CHECKED_SAMPLES, :-3], noise)
    notes = fit_warnings(found, posterior, likelihood.timing.errors) + prior_warnings(
        posterior, problem.priors
    )
    if problem.allowed_error > np.median(likelihood.timing.errors):
        notes.append(
            f"Over this span the model's numerical error reaches {problem.allowed_error * 1e6:.2g} µs, which "
            "is above the data's. It is counted as noise, and so widens the intervals."
        )
    if error > 1:
        notes.append(
            f"The model's numerical error is {error:.2g} standard deviations beyond what the noise allows "
            "for, so the posterior may lie in a numerical dip. Fit a shorter span."
        )
    with warnings.catch_warnings(action="ignore"):
        notes += model.warnings(posterior.iloc[best].to_dict(), problem.times[-1])
    return found._asdict() | {"model_error": error}, notes
