"""The master equation against direct runs with no box, through the campaign that a user would run."""

import warnings

import numpy as np
import pytest
import yaml
from matplotlib.image import imread

import vortexpin as vp
from vortexpin.campaign.loading import load_config
from vortexpin.campaign.plan import plan_campaign
from vortexpin.core.workflow_files import CONFIGS
from vortexpin.kinetics.direct_capture import count_captures

pytestmark = pytest.mark.slow

SMALL = """
pinscapes:
  open: {kind: Boxless, sign: attractive}
sweeps:
  slow:
    {pinscapes: open, drags: 1, periods: 1e4, vortices: 2048, cycles: 0.5, bins: 100, paths: 2,
     figures: [master_equation, slow_limit, box_size, paths]}
slow_limit:
  captures: {lags: [2, 3], count: 1000}
"""


@pytest.fixture(scope="module")
def campaign(shared_project):
    def make(project):
        assert project.configure(SMALL).pending()
        project.run_here()

    return shared_project("no box", make)


def test_the_equation_meets_a_sweep_at_the_largest_drag(campaign):
    errors = campaign.table("master_equation_errors")
    assert len(errors) == 4 and errors.difference_err.max() < 0.015
    assert (errors.difference.abs() < 0.03 + 2 * errors.difference_err).all()


def test_the_equation_meets_counted_captures(campaign):
    rates = campaign.table("capture_rates")
    assert rates.lag.tolist() == [2, 3] and (rates.captures > 500).all()
    np.testing.assert_allclose(rates.predicted, rates.capture_rate, rtol=0.2)
    with warnings.catch_warnings(action="ignore", category=vp.ValidityWarning):
        slow = vp.master_equation("attractive", 0.01, samples=512).capture_rate(3.0) / 0.01
    # Without the focusing of R = 1, the rate would be R/(1+R²) times that.
    assert rates.capture_rate.iloc[-1] > 5 * slow / 2


def test_the_report_and_figures_show_it(campaign):
    page = (campaign.results / "report.html").read_text(encoding="utf-8")
    assert 'id="kinetics"' in page and 'id="no-box"' in page
    for name in ("capture_rates", "master_equation", "box_size", "paths"):
        assert imread(campaign.results / f"figures/{name}.png").std() > 0.05
    own = campaign.table("scans/box_size").iloc[0]
    fit = campaign.table("fits").query("model == 'sigmoid' and quantity == 'gamma2'").iloc[0]
    assert (own.sigmoid_v_star_mean, own.sigmoid_v_star_mean_err) == (fit.v_star, fit.v_star_err)


def test_a_count_with_no_trap_stops_at_its_budget():
    counted = count_captures(vp.periodic_pinscape(), 1.0, 3.0, captures=16, vortex_time=1e4)
    assert (counted["captures"], counted["capture_rate"]) == (0, 0)
    assert counted["capture_rate_err"] == pytest.approx(1e-4, rel=0.3)


def test_the_shipped_configs_plan_and_share_their_runs():
    base, more = CONFIGS / "boxless.yaml", CONFIGS / "boxless_slowest.yaml"
    small, large = (
        {task.identity for task in plan_campaign(load_config(files)).all_tasks() if "N =" in task.label}
        for files in ([base], [base, more])
    )
    assert small < large


def test_pins_too_sparse_for_the_kinetics_are_refused_in_the_plan(project):
    config = yaml.safe_load(SMALL)
    config["pinscapes"]["open"]["sigma_over_lp"] = 0.3
    with pytest.raises(vp.InputError, match="sigma_over_lp ≥ 0.5"):
        plan_campaign(load_config([project.configure(config).folder / "config/config.yaml"]))
