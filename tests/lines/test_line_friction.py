"""The law in cgs, and the shipped table behind it."""

import shlex
from pathlib import Path

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.table import Table

import vortexpin as vp
from vortexpin.analysis.lines import kelvons, ladders
from vortexpin.analysis.lines.ladders import Bench
from vortexpin.analysis.lines.thresholds import thresholds
from vortexpin.cli import main
from vortexpin.core.motion import damping
from vortexpin.friction.lines.table import LineTable, cold_curve, creep, shipped_rows
from vortexpin.friction.lines.units import LineUnits
from vortexpin.models.line import protocol

MEDIUM = {"energy": "2.74 MeV", "sigma": "7.2 fm", "nuclei": "1.133e-5 fm-3", "density": "3.082e13 g/cm3"}


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda words: main(["law", "--model", "line", *shlex.split(words)])


def test_the_zones_have_the_densities_and_slopes_of_an_independent_estimate():
    units = [LineUnits.of_zone(zone) for zone in vp.read_crust()]
    assert [each.pin_density for each in units] == pytest.approx([7e-4, 0.017, 0.02, 0.5, 80], rel=0.15)
    assert [float(f"{each.steepness:.0e}") for each in units] == [0.8, 0.09, 0.2, 0.02, 4e-4]


def test_the_two_older_prefactors_give_the_drags_that_graber_et_al_print():
    """Zone 3 with E_p cut to a hundredth, at their slip speed. Their waves are those of Λ = 4."""
    side, own = 56.1, LineUnits.of_zone(vp.crust_zone(3))
    for sigma, prefactor, printed in (
        (7.2, kelvons.EPSTEIN_BAYM, 3.613e-3),
        (12, kelvons.jones_prefactor(side / 12), 13.26e-3),
    ):
        units = LineUnits(own.energy / 100, sigma * 1e-13, own.nuclei, own.density, own.kappa, 4)
        slip = units.energy / (units.sigma * side * 1e-13 * units.density * units.kappa) / units.speed
        assert prefactor * units.pin_density * slip**-1.5 == pytest.approx(printed, rel=0.02)


@pytest.mark.parametrize(
    ("sign", "density", "drag"),
    [("attractive", 0.1, 0.01), ("repulsive", 0.03, 0.03)],
)
@pytest.mark.slow
def test_the_table_meets_fresh_lines_on_and_between_its_points(sign, density, drag):
    nuclei, table = vp.random_nuclei(sign=sign, density=density, seed=1), LineTable(sign, density, drag)

    bench = Bench(nuclei, protocol.loop_line(sign, density), drag, seed=1)
    first_lag, time = protocol.first_lag(sign, density, drag), protocol.hold_time(sign, density, drag)
    fresh, shipped = thresholds(ladders.stopping(bench, 4, first_lag, time, 0.97)), table.thresholds
    assert max(fresh["stops_err"], shipped.repins_err) < 0.08 * shipped.repins
    assert abs(fresh["stops"] - shipped.repins) < 3 * np.hypot(fresh["stops_err"], shipped.repins_err)
    lag = 5 * shipped.repins
    fast = Bench(nuclei, protocol.fast_line(sign, density, lag), drag, seed=1)
    hold = fast.hold(fast.straight(4), lag, protocol.fast_hold(lag, drag).duration).rows(drag).mean()
    expected = table.moving(np.array([lag])).iloc[0]
    assert hold.gamma1 == pytest.approx(expected.gamma1, rel=0.1)
    assert hold.gamma2 == pytest.approx(expected.gamma2, abs=0.04)


def test_on_a_point_of_the_table_the_law_has_its_rows_and_their_errors():
    rows = shipped_rows().query("sign == 'repulsive' and density == 1 and drag == 0.01")
    table, names = LineTable("repulsive", 1, 0.01), ["gamma1", "gamma1_err", "gamma2", "gamma2_err"]
    stops, spreads = rows.iloc[0][["repins", "lets_go"]]
    assert table.thresholds.lets_go == table.thresholds.repins == pytest.approx((stops * spreads) ** 0.5)
    assert table.thresholds.repins_err >= abs(spreads - stops) / 2
    np.testing.assert_allclose(table.moving(rows.lag.to_numpy())[names], rows[names], rtol=1e-6)


