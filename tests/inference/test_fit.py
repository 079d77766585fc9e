import numpy as np
import pytest
from scipy.stats import multivariate_normal

import vortexpin as vp
from vortexpin.inference.fit import prepared
from vortexpin.inference.fit_quality import goodness
from vortexpin.inference.likelihood import Likelihood
from vortexpin.inference.models.interface import Predictions
from vortexpin.inference.noise import STATED_ERRORS, PowerLawNoise, ShortNoise
from vortexpin.inference.problem import error_size, resolved
from vortexpin.inference.sampling import Weighted, sample, settled
from vortexpin.inference.timing.residuals import Timing

pytestmark = pytest.mark.filterwarnings("ignore::vortexpin.ValidityWarning")
SPIN, DAY = 2 * np.pi * 11.186, 86400


def glitch_model(law, **star):
    """As for one observation."""
    times = np.linspace(-100, 100, 20)
    return prepared(Timing(times, 0 * times, 1 + 0 * times, SPIN), law, star=star)[1][0]


def red_covariance(noise, times, amplitude, third):
    """A power law's is summed here from its spectrum, and lacks its cubic part."""
    lags = np.abs(times - times[:, None])
    if isinstance(noise, ShortNoise):
        return amplitude**2 * np.exp(-lags / third)
    middles, widths = np.sqrt(noise.edges[1:] * noise.edges[:-1]), np.diff(noise.edges)
    powers = amplitude**2 * (third - 1) * middles**-third * widths
    covariance = np.cos(2 * np.pi * lags[..., None] / np.ptp(times) * middles) @ powers
    cubics = np.vander(times / np.ptp(times), 4)
    rest = np.eye(len(times)) - cubics @ np.linalg.pinv(cubics / noise._errors[:, None]) / noise._errors
    return rest @ covariance @ rest.T


