import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.analysis.mobility import COLUMNS, hold_table

QUIET = {"threads": 1, "progress": False}


def record(speeds):
    """A hold at lag 1, from the speeds along e2 of (groups, bins)."""
    group, place = (index.ravel() for index in np.indices(speeds.shape))
    fixed = {"vortices": 1, "segment": 0, "duration": 1.0, "lag": 1.0, "lag_rms": 1.0, "shift1": 0.0}
    varying = {"group": group, "bin": place, "time": place + 0.5, "shift2": speeds.ravel()}
    return pd.DataFrame(varying | fixed | {"dissipated": 0.0, "stored": 0.0})


TIME = np.arange(48) + 0.5
NOISE = np.random.default_rng(0).normal(size=(64, 48))


@pytest.mark.parametrize(
    ("speeds", "status"),
    [
        (0.5 + 0.02 * NOISE, "stationary"),
        (0.5 + np.exp(-TIME / 2) + 0.02 * NOISE, "stationary"),
        (0 * NOISE, "stationary"),
        (TIME**-0.2 + 0.02 * NOISE, "drifting"),
        (0.5 + 0 * NOISE[:1], "undecided"),
        (0.5 + 0 * NOISE[:, :3], "undecided"),
    ],
)
def test_the_verdict(speeds, status):
    (hold,) = hold_table(record(speeds), drag=1).itertuples()
    assert (hold.status, hold.stationary) == (status, status == "stationary")


def test_noise_alone_decides_nothing():
    draws = 0.5 + 2 * np.random.default_rng(1).normal(size=(40, 64, 8))
    verdicts = [hold_table(record(speeds), drag=1).status[0] for speeds in draws]
    assert "stationary" not in verdicts and verdicts.count("drifting") <= 1


def test_the_error_allows_for_bins_that_are_not_independent():
    persistent = np.repeat(0.5 + 0.1 * NOISE[:, :1], 48, axis=1)
    (hold,) = hold_table(record(persistent), drag=1).itertuples()
    assert hold.u2_err == pytest.approx(persistent[:, 0].std(ddof=1) / 8)


def test_holds_on_the_periodic_pinscape_give_its_exact_slow_limit():
    schedule = [step for lag in (0, 0.8, 1.2, -2) for step in (vp.Ramp(lag, 5000), vp.Hold(5000))]
    holds = vp.holds(vp.periodic_pinscape(), drag=0.02, schedule=schedule, vortices=512, **QUIET)
    assert holds.lag.tolist() == [0, 0, 0.8, 1.2, -2]  # a ramp that goes nowhere is a hold
    assert holds.start.tolist() == pytest.approx([0, 5000, 15_000, 25_000, 35_000])
    assert holds.stationary.all()
    np.testing.assert_allclose(
        holds.gamma2, [np.nan, np.nan, 0, 4 / np.pi * np.arccos(1 / 1.2), 1], atol=0.02
    )


def test_a_cold_glass_goes_on_repinning():
    schedule = [vp.Ramp(4, 100), vp.Ramp(1.5, 10), vp.Hold(2000)]
    holds = vp.holds(vp.gaussian_pinscape(pins=2000), drag=0.1, schedule=schedule, vortices=1024, **QUIET)
    assert holds.status.tolist() == ["drifting"]


def test_without_holds_the_table_is_empty_with_the_same_columns():
    holds = vp.holds(vp.periodic_pinscape(), drag=1, schedule=[vp.Ramp(1, 10)], vortices=64, **QUIET)
    assert holds.empty and list(holds) == list(COLUMNS)