def test_just_above_its_threshold_a_line_has_a_friction_of_order_one_at_any_weak_drag():
    """A rigid vortex has B = R there, at most."""
    for case in shipped_rows().query("drag <= 0.01").groupby(["sign", "density", "drag"]).groups:
        table = LineTable(*case)
        assert 0.1 < case[2] * table.moving(np.array([1.2 * table.thresholds.lets_go])).gamma1[0] < 0.8


@pytest.mark.parametrize("sign", ["attractive", "repulsive"])
def test_beyond_the_table_the_law_scales_as_dense_nuclei_do(sign):
    """Speeds go as p^(2/3) and lengths as p^(−1/3), so eight times the density is four times the lag."""
    last, beyond = LineTable(sign, 10, 0.01), LineTable(sign, 80, 0.01)
    assert beyond.thresholds == pytest.approx(4 * np.array(last.thresholds))
    lags = last.thresholds.lets_go * np.array([1, 3, 10])
    expected = last.moving(lags).assign(lag=4 * lags, slope=lambda rows: 2 * rows.slope)
    np.testing.assert_allclose(beyond.moving(4 * lags), expected)


@pytest.mark.parametrize("zone", range(1, 6))
@pytest.mark.parametrize("drag", [1e-4, 3e-3, 1])
def test_a_zones_cold_line_has_one_threshold(zone, drag):
    law = vp.crust_law(zone=zone, model="line", drag=drag)
    assert law.origin["pinscape"] == ("repulsive" if zone < 3 else "attractive")
    lags = np.geomspace(law.repins / 10, law.lag_range[1], 500)
    gamma1 = law.gamma1(lags)
    assert law.lets_go == law.repins and np.array_equal(gamma1, law.falling.gamma1(lags))
    assert not gamma1[lags < 0.99 * law.lets_go].any() and (gamma1[lags > law.lets_go] > 0).all()
    assert 0.2 < law.hvbk(lags)[0].max() < 1  # whatever the bare drag, its waves make B of order 1
    assert law.gamma2(lags[-1]) == pytest.approx(1, abs=0.15)
    assert 0 < law.repins_err < law.repins / 4


def test_zone_three_meets_the_threshold_that_independent_holds_gave():
    law = vp.crust_law(zone=3, model="line", drag=1e-3)
    assert abs(law.lets_go - 9.5e5) < 2 * np.hypot(0.5e5, law.lets_go_err)


@pytest.mark.parametrize("zone", range(1, 6))
@pytest.mark.parametrize("drag", [1e-3, 0.3])
def test_a_warm_line_creeps_smoothly_from_free_motion_down(zone, drag):
    cold, cool, warm = (
        vp.crust_law(zone=zone, model="line", drag=drag, temperature=each)
        for each in (None, "1e7 K", "1e8 K")
    )
    assert cold.lets_go > cool.lets_go > warm.lets_go and warm.hvbk(warm.lets_go)[0] == pytest.approx(
        1e-12, 0.1
    )
    lags = np.geomspace(warm.curve.nodes.lag[1] * warm.scales.v0.value, cold.lets_go, 4000)
    decades = np.log10(warm.hvbk(lags)[0])
    creeping = np.diff(decades)[decades[1:] < -2]
    assert decades[0] < -14 and creeping.min() > 0 and creeping.max() < 0.2
    fast = 30 * cold.lets_go
    assert warm.gamma1(fast) == pytest.approx(cold.gamma1(fast), rel=0.3)
    assert (
        warm.lets_go_err / warm.lets_go > cold.lets_go_err / cold.lets_go and warm.errors(warm.lets_go)[0] > 0
    )


def test_the_law_of_creep_meets_an_independent_engine():
    """Those runs went into no fit. At their speeds, the law's lags are within its aim of 10%."""
    runs = pd.read_csv(Path(__file__).parents[1] / "data/independent_creep.csv", comment="#")
    table = LineTable("attractive", 0.1, 0.3)
    for run in runs.itertuples():
        law = creep(table, table.moving(cold_curve(table).lags), run.temperature).rows
        speeds = np.maximum.accumulate(damping(0.3) * law.gamma1 * law.lag)
        assert np.interp(np.log(run.u1), np.log(speeds), law.lag) == pytest.approx(run.lag, rel=0.1)


