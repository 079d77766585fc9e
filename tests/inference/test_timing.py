"""Tables of timing residuals that observers write themselves."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable
from astropy.time import Time

import vortexpin as vp

pytestmark = pytest.mark.filterwarnings("error::vortexpin.ValidityWarning")

EPOCH = 57734.4849906
TIMES = np.arange(-95.0, 100, 10)
RESIDUALS = np.round(-4e-6 * np.maximum(TIMES, 0) + np.random.default_rng(0).normal(0, 3e-5, len(TIMES)), 9)
MJDS, ERRORS = EPOCH + TIMES / 86400, np.full(len(TIMES), 3e-5)


def text(header, *columns, separator=","):
    return header + "".join(
        separator.join(f"{value:.17g}" for value in row) + "\n" for row in zip(*columns, strict=True)
    )


def read(tmp_path, content, **keywords):
    (tmp_path / "table").write_text(content, encoding="utf-8")
    return vp.read_timing(tmp_path / "table", **{"epoch": EPOCH, "spin": "11.186 Hz"} | keywords)


def assert_as_written(timing):
    assert np.allclose(timing.times, TIMES, atol=1e-5, rtol=0)
    assert np.allclose(timing.residuals, RESIDUALS, atol=1e-12, rtol=0)
    assert np.allclose(timing.errors, ERRORS, atol=1e-12, rtol=0)


@pytest.mark.parametrize(
    ("content", "keywords"),
    [
        (text('"mjd","residual","err"\n', MJDS, RESIDUALS * 1e9, ERRORS * 1e9), {"unit": "ns"}),
        (text("MJD,Residual (µs),Error (ms)\n", MJDS, RESIDUALS * 1e6, ERRORS * 1e3), {}),
        (text("t_s,res_us,err_us\n", TIMES + 500, RESIDUALS * 1e6, ERRORS * 1e6), {"epoch": 500}),
        (
            text("time [min],resid [ms],sigma\n", TIMES[::-1] / 60, RESIDUALS[::-1] * 1e3, ERRORS * 1e3),
            {"epoch": "0 s"},
        ),
        (
            text("# residuals in ms\ntoa,residual,error\n", MJDS, RESIDUALS * 1e3, ERRORS * 1e3),
            {"unit": "ms"},
        ),
        (text("mjd,residual [phase],error [phase]\n", MJDS, RESIDUALS * 11.186, ERRORS * 11.186), {}),
        (
            text("", TIMES, RESIDUALS, ERRORS * 1e6, separator=" "),
            {"epoch": "0 s", "unit": "s", "error_unit": "μs"},
        ),
        (
            text(
                "sat bat pre_phase err_us\n",
                MJDS - 1e-3,
                MJDS,
                RESIDUALS * 11.186,
                ERRORS * 1e6,
                separator=" ",
            ),
            {},
        ),
        (text("mjd,phase_resids,err_ms\n", MJDS, RESIDUALS * 11.186, ERRORS * 1e3), {}),
        (
            text("mjd,a_us,b_ms\n", MJDS, RESIDUALS * 1e6, ERRORS * 1e3),
            {"columns": {"residual": "a_us", "error": "b_ms"}},
        ),
        (text("", MJDS, RESIDUALS * 1e6, ERRORS * 1e3), {"columns": ["mjd", "res_us", "err_ms"]}),
        (
            text("a,b,c\n", MJDS, RESIDUALS, ERRORS),
            {"columns": {"time": "a", "residual": "b [s]", "error": "c"}},
        ),
    ],
)
def test_tables_as_observers_save_them(tmp_path, content, keywords):
    assert_as_written(read(tmp_path, content, **keywords))


def test_an_astropy_table_keeps_its_units(tmp_path):
    table = QTable({"mjd": MJDS * u.d, "time_resids": RESIDUALS * u.s, "error": (ERRORS * u.s).to(u.us)})
    table.write(tmp_path / "table.ecsv")
    assert_as_written(vp.read_timing(tmp_path / "table.ecsv", epoch=f"MJD {EPOCH}", spin="11.186 Hz"))


def lines_in_us(separator):
    return [
        separator.join([f"{mjd:.12f}", f"{residual * 1e6:9.3f}", "30.0"])
        for mjd, residual in zip(MJDS, RESIDUALS, strict=True)
    ]


@pytest.mark.parametrize("separator", [" ", ",", "\t"])
@pytest.mark.parametrize("header", ["", "mjd residual error\n", "C mjd residual error\n"])
@pytest.mark.parametrize("mark", ["C ", "c ", "CC ", "C", "#", "# ", "% ", "! "])
def test_a_row_that_is_commented_out_is_skipped(tmp_path, separator, header, mark):
    lines = lines_in_us(separator)
    struck = mark + separator.join([f"{EPOCH + 1e-4}", "900.0", "30.0"])
    lines[7] += " ! a note"
    lines[5:5] = [struck, mark.strip() + " the receiver was changed on 2016 12 12"]
    header = header.replace("l e", f"l{separator}e").replace("d r", f"d{separator}r")
    assert_as_written(read(tmp_path, header + "\n".join([struck, *lines, struck]), unit="us"))


def test_a_band_named_c_is_no_comment(tmp_path):
    rows = [f"{'LC'[place % 2]} {line}" for place, line in enumerate(lines_in_us(" "))]
    content = "\n".join(["band mjd residual error", *rows, f"C L {EPOCH} 900.0 30.0"])
    assert_as_written(read(tmp_path, content, unit="us"))


@pytest.mark.parametrize("separator", [" ", ",", "\t"])
@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize(
    "missing", ["", "0", "0.000", "-1", "-999", "NaN", "-nan", "inf", "*", "?", "--", "INDEF"]
)
def test_a_missing_error_is_the_median_of_the_others(tmp_path, separator, named, missing):
    lines = lines_in_us(separator)
    for place in (0, 6, -1):
        lines[place] = lines[place].removesuffix("30.0") + missing
    header = [separator.join(["mjd", "residual", "error"])] * named
    assert_as_written(read(tmp_path, "\n".join(header + lines), unit="us"))


@pytest.mark.parametrize("missing", [0, -1, np.nan])
def test_errors_that_are_all_missing_come_from_the_scatter(missing):
    table = {"mjd": MJDS, "residual [s]": RESIDUALS}
    without, marked = (
        vp.read_timing(each, epoch=EPOCH, spin="11.186 Hz")
        for each in (table, table | {"err": 0 * MJDS + missing})
    )
    assert marked.errors == pytest.approx(without.errors) and marked.errors == pytest.approx(ERRORS, rel=0.5)


def test_a_blank_residual_is_not_filled_by_its_error(tmp_path):
    lines = lines_in_us(" ")
    lines[6] = f"{MJDS[6]:.12f} {'':9} 30.0"
    with pytest.raises(vp.InputError, match="row 8: 2 fields under 3"):
        read(tmp_path, "\n".join(["mjd residual error", *lines]), unit="us")


def test_a_long_table_without_errors_is_averaged_and_gets_them_from_its_scatter():
    times = np.arange(-999.95, 1000, 0.1)
    residuals = -1e-5 * np.maximum(times, 0) + np.random.default_rng(0).normal(0, 2e-4, len(times))
    timing = vp.read_timing({"time [s]": times, "residual [s]": residuals}, epoch=0, spin="11.186 Hz")
    assert np.allclose(timing.times, np.arange(-999.75, 1000, 0.5))
    assert timing.errors == pytest.approx(2e-4 / np.sqrt(5), rel=0.03)
    assert np.std((timing.residuals + 1e-5 * np.maximum(timing.times, 0)) / timing.errors) == pytest.approx(
        1, abs=0.05
    )


@pytest.mark.parametrize(
    ("content", "keywords", "message"),
    [
        (text("mjd,residual\n", MJDS, RESIDUALS), {}, "states no unit. Give unit="),
        (text("mjd,residual [ms]\n", MJDS, RESIDUALS), {"unit": "s"}, "it is in ms, but unit= says s"),
        (text("mjd,residual [km]\n", MJDS, RESIDUALS), {}, "not one of time"),
        (text("mjd,residual\n", MJDS, RESIDUALS * 1e9), {"unit": "ms"}, "Check their unit"),
        (text("mjd,residual [s],err\n", MJDS, RESIDUALS, ERRORS * 1e6), {}, "error_unit"),
        (
            text("mjd,residual [s],err\n", MJDS, RESIDUALS, ERRORS * np.sign(TIMES)),
            {},
            "row 2, column error: -3e-05 is negative",
        ),
        (text("mjd,residual [s]\n", MJDS.repeat(2), RESIDUALS.repeat(2)), {}, "row 3 repeats row 2"),
        (text("mjd,residual [s]\n", MJDS, RESIDUALS) * 2, {}, "row 23 repeats row 2"),
        (text("mjd,residual [s]\n", MJDS, 0 * MJDS), {}, "every residual is the same"),
        (text("mjd,residual [s]\n", MJDS, (RESIDUALS / 2).round(4)), {}, "more digits"),
        (text("mjd,residual [s]\n", EPOCH + np.sign(TIMES), RESIDUALS), {}, "times with more digits"),
        (
            text("t [s],residual [s]\n", TIMES, 1e-7 * TIMES - 1e-6 * np.maximum(TIMES, 0)),
            {"epoch": 0},
            "some noise",
        ),
        (
            text("mjd,res_us\n", MJDS, RESIDUALS),
            {"columns": {"residual": "res_us"}, "unit": "s"},
            "it is in us",
        ),
        (text("mjd,residual [s]\n", MJDS, RESIDUALS), {"error_unit": "km"}, "not one of time"),
        (text("mjd,residual [s]\n", MJDS[7:], RESIDUALS[7:]), {}, "3 times before .* longer table"),
        (text("t [s],residual [s]\n", TIMES, RESIDUALS), {}, "runs from -95 to 95"),
        (text("", MJDS - 57700, RESIDUALS, ERRORS, separator=" "), {"unit": "s"}, "also give pepoch"),
        (text("t,residual [s]\n", TIMES, RESIDUALS), {"epoch": 0}, "'0 s'"),
        (text("mjd,residual [s]\n", MJDS, RESIDUALS), {"epoch": "2016-12-12"}, "Give an MJD"),
        (text("mjd,residual [s]\n", MJDS, RESIDUALS), {"bin": "1 h"}, "leave 2 points"),
    ],
)
def test_what_cannot_be_trusted_is_refused(tmp_path, content, keywords, message):
    with pytest.raises(vp.InputError, match=message):
        read(tmp_path, content, **keywords)


@pytest.mark.parametrize(
    ("content", "keywords", "message"),
    [
        (
            text("mjd,residual [s]\n", np.r_[MJDS, MJDS[3]], np.r_[RESIDUALS, RESIDUALS[3]]),
            {},
            "row 22 repeats row 5",
        ),
        (text("sat,residual [s]\n", MJDS, RESIDUALS), {}, "at the observatory"),
        (text("mjd_float,residual [s]\n", MJDS, RESIDUALS), {}, "at the observatory"),
        (
            text("mjd,residual [s]\n", MJDS, RESIDUALS),
            {"epoch": Time(EPOCH, format="mjd")},
            "epoch is in UTC",
        ),
        (text("mjd,residual [s]\n", MJDS, -RESIDUALS), {}, "turn upward"),
        (text("mjd,residual [s]\n", MJDS, RESIDUALS), {"error_unit": "us"}, "error_unit= is not used"),
    ],
)
def test_a_doubt_is_a_warning_that_stays_with_the_residuals(tmp_path, content, keywords, message):
    with pytest.warns(vp.ValidityWarning, match=message) as caught:
        timing = read(tmp_path, content, **keywords)
    assert timing.warnings == (str(caught[0].message),)


HOUR = np.linspace(-1, 1, 120)
# Times, the turns lost by their end, and the noise in turns.
SAMPLINGS = {
    "one wrap": (HOUR, 1.05, 1e-3),
    "many wraps": (HOUR, 17, 1e-3),
    "over a turn between rows": (HOUR, 83, 1e-3),
    "irregular": (np.sort(np.random.default_rng(1).uniform(-1, 1, 30)), 40, 1e-3),
    "in a gap, as a small step": (HOUR[(HOUR < 0.15) | (HOUR > 0.85)], 1.35, 1e-3),
    "in the gap around the glitch": (np.r_[HOUR[:60], np.linspace(0.95, 1, 20)], 3.3, 1e-4),
    "before the last row": (np.r_[HOUR[:70], 1], 1.1, 1e-3),
    "loud noise": (np.linspace(-1, 1, 600), 1.2, 0.12),
}


def read_turns(times, turns):
    return vp.read_timing({"t [h]": times, "residual [phase]": turns}, epoch=0, spin="11.186 Hz")


def tracked(sampling):
    times, lost, noise = SAMPLINGS[sampling]
    return times, -lost * np.maximum(times, 0) + np.random.default_rng(0).normal(0, noise, len(times))


@pytest.mark.parametrize("sampling", SAMPLINGS)
@pytest.mark.parametrize(("least", "offset"), [(-0.5, 0), (0, 0), (-0.8, 0), (-0.5, 40.3)])
def test_wraps_are_refused_wherever_they_are(sampling, least, offset):
    times, turns = tracked(sampling)
    with pytest.raises(vp.InputError, match="wrap"):
        read_turns(times, (turns - least) % 1 + least + offset)


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_the_same_residuals_are_read_when_their_pulses_are_tracked(sampling):
    times, turns = tracked(sampling)
    assert read_turns(times, turns).residuals == pytest.approx(turns / 11.186)


def test_a_gap_in_which_the_trend_falls_by_most_of_a_turn_is_no_wrap():
    times = HOUR[(HOUR < 0.08) | (HOUR > 0.92)]
    turns = -0.95 * np.maximum(times, 0) + np.random.default_rng(0).normal(0, 1e-3, len(times))
    assert read_turns(times, turns).residuals == pytest.approx(turns / 11.186)


@pytest.mark.parametrize("rows", [slice(20, None), slice(90, None), slice(90, 91), slice(119, None)])
def test_a_wrong_pulse_number_among_tracked_ones_is_refused(rows):
    times, turns = tracked("many wraps")
    turns[rows] += 1
    with pytest.raises(vp.InputError, match=f"row {rows.start}: .* wrap"):
        read_turns(times, turns)


def test_a_recovery_between_precise_weekly_times_is_no_fault_of_units():
    days = np.arange(-80.0, 200, 7)
    after = np.maximum(days, 0) * 86400
    residuals = -2.4e-6 * after + 4.6e-15 * after**2 - 0.02 * -np.expm1(-after / 1.3e6)
    residuals += np.random.default_rng(0).normal(0, 1e-7, len(days))
    table = {"t [d]": days, "residual [s]": residuals, "error [us]": 0 * days + 0.1}
    assert vp.read_timing(table, epoch=0, spin="11.186 Hz").residuals == pytest.approx(residuals)
