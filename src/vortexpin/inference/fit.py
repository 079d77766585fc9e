"""Fits a glitch's residuals under a law of friction, by nested sampling."""

import copy
import hashlib
import time
import warnings
import zlib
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
from vortexpin.friction.registry import law_names, named_law, refuse_unknown_options
from vortexpin.friction.spin import angular_spin, spin_down_rate
from vortexpin.inference import glitch_laws
from vortexpin.inference.fit_journal import Journal
from vortexpin.inference.fit_quality import fit_warnings, goodness, prior_warnings
from vortexpin.inference.glitch_laws import Prior
from vortexpin.inference.glitch_model import default_priors, glitch_model
from vortexpin.inference.model import Glitch, GlitchModel, values_at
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
_DERIVED = ("size that lasts", "strength", "lag", "overshoot")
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
    """A model and the data, as a function of the parameters that `priors` names. The noise's come last."""

    def __init__(self, model: GlitchModel, timing: Timing, priors: Mapping[str, Prior] | None = None) -> None:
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
        self.priors |= dict(priors or {})

    def from_cube(self, point: np.ndarray) -> np.ndarray:
        return values_at(self.priors, point)

    def __call__(self, parameters: np.ndarray) -> float:
        values = parameters.tolist()
        glitch = self.model(self.times, *values[:-3])
        return self.likelihood(glitch.residuals, Noise(*values[-3:])) if abs(glitch.size) > 0 else IMPOSSIBLE

    def identity(self) -> str:
        """A digest of the data, the priors and the code. One value of the likelihood stands for the star."""
        timing, middle = self.likelihood.timing, self(self.from_cube(np.full(len(self.priors), 0.5)))
        data = hashlib.sha256(np.array([timing.times, timing.residuals, timing.errors]).tobytes()).hexdigest()
        return digest(data, self.priors, self.model.law, middle, source_digest(__name__))


def fit_glitch(
    timing: Timing,
    law: str | GlitchModel = "linear",
    *,
    spin_down: Any = glitch_laws.VELA_SPIN_DOWN,
    live_points: int = glitch_laws.LIVE_POINTS,
    seed: int = 0,
    priors: Mapping[str, tuple[Any, Any]] | None = None,
    checkpoint: str | PathLike[str] | None = None,
    progress: bool = True,
    **star: Any,
) -> GlitchFit:
    """Fit what `read_timing` returns with a `GlitchModel`, a bare step, or a star under any named law.

    `priors` gives parameters other `Prior`s, or just other ends, as in {"drag": (1e-8, 0.1)}.
    A fit that is given a `checkpoint` file keeps its work there, and the same call resumes from it.
    Other keywords describe the star, as for `Star.from_crust`.
    """
    if not isinstance(timing, Timing):
        raise InputError(f"timing is a {type(timing).__name__}. Read the table with vp.read_timing first.")
    live_points, seed = checked_live_points(live_points), checks.whole("seed", seed)
    progress, started = checks.flag("progress", progress), time.process_time()
    model = _own_model(law, timing) if isinstance(law, GlitchModel) else None
    law = str(model.law) if model else checks.choice("law", law, ("step", *law_names()))
    ends = _checked_priors(law, model.priors if model else default_priors(law), priors)
    if not model and law != "step" and ends.get("glitch_size", glitch_laws.GLITCH_SIZE).least <= 0:
        raise InputError("A star's glitch spins it up. Give glitch_size a prior that starts above 0.")
    _check_star("step" if model else law, timing, spin_down, star)
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):  # the summary has the star's
        if model:
            model.priors = {name: ends.get(name, prior) for name, prior in model.priors.items()}
        else:
            model = glitch_model(law, timing.spin, ends, spin_down=spin_down, **star)
        problem = Problem(model, timing, ends)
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
    stream = glitch_laws.LAWS.index(law) if law in glitch_laws.LAWS else zlib.crc32(law.encode())
    random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream,)))
    log_likelihood = partial(journal.call, lambda point: problem(problem.from_cube(point)))
    found, error, notes = sample(log_likelihood, len(problem.priors), live_points, random, journal.report)
    chosen = random.choice(len(found.points), samples, p=found.shares)
    values = problem.from_cube(found.points[chosen])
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


