"""The thermal force against exact results. Each tolerance is four standard errors plus the step's bias."""

import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.drives.segments import Segments
from vortexpin.drives.sinusoid import Sinusoid
from vortexpin.dynamics.ensemble import uniform_positions
from vortexpin.dynamics.run import GROUPS, Run
from vortexpin.dynamics.simulation import simulate

QUIET = {"threads": 1, "progress": False}


def mobility(drag):
    return drag / (1 + drag**2)


@pytest.fixture(scope="module")
def disordered():
    return vp.gaussian_pinscape(pins=200)


@pytest.mark.parametrize("drag", [0.01, 1, 5])
def test_free_vortices_diffuse_independently_about_their_drift(drag):
    flat = vp.pinscape_from_grid(np.zeros((16, 16)), box=16)
    run = Run(drag, Segments((vp.Ramp(0.5, 1), vp.Hold(2000)), 200), 4 * GROUPS, temperature=0.3)
    hold = simulate(vp.Rigid(), flat, run, uniform_positions(flat, run.vortices, 0)).query("segment == 1")
    drift = 0.5 * np.array([drag, 1]) / (1 + drag**2)
    time = 4 * 10  # each row adds up four vortices over ten t0
    kicks = (hold[["shift1", "shift2"]].to_numpy() - drift * time) / np.sqrt(2 * 0.3 * mobility(drag) * time)
    np.testing.assert_allclose(kicks.mean(axis=0), 0, atol=4 / len(kicks) ** 0.5)
    np.testing.assert_allclose(np.cov(kicks.T), np.eye(2), atol=4 * (2 / len(kicks)) ** 0.5)
    # The variance goes on growing in proportion to time, and no two groups share their noise.
    by_group = kicks.reshape(GROUPS, 20, 10, 2)
    assert by_group.sum(axis=2).var() / 10 == pytest.approx(1, abs=4 * (2 / (GROUPS * 40)) ** 0.5)
    assert by_group.sum(axis=0).var() / GROUPS == pytest.approx(1, abs=4 * (2 / 400) ** 0.5)


@pytest.mark.parametrize("drag", [0.003, 0.1, 1, 10])
@pytest.mark.parametrize("temperature", [0.2, 1])
def test_at_zero_lag_vortices_follow_boltzmann_whatever_the_drag(drag, temperature):
    scape = vp.periodic_pinscape()
    schedule = [vp.Hold(400 / mobility(drag))]
    paths = vp.paths(scape, drag=drag, schedule=schedule, vortices=64, samples=400, temperature=temperature)
    # The first samples remember the pinned state.
    energies = scape.potential(paths[["x", "y"]]).reshape(64, -1)[:, 20:]

    axis = (np.arange(400) + 0.5) * scape.box[0] / 400
    levels = np.sort(scape.potential(np.stack(np.meshgrid(axis, axis), axis=-1)).ravel())
    weights = np.exp(-levels / temperature) / np.exp(-levels / temperature).sum()
    shares = np.array([0.1, 0.3, 0.5, 0.7, 0.9, 0.99])
    below = (energies[..., None] < levels[np.searchsorted(weights.cumsum(), shares)]).mean(axis=1)
    errors = below.std(axis=0) / 8
    assert errors.max() < 0.006
    np.testing.assert_array_less(np.abs(below.mean(axis=0) - shares), 4 * errors + 0.002)


def stratonovich(lag, temperature):
    """The drift over Φ = cos x as a fraction of the free one: Θ (1 − e^(−2πv/Θ)) / (v ⟨∫ e^(ΔΨ/Θ) dz⟩)."""
    x = np.linspace(0, 2 * np.pi, 256, endpoint=False)[:, None]
    nodes, weights = np.polynomial.legendre.leggauss(100)
    z = np.pi * (nodes + 1)
    integral = np.exp((np.cos(x) - np.cos(x - z) - lag * z) / temperature) @ (np.pi * weights)
    return -temperature * np.expm1(-2 * np.pi * lag / temperature) / (lag * integral.mean())


@pytest.mark.parametrize("drag", [0.1, 1, 5])
@pytest.mark.parametrize(("lag", "temperature"), [(0.5, 0.2), (0.5, 0.6), (1.2, 0.1)])
def test_the_drift_over_a_washboard_is_stratonovichs(drag, lag, temperature):
    washboard = vp.pinscape_from_grid(np.tile(np.cos(np.arange(32) * np.pi / 16), (8, 1)), box=2 * np.pi)
    schedule = [vp.Ramp(lag, 1), vp.Hold(2000 / mobility(drag))]
    # A lag along y pushes along x, across the ridges.
    options = {"vortices": 1024, "temperature": temperature, "direction": 90, **QUIET}
    hold = vp.holds(washboard, drag=drag, schedule=schedule, **options).iloc[0]
    exact = stratonovich(lag, temperature)
    assert hold.gamma1_err < 0.025 * exact
    for name in ("gamma1", "gamma2", "gamma1_dissipative"):
        assert hold[name] == pytest.approx(exact, abs=4 * hold[f"{name}_err"] + 0.001), name


def test_the_cold_result_returns_as_the_temperature_falls(disordered):
    def curve(temperature):
        options = {"vortices": 2048, "bins": 10, "temperature": temperature, **QUIET}
        return vp.sweep(disordered, drag=0.3, period=4000, **options)

    cold, tepid, cool, frozen = map(curve, (0, 0.3, 0.03, 1e-6))
    gains = [(warm.gamma2 - cold.gamma2).mean() for warm in (tepid, cool, frozen)]
    assert gains[0] > 3 * gains[1] > 9 * abs(gains[2])
    for name in ("gamma2", "gamma1", "gamma1_dissipative"):
        allowed = 4 * np.hypot(cold[f"{name}_err"], frozen[f"{name}_err"]) + 0.002
        np.testing.assert_array_less((frozen[name] - cold[name]).abs(), allowed)


def test_shards_and_threads_change_nothing_but_the_seed_does(disordered):
    run = Run(0.3, Sinusoid(2000, bins=5), 300, seed=1, temperature=0.2)
    start = uniform_positions(disordered, run.vortices, 0)
    whole = simulate(vp.Rigid(), disordered, run, start)
    shards = [
        simulate(vp.Rigid(), disordered, run, start, groups=part) for part in (range(5), range(5, GROUPS))
    ]
    pd.testing.assert_frame_equal(pd.concat(shards, ignore_index=True), whole, check_exact=True)
    pd.testing.assert_frame_equal(
        simulate(vp.Rigid(), disordered, run, start, threads=2), whole, check_exact=True
    )

    # With one direction and the same starts, the seed reaches nothing but the noise.
    first, second = (
        simulate(vp.Rigid(), disordered, Run(0.3, run.schedule, 300, seed, 0.2, direction=0), start)
        for seed in (1, 2)
    )
    assert (first.shift2 != second.shift2).all()
