"""A user's Drive is followed whatever its bins, by every model."""

from collections.abc import Callable
from dataclasses import dataclass

import astropy.units as u
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import vortexpin as vp
from vortexpin.drives.loop import Loop
from vortexpin.drives.segments import Segments
from vortexpin.drives.sinusoid import Sinusoid
from vortexpin.dynamics.probing import probed_slices
from vortexpin.dynamics.time_slices import time_slices


@dataclass(frozen=True)
class Formula(vp.Drive):
    lag: Callable
    times: tuple

    def lag_at(self, time):
        return self.lag(time)

    def edges(self):
        return np.array(self.times)


class Washboard(vp.Landscape):
    def potential(self, points):
        return np.cos(np.asarray(points)[..., 0])

    def force(self, points):
        return np.sin(np.asarray(points)[..., :1]) * [1, 0]


def washboard_table():
    return vp.pinscape_from_grid(np.tile(np.cos(np.arange(64) * np.pi / 32), (64, 1)), box=2 * np.pi)


@pytest.mark.parametrize("bins", [1, 7, 24])
@pytest.mark.parametrize(
    ("scape", "model"),
    [(Washboard, vp.Rigid()), (washboard_table, vp.Rigid()), (washboard_table, vp.Interacting(0))],
    ids=["numpy", "rigid", "interacting"],
)
def test_an_oscillating_lag_locks_a_vortex_to_the_first_shapiro_step(scape, model, bins):
    """At R = 1, 2 dx/dt = F + sin x. So the usual F = 0.6 + cos(0.5 t) takes twice as long here."""
    cycle = 2 * np.pi / 0.25
    edges = np.append(0, cycle * np.linspace(4, 16, bins + 1))
    drive = Formula(lambda t: 0.6 + np.cos(0.25 * t), tuple(edges))
    curve = vp.drive(scape(), model=model, drag=1, schedule=drive, direction=90, start=[[np.pi, 0]])[1:]
    # With the lag along y, e1 is x.
    assert np.average(curve.u1, weights=curve.duration) / 0.25 == pytest.approx(1, abs=1e-3)
    assert np.average(curve.lag, weights=curve.duration) == pytest.approx(0.6, abs=1e-6)


SHAPES = {  # each with the integral from 0 to 40
    "parabola": (lambda t: (t / 40) ** 2, 40 / 3),
    "steep": (lambda t: (1 + np.tanh((t - 13) / 0.05)) / 2, 27),
    "jump": (lambda t: 1.0 * (t > 13.3), 26.7),
    "pulse": (lambda t: np.exp(-(((t - 13) / 0.5) ** 2)), 0.5 * np.pi**0.5),
    "zigzag": (lambda t: np.interp(t, [0, 7, 9, 40], [0, 1, 0, 1]), 20),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("model", [vp.Rigid(), vp.Interacting(0), vp.Line(4)], ids=type)
def test_a_free_vortex_follows_any_lag_within_one_bin(model, shape):
    lag, integral = SHAPES[shape]
    scape = vp.random_nuclei(density=0) if isinstance(model, vp.Line) else vp.flat_pinscape()
    run = {"model": model, "drag": 0.5, "schedule": Formula(lag, (0, 40)), "start": [[0, 0]], "direction": 0}
    row = vp.drive(scape, **run).iloc[0]
    assert [row.gamma1, row.gamma2, row.gamma1_dissipative] == pytest.approx([1, 1, 1], abs=1e-4)
    assert row.lag == pytest.approx(integral / 40, rel=1e-5)
    assert vp.paths(scape, samples=2, **run).x.iloc[-1] == pytest.approx(integral / 1.25, rel=1e-4)


def test_a_weak_resonant_lag_rings_a_pinned_vortex():
    """Skipping ahead would leave it at the bottom of its trap."""
    scape, drag = vp.periodic_pinscape(), 0.01
    trap, drive = vp.find_traps(scape)[0], Formula(lambda t: 1e-3 * (1 - np.cos(t)), (0, 300))

    def velocity(time, x):
        fx, fy = scape.force(x[None])[0]
        u = (fx + 1j * fy - 1j * drive.lag_at(time)) / (drag - 1j)
        return u.real, u.imag

    exact = solve_ivp(velocity, (0, 300), trap, rtol=1e-7, atol=1e-7, method="DOP853").y[:, -1]
    path = vp.paths(scape, drag=drag, schedule=drive, start=trap, direction=0, samples=2)
    assert np.hypot(*(exact - trap)) > 0.03
    np.testing.assert_allclose(path[["x", "y"]].iloc[-1], exact, atol=1e-3)


def test_holds_are_found_in_a_users_drive_and_measured_by_time():
    stairs = Formula(lambda t: np.where(t < 100, 2.0, 3.0), (0, 1, 10, 30, 60, 100, 150, 200, 250, 300))
    holds = vp.holds(vp.flat_pinscape(), drag=1, schedule=stairs, vortices=2)
    assert holds[["lag", "start", "duration"]].to_numpy().tolist() == [[2, 0, 100], [3, 100, 200]]
    np.testing.assert_allclose(holds.gamma2, 1, atol=1e-5)


@pytest.mark.parametrize(
    "drive",
    [Sinusoid(3e3, cycles=1, bins=3), Loop(0.1, 1, 500, 3), Segments((vp.Ramp(3, 500), vp.Hold(9)), 2)],
)
def test_the_built_in_drives_are_as_smooth_as_they_say(drive):
    known, probed = (list(cut(drive, lambda lag: 0.1)) for cut in (time_slices, probed_slices))
    assert [each.chunks for each in known] == [each.chunks for each in probed]


@pytest.mark.parametrize(
    ("drive", "message"),
    [
        (Formula(lambda t: np.random.default_rng(0).random(t.shape), (0, 10)), "not smooth"),
        (Formula(lambda t: np.where(abs(t - 5) < 1, np.nan, 1), (0, 10)), "one finite lag"),
        (Formula(lambda t: t * u.cm / u.s, (0, 10)), "is in 'cm / s'"),
        (Formula(np.tanh, (0, np.inf)), "infinite"),
    ],
)
def test_a_drive_that_cannot_be_followed_is_refused(drive, message):
    with pytest.raises(vp.InputError, match=message):
        vp.drive(vp.periodic_pinscape(), drag=1, schedule=drive, vortices=1)
