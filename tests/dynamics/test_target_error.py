import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.analysis.mobility import hold_table
from vortexpin.api import record_of
from vortexpin.drives.segments import Segments
from vortexpin.drives.sinusoid import Sinusoid
from vortexpin.dynamics import checkpoint
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.simulation import simulate

pytestmark = pytest.mark.slow

SWEEP = {"drag": 1, "period": 3e3, "bins": 12}


@pytest.fixture(scope="module")
def by_seed(scapes):
    return [vp.sweep(scapes["attractive"], target_error=0.015, seed=seed, **SWEEP) for seed in range(60)]


def test_the_target_is_met_with_few_vortices_where_all_are_free(by_seed):
    scatter = np.std([curve.gamma2 for curve in by_seed], axis=0, ddof=1)
    assert 0.6 * 0.015 < scatter.max() < 1.15 * 0.015
    for curve in by_seed:
        assert curve.gamma2_err.max() < 1.3 * 0.015
        assert curve.vortices_in_bin.is_monotonic_decreasing
        assert curve.attrs["vortices"] == curve.vortices_in_bin.iloc[0] > 2 * curve.vortices_in_bin.iloc[-1]


@pytest.mark.parametrize("name", ["gamma1", "gamma2"])
def test_thinning_biases_neither_a_mean_nor_an_error(scapes, by_seed, name):
    plain = vp.sweep(scapes["attractive"], vortices=65_536, seed=1000, **SWEEP)
    values, errors = (np.array([curve[key] for curve in by_seed]) for key in (name, f"{name}_err"))
    error = np.hypot(values.std(axis=0, ddof=1) / np.sqrt(len(values)), plain[f"{name}_err"])
    assert np.abs((values.mean(axis=0) - plain[name]) / error).max() < 3.5
    ratios = np.mean(errors**2, axis=0) / values.var(axis=0, ddof=1)
    assert np.sqrt(ratios[3:].mean()) == pytest.approx(1, abs=0.2)


def test_the_other_verbs_and_models_meet_a_target(scapes):
    scape, schedule = scapes["attractive"], [vp.Ramp(2.2, 100), vp.Hold(200), vp.Ramp(0, 100)]
    driven = vp.drive(scape, drag=1, schedule=schedule, bins=5, target_error=0.02, temperature=0.05)
    assert 0.01 < driven.gamma2_err[driven.lag > 0.22].max() < 0.026
    assert 0.005 < vp.holds(scape, drag=1, schedule=schedule, target_error=0.02).gamma2_err.max() < 0.026
    assert 0.005 < vp.relax(scape, drag=0.1, lag=2, bins=10, target_error=0.01).speed_err.max() < 0.013
    nuclei, line = vp.random_nuclei(density=0.1), vp.Line(length=16)
    lines = vp.drive(nuclei, model=line, drag=1, schedule=[vp.Ramp(0.6, 20)], bins=3, target_error=0.1)
    assert 0 < lines.gamma2_err.max() < 0.1


def test_realisations_share_the_vortices(scapes):
    one, four = (vp.sweep([scapes["attractive"]] * n, target_error=0.01, **SWEEP) for n in (1, 4))
    assert four.attrs["vortices"] == pytest.approx(one.attrs["vortices"] / 4, rel=0.3)


def test_a_hold_counts_each_bin_by_its_duration_however_it_was_thinned(scapes):
    run = Run(1, Segments((vp.Ramp(2, 1), vp.Hold(8)), bins=8), 256)
    record = record_of(scapes["flat"], run.thinned((256,) * 13 + (128, 64, 64)))
    assert hold_table(record, 1).gamma2.item() == pytest.approx(1, abs=1e-5)


def test_a_thinned_run_is_the_same_in_shards_on_threads_and_after_a_restart(scapes, tmp_path, monkeypatch):
    run = Run(0.1, Sinusoid(2e3, bins=6), 1).thinned((640, 640, 384, 384, 128, 64))
    arguments = vp.Rigid(), scapes["attractive"], run
    whole = simulate(*arguments)
    assert tuple(whole.groupby("bin").vortices.sum()) == run.kept
    last = simulate(*arguments[:2], Run(0.1, run.schedule, 64))
    pd.testing.assert_frame_equal(whole[whole.bin == 5], last[last.bin == 5], check_exact=True)
    shards = [simulate(*arguments, groups=groups, threads=2) for groups in (range(9), range(9, 64))]
    pd.testing.assert_frame_equal(pd.concat(shards, ignore_index=True), whole, check_exact=True)

    monkeypatch.setattr(checkpoint, "INTERVAL", 0)
    for stop in (2, 3, 4, 5):

        def interrupt(time_bin, vortices, stop=stop):
            if time_bin == stop:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            simulate(*arguments, checkpoint=tmp_path / "state", observe=interrupt)
    resumed = simulate(*arguments, checkpoint=tmp_path / "state")
    pd.testing.assert_frame_equal(resumed, whole, check_exact=True)
    assert resumed.attrs["steps"] < whole.attrs["steps"] / 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vortices": 4096}, "cannot go with vortices"),
        ({"start": [[1, 1]]}, "cannot go with start"),
        ({"model": vp.Interacting(strength=0.1)}, "sets their density"),
        ({"target_error": 0}, "above 0"),
        ({"target_error": np.nan}, "finite"),
        ({"target_error": 1}, "For 1%, write 0.01"),
        ({"target_error": 1e-4, "period": 1e9}, "core hours"),
    ],
)
def test_mistakes_are_refused(scapes, arguments, message):
    with pytest.raises(vp.InputError, match=message):
        vp.sweep(scapes["attractive"], **SWEEP | {"target_error": 0.01} | arguments)