def test_a_warm_law_says_where_it_is_extrapolated_and_where_it_is_not_classical():
    def said(zone, temperature):
        return " ".join(vp.crust_law(zone=zone, model="line", temperature=temperature).warnings)

    assert "quanta" in said(1, "1e8 K") and "quanta" in said(4, "1e5 K") and "quanta" not in said(4, "1e8 K")
    assert "barriers are higher" in said(1, "1e8 K") and "barriers are higher" not in said(4, "1e8 K")


def test_a_star_and_a_scaled_law_take_the_temperature():
    cold, warm = (vp.crust_friction("line", zone=2, temperature=each) for each in (None, "1e8 K"))
    star = vp.Star.from_crust("line", temperature="1e8 K", spin="11 Hz", spin_down="1e-11 Hz/s")
    assert np.array_equal(star.frictions[1].table, warm.table)
    assert warm.hvbk(np.zeros(0), 0.9 * cold.reach)[0] > 0 == cold.hvbk(np.zeros(1), 0.9 * cold.reach)[0]
    # Pins that hold four times the lag have barriers twice as high.
    stronger = cold.scaled(4).in_surroundings(vp.Surroundings(2e8))
    assert stronger.reach == pytest.approx(4 * warm.reach)


def test_a_core_widens_the_interaction_and_order_weakens_it():
    def law(**options):
        return vp.crust_law(zone=4, model="line", width="core", **options)

    random, glass = law(), law(order="glass")
    impure, purer = (law(order="crystal", impurities=share) for share in (0.08, 0.01))
    assert random.scales.sigma.to_value("fm") == pytest.approx(np.hypot(7.3, 26.1))
    assert random.lets_go > glass.lets_go > impure.lets_go > purer.lets_go
    assert purer.origin["acts_as"] == "repulsive" and glass.origin["acts_as"] == "attractive"
    assert purer.origin["acts_as_density_p"] == pytest.approx(0.0099 * random.origin["density_p"], rel=1e-3)


def test_a_fast_lines_law_is_the_second_order_drag_in_cgs():
    law, drag = vp.crust_law(zone=4, model="line", drag=0.01), 0.01
    energy, sigma, nuclei, density, kappa = 0.72 * 1.6022e-6, 7.3e-13, 3.167e34, 7.303e13, 1.978e-3
    tension, lag = density * kappa**2 * 3 / (4 * np.pi), 6e8
    force = 0.6788 * nuclei * energy**2 / np.sqrt(density * kappa * tension * sigma * lag)
    assert drag * (law.gamma1(lag) - 1) * density * kappa * lag == pytest.approx(force, rel=0.15)


def test_a_zone_is_its_medium_and_a_wider_nucleus_is_stated():
    zone, medium = (
        vp.crust_law(zone=3, model="line", drag=0.01),
        vp.line_law("attractive", **MEDIUM, drag=0.01),
    )
    assert medium.lets_go == pytest.approx(zone.lets_go, rel=2e-3)
    wide = vp.crust_law(zone=3, model="line", sigma=14.4 * u.fm, branch="falling")
    assert wide.origin["density_p"] == pytest.approx(16 * zone.origin["density_p"])
    assert (wide.origin["sigma_from"], wide.branch) == ("user", "falling")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"zone": 1}, ["below the table's 0.001", "slope reaches"]),
        ({"zone": 5}, ["scaled by p^(2/3)", "overstate the pinning"]),
        ({"drag": 2e-4}, ["R = 0.0002 is below"]),
        ({"drag": None}, ["0.001 is assumed"]),
        ({"pinscape": "repulsive"}, ["pinning energy is attractive"]),
    ],
)
def test_a_law_says_what_it_assumes_and_extrapolates(options, words):
    usual = {"zone": 3, "model": "line", "drag": 0.01}
    said, otherwise = (" ".join(vp.crust_law(**given).warnings) for given in (usual | options, usual))
    assert all(word in said and word not in otherwise for word in words)


