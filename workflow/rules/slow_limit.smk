from vortexpin.campaign.slow_limit import BOX, JOIN, UNBOUNDED

jobs = Jobs(workflow, campaign, UNBOUNDED)


rule slow_limit:
    """Sample an unbounded pinscape's traps, and solve its master equation at each R·T."""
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
    conda:
        "../envs/vortexpin.yaml"
    shell:
        LAUNCH


jobs = Jobs(workflow, campaign, BOX)


rule master_equation:
    """Take the census of a box, and set its master equation beside the direct sweeps."""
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
    conda:
        "../envs/vortexpin.yaml"
    shell:
        LAUNCH


jobs = Jobs(workflow, campaign, JOIN)


rule slow_limit_tables:
    """Join the pieces into tables/NAME.parquet."""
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
