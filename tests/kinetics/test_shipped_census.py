import numpy as np
import pytest

from vortexpin.core.errors import VortexpinError
from vortexpin.kinetics import shipped_census
from vortexpin.kinetics.census.unbounded import sample_replica, smoothed
from vortexpin.kinetics.shipped_census import SIGNS, arguments, code_digest, read, shipped


def test_it_was_sampled_by_this_code():
    assert code_digest() == shipped_census.CODE, "Run: python -m vortexpin.kinetics.shipped_census"


@pytest.mark.slow
def test_a_replica_is_what_sampling_gives():
    """Within rounding, which differs between processors and sends a few long paths elsewhere."""
    fresh, kept = sample_replica(*arguments("repulsive"), 3), read("repulsive")[0][3]
    assert np.allclose(fresh.resting, kept.resting, atol=1e-6) and fresh.drag == kept.drag
    lags = np.arange(0.5, 8, 0.5)
    assert fresh.at_drag(0.1).capture_density(lags) == pytest.approx(
        kept.at_drag(0.1).capture_density(lags), rel=0.01, abs=0
    )


@pytest.mark.parametrize("sign", SIGNS)
def test_its_poolings_are_those_of_its_replicas(sign):
    replicas, found = read(sign)[0], shipped(*arguments(sign))
    for census, chosen in ((found[0], replicas), (found[-1], replicas[:-1])):
        assert np.allclose(census.traps["density"], smoothed(chosen).traps["density"], rtol=1e-9, atol=0)


def test_it_serves_no_other_sample_and_no_edited_code(monkeypatch):
    pins, seed, samples, drag = arguments("attractive")
    for other in ((seed + 1, samples, drag), (seed, samples // 2, drag), (seed, samples, 2 * drag)):
        assert shipped(pins, *other) is None
    monkeypatch.setitem(shipped_census.FILES, "attractive", "of another file")
    with pytest.raises(VortexpinError, match="damaged"):
        shipped(pins, seed, samples, drag)
    monkeypatch.setattr(shipped_census, "CODE", "of other code")
    assert shipped(pins, seed, samples, drag) is None
