"""The exact laws of a line, its rigid limit, and an independent engine's numbers."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.analysis.lines.kelvons import kelvon_force, measured_force
from vortexpin.drives.segments import Segments
from vortexpin.dynamics.run import Numerics, Run
from vortexpin.dynamics.simulation import simulate

REFERENCE = pd.read_csv(Path(__file__).parents[1] / "data/independent_lines.csv", comment="#")
QUIET = {"threads": 1, "progress": False}


@pytest.mark.parametrize("drag", [0, 0.1, 2])
def test_a_free_mode_turns_and_decays_as_k_squared(drag):
    line, k, time = vp.Line(16, 1 / 8), 2 * np.pi / 16, 20
    wave = np.exp(1j * k * (np.arange(128) + 0.5) / 8)
    start = [np.column_stack([wave.real, wave.imag])]
    shapes = vp.line_shapes(
        vp.random_nuclei(density=0), model=line, start=start, drag=drag, schedule=[vp.Hold(time)], samples=2
    )
    end = shapes[shapes.time == time]
    expected = wave * np.exp(-(drag + 1j) * k**2 * time / (1 + drag**2))
    assert np.abs(end.x + 1j * end.y - expected).max() < 1e-3


def test_a_free_line_has_mobilities_of_one_even_at_a_small_drag():
    nuclei, schedule = vp.random_nuclei(density=0), [vp.Ramp(2, 1), vp.Hold(500)]
    hold = vp.holds(nuclei, model=vp.Line(7, 0.5), vortices=2, drag=1e-3, schedule=schedule, **QUIET).iloc[0]
    assert [hold.gamma1, hold.gamma2, hold.gamma1_dissipative] == pytest.approx([1, 1, 1], abs=1e-4)


@pytest.mark.parametrize("drag", [1, 0.1, 0.01])
def test_the_heat_that_the_power_balance_leaves_is_the_drags(drag):
    """The nodes' speeds are read off their positions at every step."""
    run = Run(drag, Segments([vp.Ramp(0.5, 40)], bins=2500), 1, numerics=Numerics(step=0.016))
    shapes, line, nuclei = [], vp.Line(32), vp.random_nuclei()
    record = simulate(line, nuclei, run, observe=lambda _, lines: shapes.append(lines["shape"][0].copy()))
    heat = drag * (np.diff(shapes, axis=0) ** 2).sum(axis=2).mean(axis=1).sum() / 0.016
    assert record.dissipated.sum() == pytest.approx(heat, rel=0.01)


def test_with_no_drag_the_energy_is_conserved():
    run = Run(0, Segments([vp.Ramp(0.5, 1), vp.Hold(100)], bins=4), 2, numerics=Numerics(accuracy=1e-4))
    hold = simulate(vp.Line(64), vp.random_nuclei(), run).query("segment == 1").groupby("group").sum()
    assert (hold.stored > 0.3).all()
    assert np.allclose(0.5 * hold.shift1, hold.stored, rtol=3e-3)


@pytest.mark.parametrize("length", [4, 16])
def test_one_nucleus_holds_up_to_its_largest_force_over_the_length(length):
    nuclei = vp.random_nuclei(density=1e-6)
    x, y = nuclei.within(0, 0, 1000, 0, length)[0, :2]
    assert len(nuclei.within(x, y, 30, 0, length)) == 1

    def distance(share):
        lag = share * np.exp(-0.5) / length
        schedule = [vp.Ramp(0.9 * lag, 200), vp.Ramp(lag, 200), vp.Hold(200 * length)]
        path = vp.paths(
            nuclei, model=vp.Line(length, 1), start=[[x, y]], drag=1, schedule=schedule, samples=2
        )
        return np.hypot(path.x.iloc[-1] - x, path.y.iloc[-1] - y)

    assert distance(0.997) < 2 and distance(1.003) > 10


@pytest.mark.parametrize(("drag", "lag"), [(1, 6), (0.2, 4)])
def test_a_fast_line_feels_the_kelvon_drag(drag, lag):
    ratios = []
    for sign in ("attractive", "repulsive"):
        nuclei, schedule = vp.random_nuclei(sign=sign, density=0.1), [vp.Ramp(lag, 5), vp.Hold(120)]
        start = 1000.0 * np.arange(8).reshape(4, 2)
        hold = vp.holds(nuclei, model=vp.Line(64, 1 / 8), start=start, drag=drag, schedule=schedule, **QUIET)
        speed, force = measured_force(drag, lag, hold.gamma1, hold.gamma2)
        ratios.append(force / kelvon_force(0.1, drag, speed))
    assert np.mean(ratios) == pytest.approx(1, abs=0.05)


def test_dense_nuclei_scale_out():
    def mobilities(density):
        speed, length = density ** (2 / 3), density ** (-1 / 3)
        schedule = [vp.Ramp(3 * speed, 5 / speed), vp.Hold(150 / speed)]
        line, signs = vp.Line(16 * length, length / 3), ("attractive", "repulsive")
        nuclei = [vp.random_nuclei(sign=sign, density=density, seed=k) for k, sign in enumerate(signs)]
        return vp.holds(nuclei, model=line, vortices=2, drag=0.2, schedule=schedule, **QUIET).iloc[0]

    dense, denser = mobilities(8), mobilities(64)
    assert dense.gamma1_dissipative > 1.4
    assert denser.gamma1_dissipative == pytest.approx(dense.gamma1_dissipative, rel=0.06)
    assert denser.gamma2 == pytest.approx(dense.gamma2, abs=0.03)


def test_a_short_line_tends_to_the_rigid_vortex():
    def gap(length):
        """Lengths shrink and nuclei crowd, so that the line always meets 0.2 of them in a σ²."""
        nuclei = vp.random_nuclei(density=0.2 / length, seed=3)
        pins = pd.DataFrame(nuclei.within(30, 30, 29, 0, length)[:, :2], columns=["x", "y"])
        scape = vp.pinscape_from_pins(pins.assign(strength=-1 / length), box=(60, 60), points_per_sigma=8)
        schedule = [vp.Ramp(1.5 / length, length), vp.Hold(8 * length)]
        same = {"start": [[30, 30]], "drag": 0.5, "direction": 20, "schedule": schedule, "samples": 20}
        rigid, line = vp.paths(scape, **same), vp.paths(nuclei, model=vp.Line(length), **same)
        assert np.hypot(rigid.x - 30, rigid.y - 30).max() > 3
        return np.hypot(line.x - rigid.x, line.y - rigid.y).max()

    assert gap(0.01) < 0.02 < gap(2)


@pytest.mark.parametrize("row", range(0, len(REFERENCE), 2))
@pytest.mark.slow
def test_steady_mobilities_meet_an_independent_engine(row):
    coarse, fine = REFERENCE.iloc[row], REFERENCE.iloc[row + 1]
    pace = (0.1 / coarse.density) ** (2 / 3)
    hold = vp.holds(
        vp.random_nuclei(sign=coarse.sign, density=coarse.density),
        model=vp.Line(coarse.length, coarse.spacing),
        vortices=4,
        drag=coarse.drag,
        schedule=[vp.Ramp(2 * coarse.lag, 100 * pace), vp.Ramp(coarse.lag, 300 * pace), vp.Hold(2000 * pace)],
        **QUIET,
    ).iloc[0]
    for theirs, ours in (("gamma1", "gamma1_dissipative"), ("gamma2", "gamma2")):
        error = np.hypot(coarse[f"{theirs}_err"], hold[f"{ours}_err"])
        assert abs(hold[ours] - coarse[theirs]) < 3 * error + abs(coarse[theirs] - fine[theirs])
