from vortexpin.campaign.studies import FITS, MOBILITY, PATHS, RELAXATION

jobs = Jobs(workflow, campaign, MOBILITY)


rule extract_mobility:
    """γ1 and γ2 with their errors, for each run of a study."""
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


jobs = Jobs(workflow, campaign, RELAXATION)


rule extract_relaxation:
    """The mean speed against time, for each run of a study."""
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


jobs = Jobs(workflow, campaign, FITS)


rule fit:
    """Fits, loop areas and half points, for each run of a study."""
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


jobs = Jobs(workflow, campaign, PATHS)


rule record_paths:
    """The paths of a few vortices, for each run of a study."""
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
