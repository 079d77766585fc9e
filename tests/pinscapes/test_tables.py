import numpy as np
import pytest

import vortexpin as vp
from vortexpin.pinscapes.tables.gaussian import gaussian_pins


def direct_sum(pins, points):
    """Φ and f from every pin's nearest image."""
    side = pins.box[0]
    apart = (points[:, None] - np.column_stack([pins.x, pins.y]) + side / 2) % side - side / 2
    each = pins.strength * np.exp(-(apart**2).sum(axis=-1) / 2)
    return each.sum(axis=1) - 2 * np.pi * pins.strength.sum() / side**2, (each[..., None] * apart).sum(axis=1)


@pytest.mark.parametrize("sign", ["attractive", "repulsive"])
@pytest.mark.parametrize("sigma_over_lp", [0.25, 0.5, 1, 3])
def test_the_table_matches_the_direct_sum_across_the_edge_too(sign, sigma_over_lp):
    pins = gaussian_pins(sign, 700, 3, sigma_over_lp=sigma_over_lp)
    scape = vp.gaussian_pinscape(sign, 700, 3, sigma_over_lp=sigma_over_lp)
    random, side = np.random.default_rng(0), scape.box[0]
    anywhere, near_edge = random.uniform(0, side, 1000), random.uniform(-1, 1, 1000)
    points = np.concatenate(
        [
            random.uniform(-side, 2 * side, (1000, 2)),
            np.column_stack([anywhere, near_edge]),
            np.column_stack([near_edge + side, anywhere]),
            np.column_stack([pins.x, pins.y]) + random.normal(0, 0.3, (700, 2)),
        ]
    )
    potential, force = direct_sum(pins, points)
    assert np.hypot(*(scape.force(points) - force).T).max() < 1e-2
    assert np.abs(scape.potential(points) - potential).max() < 2e-3


def test_the_periodic_table_matches_its_formula():
    points = np.random.default_rng(0).uniform(-20, 20, (2000, 2))
    x, y = points.T / np.sqrt(2)
    scape = vp.periodic_pinscape()
    force = np.sqrt(2) * np.column_stack([np.cos(x) * np.sin(y), np.sin(x) * np.cos(y)])
    np.testing.assert_allclose(scape.potential(points), -2 * np.sin(x) * np.sin(y), atol=1e-5)
    np.testing.assert_allclose(scape.force(points), force, atol=1e-4)


def test_force_and_hessian_are_the_potentials_own_derivatives():
    scape = vp.gaussian_pinscape(pins=200)
    points = np.random.default_rng(1).uniform(0, 25, (500, 2))
    for axis, step in enumerate(1e-6 * np.eye(2)):
        slope = (scape.potential(points + step) - scape.potential(points - step)) / 2e-6
        curvature = (scape.force(points - step) - scape.force(points + step)) / 2e-6
        np.testing.assert_allclose(scape.force(points)[:, axis], -slope, atol=1e-7)
        np.testing.assert_allclose(scape.hessian(points)[:, axis], curvature, atol=1e-5)


def test_seeds_and_realisations_differ_and_repeat():
    first, second = vp.gaussian_realisations(2, "Attractive ", 100, 5)
    assert np.array_equal(first.coefficients, vp.gaussian_pinscape("attractive", 1e2, 5).coefficients)
    assert not np.array_equal(first.coefficients, second.coefficients)
    assert not np.array_equal(first.coefficients, vp.gaussian_pinscape("attractive", 100, 6).coefficients)


def test_periodic_traps_end_between_lags_of_1_and_root_2():
    scape = vp.periodic_pinscape()
    np.testing.assert_allclose(vp.find_traps(scape), np.outer([1, 3], [1, 1]) * scape.box[0] / 4, atol=1e-5)
    cases = [(0.99, 45), (1.01, 45), (1.38, 0), (1.42, 0)]
    assert [len(vp.find_traps(scape, lag, direction)) for lag, direction in cases] == [2, 0, 2, 0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: vp.gaussian_pinscape("sticky"), "attractive, repulsive"),
        (lambda: vp.gaussian_pinscape(pins=2.5), "whole number"),
        (lambda: vp.gaussian_pinscape(pins=1e10), "above the limit"),
        (lambda: vp.gaussian_pinscape(pins=1e12, sigma_over_lp=1e4), "above the limit"),
        (lambda: vp.gaussian_pinscape(pins=10, points_per_sigma=1), "resolve a pin"),
        (lambda: vp.periodic_pinscape().force([1, 2, 3]), "shape"),
        (lambda: vp.periodic_pinscape().force([[np.nan, 2]]), "finite"),
        (lambda: vp.Pinscape(np.full((8, 8), np.nan), (1, 1)), "NaN"),
    ],
)
def test_bad_input_is_refused_with_its_cause(make, message):
    with pytest.raises(vp.InputError, match=message):
        make()
