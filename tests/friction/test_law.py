import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.table import Column, MaskedColumn

from vortexpin.analysis.exact import large_lag
from vortexpin.core.errors import InputError
from vortexpin.crust.scales import Scales
from vortexpin.friction.law import FrictionLaw

LAGS = np.linspace(0.013, 12, 700)


@pytest.fixture(params=["periodic", "tabulated"])
def law(request, law_until):
    return FrictionLaw.periodic(0.3) if request.param == "periodic" else law_until(7)


@pytest.mark.parametrize("axis", [(0, 0, 1), (0, 0, -1), (1, -2, 2)])
def test_every_force_satisfies_the_equation_of_motion(law, axis):
    kappa, drag = np.array(axis) / np.linalg.norm(axis), law.drag
    lag = 3 * np.random.default_rng(0).normal(size=(200, 3))
    v = lag - np.outer(lag @ kappa, kappa)
    size = np.linalg.norm(v, axis=1)
    e2 = v / size[:, None]
    e1 = -np.cross(kappa, e2)

    def vector(first, second):
        return first[:, None] * e1 + second[:, None] * e2

    velocity = vector(drag * law.gamma1(size) * size, law.gamma2(size) * size) / (1 + drag**2)
    magnus, f = np.cross(kappa, velocity - v), vector(*law.pinning_force(size))
    assert np.allclose(vector(*law.magnus(size)), magnus)
    assert np.allclose(magnus - drag * velocity + f, 0)
    assert np.allclose(law.friction(lag, axis), -magnus)
    from_force = (drag**2 * np.cross(kappa, v) + f - drag * (np.cross(kappa, f) + v)) / (1 + drag**2)
    assert np.allclose(law.friction(lag, axis), from_force)


def test_the_law_is_odd_and_never_creates_energy(law):
    assert np.array_equal(law.magnus(-LAGS), -np.array(law.magnus(LAGS)))
    assert np.array_equal(law.pinning_force(-LAGS), -np.array(law.pinning_force(LAGS)))
    assert (law.hvbk(LAGS)[0] >= 0).all()
    lags = np.stack([0 * LAGS, LAGS], axis=-1)
    assert np.array_equal(law.friction(-lags), -law.friction(lags))
    assert ((law.friction(lags) * lags).sum(axis=-1) <= 0).all()
    assert not law.friction([0, 0]).any()


def test_derivatives_match_differences_in_cgs(law):
    law = law.in_units(Scales("30 fm", "2 km/s"))
    lags, step = 2e5 * np.concatenate([LAGS, -LAGS]), 0.02
    differences = (np.array(law.hvbk(lags + step)) - law.hvbk(lags - step)) / (2 * step)
    assert np.allclose(law.hvbk_derivatives(lags), differences, rtol=1e-4, atol=1e-13)


def test_the_periodic_kinks_are_sharp():
    law = FrictionLaw.periodic(0.01)
    assert law.gamma1(1.0) == 0 < law.gamma1(1 + 1e-12)
    assert law.gamma1(np.sqrt(2)) == pytest.approx(1.5)
    below, above = law.hvbk_derivatives(np.sqrt(2) + np.array([-1e-9, 1e-9]))[1]
    assert (below, above) == (pytest.approx(-4 / np.pi / np.sqrt(2), rel=1e-3), 0)
    assert not law.warnings
    assert FrictionLaw.periodic(1).warnings


def test_a_tail_of_many_decades_keeps_its_relative_accuracy(law_until, known_mobilities):
    law, lags = law_until(7), LAGS[LAGS > 0.5]
    assert law.gamma2(0.5) < 1e-12
    assert np.allclose([law.gamma1(lags), law.gamma2(lags)], known_mobilities(lags), rtol=3e-3, atol=0)


def test_it_joins_the_large_lag_law_smoothly_where_the_data_reach_it(law_until):
    law = law_until(4.8)
    assert law.lag_range == (0, np.inf)
    for function in (law.hvbk, law.hvbk_derivatives):
        assert np.allclose(function(4.8 - 1e-8), function(4.8 + 1e-8), rtol=1e-5)
    assert np.allclose([law.gamma1(50), law.gamma2(50)], large_lag(50, 0.3), rtol=1e-6)
    assert np.isnan(law.capture_rate(50))


