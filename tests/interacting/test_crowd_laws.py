"""Exact laws of interacting vortices, through the verbs."""

import numpy as np
import pytest
from scipy import special
from scipy.integrate import solve_ivp

import vortexpin as vp
from vortexpin.core.motion import velocity
from vortexpin.drives.constant import Constant
from vortexpin.drives.segments import Segments
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.simulation import simulate
from vortexpin.models.interacting.sums import twin

FLAT = vp.flat_pinscape(4000)
PINS = vp.gaussian_pinscape(pins=400)


def free_paths(start, drag, time, model, samples=41):
    start = np.column_stack([np.real(start), np.imag(start)]) + 2000
    table = vp.paths(FLAT, model=model, start=start, drag=drag, schedule=[vp.Hold(time)], samples=samples)
    return (table.x + 1j * table.y).to_numpy().reshape(len(start), -1) - (2000 + 2000j)


def ring(count, radius):
    return radius * np.exp(2j * np.pi * np.arange(count) / count)


@pytest.mark.parametrize("drag", [0.1, 1, 5])
def test_two_vortices_spiral_apart(drag):
    g, time = 0.3, np.linspace(0, 50, 41)
    apart = np.subtract(*free_paths([1, -1], drag, 50, vp.Interacting(g)))
    squared = 4 + 4 * g * drag * time / (1 + drag**2)
    np.testing.assert_allclose(abs(apart) ** 2, squared, rtol=1e-3)
    np.testing.assert_allclose(np.unwrap(np.angle(apart)), np.log(squared / 4) / (2 * drag), rtol=1e-3)


def test_a_screened_pair_turns_at_the_rate_of_its_force():
    apart = np.subtract(*free_paths([1.5, -1.5], 0, 40, vp.Interacting(1, screening=2)))
    assert np.unwrap(np.angle(apart))[-1] == pytest.approx(40 * 2 * special.k1(1.5) / 2 / 3, rel=1e-3)


@pytest.mark.parametrize("count, stable", [(5, True), (6, True), (8, False), (9, False)])
def test_a_ring_turns_and_is_stable_only_below_seven(count, stable):
    start = ring(count, 2) + 1e-3 * np.random.default_rng(0).normal(size=count)
    z = free_paths(start, 0, 120, vp.Interacting(1), samples=121)
    assert np.angle(z[:, 2] / z[:, 0]).mean() / 2 == pytest.approx((count - 1) / 8, rel=2e-3)
    assert (np.abs(abs(z) - 2).max() < 0.01) == stable


@pytest.mark.parametrize("vortices, screening", [(40, None), (40, 3), (600, None)])
def test_with_no_pins_both_mobilities_are_one(vortices, screening):
    model, start = vp.Interacting(0.1, screening), sunflower(vortices, 29) + 30
    curve = vp.sweep(vp.flat_pinscape(60), model=model, start=start, drag=0.3, period=8, bins=4)
    np.testing.assert_allclose(curve[["gamma1", "gamma2"]], 1, atol=1e-4)


def test_weak_interactions_leave_the_curve_of_single_vortices():
    boxes, sweep = (
        vp.gaussian_realisations(8, pins=2000),
        {"drag": 0.5, "period": 400, "bins": 8, "accuracy": 1e-2},
    )
    single = vp.sweep(boxes, vortices=1024, **sweep)
    weak, strong = (
        vp.sweep(boxes[:n], model=vp.Interacting(g), vortices=48, **sweep) for g, n in [(1e-3, 8), (100, 1)]
    )
    assert (abs(weak.gamma2 - single.gamma2) < 3.5 * np.hypot(weak.gamma2_err, single.gamma2_err)).all()
    assert weak.gamma2_err.max() < 0.05
    assert (strong.gamma2 - single.gamma2 > 5 * weak.gamma2_err).any()  # a stiff lattice averages pins away
    assert strong.gamma2_err.isna().all()


def test_paths_among_pins_are_those_of_an_independent_integration():
    model, drag, lag = vp.Interacting(2), 0.3, 1.5
    start = model.pinned_state(PINS, 12, 0)

    def slope(time, flat):
        x = flat.reshape(-1, 2)
        pairs = 2 * twin.box_forces(x @ [1, 1j], PINS.box, None)
        force = PINS.force(x) + np.column_stack([pairs.real, pairs.imag])
        return velocity(force, np.tile([0, lag * time / 6], (12, 1)), drag).ravel()

    exact = solve_ivp(slope, (0, 6), start.ravel(), rtol=1e-8, atol=1e-8).y[:, -1].reshape(-1, 2)
    assert abs(slope(0, start.ravel())).max() < 1e-2 and abs(exact - start).max() > 1
    misses = []
    for accuracy in (1e-2, 1e-5):
        options = {"drag": drag, "direction": 90, "accuracy": accuracy, "samples": 2}
        ends = vp.paths(PINS, model=model, start=start, schedule=[vp.Ramp(lag, 6)], **options)[1::2]
        misses.append(abs(ends[["x", "y"]].to_numpy() - exact).max())
    assert misses[1] < 2e-3 and misses[1] < misses[0] < 0.1


