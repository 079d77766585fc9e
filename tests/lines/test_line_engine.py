"""The kernel against its twin, and a line through every verb."""

import warnings

import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.drives.segments import Segments
from vortexpin.dynamics import checkpoint
from vortexpin.dynamics.run import Numerics, Run
from vortexpin.dynamics.simulation import simulate
from vortexpin.dynamics.time_slices import time_slices
from vortexpin.models.line import twin

NUCLEI, LINE = vp.random_nuclei(), vp.Line(16)
RUN = Run(0.1, Segments([vp.Ramp(0.6, 30), vp.Hold(60)], bins=3), 5)


@pytest.mark.parametrize(
    ("nuclei", "line"),
    [
        (vp.random_nuclei(density=0.5), vp.Line(6.5, 0.5)),
        (vp.random_nuclei(sign="repulsive", density=0.3), vp.Line(6.4, 0.4)),
        (vp.bcc_nuclei(side=6, density=0.05, jitter=0.1), vp.Line(2.5, 0.5)),
    ],
)
def test_the_kernel_follows_its_twin(nuclei, line):
    run = Run(0.3, Segments([vp.Ramp(3, 5)], bins=1), 1, numerics=Numerics(1e-5, step=0.125))
    engine, angle = line.engine(nuclei, run), 0.7
    shape = 5e5 + 0.1 * np.random.default_rng(0).standard_normal((line.nodes, 2))
    state, sums = engine.place(shape[None], np.array([angle])), np.zeros((1, 4))
    (time_slice,) = time_slices(run.schedule, engine.step_for)
    engine.advance(state, time_slice, sums)
    e2 = np.array([np.cos(angle), np.sin(angle)])
    expected, heat = twin.advance(shape, e2, nuclei, engine.spacing, time_slice, run.drag)
    assert np.abs(expected - shape).max() > 4
    assert np.abs(state["shape"][0] - expected).max() < 5e-3
    assert sums[0, 2] == pytest.approx(heat, rel=0.02)


@pytest.mark.parametrize("nodes", [1, 3, 16, 1061])
def test_the_tension_is_exact_in_one_long_step_however_short_the_line(nodes):
    """With no nuclei, each Fourier mode of the springs is known."""
    run = Run(0.1, Segments([vp.Hold(3)], bins=1), 1, numerics=Numerics(1e-6))
    wave = np.random.default_rng(0).normal(size=(nodes, 2))
    engine = vp.Line(nodes, 1).engine(vp.random_nuclei(density=0), run)
    state = engine.place(wave[None], np.zeros(1))
    for time_slice in time_slices(run.schedule, lambda _: 3):
        engine.advance(state, time_slice, np.zeros((1, 4)))
    rates = (2 * np.sin(np.pi * np.arange(nodes) / nodes)) ** 2 * (0.1 + 1j) / 1.01
    expected = np.fft.ifft(np.fft.fft(wave @ [1, 1j]) * np.exp(-3 * rates))
    assert np.abs(state["shape"][0] @ [1, 1j] - expected).max() < 2e-5


def test_lists_that_outgrow_their_room_change_no_number():
    records = []
    for capacity in (1, 100):
        engine = LINE.engine(NUCLEI, RUN)
        engine._capacity = capacity
        state, sums = engine.place(np.zeros((1, 2)), np.zeros(1)), np.zeros((1, 4))
        for time_slice in time_slices(RUN.schedule, engine.step_for):
            engine.advance(state, time_slice, sums)
        records.append(sums)
    assert np.array_equal(*records) and records[0].all()


def test_shards_and_threads_change_no_number():
    whole = simulate(LINE, NUCLEI, RUN)
    shards = [simulate(LINE, NUCLEI, RUN, groups=groups) for groups in (range(2), range(2, 5))]
    pd.testing.assert_frame_equal(pd.concat(shards, ignore_index=True), whole, check_exact=True)
    pd.testing.assert_frame_equal(simulate(LINE, NUCLEI, RUN, threads=2), whole, check_exact=True)


def test_a_run_resumes_from_its_checkpoint(tmp_path, monkeypatch):
    def interrupt(fraction):
        if fraction > 0.5:
            raise KeyboardInterrupt

    monkeypatch.setattr(checkpoint, "INTERVAL", 0)
    with pytest.raises(KeyboardInterrupt):
        simulate(LINE, NUCLEI, RUN, checkpoint=tmp_path / "saved", progress=interrupt)
    resumed, whole = simulate(LINE, NUCLEI, RUN, checkpoint=tmp_path / "saved"), simulate(LINE, NUCLEI, RUN)
    pd.testing.assert_frame_equal(resumed, whole, check_exact=True)
    assert resumed.attrs["steps"] < whole.attrs["steps"] / 2