def test_it_refuses_to_extrapolate_otherwise(law_until):
    law = law_until(4.3, first_lag=2)
    assert law.lag_range == pytest.approx((2, 4.3))
    assert np.isfinite(law.gamma1(law.lag_range)).all()
    for lag in (4.31, -4.31, 1.9, [3, 5], np.nan):
        with pytest.raises(InputError, match="covers lags 2 to 4.3 v0 and does not extrapolate"):
            law.magnus(lag)


def test_units_scale_the_law(law_until):
    model = law_until(7)
    law = model.in_units(Scales("2 nm", "4 m/s", "1e-3 cm2/s"))
    assert law.gamma1(1600) == law.gamma1(16 * u.m / u.s) == model.gamma1(4)
    assert law.magnus(16 * u.m / u.s)[1].to_value(u.m / u.s) == pytest.approx(4 * model.magnus(4)[1])
    assert law.friction([0, 16] * u.m / u.s).value == pytest.approx(400 * model.friction([0, 4]))
    assert law.capture_rate(1600) == pytest.approx(np.exp(-4) / 5e-10)
    assert law.timescale.value == pytest.approx(5e8)
    for wrong in (lambda: model.gamma1(4 * u.m / u.s), lambda: law.gamma1(4 * u.rad / u.s)):
        with pytest.raises(InputError, match="does not suit"):
            wrong()


def test_sampling_noise_in_a_tail_leaves_slopes_and_the_pinning_force_clean(known_mobilities):
    lag = np.arange(0.1, 7, 0.025)
    gamma1, gamma2 = known_mobilities(lag)
    error = 0.1 / (1 + np.exp(4 * (lag - 4))) + 1e-5
    shared = 1 + error * np.repeat(np.random.default_rng(0).normal(size=len(lag)), 3)[: len(lag)]
    noisy = {"lag": lag, "gamma1": gamma1 * shared, "gamma2": gamma2 * shared}
    curve = pd.DataFrame(noisy | {"gamma1_err": gamma1 * error, "gamma2_err": gamma2 * error})
    law = FrictionLaw.from_slow_limit(curve, drag=0.3, rate=1e-9, branch="rising")
    tail = (lag > 0.5) & (lag < 3.5)
    steepness = -1.09 * law.hvbk_derivatives(lag)[1] / law.gamma2(lag)
    assert np.abs(steepness - np.gradient(np.log(gamma2), lag))[tail].max() < 1  # 8, and ±3 unsmoothed
    excess = law.gamma1(lag) / law.gamma2(lag) - 1  # some 0.1 in the tail, like the noise of each γ
    assert np.allclose(excess, gamma1 / gamma2 - 1, rtol=0.05)


def test_a_lag_that_states_its_unit_is_converted_or_refused():
    law = FrictionLaw.periodic(0.01).in_units(Scales("5 nm", "1 km/s"))
    frame = pd.DataFrame({"lag": [1.2, 1.3]})
    frame.attrs["units"] = {"lag": "km/s"}
    lags = [1.2, 1.3] * u.km / u.s
    for given in (Column(lags), MaskedColumn(lags), list(lags), frame["lag"]):
        np.testing.assert_allclose(law.gamma2(given), law.gamma2([1.2e5, 1.3e5]))
        assert u.allclose(law.magnus(given)[1], law.magnus(lags)[1])
        with pytest.raises(InputError, match="does not suit"):
            FrictionLaw.periodic(0.01).gamma2(given)
    frame.attrs["units"] = {"lag": "v0"}
    with pytest.raises(InputError, match="'v0' does not suit"):
        law.gamma2(frame["lag"])


@pytest.mark.parametrize(
    "call",
    [
        lambda: FrictionLaw.periodic(1e200),
        lambda: FrictionLaw.periodic(0.1).gamma1(1e300),
        lambda: FrictionLaw.periodic(0.1).gamma1("fast"),
        lambda: FrictionLaw.periodic(0.1).friction([1, 1], axis=1),
        lambda: FrictionLaw.periodic(0.1).in_units("cgs"),
        lambda: FrictionLaw.from_sweep(None),
        lambda: Scales("1e300 km", "1e-300 cm/s"),
    ],
)
def test_an_absurd_argument_is_refused(call):
    with pytest.raises(InputError):
        call()
