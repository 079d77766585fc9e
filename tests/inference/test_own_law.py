"""A law that one file outside the package defines works by name in stars, fits and commands."""

import math
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.cli import main
from vortexpin.crust.zones import SHIPPED_TABLE
from vortexpin.friction import registry
from vortexpin.inference.models.whole_release import whole_release
from vortexpin.inference.timing.residuals import Timing

pytestmark = pytest.mark.filterwarnings("ignore::vortexpin.ValidityWarning")
PLUGIN = Path(__file__).parents[2] / "examples" / "own_law.py"
VELA = {"spin": "11.186 Hz", "spin_down": "1.5666e-11 Hz/s"}
SPIN, SPIN_DOWN = 2 * np.pi * 11.186, 2 * np.pi * 1.5666e-11
ONE_ZONE = pd.read_csv(SHIPPED_TABLE, comment="#").iloc[[3]]


@pytest.fixture(autouse=True)
def creep(monkeypatch):
    monkeypatch.setattr(registry, "_LAWS", dict(registry._LAWS))
    return runpy.run_path(PLUGIN)


class Relayed(vp.Friction):
    """One of ours, which the package can only call."""

    def __init__(self, law):
        self.law, self.state_jumps, self.reach = law, law.state_jumps, law.reach
        self.first_state, self.advance, self.unpin = law.first_state, law.advance, law.unpin

    def hvbk(self, state, lag):
        return self.law.hvbk(state, lag)


class Forgetful(vp.Friction):
    """A line's law with no state, which a fit must hold free as it does ours."""

    state_jumps = True  # so that the star starts at the threshold

    def __init__(self, law):
        self.law, self.reach, self.free_friction = law, law.reach, law.free_friction

    def hvbk(self, state, lag):
        return self.law.hvbk(self.law.first_state(), lag)


@pytest.mark.parametrize(("kelvin", "strength"), [(1e8, 1), (3e8, 0.1)])
def test_a_star_creeps_at_the_lag_that_its_temperature_sets(creep, kelvin, strength):
    star = vp.Star.from_crust("creep", drag=1e-3, temperature=f"{kelvin} K", strength=strength, **VELA)
    lag, zone = star.spin_up().lags["4"], vp.crust_zone(4)
    reach = strength * zone.scales("force").v0.value / star.radii[3]
    barrier = abs(zone.pinning["energy", 3]) * creep["MEV_IN_KELVIN"] / kelvin
    # In steady creep, 2Ω B ω balances the spin-down.
    assert barrier * (1 - lag / reach) == pytest.approx(math.log(2 * SPIN * 1e-3 * lag / SPIN_DOWN), abs=0.01)


def test_a_temperature_that_no_law_reads_is_warned_of():
    with pytest.warns(UserWarning, match="temperature has no effect"):
        vp.Star.from_crust("rigid", temperature="1e8 K", **VELA)
    with pytest.warns(UserWarning, match="temperature has no effect"):
        vp.crust_friction("linear", zone=3, temperature="1e8 K")


def test_a_name_means_one_law_everywhere(tmp_path):
    rigid, attractive = (
        vp.crust_friction("rigid", zone=3),
        vp.crust_friction("attractive", zone=3, estimate="force"),
    )
    assert vp.Star.from_crust("rigid", **VELA).frictions[2].v0 == rigid.v0 == attractive.v0
    assert main(["law", "--law", "rigid", "--zone", "3", "--memory", "-o", str(tmp_path / "law.txt")]) == 0
    assert vp.load_friction(tmp_path / "law.txt").v0 == rigid.v0


@pytest.mark.parametrize("name", ["rigid", "line"])
def test_any_law_is_scaled_as_ours_are(name):
    ours = vp.crust_friction(name, zone=3, drag=1e-2)
    found = []
    for law in (ours.scaled(0.1), Relayed(ours).scaled(0.1)):
        state = law.advance(law.first_state(), 0.0, law.reach, 1e-9)
        state = law.advance(state, law.reach, 0.4 * law.reach, 1e-10)
        found.append([law.reach, *law.hvbk(state, 0.4 * law.reach), *state])
    assert found[1] == pytest.approx(found[0], rel=1e-9)


def test_a_ramp_under_a_law_with_memory_is_the_curve_for_that_rate():
    curve = vp.crust_law("attractive", zone=3, estimate="force", lag_rate="1e3 cm/s2")
    ramp = vp.crust_friction("rigid", zone=3).curve("1e3 cm/s2")
    lags = np.linspace(0.1, 9, 90) * curve.scales.v0.value
    assert ramp.rate == pytest.approx(curve.rate) and np.ptp(curve.gamma2(lags)) > 0.9
    assert ramp.gamma2(lags) == pytest.approx(curve.gamma2(lags), abs=0.05)


def test_a_lines_two_curves_part_between_its_thresholds(looped_law, looped_friction):
    line, friction = looped_law, looped_friction
    lag = (line.repins + line.lets_go) / 2
    assert friction.curve("1 cm/s2").gamma2(lag) == 0
    assert friction.curve("1 cm/s2", "falling").hvbk(lag) == pytest.approx(line.falling.hvbk(lag), rel=1e-2)


