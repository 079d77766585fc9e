"""The law in cgs, and the shipped table behind it."""

import shlex

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table

import vortexpin as vp
from vortexpin.analysis.lines import kelvons
from vortexpin.analysis.lines import loops as line_loops
from vortexpin.analysis.lines.trends import friction_on_letting_go
from vortexpin.analysis.mobility import Samples
from vortexpin.cli import main
from vortexpin.dynamics.run import Run
from vortexpin.friction.line_table import LineTable, shipped_rows
from vortexpin.friction.line_units import LineUnits
from vortexpin.models.line import protocol
from vortexpin.models.line.slopes import record_with_slopes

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

    def measured(line, schedule):
        return Samples.of(record_with_slopes(line, nuclei, Run(drag, schedule, 4, seed=1)), drag)

    loop = measured(protocol.loop_line(sign, density), protocol.loop(sign, density, drag))
    fresh, shipped = line_loops.thresholds(loop), table.thresholds._asdict()
    for name in ("lets_go", "repins"):
        assert abs(fresh[name] - shipped[name]) < 3 * np.hypot(fresh[f"{name}_err"], shipped[f"{name}_err"])
    lag = 5 * shipped["repins"]
    hold = line_loops.settled(measured(protocol.fast_line(sign, density, lag), protocol.fast_hold(lag, drag)))
    expected = table.moving(np.array([lag])).iloc[0]
    assert hold["gamma1"] == pytest.approx(expected.gamma1, rel=0.1)
    assert hold["gamma2"] == pytest.approx(expected.gamma2, abs=0.04)


def test_on_a_point_of_the_table_the_law_has_its_rows_and_their_errors():
    rows = shipped_rows().query("sign == 'repulsive' and density == 1 and drag == 0.01")
    table, names = LineTable("repulsive", 1, 0.01), ["gamma1", "gamma1_err", "gamma2", "gamma2_err"]
    assert table.thresholds == pytest.approx(tuple(rows.iloc[0][list(table.thresholds._fields)]))
    np.testing.assert_allclose(table.moving(rows.lag.to_numpy())[names], rows[names], rtol=1e-6)


def test_just_above_its_threshold_a_line_has_a_friction_of_order_one_at_any_weak_drag():
    """The figures of docs/lines.md. A rigid vortex has B = R there, at most."""
    found = {}
    for case, rows in shipped_rows().query("drag <= 0.01").groupby(["sign", "density", "drag"]):
        found[case], table = friction_on_letting_go(rows), LineTable(*case)
        of_law = case[2] * table.moving(np.array([table.thresholds.lets_go])).gamma1[0]
        assert of_law == pytest.approx(found[case][0], rel=0.01)
    assert len(found) == 20
    assert min(found.values()) == pytest.approx((0.204, 0.001), abs=1e-3)
    assert max(found.values()) == pytest.approx((0.671, 0.033), abs=1e-3)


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
def test_a_zones_branches_differ_only_between_its_thresholds(zone, drag):
    law = vp.crust_law(zone=zone, model="line", drag=drag)
    assert law.origin["pinscape"] == ("repulsive" if zone < 3 else "attractive")
    lags = np.geomspace(law.repins / 10, law.lag_range[1], 500)
    rising, falling = law.gamma1(lags), law.falling.gamma1(lags)
    assert not rising[lags < 0.99 * law.lets_go].any() and not falling[lags < 0.99 * law.repins].any()
    assert (falling[lags > law.repins] > 0).all()
    above = lags > 1.1 * law.lets_go
    np.testing.assert_allclose(rising[above], falling[above], rtol=0.01)
    assert 0.2 < law.falling.hvbk(lags)[0].max() < 1  # whatever the bare drag, its waves make B of order 1
    assert law.gamma2(lags[-1]) == pytest.approx(1, abs=0.15)
    assert 0 < law.repins_err < law.repins / 2 and (drag == 1 or law.lets_go > 1.2 * law.repins)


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
    assert f"lets go at {law.lets_go:.2e}" in printed.out and "short lines" in printed.err
    if output == "law.ecsv":
        table = Table.read(output)
        np.testing.assert_allclose(table["falling_gamma1"], law.falling.gamma1(table["lag"].value), atol=1e-9)
        assert table["falling_force2"].unit == "dyn/cm" and (table["falling_gamma1"] > table["gamma1"]).any()


def test_the_command_needs_only_a_zone_or_a_medium(command, capsys):
    assert command("--zone 3") == 0
    of_zone = capsys.readouterr().out
    assert command("--pinscape attractive " + " ".join(f"--{k} '{v}'" for k, v in MEDIUM.items())) == 0
    assert "falling gamma1" in of_zone and capsys.readouterr().out.splitlines()[0] == of_zone.splitlines()[0]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--zone 3 --estimate energy", "--estimate is for --model rigid"),
        ("--zone 3 --timescale 1s", "--timescale is for --model rigid"),
        ("--zone 3 --drag 1e-7", "trusted down to 0.0001"),
        ("--zone 3 --drag 5", "holds 0.001 to 1"),
        ("--zone 5 --sigma '90 fm'", "is trusted from 0.00025 to 1000"),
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
