"""Fits, landmarks and loop areas of records whose answers are known."""

import numpy as np
import pandas as pd
import pytest

from vortexpin.analysis import exact
from vortexpin.analysis.exact import periodic_slow_limit
from vortexpin.analysis.fits import FitWindows
from vortexpin.analysis.summary import summarise

DRAG, PERIOD, PEAK = 0.5, 1e4, 5.0


def record_of(gamma2, *, cycles=0.25, groups=8, noise=0.0, seed=0, gap=lambda v: 0 * v):
    """A record in which every group follows `gamma2(lag, phase)`, plus noise in each bin."""
    edges = np.linspace(0, 2 * np.pi * cycles, int(1000 * cycles) + 1)
    phase, duration = (edges[1:] + edges[:-1]) / 2, PERIOD / 1000
    lag = -PEAK * np.diff(np.cos(edges)) / np.diff(edges)
    free = lag / (1 + DRAG**2) * duration
    bins = {"bin": np.arange(len(lag)), "segment": (phase // (np.pi / 2)).astype(int), "duration": duration}
    bins |= {"time": phase / (2 * np.pi) * PERIOD, "lag": lag, "lag_rms": np.abs(lag), "vortices": 1}
    random, parts = np.random.default_rng(seed), []
    for group in range(groups):
        gamma = gamma2(np.abs(lag), phase) + noise * random.normal(size=len(lag))
        sums = {"shift1": DRAG * gamma * free, "shift2": gamma * free, "stored": 0.0}
        sums["dissipated"] = DRAG * (gamma + gap(np.abs(lag))) * free * lag
        parts.append(pd.DataFrame(bins | sums | {"group": group}))
    return pd.concat(parts, ignore_index=True)


def summary_of(record, periodic=False, **options):
    return summarise(record, DRAG, periodic=periodic, sinusoid=True, **options)


def fit_of(summary, model, quantity="gamma2"):
    return summary["fits"].set_index(["quantity", "model"]).loc[quantity, model]


def sigmoid(lag, phase):
    return exact.sigmoid(lag, 7, 2.4)


@pytest.mark.parametrize(
    ("model", "curve", "alpha", "v_star"),
    [
        ("sigmoid", sigmoid, 7, 2.4),
        ("power_law", lambda v, _: np.minimum((v / 2.9) ** 4, 1), 4, 2.9),
        ("threshold", lambda v, _: np.clip((v - 1) / (np.sqrt(2) - 1), 0, 1) ** 0.6, 0.6, 1),
    ],
)
def test_each_fit_recovers_its_own_law(model, curve, alpha, v_star):
    fit = fit_of(summary_of(record_of(curve), periodic=model == "threshold"), model)
    assert fit.status == "ok"
    assert (fit.alpha, fit.v_star) == pytest.approx((alpha, v_star), rel=1e-6)


def test_the_power_law_window_bounds_the_velocity():
    fit = fit_of(summary_of(record_of(sigmoid), windows=FitWindows(power_law=(1e-2, 0.1))), "power_law")
    ends = np.array([fit.lag_min, fit.lag_max])
    assert ends * sigmoid(ends, 0) / (1 + DRAG**2) == pytest.approx([1e-2, 0.1], rel=0.25)


def test_only_the_first_rise_is_fitted():
    record = record_of(lambda v, phase: np.where(phase < np.pi / 2, sigmoid(v, 0), 1), cycles=1)
    assert fit_of(summary_of(record), "sigmoid").v_star == pytest.approx(2.4)


@pytest.mark.parametrize(
    ("curve", "model", "reason"),
    [
        (lambda v, _: 0 * v, "power_law", "too few points: 0"),
        (lambda v, _: 0 * v, "sigmoid", "does not reach 0.5"),
        (lambda v, _: 0 * v, "threshold", "does not reach 0.1"),
        (lambda v, _: 1 + 0 * v, "sigmoid", "starts above 0.5"),
        (lambda v, _: 1 + 0 * v, "power_law", "does not rise"),
    ],
)
def test_a_fit_that_cannot_be_made_says_why(curve, model, reason):
    summary = summary_of(record_of(curve), periodic=model == "threshold")
    fit = fit_of(summary, model)
    assert reason in fit.status
    assert np.isnan([fit.alpha, fit.alpha_err, fit.v_star, fit.v_star_err]).all()
    for name, table in summary_of(record_of(sigmoid)).items():
        assert summary[name].dtypes.equals(table.dtypes)


def test_one_vortex_gives_no_fit():
    assert "no error bar" in fit_of(summary_of(record_of(sigmoid, groups=1)), "sigmoid").status


def test_landmarks_of_the_exact_periodic_law():
    def gap(lag):
        return np.subtract(*periodic_slow_limit(lag))

    found = summary_of(record_of(lambda v, _: periodic_slow_limit(v)[1], gap=gap))["landmarks"].iloc[0]
    assert found.half_point == pytest.approx(1 / np.cos(np.pi / 8), abs=2e-3)
    assert found.gap == pytest.approx(gap(np.linspace(1.25, 1.5, 100)).mean(), abs=5e-3)
    assert found.far_gap == pytest.approx(1)


def test_the_onset_and_the_half_point_are_where_a_smooth_curve_passes_a_tenth_and_a_half():
    found = summary_of(record_of(lambda v, _: v**2 / (4 + v**2)))["landmarks"].iloc[0]
    assert (found.onset, found.half_point) == pytest.approx((2 / 3, 2), abs=2e-3)


def test_noise_does_not_pull_the_half_point_early():
    records = [record_of(sigmoid, noise=0.4, seed=seed) for seed in range(8)]
    half_points = [summary_of(record)["landmarks"].half_point[0] for record in records]
    assert np.mean(half_points) == pytest.approx(2.4, abs=0.06)  # the first bin above ½ is near 2.1


def test_loop_areas_of_an_ellipse():
    # A velocity that trails the lag by a phase δ encloses π V² sin δ in a cycle.
    def trailing(lag, phase):
        return np.sin(phase - 0.2) / np.sin(phase)

    loops = summary_of(record_of(trailing, cycles=1.25))["loops"]
    assert list(loops.half_cycle) == [0, 1]
    assert loops.area.to_numpy() == pytest.approx(np.pi / 2 * PEAK**2 * np.sin(0.2) / (1 + DRAG**2), rel=1e-4)
    assert summary_of(record_of(sigmoid, cycles=0.5))["loops"].area[0] == pytest.approx(0, abs=1e-9)
    assert summary_of(record_of(sigmoid))["loops"].empty


def test_each_box_is_also_fitted_alone():
    v_stars = [2.0, 2.4, 2.8, 3.2]
    record = pd.concat(
        record_of(lambda v, _, v_star=v_star: exact.sigmoid(v, 9, v_star)).assign(realisation=index)
        for index, v_star in enumerate(v_stars)
    )
    summary = summary_of(record)
    assert summary["boxes"].sigmoid_v_star.to_numpy() == pytest.approx(v_stars)
    assert summary["boxes"].sigmoid_alpha.to_numpy() == pytest.approx(9)
    of_mean = fit_of(summary, "sigmoid")
    assert of_mean.alpha < 8  # averaging over boxes widens the curve
    assert of_mean.v_star_err == pytest.approx(np.std(v_stars, ddof=1) / 2, rel=0.25)