@pytest.mark.parametrize(
    ("verb", "arguments"),
    [
        (vp.sweep, {"period": 200, "peak_lag": 1, "bins": 5}),
        (vp.drive, {"schedule": [vp.Ramp(1, 20)], "bins": 5}),
        (vp.holds, {"schedule": [vp.Ramp(1, 20), vp.Hold(20)]}),
        (vp.relax, {"lag": 1, "drag_times": 5, "bins": 5}),
        (vp.paths, {"schedule": [vp.Ramp(1, 20)], "samples": 5}),
    ],
)
@pytest.mark.parametrize("temperature", [0, 0.1])
def test_every_verb_gives_the_rigid_vortexs_columns(verb, arguments, temperature):
    arguments = arguments | {"temperature": temperature}
    rigid = verb(vp.periodic_pinscape(), drag=0.3, vortices=3, **arguments)
    lines = verb(NUCLEI, model=LINE, drag=0.3, vortices=3, **arguments)
    assert list(lines) == list(rigid) and len(lines) == len(rigid)
    assert (lines.filter(like="_err").iloc[-1] > 0).all()


def test_the_pinned_state_is_at_rest_and_bound():
    shapes = vp.line_shapes(NUCLEI, model=vp.Line(64), drag=0.1, schedule=[vp.Hold(50)], samples=2)
    first, last = (rows[["x", "y", "z"]].to_numpy() for _, rows in shapes.groupby("time"))
    assert np.abs(last - first).max() < 0.01
    assert NUCLEI.potential(first).mean() < 1.3 * (-2 * np.pi * 0.1)  # deeper than at a random place


def test_the_default_spacing_follows_the_largest_lag():
    def spacing(peak_lag):
        return vp.sweep(NUCLEI, model=LINE, drag=1, period=4, vortices=1, peak_lag=peak_lag).attrs[
            "node_spacing"
        ]

    assert (spacing(0.5), spacing(4)) == (0.5, 0.25)


def test_an_aligned_lattice_holds_as_its_row_of_nuclei_does():
    nuclei = vp.bcc_nuclei(density=2 / 12**3 / 0.05, side=12, orientation=(0, 0, 1))  # a nucleus each 0.6 ℓ

    def distance(share):
        schedule = [vp.Ramp(share * np.exp(-0.5) / 0.6, 40), vp.Hold(40)]
        path = vp.paths(nuclei, model=vp.Line(1.2), start=[[0, 0]], drag=1, direction=0, schedule=schedule)
        return np.hypot(path.x, path.y).max()

    assert distance(0.98) < 1.2 and distance(1.02) > 3


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"model": vp.Line(64, 4)}, vp.NumericalError, "too coarse.*Leave `spacing` out, which gives 0.5"),
        ({"model": vp.Line(64, 1), "peak_lag": 5}, vp.NumericalError, "Kelvin waves at a lag of 5"),
        ({"step": 1.5}, vp.NumericalError, "heat that is not real.*Leave `step` out"),
        ({"step": 0.2, "drag": 1e-4}, vp.NumericalError, "heat that is not real"),
        ({"model": vp.Rigid()}, vp.InputError, "has 3 dimensions"),
        ({"period": 1e15}, vp.InputError, "core hours"),
        ({"vortices": 1e7}, vp.InputError, "4 to 16 are enough"),
    ],
)
def test_what_cannot_be_trusted_is_refused_with_its_remedy(options, error, words):
    with pytest.raises(error, match=words):
        vp.sweep(
            NUCLEI, **{"model": LINE, "drag": 0.1, "period": 10, "vortices": 1, "peak_lag": 0.5} | options
        )


def test_the_rigid_vortexs_default_number_gets_a_warning_before_any_work():
    with pytest.warns(UserWarning, match="`vortices` is 4096"), pytest.raises(vp.InputError, match="hours"):
        vp.sweep(NUCLEI, model=LINE, drag=0.1, period=1e4, max_core_hours=0)


def test_a_line_needs_nuclei():
    with pytest.raises(vp.InputError, match="Use random_nuclei or bcc_nuclei"):
        vp.sweep(vp.periodic_pinscape(), model=LINE, drag=0.1, period=10)


def test_a_steep_slope_gets_a_warning():
    def run(steepness, drag):
        nuclei = vp.random_nuclei(steepness=steepness)
        vp.drive(nuclei, model=vp.Line(64), vortices=1, drag=drag, schedule=[vp.Ramp(1, 300)])

    with pytest.warns(vp.ValidityWarning, match="steepness ε is 0.8"):
        run(0.8, 1)
    with pytest.warns(vp.ValidityWarning, match="Kelvin waves took"):
        run(0.28, 0.003)
    with warnings.catch_warnings(action="error"):
        run(0.05, 1)
