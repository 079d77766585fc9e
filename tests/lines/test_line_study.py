"""The study of lines: its estimators on curves whose answers are known, its plan, and a small one in full."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import vortexpin as vp
from vortexpin.analysis.lines import loops as line_loops
from vortexpin.analysis.lines import thresholds as line_trends
from vortexpin.analysis.lines.loops import nearest_rigid
from vortexpin.analysis.mobility import Samples
from vortexpin.core.tables import read_table
from vortexpin.drives.loop import RISING, Loop
from vortexpin.friction.lines.table import LineTable, shipped_creep, shipped_rows
from vortexpin.studies.lines.batches import BATCH
from vortexpin.studies.lines.figures.catalogue import FIGURES
from vortexpin.studies.lines.plan import SHIPPED

pytestmark = pytest.mark.slow

SHIPPED_CONFIG = yaml.safe_load((Path(__file__).parents[2] / "config/lines.yaml").read_text(encoding="utf-8"))
GRID = {"signs": "Attractive", "densities": ["1e-2", 0.003], "drags": 1, "lines": 2}

SHORT = {"signs": "attractive", "densities": 0.1, "lines": 2}


def loop_of(lets_go, repins, shape=lambda over: 0.8 * (over > 1), torque=5.0):
    """Lines whose γ2 is a function of the lag over their own threshold."""
    drive = Loop(0.1, 10, 1.0, 200)
    time = (drive.edges()[1:] + drive.edges()[:-1]) / 2
    bins = pd.DataFrame({"lag": drive.lag_at(time), "segment": drive.segment_at(time)})
    threshold = np.where(bins.segment <= RISING, np.array(lets_go)[:, None], np.array(repins)[:, None])
    gamma2 = shape(bins.lag.to_numpy() / threshold)
    values = {"gamma2": gamma2, "gamma1_dissipative": torque * gamma2, "slope": np.ones_like(gamma2)}
    return Samples(bins, np.full(len(lets_go), 1 / len(lets_go)), values)


def test_thresholds_are_each_lines_own_and_a_stuck_line_has_no_repinning():
    loop = loop_of([2, 3, 99], [1, 1.2, 99])
    own, found = line_loops.own_thresholds(loop), line_loops.thresholds(loop)
    assert own.lets_go.tolist() == pytest.approx([2, 3, 10], rel=0.025)
    assert (found["repins"], found["repins_err"]) == pytest.approx((1.1, 0.1), abs=0.025)
    assert found["unresolved"] == 1


def test_the_steady_curve_leaves_out_lines_that_have_repinned():
    curve = line_loops.steady_curve(loop_of([3, 3, 3], [0.7, 0.8, 1.5]), [])
    assert curve.lag.min() < 1.1 and np.allclose(curve.gamma1, 4)


def test_the_nearest_rigid_vortex_has_the_scale_that_was_put_in():
    def shape(over):
        return 1 / (1 + over**-6)

    fit = nearest_rigid(loop_of([0.8, 0.8], [0.6, 0.6], shape), loop_of([2, 2], [1.5, 1.5], shape, torque=1))
    assert (fit["rigid_v0"], fit["torque_ratio"]) == pytest.approx((0.4, 5), rel=2e-3) and fit[
        "misfit"
    ] < 1e-3


@pytest.mark.parametrize(
    ("widths", "error", "verdict"),
    [
        ([0.6, 0.45, 0.4], 0.03, "outlasts"),
        ([0.6, 0.3, 0.15], 0.03, "closes"),
        ([0.6, 0.45, 0.4], 0.1, "undecided"),
        ([0.03, 0.0, 0.01], 0.03, "no loop"),
        ([0.6, 0.6], 0.03, "undecided"),
    ],
)
def test_the_rule_for_a_lasting_loop(widths, error, verdict):
    rows = pd.DataFrame({"loop_width": widths, "loop_width_err": error, "unresolved": 0})
    assert line_trends.loop_verdict(rows.assign(factor=4.0**rows.index)) == verdict


def test_the_shipped_config_makes_the_shipped_tables_points_but_not_in_the_study(plan):
    planned = plan(SHIPPED_CONFIG)
    (table,) = planned.tasks[SHIPPED].values()
    cases = pd.DataFrame(table.settings["cases"]).round({"line_length": 2})
    keys = ["sign", "density", "drag", "lines", "line_length"]
    for planned_rows, shipped in (
        (cases[cases.heat == 0], shipped_rows()),
        (cases[cases.heat > 0], shipped_creep()),
    ):
        assert set(planned_rows.groupby(keys).groups) == set(
            shipped.round({"line_length": 2}).groupby(keys).groups
        )
    assert table not in planned.needed_tasks()
    assert sum(task.seconds for task in planned.needed_tasks()) < 2 * 20 * 60


def test_another_drag_adds_only_its_own_runs(plan):
    before, after = (
        set(plan({"lines": {"grid": GRID | {"drags": drags}}}).tasks[BATCH]) for drags in (1, [0.1, 1.0, 1])
    )
    assert before < after and len(after) == 2 * len(before)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ({"grid": GRID | {"drags": [0, 1]}}, "lines.grid.drags"),
        ({"grid": GRID | {"line": 4}}, "Did you mean lines"),
        ({"grid": GRID | {"lines": 1}}, "lines.grid.lines"),
        ({"scans": {"s": GRID | {"vary": "slowness", "by": 1e12}}}, "lines.scans.s: .* core hours"),
        ({"scans": {"s": GRID | {"vary": "spacing", "by": 8}}}, "lines.scans.s: .* too coarse"),
        ({"ladders": {"a": {"drags": 1}}}, "lines.ladders.a.* names no nuclei"),
        (
            {"ladders": {"a": SHORT | {"drags": 1, "lengths": 1e3, "slownesses": 1e9}}},
            "lines.ladders.a: .* core hours",
        ),
        ({"ladders": {"a": SHORT | {"drags": 1, "spacings": 9}}}, "lines.ladders.a: .* too coarse"),
        ({"lattices": {"pinscapes": "crystl"}}, "Did you mean crystal"),
        ({"table": [GRID, GRID | {"densities": 1, "drags": 0.1}]}, "once with each other"),
    ],
)
def test_mistakes_are_refused_before_any_job(plan, lines, words):
    with pytest.raises(vp.InputError, match=words):
        plan({"pinscapes": {"crystal": {"kind": "bcc_nuclei"}}, "lines": lines})


def test_a_small_study_makes_its_tables_figures_and_report(plan, make, assert_keeps_files):
    scan = GRID | {"densities": 0.01, "vary": "slowness", "by": [1 / 16, 1]}
    lattices = {"pinscapes": "cloud", "lines": 2, "length": 32, "spacing": 1, "drag": 1}
    study = {
        "grid": GRID,
        "scans": {"rate": scan},
        "lattices": lattices,
        "shape": {},
        "zones": True,
        "table": [GRID | {"lengths": 0.25}],
        "ladders": {
            "cold": SHORT | {"drags": 1, "lengths": [0.1, 0.25], "fronts_until": 1.2},
            "warm": SHORT | {"drags": 0.3, "lengths": 0.25, "heats": [0.4, 0.8], "patience": 3},
        },
    }
    config = {"pinscapes": {"cloud": {"kind": "random_nuclei", "density": 0.02}}, "lines": study}
    planned = plan(config | {"figures": {name: {"dpi": 30} for name in FIGURES}})
    page = Path(make(planned, "report.html")).read_text(encoding="utf-8")
    assert page.count("<figure") == len(FIGURES) and ">nan" not in page and "outlast a slowing" in page

    findings = read_table(planned.path("tables/line_findings.parquet")).set_index("topic")
    assert findings.measured["exponents"].between(0.3, 0.8).all()
    assert findings.measured["drag"] == pytest.approx(0.68, rel=0.4)
    assert findings.measured["torque"].between(0.05, 0.5).all()
    shapes = read_table(planned.path("tables/line_shapes.parquet")).query("part == 'line' and frame == 3")
    ahead = shapes.groupby("event").along.mean()
    assert ahead["lets go"] > 3 and ahead["repins"] < -3
    table = pd.read_csv(make(planned, "line_table.csv"), comment="#")
    assert list(table) == list(shipped_rows())
    expected = [LineTable("attractive", density, 1).thresholds.repins for density in table.density.unique()]
    np.testing.assert_allclose(table.groupby("density").repins.first(), expected, rtol=0.3)
    assert "The threshold of a long line" in page and "Nothing to draw" not in page
    creeping = findings.loc["creep"].query("quantity.str.startswith('lag')")
    assert len(creeping) == 2 and creeping.measured.between(0.7, 1.4).all()
    assert_keeps_files("lines", planned.path(""))
