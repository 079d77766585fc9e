# The heart of the workflow: a run for each drag R and period T, then its mobilities and fits.

stage = campaign.stage("vortexpin.studies.runs.simulating:from_pinned")


rule simulate_sweep:
    """Sweep the lag from the pinned state, at one R and T. A long run is cut into several jobs."""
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


stage = campaign.stage("vortexpin.studies.sweeps.curves:mobilities")


rule extract_mobility:
    """Turn a study's runs into the mobilities γ1 and γ2, with their errors."""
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


stage = campaign.stage("vortexpin.studies.sweeps.fitting:fit")


rule fit:
    """Fit the mobilities of a study's runs, and measure their loop areas and half points."""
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


stage = campaign.stage("vortexpin.studies.sweeps.paths:record")


rule record_paths:
    """Follow a few vortices from the pinned state, for each of a study's runs."""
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
