"""Residuals from tempo2 and from PINT, of one simulated pulsar. tests/data/timing/regenerate.py made it."""

import io
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
from astropy.utils import iers

import vortexpin as vp

pytestmark = pytest.mark.filterwarnings("error::vortexpin.ValidityWarning")

DATA = Path(__file__).parents[1] / "data/timing"
EPOCH, SIZE = 57734.485, 1.44e-6


def read(source, **keywords):
    source = DATA / source if isinstance(source, str) else source
    return vp.read_timing(source, **{"epoch": EPOCH, "spin": "11.186 Hz"} | keywords)


def glitch_in(timing):
    """The size, and the time in s at which the trends before and after it cross."""
    before, after = (
        np.polyfit(timing.times[side], timing.residuals[side], 1)
        for side in (timing.times < 0, timing.times > 0)
    )
    size, step = before - after
    return size, -step / size


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        ("pre.txt", {}),
        ("pre.txt", {"unit": "s"}),
        ("tracked.txt", {}),
        ("turns.txt", {"unit": "phase"}),
        ("turns.txt", {"columns": ["bat", "post_phase", "err"]}),
        ("wide.txt", {"columns": ["sat", "bat", "freq", "pre_phase", "err"]}),
        ("fitted_pre.txt", {"columns": ["bat", "pre", "err"]}),
        ("residuals.dat", {"pepoch": 57700}),
    ],
)
def test_tempo2_gives_the_simulated_glitch(name, keywords):
    timing = read(name, **keywords)
    size, start = glitch_in(timing)
    assert size == pytest.approx(SIZE, rel=0.015) and abs(start) < 40
    assert timing.errors == pytest.approx(30e-6)


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        ("turns.txt", {}, "in seconds or in turns"),
        ("fitted_post.txt", {}, "F0 and F1 were fitted .* -nofit"),
        ("fitted_weeks.txt", {}, "F0 and F1 were fitted .* -nofit"),
        ("fitted_weeks.txt", {"unit": "s"}, "F0 and F1 were fitted .* -nofit"),
        ("wrapped.txt", {}, "wrap.*TRACK -2"),
        ("wide.txt", {}, "5 columns, which tempo2's general2 does not name"),
        ("residuals.dat", {}, "also give pepoch"),
        ("hours.tim", {}, "a tim file"),
        ("before.par", {}, "a par file"),
    ],
)
def test_tempo2_output_that_would_give_a_wrong_size_is_refused(name, keywords, message):
    with pytest.raises(vp.InputError, match=message):
        read(name, **keywords)


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        ("fitted_pre.txt", {}, "tempo2 made a fit, with 2"),
        ("fitted_residuals.dat", {"pepoch": 57700}, "F0 and F1 were fitted"),
        ("glitch_in_par.txt", {}, "no glitch at the epoch"),
        ("turns.txt", {"unit": "s"}, "read in seconds, as you asked, and scatter by 17 times"),
        ("pre.txt", {"unit": "phase"}, "read in turns, as you asked"),
        ("observatory.txt", {}, "at the observatory"),
        ("pre.txt", {"columns": {"time": "0", "residual": "1"}}, "taken as seconds"),
    ],
)
def test_tempo2_output_that_may_mislead_gets_a_warning(name, keywords, message):
    with pytest.warns(vp.ValidityWarning) as caught:
        read(name, **keywords)
    assert message in str(caught[0].message)


@pytest.fixture(scope="module")
def pint_residuals():
    """PINT's own Residuals, under the par file from before the glitch and any further lines."""
    pytest.importorskip("pint.residuals", reason="PINT is not installed")
    from pint.fitter import WLSFitter
    from pint.logging import log
    from pint.models import get_model
    from pint.residuals import Residuals
    from pint.solar_system_ephemerides import load_kernel
    from pint.toa import get_TOAs

    if np.finfo(np.longdouble).eps > 1e-18:
        pytest.skip("PINT needs extended precision, which this processor lacks")
    log.disable("pint")
    load_kernel("de421", path=str(files("skyfield_data") / "data/de421.bsp"))

    def residuals(more_par="", toas="hours", fit=False, **keywords):
        model = get_model(io.StringIO((DATA / "before.par").read_text() + more_par))
        toas = get_TOAs(DATA / f"{toas}.tim", model=model)
        if not fit:
            return Residuals(toas, model, **keywords)
        model.change_pepoch(EPOCH)
        fitter = WLSFitter(toas, model)
        fitter.fit_toas()
        return fitter.resids

    # Astropy would otherwise seek a new table of leap seconds, once its own is near its end.
    with iers.conf.set_temp("auto_download", False):
        yield residuals


def test_pint_agrees_with_tempo2_and_its_errors_are_scaled(pint_residuals):
    noise_and_old_glitch = "EFAC mjd 57000 58000 2\nEQUAD mjd 57000 58000 40\nGLEP_1 57000\nGLF0_1 1e-12\n"
    timing, expected = read(pint_residuals(noise_and_old_glitch)), read("pre.txt")
    assert timing.times == pytest.approx(expected.times, abs=1e-5)
    assert np.ptp(timing.residuals - expected.residuals) < 1e-7
    assert timing.errors == pytest.approx(2 * np.hypot(30e-6, 40e-6))
    assert glitch_in(read(pint_residuals(toas="weeks")))[0] == pytest.approx(SIZE, rel=1e-4)


@pytest.mark.parametrize(
    ("made", "keywords", "message"),
    [
        ({"more_par": f"GLEP_1 {EPOCH}\nGLF0_1 1.6e-5\n"}, {}, "holds this glitch .GLEP_1"),
        ({"fit": True}, {}, "F0 and F1 were fitted"),
        ({"toas": "weeks", "track_mode": "nearest"}, {}, "wrap"),
        ({}, {"spin": "11.186 rad/s"}, "PINT's model has 11.186 Hz"),
    ],
)
def test_pint_residuals_that_would_give_a_wrong_size_are_refused(pint_residuals, made, keywords, message):
    with pytest.raises(vp.InputError, match=message):
        read(pint_residuals(**made), **keywords)
