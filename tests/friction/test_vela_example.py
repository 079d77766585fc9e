import importlib.util
from pathlib import Path

import numpy as np
import pytest

spec = importlib.util.spec_from_file_location("vela", Path(__file__).parents[2] / "examples" / "vela.py")
vela = importlib.util.module_from_spec(spec)
spec.loader.exec_module(vela)


@pytest.fixture(scope="module")
def histories(tmp_path_factory):
    """Runs the whole example, and keeps what it integrates."""
    found, glitch = {}, vela.glitch
    figure = tmp_path_factory.mktemp("vela") / "vela.png"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(vela, "glitch", lambda pulsar: found.setdefault(pulsar.law, glitch(pulsar)))
        vela.main(figure, samples=512)
    assert figure.stat().st_size > 10_000
    return found


def assert_only_the_external_torque_acts(history):
    """L/I = Ω_p + x (Ω_n − Ω_p) follows steady spin-down, whatever the friction and the entrainment."""
    for part in history:
        assert np.abs(part.crust + 0.016 * part.lag).max() < 1e-6 * np.abs(part.crust).max() + 1e-15


@pytest.mark.parametrize("law", ["linear", "periodic", "disordered"])
def test_angular_momentum(histories, law):
    assert_only_the_external_torque_acts(histories[law])


@pytest.mark.parametrize("entrainment", [0, -4])
def test_the_linear_law_has_its_exact_steady_lag_and_coupling_time(entrainment):
    before, after = vela.glitch(vela.Pulsar("linear", entrainment, accuracy=1e-8))
    rate = 4 * np.pi * 11.195 * 2.023e-3 / (1 + 2.023e-3**2)
    steady, coupling_time = 2 * np.pi * 1.5666e-11 / rate, (1 - entrainment - 0.016) / rate
    assert before.lag.iloc[-1] / steady == pytest.approx(1, rel=1e-4)
    early = after[after.time < 5 * coupling_time]
    slope = np.polyfit(early.time, np.log(steady - early.lag), 1)[0]
    assert -1 / slope == pytest.approx(coupling_time, rel=1e-5)
    assert_only_the_external_torque_acts((before, after))


def test_the_periodic_lag_grows_freely_up_to_v0(histories):
    before, after = histories["periodic"]
    growth = 2 * np.pi * 1.5666e-11 / (1 - 0.016)
    assert np.allclose(before.lag, np.minimum(growth * before.time, vela.LAG_UNIT), rtol=1e-4, atol=0)
    assert np.allclose(after.lag, np.minimum(after.lag[0] + growth * after.time, vela.LAG_UNIT), rtol=1e-4)


def test_the_disordered_lag_never_settles_and_its_glitch_ends_by_recapture(histories):
    before, after = histories["disordered"]
    steps = np.diff(before.lag)
    assert 0 < steps.min() == steps[-1] < 0.1 * steps[0]
    assert 0.7 < after.lag.min() / before.lag.iloc[-1] < 0.99
    assert after.lag.iloc[-1] > after.lag.min() + 0.2 * vela.LAG_UNIT
