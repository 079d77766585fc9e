"""What users of interacting vortices see: refusals, checkpoints, order, glitches and their laws."""

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import vortexpin as vp
from vortexpin.analysis.crowds.distributions import survival
from vortexpin.analysis.crowds.glitches import glitch_catalogue
from vortexpin.analysis.crowds.trends import broadening, log_width, loop_against_rate
from vortexpin.drives.sinusoid import Sinusoid
from vortexpin.drives.torque import SteadyTorque
from vortexpin.dynamics import checkpoint
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.simulation import simulate
from vortexpin.models.interacting.disc import Disc

BOX, MODEL = vp.gaussian_pinscape(pins=300), vp.Interacting(0.5)
HOLD = {"model": MODEL, "drag": 0.5, "schedule": [vp.Hold(1)]}
DISC = {"model": MODEL, "radius": 12, "drag": 0.5, "rate": 1e-4, "duration": 10}


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: vp.Interacting(-1), "repel.*Give 0 or more"),
        (lambda: vp.Interacting(1, screening=0), "screening must be above 0"),
        (
            lambda: vp.paths(BOX, start=[[1, 2], [5, 5], [1, 2]], **HOLD),
            r"Vortices 0 and 2 both start at \(1, 2\)",
        ),
        (lambda: vp.paths(BOX, start=[[0, 2], [BOX.box[0], 2]], **HOLD), "periodic copy"),
        (lambda: vp.paths(BOX, vortices=10_000, **HOLD), "Lower `samples`"),
        (lambda: vp.drive(BOX, method="published", **HOLD), "no interactions"),
        (lambda: vp.sweep(BOX, model=MODEL, drag=0.1, period=1e9, vortices=100_000), "core hours"),
        (lambda: vp.sweep(BOX, model=MODEL, drag=0.1, period=1, vortices=10**7), "limit of 2e"),
        (
            lambda: vp.spin_down(BOX, start=[[0, 0], [9, 9]], **DISC),
            "Vortex 1 starts 12.7.* outside the disc",
        ),
        (lambda: vp.spin_down(BOX, start=[[3, 3], [3, 3]], **DISC), "both start"),
        (lambda: vp.spin_down(BOX, **DISC | {"rate": 1}), "would stop the disc"),
        (lambda: vp.spin_down(BOX, **DISC | {"rate": 0, "duration": 1e12}), "core hours"),
        (lambda: vp.spin_down(BOX, **DISC | {"model": vp.Interacting(1, 2)}), "no screening"),
        (lambda: vp.fit_distributions([1, 2, 3]), "needs 20 values"),
        (lambda: vp.fit_distributions(np.arange(50)), "above 0"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, words):
    with pytest.raises(vp.InputError, match=words):
        call()


@pytest.mark.parametrize(
    "model, drive", [(MODEL, Sinusoid(80, bins=6)), (Disc(2, 12), SteadyTorque(1e-2, 40, 6))]
)
def test_a_warm_run_resumes_to_the_same_numbers(model, drive, tmp_path, monkeypatch):
    def interrupt(fraction):
        if fraction > 0.5:
            raise KeyboardInterrupt

    run = Run(0.5, drive, 20, temperature=0.1)
    start, path = model.first_state(BOX, run), tmp_path / "state"
    monkeypatch.setattr(checkpoint, "INTERVAL", 0)
    with pytest.raises(KeyboardInterrupt):
        simulate(model, BOX, run, start, checkpoint=path, progress=interrupt)
    resumed, whole = simulate(model, BOX, run, start, checkpoint=path), simulate(model, BOX, run, start)
    pd.testing.assert_frame_equal(resumed, whole, check_exact=True)
    assert 0 < resumed.attrs["steps"] < 0.6 * whole.attrs["steps"]


def test_holds_and_relaxations_take_errors_between_boxes():
    options = {"model": MODEL, "drag": 1, "vortices": 16}
    held = vp.holds([BOX] * 3, schedule=[vp.Ramp(8, 5), vp.Hold(20)], **options)
    relaxed = vp.relax([BOX] * 3, lag=0.2, drag_times=100, bins=10, **options)
    assert held.gamma2[0] == pytest.approx(1, abs=0.06) and held.gamma2_err[0] > 0
    assert relaxed.speed.iloc[-1] < 1e-3 < relaxed.speed_err[0]


