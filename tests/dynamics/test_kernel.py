import subprocess
import sys

import numba
import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.core.vector import lanes as simd
from vortexpin.core.vector.noise import threefry
from vortexpin.drives.constant import Constant
from vortexpin.drives.segments import Segments
from vortexpin.drives.sinusoid import Sinusoid
from vortexpin.dynamics import checkpoint
from vortexpin.dynamics.ensemble import lag_angles, uniform_positions
from vortexpin.dynamics.progress import ProgressPrinter
from vortexpin.dynamics.run import Numerics, Run
from vortexpin.dynamics.simulation import simulate
from vortexpin.dynamics.time_slices import time_slices
from vortexpin.models.rigid.engine import RigidEngine
from vortexpin.models.rigid.pinned import pinned_state
from vortexpin.models.rigid.scheme import forecast_weights, scheme_for
from vortexpin.models.rigid.twin import cold_chunk


class InNumPy(vp.Landscape):
    """A pinscape without its compiled forms, which the kernel's twin must therefore step."""

    def __init__(self, scape):
        self.scape, self.box, self.roughness = scape, scape.box, scape.roughness

    def potential(self, points):
        return self.scape.potential(points)

    def force(self, points):
        return self.scape.force(points)


def end_points(scape, start, schedule, drag=0.3, **numerics):
    """Where the kernel and its NumPy twin take the same vortices."""

    def ends(on, **numerics):
        path = vp.paths(on, drag=drag, schedule=schedule, start=start, samples=2, shortcuts=False, **numerics)
        return path[["x", "y"]].to_numpy()[1::2]

    return ends(scape, **numerics), lambda steps: ends(InNumPy(scape), step=schedule.edges()[-1] / steps)


def test_the_thermal_kernel_matches_its_numpy_twin(scape):
    start = uniform_positions(scape, 50, 0)
    start[:10] *= [1, 0.001]  # these cross the edge of the box
    kernel, twin = end_points(scape, start, Segments((vp.Ramp(4, 8),), bins=1), step=0.1, temperature=1e-25)
    np.testing.assert_allclose(kernel, twin(80), atol=1e-3)
    assert np.median(np.abs(kernel - twin(80))) < 1e-5


def cold_end_points(scape, start, schedule, step):
    """The same for the cold step, through one chunk."""
    run = Run(0.3, schedule, len(start), numerics=Numerics(shortcuts=False, step=step))
    engine, angles = RigidEngine(scape, run), lag_angles(run)
    (chunk,), vortices = time_slices(schedule, engine.step_for), engine.place(start, angles)
    vortices["slot"], sums = np.arange(len(start)), np.zeros((len(start), 4))
    engine.advance(vortices, chunk, sums)
    e2 = np.column_stack([np.cos(angles), np.sin(angles)])
    scheme = scheme_for(scape.outline(), run.drag, step, np.abs(chunk.lags).mean())
    kernel = start + sums[:, :1] * e2[:, ::-1] * [1, -1] + sums[:, 1:2] * e2
    return kernel, cold_chunk(start, e2, scape, chunk, run.drag, scheme)


def test_the_cold_kernel_matches_its_numpy_twin(scape):
    start = uniform_positions(scape, 150, 0)
    start[:10] *= [1, 0.001]
    kernel, twin = cold_end_points(scape, start, Segments((vp.Ramp(4, 8),), bins=1), step=0.25)
    np.testing.assert_allclose(kernel, twin, atol=2e-3)
    assert np.median(np.abs(kernel - twin)) < 1e-5


def test_the_twins_agree_in_a_box_that_is_neither_square_nor_large():
    y, x = np.meshgrid(np.arange(12) / 12, np.arange(37) / 37, indexing="ij")
    scape = vp.Pinscape.from_samples(np.cos(2 * np.pi * x) + 0.3 * np.sin(2 * np.pi * (x + y)), (9, 4), {})
    start, schedule = uniform_positions(scape, 30, 0), Constant(-3, 10, 1)
    kernel, twin = end_points(scape, start, schedule, step=0.125, temperature=1e-25)
    np.testing.assert_allclose(kernel, twin(80), atol=1e-3)
    np.testing.assert_allclose(*cold_end_points(scape, start, schedule, step=0.125), atol=1e-3)


@pytest.mark.parametrize("turn", [0, 0.06, 1, 2.8])
def test_the_forecast_is_exact_for_a_steady_acceleration_and_for_its_own_wave(turn):
    def forecast(w, g):
        return np.dot(forecast_weights(turn), [w(0), g(0), w(-1), g(-1)])

    assert forecast(lambda t: 2 + 3 * t, lambda t: 3) == pytest.approx(3.5)
    rate = 1j * (turn or 1e-3)
    wave = forecast(lambda t: np.exp(rate * t), lambda t: rate * np.exp(rate * t))
    assert wave == pytest.approx(np.expm1(rate) / rate)


