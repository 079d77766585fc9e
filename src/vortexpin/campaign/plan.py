"""The whole campaign that a config asks for."""

from vortexpin.campaign import figures, laws, report, slow_limit, studies, tables
from vortexpin.campaign.tasks import Campaign
from vortexpin.config.campaign import CampaignConfig

# In order: a planner may use what those before it have added.
PLANNERS = [
    studies.plan,
    tables.plan,
    slow_limit.plan,
    laws.plan,
    figures.plan,
    report.plan,
]


def plan_campaign(config: CampaignConfig) -> Campaign:
    campaign = Campaign(config)
    for plan in PLANNERS:
        plan(campaign)
    campaign.targets["all"] = list(dict.fromkeys(campaign.targets["all"] + campaign.targets["paper"]))
    disk_gb = sum(task.disk_mb for task in campaign.all_tasks()) / 1000
    campaign.check_limit("The campaign", "disk_gb", disk_gb, "GB of disk")
    return campaign
