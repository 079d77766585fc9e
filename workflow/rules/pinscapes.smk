from vortexpin.campaign.pinscapes import PINNED, PINSCAPE

jobs = Jobs(workflow, campaign, PINSCAPE)


rule pinscape:
    """Tabulate one realisation of a pinscape as a spline, in work/pinscapes/."""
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
    priority: FIRST
    resources:
        mem_mb=jobs.memory,
        runtime=jobs.minutes,
    group:
        "prepare"
    conda:
        "../envs/vortexpin.yaml"
    shell:
        LAUNCH


jobs = Jobs(workflow, campaign, PINNED)


rule pinned_state:
    """Let vortices come to rest at lag 0 and R = 1, in work/pinned/. A pinscape's sweeps share them."""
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
    priority: FIRST
    resources:
        mem_mb=jobs.memory,
        runtime=jobs.minutes,
    group:
        "prepare"
    conda:
        "../envs/vortexpin.yaml"
    shell:
        LAUNCH
