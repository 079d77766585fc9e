"""The census of one or two pins, against formulas, quadrature and traced paths."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.ndimage import label
from scipy.optimize import brentq

from vortexpin.kinetics.census.census import OPEN_LAGS, take_census
from vortexpin.pinscapes.tables.pins import Pins, tabulate_pins

DEPTH, SIDE = 3.0, 24.0


def census_of(xs, depths, direction=0.0, probes=1, drag=0.1):
    count = len(xs)
    pins = Pins(
        SIDE / 2 + np.array(xs), np.full(count, SIDE / 2), -np.array(depths), np.ones(count), (SIDE, SIDE)
    )
    scape = tabulate_pins(pins, 8, {})
    return take_census(scape, [direction], np.random.default_rng(0), drag=drag, vortices=1, probes=probes)[0]


def real(census):
    """Far from the pins, rounding leaves traps of no strength."""
    return np.sort(census.traps[census.traps["upper"] > 0.01], order="upper")


def pool_by_quadrature(xs, depths, lag, saddle_between):
    """∫∇²Φ dA and the area below the saddle, for pins on the x axis."""

    def slope(x):
        return sum(d * (x - c) * np.exp(-((x - c) ** 2) / 2) for c, d in zip(xs, depths, strict=True)) - lag

    saddle = brentq(slope, *saddle_between)
    x, y = np.meshgrid(np.linspace(-8, saddle, 900), np.linspace(-4, 4, 701))
    squares = [(x - c) ** 2 + y**2 for c in xs]
    height = -lag * x - sum(d * np.exp(-r2 / 2) for d, r2 in zip(depths, squares, strict=True))
    curvature = sum(d * (2 - r2) * np.exp(-r2 / 2) for d, r2 in zip(depths, squares, strict=True))
    regions, _ = label(height < height[350, -1])
    pool = regions == regions[350, -3]
    cell = (x[0, 1] - x[0, 0]) * (y[1, 0] - y[0, 0])
    return curvature[pool].sum() * cell, pool.sum() * cell


@pytest.mark.parametrize("direction", [0.0, 2.1])
def test_a_pin_holds_up_to_its_greatest_force(direction):
    (trap,) = real(census_of([0.0], [DEPTH], direction))
    assert (trap["lower"], trap["upper"]) == pytest.approx(DEPTH * np.exp(-0.5) * np.array([-1, 1]), abs=1e-3)
    assert np.isnan(trap["hop"]).all()


@pytest.mark.parametrize("lag", [0.3, 1.0, 1.6, 1.8])
def test_the_capture_integral_matches_quadrature_even_near_the_fold(lag):
    exact, _ = pool_by_quadrature([0.0], [DEPTH], lag, (1, 6))
    measured = census_of([0.0], [DEPTH], 0.7).capture_density([lag])[0] * SIDE**2
    assert measured == pytest.approx(exact, rel=0.08)


def test_the_open_area_leaves_out_the_pool():
    _, area = pool_by_quadrature([0.0], [DEPTH], 0.6, (1, 6))
    closed = 1 - np.interp(0.6, OPEN_LAGS, census_of([0.0], [DEPTH], probes=5000).open_area)
    assert closed * SIDE**2 == pytest.approx(area, rel=0.3)


def test_traps_in_one_pool_share_its_flux_and_hand_on_their_vortices():
    xs, depths = [-2.6, 0.0], [3.0, 4.0]
    census = census_of(xs, depths)
    weak, strong = real(census)
    assert weak["hop"][1, :2] == pytest.approx((strong["lower"], strong["upper"]), abs=1e-3)
    outer, _ = pool_by_quadrature(xs, depths, 0.1, (1, 6))
    assert census.capture_density([0.1])[0] * SIDE**2 == pytest.approx(outer, rel=0.2)


@pytest.mark.parametrize(("drag", "lag"), [(0.1, 1.3), (0.3, 1.6), (1, 1.3), (1, 1.8)])
def test_the_capture_at_finite_drag_matches_the_width_of_the_basin(drag, lag):
    def motion(_, flat):
        x, y = flat.reshape(2, -1)
        pull = DEPTH * np.exp(-(x**2 + y**2) / 2)
        gx, gy = x * pull - lag, y * pull
        return np.r_[gy - drag * gx, -gx - drag * gy]

    starts = np.linspace(-4, 4, 800) - 6 * drag
    ends = solve_ivp(motion, (0, 60), np.r_[starts, np.full(800, -6.0)], rtol=1e-6).y[:, -1]
    flux = lag * (np.hypot(*ends.reshape(2, -1)) < 2).sum() * (starts[1] - starts[0])
    censuses = [census_of([0.0], [DEPTH], direction, drag=drag) for direction in np.linspace(0, 1, 6)]
    focused, plain = (
        drag * SIDE**2 * np.mean([census.capture_density([lag]) for census in each])
        for each in ([census.at_drag(drag) for census in censuses], censuses)
    )
    assert focused == pytest.approx(flux, rel=0.07)
    assert plain < 0.8 * flux
