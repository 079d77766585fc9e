"""The card's kernel against the CPU's engine, and against exact laws."""

import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.analysis import exact
from vortexpin.drives.constant import Constant
from vortexpin.drives.sinusoid import Sinusoid
from vortexpin.dynamics import checkpoint
from vortexpin.dynamics.ensemble import uniform_positions
from vortexpin.dynamics.model import SUMS
from vortexpin.dynamics.run import Numerics, Run
from vortexpin.dynamics.simulation import simulate
from vortexpin.models.gpu.rigid import RigidOnCard

ON_GPU = Numerics(device="gpu")
pytestmark = pytest.mark.usefixtures("gpu")


def assert_follows_the_cpu(scape, run):
    start = uniform_positions(scape, run.vortices, 0) - 0.5 * np.array(scape.start_area)
    found, expected = (
        simulate(vp.Rigid(), scape, each, start, by_vortex=True) for each in (run, run.on_cpu())
    )
    misses = (found[list(SUMS)] - expected[list(SUMS)]).abs()
    assert misses.max().max() < 0.02 and misses.median().max() < 2e-5
    assert expected[list(SUMS)].abs().median().min() > 0.1


@pytest.mark.parametrize("temperature", [0, 0.3])
def test_each_vortex_follows_the_cpus_path(scape, temperature):
    schedule = Sinusoid(16, peak_lag=4, cycles=0.75, bins=1)
    assert_follows_the_cpu(scape, Run(0.3, schedule, 150, temperature=temperature, numerics=ON_GPU))


@pytest.mark.parametrize("temperature", [0, 0.3])
def test_a_box_need_be_neither_square_nor_large(temperature):
    y, x = np.meshgrid(np.arange(12) / 12, np.arange(37) / 37, indexing="ij")
    scape = vp.Pinscape.from_samples(np.cos(2 * np.pi * x) + 0.3 * np.sin(2 * np.pi * (x + y)), (9, 4), {})
    assert_follows_the_cpu(scape, Run(0.3, Constant(-3, 10, 1), 30, temperature=temperature, numerics=ON_GPU))


def test_a_whole_cycle_agrees_with_the_cpu_within_errors(scape, gpu):
    found, expected = (
        vp.sweep(scape, drag=0.3, period=2000, cycles=1, vortices=512, bins=5, seed=seed, device=device)
        for seed, device in ((1, "gpu"), (2, "cpu"))
    )
    assert list(found) == list(expected) and found.attrs["device"] == "gpu"
    for name in ("gamma1", "gamma2", "gamma1_dissipative"):
        errors = np.hypot(found[f"{name}_err"], expected[f"{name}_err"])
        np.testing.assert_array_less((found[name] - expected[name]).abs(), 4 * errors + 2e-3)


@pytest.mark.parametrize("drag", [0.01, 1, 10])
def test_a_free_vortex_has_unit_mobilities(drag, gpu):
    flat = vp.Pinscape(np.zeros((16, 16)), (10, 10))
    curve = vp.sweep(flat, drag=drag, period=100, vortices=8, cycles=1, bins=10, **gpu)
    np.testing.assert_allclose(curve[["gamma1", "gamma2", "gamma1_dissipative"]], 1, atol=1e-3)


@pytest.mark.parametrize("drag", [1, 0.001])
def test_power_balance_holds_for_every_vortex(scape, drag):
    run = Run(drag, Constant(1.3, 10 / drag, bins=1), 64, numerics=Numerics(1e-4, device="gpu"))
    record = simulate(vp.Rigid(), scape, run)
    assert record.dissipated.min() > 0 and record.stored.abs().max() > 1
    np.testing.assert_allclose(1.3 * record.shift1, record.dissipated + record.stored, atol=0.02, rtol=2e-3)


def test_the_periodic_pinscape_reaches_its_slow_limit(scapes, gpu):
    curve = vp.sweep(scapes["periodic"], drag=0.003, period=3e5, vortices=256, peak_lag=2, bins=100, **gpu)
    away_from_kink = np.abs(curve.lag - 1) > 0.05
    expected = exact.periodic_slow_limit(curve.lag)[1]
    np.testing.assert_allclose(curve.gamma2[away_from_kink], expected[away_from_kink], atol=0.04)
    assert np.abs(curve.gamma2[curve.lag < 0.98]).max() < 1e-3


def test_warm_vortices_follow_boltzmann(scapes, gpu):
    scape, axis = scapes["periodic"], np.arange(200) / 200 * scapes["periodic"].box[0]
    paths = vp.paths(
        scape, drag=0.3, schedule=vp.Hold(4000), vortices=64, samples=400, temperature=0.5, **gpu
    )
    means = scape.potential(paths[["x", "y"]]).reshape(64, -1)[:, 20:].mean(axis=1)
    levels = scape.potential(np.stack(np.meshgrid(axis, axis), axis=-1))
    assert means.std() / 8 < 0.01
    assert means.mean() == pytest.approx(
        np.average(levels, weights=np.exp(-levels / 0.5)), abs=means.std() / 2
    )


def test_a_users_drive_and_a_target_error_work(scapes, gpu):
    class Pulse(vp.Drive):
        def lag_at(self, time):
            return 4 * np.exp(-(((time - 50) / 20) ** 2))

        def edges(self):
            return np.array([0, 30, 70, 100])

    found, expected = (
        vp.drive(scapes["periodic"], drag=1, schedule=Pulse(), target_error=0.02, device=device)
        for device in ("gpu", "cpu")
    )
    assert found.gamma2_err.max() < 0.02 and found.gamma2.max() > 0.5
    np.testing.assert_allclose(found.gamma2, expected.gamma2, atol=2e-3)


@pytest.mark.parametrize("temperature", [0, 0.2])
def test_batches_shards_and_checkpoints_change_no_number(scapes, temperature, tmp_path, monkeypatch):
    run = Run(0.1, Sinusoid(1000, bins=10), 300, temperature=temperature, numerics=ON_GPU)
    arguments = vp.Rigid(), scapes["attractive"], run, uniform_positions(scapes["attractive"], 300, 0)
    whole = simulate(*arguments)
    monkeypatch.setattr(RigidOnCard, "efficient_batch", 40)
    monkeypatch.setattr(checkpoint, "INTERVAL", 0)
    shards = [simulate(*arguments, groups=groups, threads=3) for groups in (range(5), range(5, 64))]
    pd.testing.assert_frame_equal(pd.concat(shards, ignore_index=True), whole, check_exact=True)

    def interrupt(fraction):
        if fraction > 0.6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(*arguments, checkpoint=tmp_path / "state", progress=interrupt)
    resumed = simulate(*arguments, checkpoint=tmp_path / "state")
    pd.testing.assert_frame_equal(resumed, whole, check_exact=True)
    assert 0 < resumed.attrs["steps"] < whole.attrs["steps"] / 2
