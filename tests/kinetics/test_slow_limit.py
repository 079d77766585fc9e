import math
import warnings

import numpy as np
import pytest

import vortexpin as vp
from vortexpin.core.tables import read_table
from vortexpin.kinetics.slow_limit import half_point, slow_limit
from vortexpin.kinetics.validity import ValidityWarning


def curve(sign="attractive", drag=0.01, **arguments):
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):
        return slow_limit(sign, drag, **{"samples": 512} | arguments)


def half(**arguments):
    return half_point(curve(**arguments))["half_point"]


@pytest.mark.parametrize("sign", ["attractive", "repulsive"])
@pytest.mark.parametrize("drive", [{"period": 1e4}, {"period": 1e15}, {"rate": 1e-33}])
def test_the_lag_runs_on_until_the_large_lag_law_holds(sign, drive):
    table = curve(sign, **drive)
    numbers = table[["gamma1", "gamma2", "capture_rate", "gamma1_err", "gamma2_err", "capture_rate_err"]]
    assert np.isfinite(numbers).all().all() and (numbers >= 0).all().all()
    assert table.lag.is_monotonic_increasing
    last = table.iloc[-1]
    assert (last.gamma1, last.gamma2) == pytest.approx((1 + 1 / last.lag**2, 1), abs=0.01)


def test_half_of_the_vortices_move_at_the_half_point():
    table = curve(period=1e15)
    assert np.interp(half_point(table)["half_point"], table.lag, table.gamma2) == pytest.approx(0.5)


def test_the_capture_distance_is_the_drift_between_two_captures():
    table = curve(period=1e15).query("3 < lag < 6")  # where nearly all level lines are open
    drift = 0.01 * table.lag / (1 + 0.01**2)
    np.testing.assert_allclose(table.capture_distance, drift / table.capture_rate, rtol=0.02)


def test_the_half_point_keeps_rising_and_depends_on_drag_times_period():
    halves = [half(period=period) for period in (1e6, 1e15, 1e26)]
    assert halves[0] + 3 < halves[1] < halves[2] - 3
    assert half(drag=1e-4, period=1e17) == pytest.approx(halves[1], abs=0.03)


@pytest.mark.slow
def test_stacked_pins_make_the_tail():
    gaussian = half(period=1e26, sigma_over_lp=math.inf, samples=1024)
    assert gaussian < half(period=1e26, sign="repulsive") < half(period=1e26)


def test_a_sinusoid_is_like_a_ramp_at_its_rate_and_the_falling_branch_lies_above():
    rising = curve(period=1e15, peak_lag=10)
    assert half(rate=rising.attrs["rate"]) == pytest.approx(half_point(rising)["half_point"], abs=0.02)
    falling = curve(period=1e15, peak_lag=10, branch="falling")
    assert falling.lag.equals(rising.lag)
    assert 0.1 < (falling.gamma2 - rising.gamma2).max() < 0.6
    assert falling.gamma2.iloc[100] < 1e-9


def test_it_warns_only_beyond_a_limit():
    assert curve(period=1e15).attrs["warnings"] == []
    with pytest.warns(ValidityWarning) as caught:
        table = slow_limit("attractive", 0.01, period=1e26, samples=512)
    assert [str(warning.message) for warning in caught] == table.attrs["warnings"]
    assert "crust is thick" in table.attrs["warnings"][0] and "rarer than" in table.attrs["warnings"][1]
    assert table.local.iloc[0] and not table.local.iloc[-1]
    assert curve(period=1e26, thickness=1e40, vortex_density=1e-40).attrs["warnings"] == []
    assert "drag" in curve(drag=2, period=1e6).attrs["warnings"][0]
    assert "fast" in curve(period=1e4).attrs["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({}, "either period"),
        ({"period": 1e9, "rate": 1e-9}, "either period"),
        ({"rate": -1e-9}, "rate"),
        ({"rate": 1e-60}, "too slowly"),
        ({"rate": 1e-9, "sign": "sticky"}, "attractive"),
        ({"rate": 1e-9, "branch": "up"}, "rising"),
        ({"rate": 1e-9, "drag": 0}, "drag"),
        ({"rate": 1e-9, "peak_lag": 1e9}, "peak_lag"),
        ({"rate": 1e-9, "sigma_over_lp": 0.01}, "sigma_over_lp"),
        ({"rate": 1e-9, "samples": 1e9}, "samples"),
    ],
)
def test_mistakes_are_named(arguments, named):
    with pytest.raises(vp.InputError, match=named):
        curve(**arguments)


def test_the_campaign_tabulates_it(quick_results):
    halves = read_table(quick_results / "tables/half_points.parquet").query("branch == 'rising'")
    assert halves.half_point.is_monotonic_increasing
    assert (halves.drag_period.min(), halves.drag_period.max()) == (1e2, 1e24)
    errors = read_table(quick_results / "tables/master_equation_errors.parquet")
    assert abs(errors.query("drag == 0.1 and quantity == 'gamma2'").difference.item()) < 0.1
    assert set(read_table(quick_results / "tables/trap_census.parquet").source) == {"box", "sampled"}
