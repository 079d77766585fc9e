"""Which figures a config asks for, and which a change redraws."""

import pytest

from vortexpin.campaign.figures import FIGURE
from vortexpin.campaign.loading import load_config
from vortexpin.campaign.plan import REPORT, plan_campaign
from vortexpin.core.errors import InputError
from vortexpin.core.fingerprint import imported_modules
from vortexpin.studies.paper.plan import SCANS
from vortexpin.studies.registry import FIGURES
from vortexpin.studies.runs.plan import COLLECT

SWEEP = {"pinscapes": ["flat"], "drags": [0.1], "periods": [1e3]}


def planned(sweeps, **more):
    return plan_campaign(
        load_config([], {"pinscapes": {"flat": {"kind": "periodic"}}, "sweeps": sweeps} | more)
    )


def identities(campaign):
    return {key: task.identity for key, task in campaign.tasks[FIGURE].items()}


def test_a_setting_redraws_its_figure_alone():
    sweeps = {"slow": SWEEP | {"figures": ["mobility", "sigmoid"]}}
    before, after = (
        identities(planned(sweeps)),
        identities(planned(sweeps, figures={"sigmoid": {"dpi": "3e2"}})),
    )
    assert {name for name in before if before[name] != after[name]} == {"sigmoid"}


def test_no_figure_imports_another_or_a_catalogue():
    # A figure is redrawn when any module that it imports changes.
    modules = {spec.draw.partition(":")[0] for spec in FIGURES.values()}
    for module in modules:
        imported = imported_modules(module, FIGURE.module)
        assert imported & modules == {module}
        assert not [name for name in imported if name.endswith((".catalogue", ".plan"))]


def test_an_analysis_is_asked_for_with_no_figure_and_under_any_figures_name(monkeypatch):
    def collapsed(sweep):
        campaign = planned({"mine": SWEEP | sweep})
        return campaign.tasks[SCANS][""].settings["studies"]["collapse"], campaign

    assert collapsed({})[0] == []
    studies, campaign = collapsed({"analyses": ["Collapse", "paper"]})
    assert studies == ["mine"] and "results/tables/scans/collapse.parquet" in campaign.targets["all"]
    assert "results/figures/collapse.pdf" not in campaign.targets["all"]
    assert campaign.tasks[COLLECT]["paper/mobility"].inputs["tables"]
    monkeypatch.setitem(FIGURES, "holds", FIGURES["collapse"])
    assert collapsed({"figures": "holds"})[0] == ["mine"]


def test_a_users_own_study_gets_a_plot_and_none_of_the_papers_figures():
    campaign = planned({"mine": SWEEP})
    assert "results/figures/sweeps/mine.pdf" in campaign.targets["all"]
    assert "results/figures/mobility.pdf" not in campaign.targets["all"]
    assert "mobility" in campaign.tasks[FIGURE]
    (report,) = campaign.tasks[REPORT].values()
    assert report.inputs["figures"] == ["results/figures/sweeps/mine.png"]


@pytest.mark.parametrize(
    ("sweep", "figures", "message"),
    [
        ({"figures": ["relaxation_scaling"]}, {}, "sweeps.mine.figures: relaxation_scaling draws the table"),
        ({}, {"force_histogram": {"pinscapes": "flta"}}, "Did you mean flat"),
        (
            {"analyses": "colapse"},
            {},
            "sweeps.mine.analyses: there is no analysis colapse. Did you mean coll",
        ),
        ({"model": "ridged"}, {}, "sweeps.mine.model: there is no kind ridged. Did you mean rigid"),
        ({"model": {"kind": "rigid", "knid": 1}}, {}, "sweeps.mine.model.knid: there is no such key"),
        ({}, {"mobilty": {"dpi": 100}}, "Did you mean mobility"),
        ({}, {"mobility": {"dpi": 1e6}}, "figures.mobility.dpi"),
    ],
)
def test_mistakes_are_refused(sweep, figures, message):
    with pytest.raises(InputError, match=message):
        planned({"mine": SWEEP | sweep}, figures=figures)
