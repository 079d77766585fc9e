"""The runs behind the paper's figures."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from vortexpin.campaign.loading import load_config
from vortexpin.campaign.plan import plan_campaign


def is_slowest(name, run):
    return (name, run.drag, getattr(run.schedule, "period", 0)) == ("attractive", 1, 1e6)


def published_study(share):
    """(name, pinscape, run) of each run behind the paper's figures, with a share of its vortices."""
    config = load_config([Path(__file__).parents[1] / "config/config.yaml"])
    build = cache(lambda name: config.pinscapes[name].build(config.seed, 0))
    return [
        (
            planned.pinscape,
            build(planned.pinscape),
            replace(planned.run, vortices=round(share * planned.run.vortices)),
        )
        for study in plan_campaign(config).asking_for("paper")
        for planned in study.runs
    ]