@pytest.mark.parametrize("output", ["law.ecsv", "law.dat", "law.parquet"])
def test_the_command_writes_a_law_that_loads(command, capsys, output):
    assert command(f"--zone 3 --drag 0.01 --radius '10 km' -o {output}") == 0
    law, loaded = vp.crust_law(zone=3, model="line", drag=0.01), vp.FrictionLaw.load(output)
    lags = np.geomspace(1e5, 1e8, 50)
    np.testing.assert_allclose(loaded.gamma1(lags), law.gamma1(lags), rtol=1e-6)
    assert loaded.origin["repins_cm_s"] == pytest.approx(law.repins)
    printed = capsys.readouterr()
    assert f"lets go and repins at {law.lets_go:.2e}" in printed.out and "unchecked" in printed.err
    if output == "law.ecsv":
        table = Table.read(output)
        np.testing.assert_allclose(table["falling_gamma1"], law.falling.gamma1(table["lag"].value), atol=1e-9)
        assert table["falling_force2"].unit == "dyn/cm"


@pytest.mark.parametrize("output", ["law.ecsv", "law.csv", "law.txt --memory"])
def test_the_command_writes_a_law_of_creep(command, capsys, output):
    assert command(f"--zone 3 --temperature '1e8 K' -o {output}") == 0
    law, loaded = vp.crust_law(zone=3, model="line", temperature="1e8 K"), vp.load_friction(output.split()[0])
    lags = law.lets_go * np.linspace(0.995, 1.1, 200)
    found = [loaded.hvbk(loaded.first_state(), lag)[0] for lag in lags]
    np.testing.assert_allclose(found, law.hvbk(lags)[0], rtol=0.01)
    assert "memory" in output or f"creeps with B = 1e-12 at {law.lets_go:.2e}" in capsys.readouterr().out


def test_the_command_needs_only_a_zone_or_a_medium(command, capsys):
    assert command("--zone 3") == 0
    of_zone = capsys.readouterr().out
    assert command("--pinscape attractive " + " ".join(f"--{k} '{v}'" for k, v in MEDIUM.items())) == 0
    assert "gamma1" in of_zone and capsys.readouterr().out.splitlines()[0] == of_zone.splitlines()[0]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--zone 3 --estimate energy", "--estimate is for --model rigid"),
        ("--zone 3 --timescale 1s", "--timescale is for --model rigid"),
        ("--zone 3 --drag 1e-7", "trusted down to 0.0001"),
        ("--zone 3 --drag 5", "holds 0.001 to 1"),
        ("--zone 5 --width core --order crystal", "give a crystal more impurities"),
        ("--zone 4 --impurities 0.1", "Give order 'crystal' or 'glass' too"),
        ("--zone 4 --order crystal --impurities 5", "from 0 to 0.5"),
        ("--zone 4 --width core --sigma '9 fm'", "both set the width"),
        ("--zone 3 --temperature 1e8", "temperature has no unit"),
        ("--zone 3 --temperature '1 K'", "temperature in K"),
        ("--zone 1 --beta 1", "Check the energy"),
        ("--zone 3 --sigma 7", "sigma has no unit"),
        ("--zone 3 --pinscape periodic", "attractive, repulsive"),
        ("--zone 3 --energy '1 MeV'", "both set the units"),
        ("--sigma '7 fm'", "needs --zone, or"),
    ],
)
def test_what_lies_far_outside_is_refused(command, tmp_path, capsys, words, message):
    assert command(f"-o law.csv {words}") == 1
    assert message in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_a_table_of_ones_own_needs_a_size_of_nuclei():
    crust = {"n_b [fm-3]": [0.0204], "n_n [fm-3]": [0.0184], "Z": [50], "N": [1750], "E_pin [MeV]": [-2.74]}
    with pytest.raises(vp.InputError, match="Add that column, or give sigma"):
        vp.crust_law(zone=1, model="line", crust=crust)
    own = vp.crust_law(zone=1, model="line", crust=crust | {"nuclear radius [cm]": [7.2e-13]})
    assert own.lets_go == pytest.approx(vp.crust_law(zone=3, model="line").lets_go)
    with pytest.raises(vp.InputError, match="takes no estimate"):
        vp.crust_law(zone=3, model="line", estimate="energy")
