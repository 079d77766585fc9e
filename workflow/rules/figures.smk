from vortexpin.campaign.figures import FIGURE

jobs = Jobs(workflow, campaign, FIGURE)


rule figure:
    """Draw figures/NAME.pdf and .png."""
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
