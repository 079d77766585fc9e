from vortexpin.campaign.tables import COLLECT

jobs = Jobs(workflow, campaign, COLLECT)


rule collect:
    """Join the studies' tables into tables/NAME.parquet."""
    input:
        unpack(jobs.inputs),
    output:
        **jobs.outputs,
    log:
        jobs.log,
    wildcard_constraints:
        key=jobs.keys,
    params:
        identity=jobs.identity,
        job=jobs.job,
    message:
        "{params.job.label}"
    threads: jobs.threads
    priority: jobs.priority
    resources:
        mem_mb=jobs.memory,
        runtime=jobs.minutes,
    localrule: True
    conda:
        "../envs/vortexpin.yaml"
    shell:
        LAUNCH
