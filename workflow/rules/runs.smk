# What every study that simulates needs: pinscapes, pinned states, and the tables that join studies.

stage = campaign.stage("vortexpin.studies.runs.pinscape_files:tabulate")


rule pinscape:
    """Make one realisation of a pinscape in the config."""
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
    priority: FIRST
    group:
        "prepare"
    conda:
        ENVIRONMENT
    shell:
        RUN_STAGE


stage = campaign.stage("vortexpin.studies.runs.piloting:size")


rule pilot:
    """Find how many vortices a run on a pinscape needs to reach its target_error."""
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
    priority: FIRST
    conda:
        ENVIRONMENT
    shell:
        RUN_STAGE


stage = campaign.stage("vortexpin.studies.runs.simulating:pin")


rule pinned_state:
    """Let vortices come to rest in a pinscape at zero lag. Its sweeps all start from this state."""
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
    priority: FIRST
    group:
        "prepare"
    conda:
        ENVIRONMENT
    shell:
        RUN_STAGE


stage = campaign.stage("vortexpin.studies.runs.simulating_on_gpu:simulate_many")


rule simulate_on_gpu:
    """Make many runs of a study with `device: gpu` on one card, several at a time."""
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
        gpu=1,
    priority: stage.priority
    conda:
        ENVIRONMENT
    shell:
        RUN_STAGE


stage = campaign.stage("vortexpin.studies.runs.tables:collect")


rule collect:
    """Join the studies' tables of one kind, such as mobility or fits, into one table."""
    input:
        unpack(stage.inputs),
    output:
        **in_report(stage.outputs),
    wildcard_constraints:
        table=stage.names,
    log:
        stage.log,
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