@pytest.mark.parametrize("vortices, screening", [(30, None), (30, 4), (600, None)])
def test_power_balances_with_the_pair_energy(vortices, screening):
    model, start = vp.Interacting(1, screening), np.random.default_rng(2).random((vortices, 2)) * PINS.box
    record = simulate(model, PINS, Run(0.5, Constant(1.5, 4, bins=4), vortices), start)
    np.testing.assert_allclose(record.dissipated + record.stored, 1.5 * record.shift1, atol=3e-3 * vortices)
    assert -record.stored.sum() > 0.3 * vortices


def test_with_no_drag_the_tilted_energy_is_conserved():
    model = vp.Interacting(3)
    start = model.pinned_state(PINS, 30, 0)
    record = simulate(model, PINS, Run(0, Constant(2, 20, bins=5), 30), start)
    np.testing.assert_allclose(record.stored.cumsum(), 2 * record.shift1.cumsum(), atol=0.02)
    assert record.stored.sum() > 10


def test_a_warm_crowd_has_the_pressure_of_its_temperature():
    """Each of the 2N − 2 modes of a stiff lattice holds Θ/2, and its centre diffuses as one of N."""
    column, row = np.meshgrid(np.arange(6), np.arange(6))
    start = np.column_stack([(column + row % 2 / 2).ravel(), row.ravel() * np.sqrt(3) / 2])
    box, theta = vp.flat_pinscape((6, 3 * np.sqrt(3))), 1e-3
    run = Run(1, Segments(vp.Hold(1000), 500), 36, temperature=theta)
    record = simulate(vp.Interacting(1), box, run, start)
    assert record.stored.cumsum()[20:].mean() == pytest.approx(35 * theta, rel=0.05)
    assert np.var(record[["shift1", "shift2"]].to_numpy()) == pytest.approx(36 * theta * 2, rel=0.15)


def spun(**options):
    return vp.spin_down(vp.flat_pinscape(), **{"model": vp.Interacting(2), "radius": 10, "rate": 0} | options)


@pytest.mark.parametrize("r", [0.0, 3.0, 9.0])
def test_one_vortex_circles_a_still_disc(r):
    ends = spun(start=[[r, 0]], spin=0, inertia=np.inf, drag=0, duration=20, samples=1).positions
    assert complex(*ends[["x", "y"]].iloc[-1]) == pytest.approx(r * np.exp(20j * 2 / (100 - r * r)), abs=1e-3)


def test_a_disc_relaxes_to_feynmans_density_and_a_lag_decays_at_its_rate():
    g, spin, drag = 2, 5.0, 0.5
    lattice = spun(vortices=150, spin=spin, inertia=np.inf, drag=1, duration=10, samples=1).positions[150:]
    assert len(lattice) == 150
    assert 2 * (lattice.x**2 + lattice.y**2).mean() == pytest.approx(150 * g / spin, rel=0.01)
    history = spun(
        start=1.01 * lattice[["x", "y"]], spin=spin, inertia=np.inf, drag=drag, duration=0.5, frames=3
    )
    squared = (history.positions.x**2 + history.positions.y**2).groupby(history.positions.time).mean()
    first, second = np.diff(squared)
    assert np.log(first / second) / 0.25 == pytest.approx(2 * spin * drag / (1 + drag**2), rel=0.02)


@pytest.mark.parametrize("vortices", [60, 950])
def test_angular_momentum_is_conserved_through_avalanches_and_exits(vortices):
    radius, g, inertia = 4 * vortices**0.5, 6, 0.7
    spin = 0.5 * g * vortices / radius**2
    start = sunflower(vortices, 0.97 * radius)
    options = {"radius": radius, "spin": spin, "inertia": inertia, "samples": 20, "frames": 21}
    run = vp.spin_down(
        PINS, model=vp.Interacting(g), start=start, drag=0.5, rate=0, duration=5, accuracy=0.1, **options
    )
    depth = (radius**2 - run.positions.x**2 - run.positions.y**2).groupby(run.positions.time).sum().to_numpy()
    whole = inertia * run.spin.spin + np.pi * g * depth / (np.pi * radius**4 / 2)
    np.testing.assert_allclose(whole, whole[0], rtol=1e-12)
    np.testing.assert_allclose(run.spin.fluid_spin, 2 * g * depth / radius**4, rtol=1e-10)
    assert run.spin.inside.iloc[-1] < 0.9 * vortices and run.spin.spin.iloc[-1] > 1.2 * spin


def sunflower(count, radius):
    k = np.arange(count) + 0.5
    return radius * np.sqrt(k / count)[:, None] * np.column_stack([np.cos(2.39996 * k), np.sin(2.39996 * k)])


def test_a_light_container_and_its_fluid_meet_at_the_rate_of_both():
    """The stepper's own spin of the container, which the history does not use, sets this rate."""
    g, spin, drag, inertia = 2, 5.0, 0.5, 0.1
    lattice = spun(vortices=150, spin=spin, inertia=np.inf, drag=1, duration=10, samples=1).positions[150:]
    history = spun(
        start=lattice[["x", "y"]], spin=0.99 * spin, inertia=inertia, drag=drag, duration=0.1, samples=2
    )
    first, second = np.diff(history.spin.spin)
    filled = (150 * g / spin / 100) ** 2  # the lattice's moment over the whole fluid's
    assert np.log(first / second) / 0.05 == pytest.approx(
        2 * spin * drag / (1 + drag**2) * (1 + filled / inertia), rel=0.03
    )
