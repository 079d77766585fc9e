# The kinetics of traps, which reach drives too slow to simulate.

stage = campaign.stage("vortexpin.studies.slow_limit.stages:unbounded")


rule slow_limit:
    """Sample an unbounded pinscape's traps, and solve its master equation at each R·T."""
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
    # In a first run it compiles the census beside the pinscapes' jobs, so no two jobs compile the same kernel.
    priority: FIRST + 1
    conda:
        ENVIRONMENT
    shell:
        RUN_STAGE


stage = campaign.stage("vortexpin.studies.slow_limit.stages:box")


rule master_equation:
    """Take the census of a box's traps, and compare its master equation with the direct sweeps."""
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
    priority: stage.priority
    conda:
        ENVIRONMENT
    shell:
        RUN_STAGE


stage = campaign.stage("vortexpin.studies.slow_limit.capture:count")


rule count_captures:
    """Count how often vortices are captured at steady lags, in a pinscape with no box."""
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
    priority: stage.priority
    conda:
        ENVIRONMENT
    shell:
        RUN_STAGE


stage = campaign.stage("vortexpin.studies.slow_limit.stages:no_box")


rule master_equation_no_box:
    """Compare the master equation of unbounded pins with counted captures and direct sweeps."""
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
    priority: stage.priority
    conda:
        ENVIRONMENT
    shell:
        RUN_STAGE


stage = campaign.stage("vortexpin.studies.runs.tables:join")


rule slow_limit_tables:
    """Join the pieces of one of the slow limit's tables."""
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
