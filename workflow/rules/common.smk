# What the rules share.
#
# Above each of them, a line such as `stage = campaign.stage("module:function")` names the function that it calls.
# The config decides the stage's jobs, and `stage` gives each job's files and estimated needs.
# `snakemake stage` lists the paths that each stage makes, and docs/workflow.md explains them.

import re

from vortexpin.campaign.rules import FIRST, Campaign

campaign = Campaign(workflow, config)

ENVIRONMENT = "../envs/vortexpin.yaml"
# The command is `vortexpin stage MODULE:FUNCTION JOB.json`. Errors go to the console as well as to the log.
RUN_STAGE = "{params.job.command} --threads {threads} 2>&1 >>{log:q} | tee -a {log:q}"


def in_report(tables):
    """Mark tables for `snakemake --report`."""
    return {name: report(path, category="Tables") for name, path in tables.items()}


def figure_section(wildcards):
    return str(campaign.plan.drawable[wildcards.figure].section)


def figure_labels(wildcards):
    return {"figure": campaign.plan.drawable[wildcards.figure].numbered_title}


def figure_caption(wildcards, output):
    """As reStructuredText. Snakemake does not track a param that takes `output`, so rewording redraws nothing."""
    return re.sub(r"[\\*`|_]", r"\\\g<0>", campaign.plan.drawable[wildcards.figure].full_caption)