@pytest.mark.parametrize(
    ("kind", "count", "third"), [(ShortNoise, 60, 7.0), (PowerLawNoise, 60, 3.4), (PowerLawNoise, 400, 5.0)]
)
def test_the_likelihood_and_its_linear_terms_are_those_of_the_dense_covariance(kind, count, third):
    random = np.random.default_rng(0)
    times = np.sort(random.uniform(-50, 100, count).round(count // 200))  # some coincide
    errors, model, shift = random.uniform(1e-4, 4e-4, count), -1e-6 * np.maximum(times, 0), 3.5
    residuals = model + 0.01 + 2e-5 * times + random.normal(0, errors)
    timing = Timing(times, residuals, errors, SPIN, spin_down=1e-4, other_glitches=(60.0,))
    likelihood, shape = Likelihood(timing, kind(timing)), 1e-3 * np.exp(-np.abs(times) / 20)
    noise = (1.3, 2e-4, third)

    terms = np.array([*likelihood.fixed, 2 * np.pi / SPIN * (times > shift), shape])
    covariance = np.diag((1.3 * errors) ** 2) + red_covariance(likelihood.noise, times, *noise[1:])
    covariance += terms.T @ terms
    one = Predictions(model[None], shape[None, None], np.zeros((1, 4)), np.ones(1, bool))
    many = (
        Predictions(*(np.repeat(each, 1000, axis=0) for each in one)),
        np.full(1000, shift),
        np.tile(noise, (1000, 1)),
    )
    expected = multivariate_normal(model + likelihood.zero, covariance).logpdf(residuals)
    assert len(terms) == 9 and likelihood(one, np.array([shift]), np.array([noise])) == pytest.approx(
        expected, abs=1e-5
    )

    gain = terms @ np.linalg.inv(covariance)
    mean, spread = gain @ (residuals - model - likelihood.zero), np.sqrt(1 - np.diag(gain @ terms.T))
    draws = likelihood.amounts(*many, random)
    assert np.abs((draws.mean(axis=0) - mean) / spread).max() < 0.12
    assert draws.std(axis=0) / spread == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize("index", [2.0, 4.0, 6.0])
def test_the_power_laws_waves_have_the_variance_of_its_spectrum(index):
    times = np.linspace(-100, 100, 200) * DAY
    noise = PowerLawNoise(Timing(times, 0 * times, 1 + 0 * times, SPIN))
    for first in (9, 15, 30):
        lowest, highest = noise.edges[[first, -1]]
        variance = noise.variances(index)[first : len(noise.edges) - 1].sum()
        assert variance == pytest.approx(lowest ** (1 - index) - highest ** (1 - index), rel=0.06)


def test_the_evidence_of_a_narrow_ridge_that_the_prior_cuts_even_from_a_posterior_that_is_off():
    random, ridge = np.random.default_rng(0), multivariate_normal([0.5, 0], [[1e-8, 8e-7], [8e-7, 1e-4]])
    samples = ridge.rvs(2000, random)
    samples = np.c_[samples, random.random(2000)][samples[:, 1] > 0] + [2e-5, 0, 0]
    rough = Weighted(samples, *np.zeros((2, len(samples))))
    found = settled(lambda point: ridge.logpdf(point[:, :2]) + 3e4, rough, 2000, random)
    assert abs(found.log_evidence - 3e4 - np.log(0.5)) < 3 * found.error < 0.2


def peak_with_a_flat_tail(point):
    """As when the data only bound a noise's amplitude. Its evidence is 0.6."""
    return (
        -np.sum((point[:, :2] - 0.4) ** 2, axis=1) / 2e-8
        - np.log(2e-8 * np.pi)
        - 1e4 * np.maximum(point[:, 2] - 0.6, 0)
    )


@pytest.mark.parametrize("seed", range(3))
def test_few_live_points_give_the_evidence_within_its_error(seed):
    found = sample(peak_with_a_flat_tail, 3, 25, np.random.default_rng(seed), lambda stage: None)
    assert abs(found.posterior.log_evidence - np.log(0.6)) < 3 * found.log_evidence_err < 0.5
    assert not found.warnings


def test_a_last_round_that_rests_on_a_few_heavy_weights_is_repeated(monkeypatch):
    """Both searches end on one part of the peak, so their draws seldom land on the rest."""

    def stuck(log_likelihood, rough, draws, random):
        points = np.c_[random.normal(0.4, 2e-5, (500, 2)), random.uniform(0.3, 0.31, 500)]
        return Weighted(points, *np.zeros((2, 500)))

    monkeypatch.setattr("vortexpin.inference.sampling.settled", stuck)
    found = sample(peak_with_a_flat_tail, 3, 25, np.random.default_rng(0), lambda stage: None).posterior
    assert found.effective_size > 100 and found.log_evidence == pytest.approx(np.log(0.6), abs=0.2)


def test_a_search_that_meets_its_limit_of_calls_says_so(monkeypatch):
    monkeypatch.setattr("vortexpin.inference.sampling.CALLS_A_LIVE_POINT", 2)
    monkeypatch.setattr("vortexpin.inference.sampling._MOST_ROUNDS", 2)
    monkeypatch.setattr("vortexpin.inference.sampling._MOST_REPEATS", 0)
    found = sample(peak_with_a_flat_tail, 3, 25, np.random.default_rng(0), lambda stage: None)
    assert "limit of 50 likelihood calls" in found.warnings[0] and "not converged" in found.warnings[1]


@pytest.mark.parametrize("law", ["linear", "rigid", "line"])
@pytest.mark.slow
def test_the_fast_model_is_the_star_that_it_reports(law):
    model, times = (
        glitch_model(law, entrainment=-1),
        np.geomspace(0.1, 2000, 60),
    )
    freed = {"unpin_at": 0, "free_for": "2000 s"} if law == "line" else {}
    for size, drag, core in ((1.4e-6, 2e-3, 5e-5), (3e-8, 0.05, 1e-3)):
        glitch = model(times, size, drag, core)
        star = model.star_at_glitch({"drag": drag, "core_friction": core} | glitch._asdict())
        assert star.mean_lag == pytest.approx(glitch.lag, rel=0.02)
        history = star.evolve("2000 s", times=times, **freed)
        found = history.glitches["size"][0]
        assert found == pytest.approx(size, rel=0.02)
        assert glitch.size == pytest.approx(found, rel=0.02)
        shapes = [each / each[-1] for each in (history.table["residual"].to_numpy(), glitch.residuals)]
        assert shapes[0] == pytest.approx(shapes[1], abs=2e-3)
        assert history.table["residual"].iloc[-1] == pytest.approx(glitch.residuals[-1], rel=0.02)


@pytest.mark.slow
def test_over_weeks_the_model_is_smooth_in_the_cores_friction():
    times, error = np.linspace(-20, 60, 41) * DAY, 1e-5
    timing = Timing(times, -2.38e-6 * np.maximum(times, 0), error + 0 * times, SPIN)
    model, allowed = resolved(glitch_model("rigid"), timing, ShortNoise(timing))
    curves = np.array([model(times, 2.38e-6, 5e-3, core).residuals for core in np.geomspace(3e-5, 6e-5, 20)])
    jags = np.diff(curves, 2, axis=0) / 2
    assert np.abs(jags).max() < error
    assert error_size(Likelihood(timing, ShortNoise(timing), 0, allowed), jags, STATED_ERRORS) < 0.3


@pytest.mark.slow
def test_a_lines_lasting_glitch_does_not_depend_on_the_core():
    model, times = glitch_model("line"), np.array([0, 30 * DAY])
    ends = np.array([model(times, 2.38e-6, 0.05, core).residuals[-1] for core in np.geomspace(3e-5, 6e-5, 8)])
    assert np.ptp(ends) < 1e-4 * abs(ends[0])


def step_glitch(spin_down_step=0.0, seed=0):
    times = np.linspace(-40, 40, 60) * DAY
    after = np.maximum(times, 0)
    residuals = -2.38e-6 * after + spin_down_step * 1.4e-12 * after**2 / 2
    return Timing(times, residuals + np.random.default_rng(seed).normal(0, 1e-5, 60), np.full(60, 1e-5), SPIN)


def test_good_fits_have_the_chi_square_and_the_p_values_that_chance_gives():
    timings = [step_glitch(seed=seed) for seed in range(200)]
    model = -2.38e-6 * np.maximum(timings[0].times, 0)
    rms, squares, chances = np.array(
        [goodness(Likelihood(t, PowerLawNoise(t)), model, STATED_ERRORS, 1) for t in timings]
    ).T
    assert squares.mean() == pytest.approx(1, abs=0.04) and rms.mean() == pytest.approx(
        1e-5 * (54 / 60) ** 0.5, rel=0.03
    )
    assert 0.03 < np.mean(chances < 0.1) < 0.16


@pytest.mark.slow
def test_a_step_in_spin_down_is_called_a_bad_fit():
    with pytest.warns(vp.ValidityWarning, match="This is a bad fit"):
        summary = vp.fit_glitch(step_glitch(0.0065), "step", noise="short", live_points=25).summary
    assert summary["p_value"] < 1e-6 and summary["reduced_chi_square"] > 100


@pytest.mark.slow
def test_a_users_prior_is_obeyed_and_a_posterior_that_presses_on_it_is_named():
    with pytest.warns(vp.ValidityWarning, match="white_factor presses on the lower end of its prior, 2,"):
        fit = vp.fit_glitch(step_glitch(), "step", live_points=25, priors={"white_factor": (2, 10)})
    assert fit.priors["white_factor"] == (2, 10) and fit.posterior["white_factor"].min() > 2


@pytest.mark.slow
def test_an_interrupted_fit_resumes_and_ends_as_it_would_have(tmp_path, monkeypatch):
    timing, calls, original = step_glitch(), [], Likelihood.__call__
    whole = vp.fit_glitch(timing, "step", live_points=25)
    assert whole.summary["warnings"] == ""
    assert whole.summary["glitch_size_low"] < 2.38e-6 < whole.summary["glitch_size_high"]

    def counted(*arguments):
        calls.append(len(arguments[2]))
        if len(calls) == 300:
            raise KeyboardInterrupt
        return original(*arguments)

    monkeypatch.setattr(Likelihood, "__call__", counted)
    with pytest.raises(KeyboardInterrupt):
        vp.fit_glitch(timing, "step", live_points=25, checkpoint=tmp_path / "work")
    resumed = vp.fit_glitch(timing, "step", live_points=25, checkpoint=tmp_path / "work")
    assert resumed.posterior.equals(whole.posterior)
    assert sum(calls) < whole.summary["calls"] + 2 * calls[299] + 10


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"prior": {}}, "Did you mean priors"),
        ({"priors": {"drag": (1e-3, 1e-2)}}, "no step law's parameter 'drag'"),
        ({"priors": {"glitch_size": (1e-5, 1e-7)}}, "a least and then a greater"),
        ({"priors": {"red_timescale": (1, 10)}}, "has no unit"),
        ({"law": "linear", "drag": 1e-3, "priors": {"drag": (1e-3, 0.1)}}, "both a value and a prior"),
        ({"law": "linear", "spin_down": 0}, "no lag builds up"),
        ({"checkpoint": __file__}, "not a fit's checkpoint"),
    ],
)
def test_a_keyword_that_would_be_ignored_or_misread_is_refused(keywords, message):
    with pytest.raises(vp.InputError, match=message):
        vp.fit_glitch(step_glitch(), **{"law": "step"} | keywords)