def test_the_command_writes_it_and_the_one_loader_reads_it(tmp_path):
    flags = ["--law", "creep", "--zone", "4", "--temperature", "1e10 K", "--spin-down", "1e-11 Hz/s"]
    assert main(["law", "--plugin", str(PLUGIN), *flags, "-o", str(tmp_path / "law.ecsv")]) == 0
    own, loaded = (
        vp.crust_friction("creep", zone=4, temperature="1e10 K"),
        vp.load_friction(tmp_path / "law.ecsv"),
    )
    for lag in own.reach * np.array([0.1, 0.8, 1.5]):
        assert loaded.hvbk(loaded.first_state(), lag) == pytest.approx(
            own.hvbk(None, lag), rel=1e-4, abs=1e-12
        )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: vp.register_law("line", Relayed), "is taken"),
        (lambda: vp.register_law("recovery", Relayed), "is taken"),
        (lambda: vp.register_law("../mine", Relayed), "small letters"),
        (lambda: vp.register_law("mine", Relayed), "a zone and a drag"),
        (lambda: vp.register_law("mine", lambda zone, drag: 0, drags=(0.1, 0.01)), "a greater value"),
        (lambda: vp.Star.from_crust("creep", bta=1, **VELA), "Did you mean beta"),
        (lambda: vp.crust_friction("creep", zone=1, estimate="force"), "no keyword 'estimate'"),
        (lambda: vp.crust_friction("crep", zone=1), "line, creep"),
        (lambda: vp.linear_friction(1e-3).curve("1 cm/s2"), "Give largest_lag"),
    ],
)
def test_a_slip_is_named(call, cause):
    with pytest.raises(vp.InputError, match=cause):
        call()


@pytest.mark.slow
@pytest.mark.parametrize(("name", "twin"), [("rigid", Relayed), ("line", Forgetful)])
def test_a_users_law_gives_the_glitch_of_its_compiled_twin(name, twin):
    vp.register_law("relayed", lambda zone, drag: twin(vp.crust_friction(name, zone=zone, drag=drag)))
    priors = {"drag": vp.Prior(2e-3, 4e-3), "core_friction": vp.Prior(1e-6, 1e-2)}
    times = np.geomspace(0.1, 2000, 40)
    star = {"spin_down": VELA["spin_down"], "crust": ONE_ZONE, "shares": [0.015]}
    own, ours = (
        whole_release(law, SPIN, priors, **star)(times, 1.4e-6, 3e-3, 5e-5) for law in ("relayed", name)
    )
    assert own.residuals == pytest.approx(ours.residuals, abs=2e-3 * abs(ours.residuals[-1]))
    assert own[1:] == pytest.approx(ours[1:], rel=0.03)


@pytest.mark.slow
def test_a_fit_by_its_name_finds_the_glitch_of_a_star_by_its_name(tmp_path):
    ONE_ZONE.to_csv(crust := tmp_path / "crust.csv", index=False)
    options = {"crust": crust, "temperature": "3e8 K", "drag": 5e-3, "strength": 2.0, "core_friction": 5e-5}
    times = np.arange(-58.0, 120, 4)
    star = vp.Star.from_crust("creep", **options, **VELA).spin_up()
    history = star.evolve("600 s", times=times[times > 0], unpin_at=0, free_for="600 s")
    size = history.glitches["size"][0]
    residuals = (error := 3 * size) * (-1.0) ** np.arange(len(times))  # scatter with no chance trend
    residuals[times > 0] += history.table["residual"]
    table = pd.DataFrame({"time [s]": times, "residual [s]": residuals, "error [s]": error})
    table.to_csv(tmp_path / "residuals.csv", index=False)

    flags = f"--laws creep --live-points 25 --crust crust.csv -o fit --plugin {PLUGIN}".split()
    flags += ["--epoch", "0 s", "--spin", VELA["spin"], "--temperature", "3e8 K"]
    command = [sys.executable, "-m", "vortexpin", "glitch", "fit", "residuals.csv", *flags]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    posterior = pd.read_parquet(tmp_path / "fit" / "posterior.parquet")
    for name, truth in {"glitch_size": size, "strength": 2.0}.items():
        assert abs(posterior[name].median() - truth) < 3 * posterior[name].std() < truth
    # The strength is looser than the size, since it also depends on the drag.
    assert posterior["glitch_size"].std() < 0.1 * size
    assert (tmp_path / "fit" / "corner_creep.png").exists()


class Recovery(vp.GlitchModel):
    """A model with no star: a step, and a change of spin-down of either sign."""

    priors = {"bend": vp.UniformPrior(-1e-8, 1e-8), "jump": vp.Prior(1e-7, 1e-5)}

    def __call__(self, times, bend, jump):
        after = np.maximum(times, 0)
        return vp.Glitch(bend * after**2 - jump * after, jump)


@pytest.mark.slow
def test_a_fit_takes_a_model_and_priors_as_objects():
    times, model = np.linspace(-100, 200, 60), Recovery()
    residuals = model(times, -3e-9, 2e-6).residuals + np.random.default_rng(0).normal(0, 1e-5, 60)
    timing = Timing(times, residuals, np.full(60, 1e-5), SPIN)
    fit = vp.fit_glitch(timing, model, live_points=25, priors={"bend": (-8e-9, 2e-9)}, progress=False)
    for name, truth in {"bend": -3e-9, "jump": 2e-6, "glitch_size": 2e-6}.items():
        assert abs(fit.posterior[name].median() - truth) < 3 * fit.posterior[name].std() < abs(truth)
    assert type(fit.priors["bend"]) is vp.UniformPrior and fit.priors["bend"] == (-8e-9, 2e-9)
    assert model.priors["bend"] == (-1e-8, 1e-8)