def _own_model(model: GlitchModel, timing: Timing) -> GlitchModel:
    """A copy, whose priors can be replaced, once the model has answered at the middle of its own."""
    priors = getattr(model, "priors", None)
    if not isinstance(priors, Mapping) or not priors:
        raise InputError("A model's priors must map each parameter's name to a vp.Prior, in their order.")
    if taken := {*priors} & {*Noise._fields, *TERMS, *_DERIVED, "law", "log_likelihood"}:
        raise InputError(f"A fit has a column {min(taken)} of its own. Give the parameter another name.")
    model = copy.copy(model)
    model.priors = {name: _checked_prior(name, prior, Prior) for name, prior in priors.items()}
    glitch = model(timing.times, *values_at(model.priors, np.full(len(priors), 0.5)).tolist())
    if not isinstance(glitch, Glitch) or np.shape(glitch.residuals) != timing.times.shape:
        raise InputError("A model must return vp.Glitch(residuals, size), with a residual for each time.")
    return model


def _checked_priors(law: str, own: Mapping[str, Prior], priors: Mapping[str, Any] | None) -> dict[str, Prior]:
    if not isinstance(priors, Mapping | None):
        raise InputError("priors must map names to their two ends, as in {'glitch_size': (1e-7, 1e-5)}.")
    refuse_unknown(priors or {}, [*own, *Noise._fields], f"{law} law's parameter")
    return {
        name: _checked_prior(name, ends, type(own[name]) if name in own else Prior)
        for name, ends in (priors or {}).items()
    }


def _checked_prior(name: str, ends: Any, usual_shape: type[Prior]) -> Prior:
    """Bare ends keep the shape of the parameter's usual prior."""
    if isinstance(ends, str | Mapping) or np.shape(np.array(ends, dtype=object)) != (2,):
        raise InputError(f"The prior of {name} is {ends!r}. Give its least and its greatest value.")
    shape, label = type(ends) if isinstance(ends, Prior) else usual_shape, f"An end of the prior of {name}"
    is_positive = shape is Prior or name in ("drag", "core_friction", *Noise._fields)
    least, most = (
        float(quantity(label, end, u.s).value)
        if name in ("red_amplitude", "red_timescale")
        else (checks.positive if is_positive else checks.finite)(label, end)
        for end in ends
    )
    if not least < most <= glitch_laws.GREATEST.get(name, np.inf):
        limit = f", up to {glitch_laws.GREATEST[name]:g}" if name in glitch_laws.GREATEST else ""
        raise InputError(f"The prior of {name} is {ends!r}. Give a least and then a greater value{limit}.")
    return shape(least, most)


def _check_star(law: str, timing: Timing, spin_down: Any, star: Mapping[str, Any]) -> None:
    for name in sorted({*star} & {*_FITTED}):
        raise InputError(f"A fit finds {name} itself. To limit it, give priors= for {_FITTED[name]}.")
    others = [name for name in (*CRUST_KEYWORDS, "priors", "live_points") if name not in _FITTED]
    refuse_unknown_options(named_law("linear" if law == "step" else law), star, *others)
    rate = spin_down_rate(spin_down, timing.spin * u.rad / u.s)
    is_default = isinstance(spin_down, str) and spin_down == glitch_laws.VELA_SPIN_DOWN
    if law == "step":
        warn_unused(
            [*star, *["spin_down"] * (not is_default)],
            "under the step law or a model of your own, which have no star",
        )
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
        rows.append([*values, *terms, glitch.size, glitch.strength, glitch.lag, glitch.overshoot])
        if len(curves) < _CURVES:
            curves.append(glitch.residuals + terms_at(problem.times, terms))
    table = pd.DataFrame(rows, columns=[*problem.priors, *TERMS, *_DERIVED])
    return table.assign(glitch_size=table.pop(_DERIVED[0])), curves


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