@pytest.mark.parametrize("accuracy", [1e-3, 1e-2, 0.1])
@pytest.mark.parametrize(("drag", "lag"), [(10, 3), (1, 5), (0.1, 3)])
def test_the_bias_is_within_the_accuracy(scape, drag, lag, accuracy):
    schedule, start = [vp.Ramp(lag, 1e-3), vp.Hold(30 * np.hypot(1, drag))], uniform_positions(scape, 2048, 0)
    coarse, fine = (
        vp.drive(scape, drag=drag, schedule=schedule, start=start, bins=1, accuracy=each).iloc[-1]
        for each in (accuracy, 1e-5)
    )
    for name in ("gamma1", "gamma2"):
        assert 0 < abs(coarse[name] - fine[name]) < accuracy


def test_the_stepper_is_of_fourth_order():
    scape = vp.periodic_pinscape(points_per_sigma=16)
    start, schedule, steps = (
        uniform_positions(scape, 64, 0),
        Segments((vp.Ramp(2, 6),), bins=1),
        [0.5, 0.25, 0.125],
    )
    exact = end_points(scape, start, schedule)[1](600)
    errors = [np.median(np.hypot(*(end_points(scape, start, schedule, step=h)[0] - exact).T)) for h in steps]
    assert np.polyfit(np.log(steps), np.log(errors), 1)[0] == pytest.approx(4, abs=0.3)


def test_the_published_method_solves_the_same_equation(scape):
    start, schedule = uniform_positions(scape, 64, 0), Segments((vp.Ramp(3, 5),), bins=1)
    published, twin = end_points(scape, start, schedule, method="published", step=0.01)
    assert np.median(np.abs(published - twin(100))) < 5e-3


@pytest.fixture(scope="module")
def whole(scapes):
    scape, run = scapes["attractive"], Run(0.1, Sinusoid(2e4, cycles=0.5, bins=20), 300, seed=3)
    start = pinned_state(scape, 300, 3)
    return scape, run, start, simulate(vp.Rigid(), scape, run, start)


def test_threads_and_shards_give_the_same_numbers(whole):
    *arguments, record = whole
    pd.testing.assert_frame_equal(simulate(vp.Rigid(), *arguments, threads=2), record, check_exact=True)
    shards = [
        simulate(vp.Rigid(), *arguments, groups=groups, threads=3)
        for groups in (range(1), range(1, 50), range(50, 64))
    ]
    pd.testing.assert_frame_equal(pd.concat(shards, ignore_index=True), record, check_exact=True)