def test_a_lattice_has_bragg_peaks_and_no_defects_and_a_gas_has_neither():
    column, row = np.meshgrid(np.arange(10), np.arange(12))
    lattice, box = (
        np.column_stack([(column + row % 2 / 2).ravel(), row.ravel() * 0.75**0.5]),
        (10, 6 * 3**0.5),
    )
    peaks = vp.structure_factor(lattice, box, largest=8).query("structure_factor > 1e-9")
    np.testing.assert_allclose(peaks.structure_factor, [120] * 6)
    np.testing.assert_allclose(np.hypot(peaks.kx, peaks.ky), 4 * np.pi / 3**0.5)
    drifting = pd.concat(
        pd.DataFrame(lattice + time, columns=["x", "y"]).assign(time=time) for time in (0, 0.3)
    )
    assert vp.structure_factor(drifting, box, largest=8).structure_factor.max() == pytest.approx(120)
    gas = np.random.default_rng(0).random((3000, 2)) * 50
    assert vp.defect_share(lattice + 100, box) == 0
    assert vp.defect_share(gas, 50) == pytest.approx(0.705, abs=0.025)
    assert vp.structure_factor(gas, 50, largest=4).structure_factor.mean() == pytest.approx(1, abs=0.07)


def test_a_disc_glitches_by_itself_and_counts_the_vortices_that_moved(tmp_path):
    pins = vp.lattice_pinscape("square", spacing=10, pins=400)
    options = {"radius": 95, "vortices": 30, "drag": 0.5, "accuracy": 1e-2, "samples": 400, "frames": 401}
    run = vp.spin_down(pins, model=vp.Interacting(25), rate=1.5e-5, duration=8000, **options)
    glitches, frames = (
        run.glitches,
        {time: frame.set_index("vortex") for time, frame in run.positions.groupby("time")},
    )
    assert len(glitches) >= 5 and glitches.rise_time.median() < glitches.waiting_time.median() / 3
    for glitch in glitches.itertuples():
        moves = frames[glitch.epoch + glitch.rise_time] - frames[glitch.epoch]
        assert glitch.moved == (~(np.hypot(moves.x, moves.y) < 2)).sum()
    film = vp.movie(run.positions[run.positions.time % 4000 == 0], pins, tmp_path / "a disc.gif")
    assert Image.open(film).n_frames == 3 and [path.name for path in tmp_path.iterdir()] == ["a disc.gif"]


def test_a_glitch_needs_a_rise_an_end_and_a_vortex_that_moved():
    spin, moved = [10, 9, 9.5, 10, 9, 9.1, 8, 9, 8, 9], [0, 0, 2, 1, 0, 0, 0, 4, 0, 1]
    found = glitch_catalogue(pd.DataFrame({"time": 2.0 * np.arange(10), "spin": spin, "moved": moved}))
    np.testing.assert_allclose(found, [[2, 0.1, 4, 3, np.nan], [12, 0.1, 2, 4, 10]])


@pytest.mark.parametrize(
    "law, parameter, draw, beaten",
    [
        ("power law", 2.3, lambda random: 3 * (1 + random.pareto(1.3, 3000)), {"exponential"}),
        ("log-normal", 1.2, lambda random: random.lognormal(1, 1.2, 3000), {"exponential", "power law"}),
        ("exponential", 5, lambda random: random.exponential(5, 3000), {"log-normal", "power law"}),
    ],
)
def test_the_true_law_is_recovered_and_kept(law, parameter, draw, beaten):
    values = draw(np.random.default_rng(0))
    fits = vp.fit_distributions(values, values.min()).set_index("law", drop=False)
    assert abs(fits.parameter[law] - parameter) < 3 * fits.parameter_err[law] < 0.07 * parameter
    assert set(fits.law[fits.rejected]) == beaten
    assert survival(fits.loc[law])(np.median(values)) == pytest.approx(0.5, abs=0.03)


def test_the_cutoff_is_found_where_a_power_law_begins():
    random = np.random.default_rng(1)
    fit = vp.fit_distributions(
        np.append(random.uniform(1, 10, 1500), 10 * (1 + random.pareto(1.5, 1500)))
    ).iloc[0]
    assert 8 < fit.cutoff < 20 and abs(fit.parameter - 2.5) < 3 * fit.parameter_err


@pytest.mark.parametrize(
    "slow, error, verdict",
    [
        (1, 0.01, "independent of the rate"),
        (0.5, 0.01, "shrinks"),
        (0.01, 0.01, "closes"),
        (0.8, 0.1, "undecided"),
    ],
)
def test_the_verdict_on_a_loop(slow, error, verdict):
    loops = pd.DataFrame({"period": [1e2, 1e4], "area": [1, slow], "area_err": error})
    assert loop_against_rate(loops)[2] == verdict


def test_the_verdict_on_a_width():
    random = np.random.default_rng(0)
    narrow, broad = (log_width(random.lognormal(0, width, 800)) for width in (1, 1.3))
    assert narrow == pytest.approx((1, 1 / 1600**0.5), rel=0.15)
    assert [broadening(broad, narrow), broadening(narrow, broad), broadening(broad, broad)] == [
        "broader",
        "narrower",
        "undecided",
    ]
