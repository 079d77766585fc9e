import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.analysis.exact import periodic_slow_limit
from vortexpin.friction.law import FrictionLaw


@pytest.fixture
def noisy_sweep(known_mobilities):
    """Half a cycle, which depins at a lag of 4 and repins at 3."""
    time = (np.arange(500) + 0.5) * 100
    lag = 7 * np.sin(np.pi * time / 5e4)
    falling = time > 2.5e4
    curve = pd.DataFrame({"time": time, "lag": lag, "segment": falling.astype(int), "drag": 0.3})
    noise = np.random.default_rng(0).normal(0, 0.005, (2, 500))
    gamma1, gamma2 = known_mobilities(lag + falling) + noise
    return curve.assign(
        gamma1=9.0, gamma1_dissipative=gamma1, gamma1_dissipative_err=0.005, gamma2=gamma2, gamma2_err=0.005
    )


def test_smoothing_removes_noise_and_gives_usable_derivatives(noisy_sweep, known_mobilities):
    law = FrictionLaw.from_sweep(noisy_sweep)
    lags = np.linspace(0, 6.9, 2000)
    truth = known_mobilities(lags)
    assert np.std([law.gamma1(lags) - truth[0], law.gamma2(lags) - truth[1]]) < 0.0035
    assert law.gamma1(lags).min() >= 0  # though half the pinned bins are negative
    slope = -np.gradient(truth[1], lags) / 1.09
    assert np.std(law.hvbk_derivatives(lags)[1] - slope) < 0.04  # differences of bins would give 0.2


def test_it_carries_its_branch_and_rate(noisy_sweep):
    for branch, half_point in (("rising", 4), ("falling", 3)):
        law = FrictionLaw.from_sweep(noisy_sweep.sample(frac=1, random_state=0), branch=branch)
        assert (law.branch, law.gamma2(half_point)) == (branch, pytest.approx(0.5, abs=0.02))
        assert law.rate == pytest.approx(np.pi / 5e4 * np.sqrt(49 - half_point**2), rel=0.02)


def test_what_is_not_one_branch_of_one_run_is_refused(noisy_sweep):
    for curve, choices, message in [
        (pd.concat([noisy_sweep, noisy_sweep]), {}, "several runs"),
        (noisy_sweep[:250], {"branch": "falling"}, "no falling stretch"),
        (noisy_sweep.drop(columns="drag"), {}, "Pass drag"),
        (noisy_sweep, {"drag": 0.1}, "made with 0.3"),
    ]:
        with pytest.raises(vp.InputError, match=message):
            FrictionLaw.from_sweep(curve, **choices)


def test_the_large_lag_law_is_not_joined_where_it_does_not_apply(noisy_sweep):
    assert FrictionLaw.from_sweep(noisy_sweep).lag_range[1] == np.inf
    for other in ({"direction": 30.0}, {"temperature": 0.1}, {"kind": "pins"}):
        assert FrictionLaw.from_sweep(noisy_sweep.assign(**other)).lag_range[1] < 7


def test_a_real_periodic_sweep_gives_the_exact_law_and_keeps_its_threshold():
    curve = vp.sweep(vp.periodic_pinscape(), drag=0.1, period=5e4, vortices=512, threads=1, progress=False)
    law = FrictionLaw.from_sweep(curve)
    assert (law.drag, law.origin["kind"], law.origin["period"]) == (0.1, "periodic", 5e4)
    assert law.gamma1(np.linspace(0.1, 0.95, 50)).max() < 1e-3
    lags = np.array([1.2, 1.3, 1.6, 2, 4, 8])
    assert np.allclose([law.gamma1(lags), law.gamma2(lags)], periodic_slow_limit(lags), atol=0.08)
    assert np.allclose(law.gamma1(lags[3:]), 1 + 1 / lags[3:] ** 2, atol=0.015)
