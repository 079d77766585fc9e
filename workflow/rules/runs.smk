from vortexpin.campaign.shards import RELAX, SWEEP

jobs = Jobs(workflow, campaign, RELAX)


rule simulate_relaxation:
    """One shard of a run at a constant lag, in work/runs/."""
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
    group:
        jobs.group
    conda:
        "../envs/vortexpin.yaml"
    shell:
        LAUNCH


jobs = Jobs(workflow, campaign, SWEEP)


rule simulate_sweep:
    """One shard of a run from the pinned state under a changing lag, in work/runs/."""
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
    group:
        jobs.group
    conda:
        "../envs/vortexpin.yaml"
    shell:
        LAUNCH
