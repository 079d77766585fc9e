import numpy as np
import pytest

from vortexpin.core.errors import InputError
from vortexpin.pinscapes.tables.gaussian import gaussian_pinscape
from vortexpin.pinscapes.tables.grid import pinscape_from_grid

BOX = (4 * np.pi, 2 * np.pi)
POINTS = np.random.default_rng(0).uniform(0, 20, (1000, 2))


def waves(columns=96, rows=40, endpoint=False, stretch=1.0):
    x = np.linspace(0, stretch * BOX[0], columns, endpoint=endpoint)
    y = np.linspace(0, BOX[1], rows, endpoint=endpoint)[:, None]
    return np.sin(x + y) + np.cos(x / 2)


def assert_has_the_waves_force(scape):
    x, y = POINTS.T
    exact = np.column_stack([np.sin(x / 2) / 2 - np.cos(x + y), -np.cos(x + y)])
    np.testing.assert_allclose(scape.force(POINTS), exact, atol=2e-4)


@pytest.mark.parametrize("values", [waves(), waves(endpoint=True), waves() + 1e8])
def test_arrays_and_files_give_the_exact_force(tmp_path, values):
    np.save(tmp_path / "grid.npy", np.asfortranarray(values))
    np.savetxt(tmp_path / "grid.txt", values, header="a potential")
    for source in (values, tmp_path / "grid.npy", tmp_path / "grid.txt"):
        assert_has_the_waves_force(pinscape_from_grid(source, BOX))


def test_equal_edges_are_kept_where_they_are_a_symmetry():
    centres = np.cos(2 * np.pi * (np.arange(32) + 0.5) / 32)
    assert pinscape_from_grid(np.outer(centres, centres), 10).coefficients.shape == (32, 32)


def test_a_pin_across_the_edge_is_not_mistaken_for_a_jump():
    distance = np.minimum(np.arange(80), 80 - np.arange(80)) / 4
    scape = pinscape_from_grid(-np.exp(-(distance**2 + distance[:, None] ** 2) / 2), 20)
    np.testing.assert_allclose(scape.force([[1, 0]]), [[-np.exp(-0.5), 0]], atol=1e-3)


def test_a_grid_is_accepted_only_while_its_force_is_right():
    fine = gaussian_pinscape(pins=200, points_per_sigma=8)
    force = fine.force(POINTS)

    def resampled(points_per_sigma):
        size = round(fine.box[0] * points_per_sigma)
        axis = np.arange(size) * fine.box[0] / size
        return pinscape_from_grid(fine.potential(np.stack(np.meshgrid(axis, axis), axis=-1)), fine.box)

    assert np.std(resampled(1.5).force(POINTS) - force) < 0.015 * np.std(force)
    with pytest.raises(InputError, match="too coarse"):
        resampled(1.1)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (waves(stretch=0.9), "not periodic in x"),
        (waves() + np.linspace(0, 0.1, 40)[:, None], "not periodic in y"),
        (waves(2000, 1000, stretch=0.999), "not periodic in x"),
        (waves(8, 40), "too coarse or too noisy in x"),
        (waves().round(1), "too coarse or too noisy"),
        (np.where(np.eye(8, k=3), np.nan, 0), r"nan at index \[0, 3\]"),
        (np.zeros((100, 3)), r"shape \(100, 3\)"),
        (np.zeros((8, 8), complex), "real numbers"),
        (np.full((8, 8), None), "damaged array of numbers"),
    ],
)
def test_a_bad_grid_is_refused_with_the_cause(tmp_path, values, message):
    np.save(tmp_path / "grid.npy", values)
    with pytest.raises(InputError, match=message):
        pinscape_from_grid(tmp_path / "grid.npy", BOX)
