from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.analysis.mobility import Samples
from vortexpin.api import record_of
from vortexpin.drives.sinusoid import Sinusoid
from vortexpin.dynamics.run import Numerics, Run
from vortexpin.models.rigid.engine import RigidEngine

pytestmark = pytest.mark.slow

GAMMAS = ["gamma1", "gamma2", "gamma1_dissipative"]
REFERENCE = pd.read_csv(Path(__file__).parents[1] / "data/independent_curves.csv", comment="#")


@pytest.fixture(scope="module")
def published_boxes():
    return cache(lambda sign: vp.gaussian_realisations(6, sign))


@pytest.mark.parametrize(("drag", "period"), [(1, 2e4), (0.1, 2e4), (0.01, 3e4), (1e-3, 3e4), (1e-4, 3e4)])
def test_shortcuts_agree_with_a_plain_run_at_a_quarter_of_the_step(scape, drag, period):
    schedule = Sinusoid(period, cycles=1, bins=15)
    fast = Run(drag, schedule, 128)
    plain = Run(
        drag, schedule, 128, numerics=Numerics(shortcuts=False, step=RigidEngine(scape, fast).step_for(5) / 4)
    )
    records = [record_of(scape, run) for run in (fast, plain)]
    a, b = (Samples.of(record, drag) for record in records)
    for name in GAMMAS:
        (ours, error), (theirs, other_error) = (s.estimate(lambda means, n=name: means[n]) for s in (a, b))
        # Where every vortex does the same the errors vanish, and the accuracy setting is what is promised.
        deviation = (ours - theirs) / np.sqrt(error**2 + other_error**2 + fast.numerics.accuracy**2)
        assert np.abs(deviation).max() < 4, name
        assert np.sqrt(np.mean(deviation**2)) < 1.4, name
    assert records[0].attrs["steps"] < records[1].attrs["steps"] / 4


@pytest.mark.parametrize("drag", [1, 0.01, 1e-4])
def test_a_skipped_vortex_keeps_its_traps_drift(scapes, drag):
    # Below every fold nothing is chaotic, so the two runs must agree far inside their errors.
    def run(shortcuts):
        schedule = Sinusoid(2e5, peak_lag=0.9, cycles=0.5, bins=5)
        return record_of(scapes["periodic"], Run(drag, schedule, 64, numerics=Numerics(shortcuts=shortcuts)))

    fast, plain = run(True), run(False)
    assert fast.attrs["steps"] < 0.7 * plain.attrs["steps"]
    assert plain["shift1"].abs().max() > 0.2
    np.testing.assert_allclose(fast[["shift1", "shift2"]], plain[["shift1", "shift2"]], atol=3e-4)


def test_a_vortex_that_is_still_spiralling_in_is_not_skipped(scapes):
    fast, plain = (
        vp.relax(scapes["periodic"], drag=0.01, lag=0.5, vortices=256, shortcuts=on) for on in (True, False)
    )
    np.testing.assert_allclose(fast["speed"], plain["speed"], atol=1e-4)


@pytest.mark.parametrize("drag", [1, 0.1, 0.01])
@pytest.mark.parametrize("pinscape", ["periodic", "attractive", "repulsive"])
def test_against_an_independent_engine(scapes, published_boxes, pinscape, drag):
    reference = REFERENCE.query("pinscape == @pinscape and drag == @drag")
    periodic = pinscape == "periodic"
    # The reference does not state its window in time, which matters at the periodic pinscape's kinks.
    windows = (1, 4, 10) if periodic else (4,)
    run = Run(drag, Sinusoid(1e5, bins=1000), 1024 if periodic else 128)
    samples = Samples.of(record_of(scapes["periodic"] if periodic else published_boxes(pinscape), run), drag)
    assert len(reference) >= 6

    def at_reference_lags(means, name):
        merged = (
            [x.reshape(-1, n).mean(axis=1) for x in (samples.bins.lag.to_numpy(), means[name])]
            for n in windows
        )
        return np.array([np.interp(reference["lag"], *curve) for curve in merged])

    for name in ("gamma1", "gamma2"):
        ours, errors = samples.estimate(lambda means, name=name: at_reference_lags(means, name))
        miss = reference[name] - np.clip(reference[name], ours.min(axis=0), ours.max(axis=0))
        variance = errors.max(axis=0) ** 2 + reference[f"{name}_spread"] ** 2 / 4 + run.numerics.accuracy**2
        assert np.abs(miss / np.sqrt(variance)).max() < 3.5, name


def error_over_scatter(curves, name, rows):
    values, errors = (np.array([curve[key][rows] for curve in curves]) for key in (name, f"{name}_err"))
    return np.sqrt(np.mean(np.mean(errors**2, axis=0) / values.var(axis=0, ddof=1)))


@pytest.mark.parametrize("name", ["periodic", "attractive"])
def test_errors_match_the_scatter_between_independent_ensembles(scapes, name):
    size = {"drag": 0.1, "vortices": 400, "bins": 12}
    sweeps = [vp.sweep(scapes[name], period=2e3, peak_lag=3, seed=seed, **size) for seed in range(40)]
    for column in [*GAMMAS, "u1", "u2", "hall_angle", "unpinning_rate"]:
        assert error_over_scatter(sweeps, column, slice(3, None)) == pytest.approx(1, abs=0.25), column
    relaxations = [vp.relax(scapes[name], lag=1, drag_times=3, seed=seed, **size) for seed in range(40)]
    assert error_over_scatter(relaxations, "speed", slice(None)) == pytest.approx(1, abs=0.25)


def test_errors_over_realisations_match_the_scatter_between_sets_of_boxes():
    size = {"drag": 1, "period": 2e3, "vortices": 256, "bins": 10, "peak_lag": 3}
    sets = [vp.gaussian_realisations(4, pins=200, seed=seed) for seed in range(30)]
    several = [vp.sweep(scapes, seed=seed, **size) for seed, scapes in enumerate(sets)]
    single = [vp.sweep(scapes[0], seed=seed, **size) for seed, scapes in enumerate(sets)]
    assert error_over_scatter(several, "gamma2", slice(4, None)) == pytest.approx(1, abs=0.3)
    assert error_over_scatter(single, "gamma2", slice(4, None)) < 0.5
