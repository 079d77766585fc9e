"""The importance sampling, against an exact density and against the plain census."""

import math

import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.kinetics.box import box_censuses, box_densities
from vortexpin.kinetics.census.rare_traps import tilts
from vortexpin.kinetics.census.unbounded import sampled_densities
from vortexpin.kinetics.limits import SAMPLES
from vortexpin.kinetics.slow_limit import Population, censuses

pytestmark = pytest.mark.slow


def test_a_gaussian_field_has_the_kac_rice_density_over_thirty_decades():
    """The gradient is independent of the Hessian, so a lag thins the minima by exp(−v²)."""
    sampled = pd.DataFrame(sampled_densities(censuses(Population.of("attractive", math.inf, 0, 1024), 0.1)))
    sampled = sampled[sampled.lag <= 8.25]
    ratio = sampled.trap_density / (np.exp(-(sampled.lag**2)) / (4 * math.pi * math.sqrt(3)))
    assert len(sampled) == 33
    assert ratio.mean() == pytest.approx(1, abs=0.15)
    misses = (1 - 1 / ratio) * sampled.trap_density / sampled.trap_density_err
    assert 0.5 < np.sqrt(np.mean(misses**2)) < 2


@pytest.mark.parametrize("sign", ["attractive", "repulsive"])
def test_sampled_traps_match_the_plain_census_where_both_reach(sign):
    scape = vp.gaussian_pinscape(sign, pins=40_000, seed=2)
    counted = pd.DataFrame(box_densities(box_censuses(scape, 1, 0), math.prod(scape.box)))
    population = Population.of(sign, 1, 0, SAMPLES)
    both = counted.merge(pd.DataFrame(sampled_densities(censuses(population, 0.1))), on="lag")
    both = both[both.lag > tilts(population.pins).handover]
    assert len(both) >= 3
    for name in ("trap_density", "capture_density"):
        error = np.hypot(both[f"{name}_err_x"], both[f"{name}_err_y"])
        assert (abs(both[f"{name}_x"] - both[f"{name}_y"]) < 3.5 * error).all()
        ratio = both[f"{name}_x"] / both[f"{name}_y"]
        assert np.average(ratio, weights=(both[f"{name}_y"] / error) ** 2) == pytest.approx(1, abs=0.3)
