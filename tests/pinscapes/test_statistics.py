import numpy as np
import pytest

import vortexpin as vp
from vortexpin.pinscapes.tables import statistics

SEPARATIONS = np.array([[0, 0], [0.7, 0], [0, 1.5], [1.2, 1.6], [-2, 2], [4, 0.5]])
ENTRIES = {"force_xx": (0, 0), "force_xy": (0, 1), "force_yy": (1, 1)}


@pytest.mark.parametrize(("sign", "ratio"), [("attractive", 1), ("repulsive", 1), ("attractive", 2)])
def test_gaussian_means_variances_and_correlations(sign, ratio):
    scape = vp.gaussian_pinscape(sign, 40_000, 1, sigma_over_lp=ratio)
    points = np.random.default_rng(0).uniform(0, scape.box[0], (100_000, 2))
    potential, force = scape.potential(points), scape.force(points)
    assert abs(potential.mean()) < 0.015 and np.abs(force.mean(axis=0)).max() < 0.01
    np.testing.assert_allclose(force.var(axis=0), 0.5, rtol=0.05 * ratio)
    assert np.sign(np.mean(potential**3)) == (1 if sign == "repulsive" else -1)

    pins = {"strength": 1 / ratio, "density": ratio**2 / np.pi}
    measured = statistics.measured_correlations(scape, SEPARATIONS)
    tensor = statistics.gaussian_force_correlation(SEPARATIONS, **pins)
    exact = {name: tensor[:, i, j] for name, (i, j) in ENTRIES.items()}
    for name, values in (exact | {"potential": statistics.gaussian_correlation(SEPARATIONS, **pins)}).items():
        assert measured[f"{name}_err"].max() < 0.04
        assert np.all(np.abs(measured[name] - values) < 4 * measured[f"{name}_err"]), name


def test_periodic_means_variances_and_correlations():
    scape = vp.periodic_pinscape()
    grid = np.stack(np.meshgrid(*2 * [np.arange(50) * scape.box[0] / 50]), axis=-1).reshape(-1, 2)
    potential, force = scape.potential(grid), scape.force(grid)
    assert abs(potential.mean()) < 1e-6 and np.abs(force.mean(axis=0)).max() < 1e-6
    np.testing.assert_allclose(force.var(axis=0), 0.5, rtol=1e-4)
    assert np.hypot(*force.T).max() < np.sqrt(2) + 1e-4
    for z in SEPARATIONS:
        correlation = np.mean(potential * scape.potential(grid + z))
        assert correlation == pytest.approx(statistics.periodic_correlation(z), abs=1e-4)
        tensor = force.T @ scape.force(grid + z) / len(grid)
        np.testing.assert_allclose(tensor, statistics.periodic_force_correlation(z), atol=1e-4)


@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_the_laws_in_any_dimension_are_campbells_integrals(dimensions):
    pins, spacing = {"strength": -1.7, "density": 0.3, "width": 0.8}, 0.25
    x = np.stack(np.meshgrid(*dimensions * [np.arange(-7, 7, spacing)]), axis=-1).reshape(-1, dimensions)
    z, measure = np.array([0.9, -0.5, 0.3])[:dimensions], pins["density"] * spacing**dimensions

    def pin(r):
        potential = pins["strength"] * np.exp(-(r**2).sum(axis=1) / (2 * pins["width"] ** 2))
        return potential, potential[:, None] * r / pins["width"] ** 2

    (here, force_here), (there, force_there) = pin(x), pin(x + z)
    assert statistics.gaussian_mean(dimensions, **pins) == pytest.approx(measure * here.sum())
    assert statistics.gaussian_correlation(z, **pins) == pytest.approx(measure * here @ there)
    np.testing.assert_allclose(
        statistics.gaussian_force_correlation(z, **pins), measure * force_here.T @ force_there
    )