def test_a_run_resumes_from_its_checkpoint_to_the_same_numbers(whole, tmp_path, monkeypatch):
    scape, run, start, record = whole
    monkeypatch.setattr(checkpoint, "INTERVAL", 0)
    path = tmp_path / "state.npz"

    def interrupt(fraction):
        if fraction > 0.6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(vp.Rigid(), scape, run, start, checkpoint=path, progress=interrupt)
    saved = path.read_bytes()
    resumed = simulate(vp.Rigid(), scape, run, start, checkpoint=path, threads=2)
    pd.testing.assert_frame_equal(resumed, record, check_exact=True)
    assert 0 < resumed.attrs["steps"] < record.attrs["steps"] / 2

    path.write_bytes(saved[: len(saved) // 2])
    pd.testing.assert_frame_equal(
        simulate(vp.Rigid(), scape, run, start, checkpoint=path), record, check_exact=True
    )
    path.write_bytes(saved)
    other = Run(0.2, run.schedule, 300, seed=3)
    pd.testing.assert_frame_equal(
        simulate(vp.Rigid(), scape, other, start, checkpoint=path), simulate(vp.Rigid(), scape, other, start)
    )


def test_progress_gives_the_time_left(whole, capsys):
    simulate(vp.Rigid(), *whole[:3], progress=ProgressPrinter("a run", interval=0))
    last = capsys.readouterr().err.splitlines(keepends=True)[-1]
    assert last.startswith("a run: 100%") and last.endswith("about 00:00 left\n")


@pytest.mark.parametrize(
    ("width", "setup"),
    [
        (4, "os.environ.update(NUMBA_CPU_NAME='generic', NUMBA_CPU_FEATURES='')"),
        (8, "os.environ.update(NUMBA_CPU_NAME='haswell', NUMBA_CPU_FEATURES='+avx2,+fma')"),
        # The vectors are generic, so LLVM can split AVX-512's over any CPU's registers.
        (
            16,
            "import vortexpin.core.jit as j; c = j.cpu_features(); j.cpu_features = lambda: c | {'avx512f'}",
        ),
    ],
    ids=["generic", "AVX2", "AVX-512"],
)
@pytest.mark.slow
def test_every_width_of_vector_gives_the_same_physics(width, setup):
    if width == 8 > simd.WIDTH:
        pytest.skip("this CPU has no AVX2")
    sweep = "vp.sweep(vp.periodic_pinscape(), drag=1, period=2e3, vortices=200, bins=10, temperature=t)"
    both = f"[g for t in (0, 0.01) for g in {sweep}.gamma2]"
    imports = "import vortexpin as vp, vortexpin.core.vector.lanes as simd"
    script = f"import os; {setup}; {imports}; print(simd.WIDTH, *{both})"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    used, *gamma2 = map(float, printed.stdout.split())
    assert used == width
    np.testing.assert_allclose(gamma2, eval(both), atol=1e-3)


def test_threefry_gives_its_published_answers():
    @numba.njit
    def words(key, counter0, counter1):
        a, b = threefry(simd.load_ints(key, 0), simd.load_ints(key, 16), counter0, counter1)
        simd.store(key, 0, a)
        simd.store(key, 16, b)

    # The known-answer vectors of the Random123 library.
    for value, answer in [(0, [0x6B200159, 0x99BA4EFE]), (0xFFFFFFFF, [0x1CB996FC, 0xBB002BE7])]:
        key = np.full(32, value, dtype=np.uint32)
        words(key, value, value)
        assert [key[0], key[16]] == answer


@pytest.mark.parametrize(
    ("name", "numerics"),
    [
        ("attractive", {"step": 1}),
        ("flat", {"step": 5}),
        ("attractive", {"method": "published", "step": 0.1}),
    ],
)
def test_a_step_too_long_for_the_table_is_an_error(scapes, name, numerics):
    with pytest.raises(vp.NumericalError, match="too long.*Use a step below"):
        vp.sweep(scapes[name], drag=0.1, period=1e3, vortices=4, **numerics)


def test_a_state_that_overflows_is_an_error():
    scape = vp.Pinscape(np.zeros((8, 8)), (1e30, 1e30))
    with pytest.raises(vp.NumericalError, match="NaN or infinite"):
        vp.sweep(scape, drag=1, period=1e-9, peak_lag=1e39, vortices=4, max_core_hours=np.inf)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"drag": 0}, "drag must be above 0"),
        ({"drag": np.nan}, "finite"),
        ({"drag": 1e-9}, "slow_limit"),
        ({"drag": [1, 0.1]}, "one finite number"),
        ({"period": -1}, "period must be above 0"),
        ({"period": 1e18}, "core hours"),
        ({"vortices": 2.5}, "whole number"),
        ({"vortices": 1e12}, "above the limit"),
        ({"cycles": 1e6}, "time bins"),
        ({"temperature": -1}, "0 or more"),
        ({"accuracy": 1}, "between"),
        ({"drag": 1e200}, "is above 1e"),
        ({"max_core_hours": np.nan}, "max_core_hours must be"),
        ({"peak_lag": 1e200}, "core hours"),
        ({"temperature": 1e30}, "core hours"),
    ],
)
def test_bad_arguments_are_refused_with_their_cause(scapes, arguments, message):
    with pytest.raises(vp.InputError, match=message):
        vp.sweep(scapes["periodic"], **{"drag": 1, "period": 100, "vortices": 4} | arguments)


def test_the_cost_guard_sees_a_stiff_pinscape_and_one_long_leg_among_many():
    stiff = vp.Pinscape(1e12 * np.random.default_rng(0).random((8, 8)), (8, 8))
    with pytest.raises(vp.InputError, match="core hours"):
        vp.sweep(stiff, drag=1, period=1e4)
    schedule = [vp.Hold(1e3)] * 99 + [vp.Ramp(1e6, 1e3), vp.Hold(1e8), vp.Ramp(0, 1e3)] + [vp.Hold(1e3)] * 99
    with pytest.raises(vp.InputError, match="core hours"):
        vp.drive(vp.periodic_pinscape(), drag=1, schedule=schedule)


def test_numpys_scalars_one_ramp_and_no_limit_are_taken(scapes):
    plain = vp.drive(scapes["periodic"], drag=0.5, schedule=[vp.Ramp(2, 5)], vortices=4, bins=2, seed=1)
    given = {"vortices": np.int32(4), "bins": np.uint8(2), "seed": np.int64(1), "threads": np.int8(1)}
    given |= {"drag": np.float32(0.5), "shortcuts": np.True_, "max_core_hours": None}
    pd.testing.assert_frame_equal(vp.drive(scapes["periodic"], schedule=vp.Ramp(2, 5), **given), plain)


def test_a_schedule_reads_its_legs_a_fixed_number_of_times(scapes):
    class Counted(vp.Hold):
        reads = 0

        def __getattribute__(self, name):
            Counted.reads += name == "duration"
            return super().__getattribute__(name)

    vp.drive(scapes["periodic"], drag=1, schedule=[Counted(1)] * 300, vortices=1, bins=1)
    assert 300 <= Counted.reads < 5 * 300


def test_every_exported_name_exists():
    assert all(callable(getattr(vp, name)) for name in vp.__all__)
