"""Verdicts follow the tables. These are made up, for a world in which the paper is right and then altered."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest

from vortexpin.campaign.report_page import findings_html
from vortexpin.plotting.exhibits import Exhibit, Exhibits
from vortexpin.studies.paper import findings
from vortexpin.studies.paper import quoted_fits as published
from vortexpin.studies.paper.claims import CLAIMS, verdict_table
from vortexpin.studies.paper.evidence import Evidence
from vortexpin.studies.registry import FIGURES

DRAGS = (1, 0.1, 0.01, 0.001)
SETTINGS = {"method": "spline", "temperature": 0.0, "direction": np.nan, "accuracy": 1e-3, "step": np.nan}
SETTINGS |= {"peak_lag": 5.0, "cycles": 1.0, "bins": 250, "points_per_sigma": 8.0, "vortices": 1024}


def rows(sign, own, pins=40_000, boxes=1, **run):
    scape = {"kind": "gaussian", "sign": sign, "pins": pins, "sigma_over_lp": 1.0}
    if sign == "periodic":
        scape = {"kind": "periodic", "sign": ""}
    errors = {f"{name}_err": 1e-3 for name in own}
    names = {"pinscape": f"any name {sign} {pins}", "run": repr((sign, pins, run)), "realisations": boxes}
    return pd.DataFrame(SETTINGS | scape | names | run | errors | {k: np.ravel(v) for k, v in own.items()})


def boxes_of(sign, pins, drag, period):
    growth = np.log10(drag * period)
    own = {"half_point": 2.6, "onset": 2.0, "gap": 0.02 if period == 1e6 else 0.1}
    own |= {"power_law_alpha": 0.5 * growth, "power_law_v_star": 0.4 * growth}
    own |= {"sigmoid_alpha": 5, "sigmoid_v_star": 2.6}
    if period == 1e6:
        own |= {f"{fit.model}_{fit.parameter}": fit.value for fit in published.FITS if fit.drag == drag}
    own = {name: value + np.linspace(-0.01, 0.01, 8) for name, value in own.items()}
    return rows(sign, own | {"realisation": range(8)}, pins, 8, drag=drag, period=period)


@pytest.fixture(scope="module")
def world():
    signs, lag, time = (
        ("periodic", "attractive", "repulsive"),
        np.linspace(0.01, 5, 250),
        np.linspace(0, 20, 50),
    )
    gamma = np.sqrt(np.clip((lag - 1) / (np.sqrt(2) - 1), 0, 1))
    curve = {"lag": lag, "gamma2": gamma, "gamma1": 1.4 * gamma}
    periodic = [{"drag": r, "period": t} for r, t in product(DRAGS, (1e3, 1e4, 2e4, 1e5, 1e6))]
    marks = {"half_point": 1.1, "onset": 1.01}
    tables = {
        "mobility": [rows("periodic", curve, segment=0, **run) for run in periodic],
        "fits": [rows("periodic", {"alpha": 0.5}, model="threshold", **run) for run in periodic],
        "loops": [rows("periodic", {"area": [10 / np.log(run["period"])] * 2}, **run) for run in periodic],
        "landmarks": [rows("periodic", marks, **run) for run in periodic]
        + [
            rows("attractive", marks, drag=r, period=1e5, method=m)
            for r in DRAGS
            for m in ("spline", "published")
        ],
        "boxes": [boxes_of(*case) for case in product(signs[1:], (3200, 40_000), DRAGS, (1e5, 1e6))],
        "relaxation": [
            rows(sign, {"time": time / r, "speed": v * np.exp(-time / 3)}, drag=r, lag=v)
            for sign, r, v in product(signs, DRAGS, (1, 0.5, 0.25))
        ],
        "settling": [
            rows(sign, {"same_trap": 1, "potential_change": 0}, drag=r) for sign in signs for r in DRAGS
        ],
    }
    return {name: pd.concat(parts, ignore_index=True) for name, parts in tables.items()}


def verdicts(tables):
    return verdict_table(Evidence(tables)).set_index("key")


def test_a_world_like_the_paper_reproduces_every_claim(world):
    table = verdicts(world)
    assert table.verdict.to_dict() == {claim.key: "reproduced" for claim in CLAIMS}
    assert table.claim.is_unique


@pytest.mark.parametrize(
    ("name", "where", "column", "change", "differing"),
    [
        (
            "relaxation",
            "sign == 'repulsive' and drag == 0.1",
            "speed",
            0.1,
            {"relaxation_collapse_repulsive"},
        ),
        ("settling", "drag == 0.01", "same_trap", -0.2, {"pinned_positions"}),
        ("landmarks", "period == 1e3", "half_point", 0.2, {"first_depinning"}),
        ("landmarks", "method == 'published'", "half_point", 0.2, {"numerics_agree"}),
        ("fits", "drag == 0.001", "alpha", 0.1, {"threshold_exponent"}),
        ("mobility", "period == 1e6", "gamma1", -0.3, {"overshoot"}),
        ("mobility", "drag == 0.001", "gamma2", -0.1, {"periodic_free", "periodic_any_drag"}),
        ("loops", "period == 1e4 and index % 2 == 1", "area", 1, {"whole_loop_shrinks"}),
        ("boxes", "sign == 'repulsive' and drag == 0.01", "power_law_alpha", 3, {"repulsive_alike"}),
        ("boxes", "pins == 40000 and drag == 1", "sigmoid_v_star", 1, {"sigmoid_v_star_drag_1"}),
        ("boxes", "pins == 40000 and period == 1e6", "half_point", 0.5, {"box_size", "converged_in_period"}),
        ("boxes", "realisation < 4", "half_point", 1, {"realisation"}),
        ("boxes", "period == 1e6", "gap", 0.1, {"gap_shrinks", "gap_closes"}),
    ],
)
def test_an_altered_table_overturns_its_claims_alone(world, name, where, column, change, differing):
    altered = world[name].astype({column: float})
    altered.loc[altered.query(where).index, column] += change
    table = verdicts(world | {name: altered})
    assert set(table.index[table.verdict == "differs"]) == differing


@pytest.mark.parametrize(
    "change",
    [
        {"vortices": 64},
        {"accuracy": 0.1},
        {"direction": 0.0},
        {"bins": 10},
        {"drag": 0.3},
        {"kind": "lattice"},
    ],
)
def test_unfit_runs_decide_nothing(world, change):
    table = verdicts({name: rows.assign(**change) for name, rows in world.items()})
    assert set(table.verdict) == {"undecided"}
    assert table.measured.isna().all()
    assert table.detail.str.contains("eeds").all()


def test_one_box_decides_no_claim_on_disordered_sweeps(world):
    table = verdicts(world | {"boxes": world["boxes"].query("realisation == 0").assign(realisations=1)})
    disordered = table[table.topic.str.contains("Disordered|box")]
    assert len(disordered) > 20
    assert set(disordered.verdict) == {"undecided"}
    assert disordered.detail.str.contains("4 realisations").all()


def test_a_campaign_without_runs_is_undecided():
    assert set(verdicts({}).verdict) == {"undecided"}


def page_of(tables, figures=FIGURES):
    exhibits = Exhibits(Exhibit("", name, "", f"figures/{name}.pdf", bytes(24)) for name in figures)
    return " ".join(
        findings_html(f"{findings.__name__}:findings", verdict_table(Evidence(tables)), exhibits).split()
    )


def row_of(page, key):
    return re.search(f'<tr id="claim-{key}">.*?</tr>', page)[0]


def test_the_findings_and_their_figures_come_before_the_table(world):
    lead = page_of(world).partition("<table")[0]
    assert re.findall(r'<figure id="figure-(\w+)"', lead) == ["mobility", "box_size", "slow_limit", "sigmoid"]


def test_a_findings_heading_follows_its_verdicts(world):
    moved = world["boxes"].assign(sigmoid_v_star=lambda rows: rows.sigmoid_v_star + 1)
    assert "thresholds are those of the stated box" in page_of(world)
    assert "thresholds are not those of the stated box" in page_of(world | {"boxes": moved})


def test_a_verdict_links_to_its_figure_if_the_campaign_has_it(world):
    page = page_of(world)
    for claim in CLAIMS:
        assert f'href="#figure-{claim.figure}"' in row_of(page, claim.key)
    assert "#figure-" not in page_of(world, figures=())


def test_second_readings_are_counted_apart(world):
    deeper = world["settling"].assign(potential_change=1)
    table, page = verdicts(world | {"settling": deeper}), page_of(world | {"settling": deeper})
    assert list(table.index[table.verdict == "differs"]) == ["pinned_depth"]
    assert list(table.index[table.second_reading]) == ["pinned_depth", "whole_loop_shrinks"]
    assert f"Of {table.in_paper.sum() - 2} claims" in page and ">0 that differ" in page


def test_our_tolerance_is_not_shown_as_the_papers(world):
    row = row_of(page_of(world), "box_size")
    assert '"the paper">“no quantitative differences”<' in row
    assert re.search('"we allow">.*?−0.1 to 0.1', row)
