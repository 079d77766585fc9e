# Runs from random positions at a constant lag.

stage = campaign.stage("vortexpin.studies.runs.simulating:from_scattered")


rule simulate_relaxation:
    """Let vortices relax from random places in a pinscape, at one drag R and lag."""
    input:
        unpack(stage.inputs),
    output:
        **stage.outputs,
    log:
        stage.log,
    benchmark:
        stage.benchmark
    params:
        **stage.params,
    message:
        "{params.job.label}"
    threads: stage.threads
    resources:
        **stage.resources,
    priority: stage.priority
    group:
        stage.group
    conda:
        ENVIRONMENT
    shell:
        RUN_STAGE


stage = campaign.stage("vortexpin.studies.relaxations.curves:relaxations")


rule extract_relaxation:
    """Turn a study's relaxations into their mean speed against time."""
    input:
        unpack(stage.inputs),
    output:
        **stage.outputs,
    log:
        stage.log,
    benchmark:
        stage.benchmark
    params:
        **stage.params,
    message:
        "{params.job.label}"
    resources:
        **stage.resources,
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        RUN_STAGE
