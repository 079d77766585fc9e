"""The pinscape with no box, against the direct sum of its pins and against Poisson pins."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.drives.sinusoid import Sinusoid
from vortexpin.dynamics import checkpoint
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.simulation import simulate
from vortexpin.pinscapes.boxless.strong_traps import layered_trap_density, poisson_trap_density

pytestmark = pytest.mark.slow

FAR = np.array([4.3e6, -8.1e6])
SIGNS = {"attractive": -1, "repulsive": 1}


@cache
def boxless(sign="attractive", ratio=1.0):
    return vp.boxless_pinscape(sign, seed=3, sigma_over_lp=ratio, points_per_sigma=3 if ratio >= 1 else 2.5)


@dataclass(frozen=True, eq=False)
class PinSum(vp.Landscape):
    """The slow twin. Its potential differs by a constant."""

    pins: np.ndarray

    def terms(self, points):
        offsets = np.asarray(points)[:, None] - self.pins[:, :2]
        return offsets, self.pins[:, 2] * np.exp(-(offsets**2).sum(axis=2) / 2)

    def potential(self, points):
        return self.terms(points)[1].sum(axis=1)

    def force(self, points):
        offsets, heights = self.terms(points)
        return (offsets * heights[..., None]).sum(axis=1)

    @property
    def roughness(self):
        return boxless().roughness


def twin_around(scape, centre, half_side):
    return PinSum(scape.pins_in(np.add.outer(centre, [-half_side, half_side]).ravel()))


@pytest.mark.parametrize(("sign", "ratio"), [("attractive", 1), ("repulsive", 1), ("repulsive", 30)])
@pytest.mark.parametrize("centre", [np.zeros(2), FAR], ids=["where the layers wrap", "far away"])
def test_it_is_the_sum_of_its_pins(sign, ratio, centre):
    scape = boxless(sign, ratio)
    twin, points = twin_around(scape, centre, 10), centre + np.random.default_rng(0).uniform(-4, 4, (60, 2))
    assert np.all(np.sign(twin.pins[:, 2]) == SIGNS[sign])
    assert np.abs(scape.force(points) - twin.force(points)).max() < 1e-2 < np.abs(twin.force(points)).mean()
    assert np.ptp(scape.potential(points) - twin.potential(points)) < 1e-2


@pytest.mark.parametrize("centre", [np.zeros(2), FAR])
def test_the_vector_kernel_follows_paths_on_the_direct_sum(centre):
    start = centre + np.random.default_rng(1).uniform(-3, 3, (19, 2))
    run = {"drag": 0.3, "schedule": [vp.Ramp(5, 0.2), vp.Hold(3)], "start": start, "samples": 2, "step": 0.05}
    fast, slow = (vp.paths(scape, **run) for scape in (boxless(), twin_around(boxless(), centre, 30)))
    assert np.hypot(fast.x.diff(), fast.y.diff())[1::2].median() > 10
    assert np.hypot(fast.x - slow.x, fast.y - slow.y).max() < 0.05


def test_the_kernel_keeps_its_place_across_many_layers_widths():
    """With no drag Ψ is conserved. The kernel moves by its windows, and Ψ is read from the point form."""
    scape = boxless()
    run = {"drag": 0, "schedule": [vp.Ramp(6, 1), vp.Hold(1000)], "samples": 3, "step": 0.02, "vortices": 16}
    path = vp.paths(scape, **run).query("time > 0")
    angle = np.radians(path.direction)
    level = scape.potential(path[["x", "y"]]) - 6 * (path.x * np.sin(angle) - path.y * np.cos(angle))
    assert np.hypot(path.x.diff(), path.y.diff())[1::2].min() > 2000
    assert level.diff()[1::2].abs().max() < 0.1


@pytest.mark.parametrize(
    ("sign", "ratio"), [("attractive", 1), ("repulsive", 1), ("repulsive", 30), ("attractive", 0.3)]
)
def test_its_cumulants_are_those_of_poisson_pins(sign, ratio):
    scape = boxless(sign, ratio)
    points = np.random.default_rng(2).random((400_000, 2)) * scape.start_area
    potential, force = scape.potential(points), scape.force(points).ravel()
    # Campbell's theorem, with n = ratio²/π and Φ0 = ±1/ratio.
    assert (potential.mean(), potential.var(), force.var()) == pytest.approx((0, 1, 0.5), abs=0.025)
    assert np.mean(potential**3) == pytest.approx(SIGNS[sign] * 2 / 3 / ratio, rel=0.05, abs=0.04)
    assert np.mean(force**4) - 3 * force.var() ** 2 == pytest.approx(3 / 32 / ratio**2, rel=0.1, abs=0.015)


def test_it_does_not_repeat_at_a_layers_side():
    scape, points = boxless(), np.random.default_rng(3).random((50_000, 2)) * 1e6
    for shift in np.concatenate([np.diag(layer.box) for layer in scape.layers]):
        # All that recurs is that one layer's eighth of the pins.
        assert np.sum(scape.force(points) * scape.force(points + shift), axis=1).mean() < 1 / 8 + 0.03


@pytest.mark.parametrize("sign", SIGNS)
@pytest.mark.parametrize("lag", [3, 4])
def test_strong_traps_are_as_common_as_among_poisson_pins(sign, lag):
    random = np.random.default_rng(4)
    ours, _ = layered_trap_density(boxless(sign).layers, lag, random, 200_000)
    assert ours == pytest.approx(poisson_trap_density(SIGNS[sign], lag, random, 200_000)[0], rel=0.12)


def test_that_density_is_what_a_search_finds():
    found = vp.find_traps(boxless(), 2.0, 30, window=(1e6, 1e6 + 500, 0, 500))
    expected, _ = layered_trap_density(boxless().layers, 2.0, np.random.default_rng(5), 200_000)
    assert len(found) == pytest.approx(expected * 500**2, rel=0.12)


@pytest.mark.parametrize("temperature", [0, 0.05])
def test_shards_threads_and_a_resumed_run_give_the_same_numbers(temperature, tmp_path, monkeypatch):
    scape, run = boxless(), Run(0.3, Sinusoid(2e3, bins=10), 320, temperature=temperature)
    whole = simulate(vp.Rigid(), scape, run, threads=2)

    def stop(time_bin, _):
        if time_bin == 6:
            raise KeyboardInterrupt

    monkeypatch.setattr(checkpoint, "INTERVAL", 0)
    first = {"groups": range(20), "checkpoint": tmp_path / "saved"}
    with pytest.raises(KeyboardInterrupt):
        simulate(vp.Rigid(), scape, run, observe=stop, **first)
    shards = [
        simulate(vp.Rigid(), scape, run, **first),
        simulate(vp.Rigid(), scape, run, groups=range(20, 64)),
    ]
    assert shards[0].attrs["steps"] < 0.3 * whole.attrs["steps"]
    pd.testing.assert_frame_equal(pd.concat(shards, ignore_index=True), whole, check_exact=True)


def test_a_seed_gives_one_pinscape():
    same, other = (vp.boxless_pinscape("Repulsive", seed, sigma_over_lp=30) for seed in (3, 4))
    assert np.array_equal(same.force([FAR]), boxless("repulsive", 30).force([FAR]))
    assert not np.allclose(same.force([FAR]), other.force([FAR]))


def test_a_fast_sweep_agrees_with_boxes():
    size = {"drag": 0.3, "period": 3e3, "bins": 10}
    ours = vp.sweep(boxless(), vortices=4096, **size)
    boxes = vp.sweep(vp.gaussian_realisations(8, pins=10_000), vortices=512, **size)
    for name in ("gamma1", "gamma2"):
        error = np.hypot(ours[f"{name}_err"], boxes[f"{name}_err"])
        assert ((ours[name] - boxes[name]).abs() < 4 * error).all() and error[3:].max() < 0.03


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: vp.boxless_pinscape("sticky"), "attractive"),
        (lambda: vp.boxless_pinscape(sigma_over_lp=1e-4), "between 0.02"),
        (lambda: vp.boxless_pinscape(points_per_sigma=1e3), "points_per_sigma"),
        (lambda: vp.find_traps(boxless()), "window"),
        (lambda: boxless().pins_in((0, 1e9, 0, 1e9)), "smaller"),
        (lambda: vp.kinetic_sweep(boxless(), drag=0.1, period=1e5), "slow_limit"),
        (lambda: vp.sweep(boxless(), drag=0.1, period=1e3, method="published"), "periodic box"),
    ],
)
def test_mistakes_are_named(call, named):
    with pytest.raises(vp.InputError, match=named):
        call()
