# Vortices that feel each other's flow. The rule simulate_sweep runs them, in boxes and in discs.

stage = campaign.stage("vortexpin.studies.interactions.measuring:glitches")


rule find_glitches:
    """Find the glitches in a study's spinning discs, and fit their sizes and waiting times."""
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


stage = campaign.stage("vortexpin.studies.interactions.measuring:order")


rule measure_order:
    """Count the defects in the pinned states of interacting vortices."""
    input:
        unpack(stage.inputs),
    output:
        **in_report(stage.outputs),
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


stage = campaign.stage("vortexpin.studies.interactions.movies:record")


rule record_movie:
    """Animate a study's first run from its pinned state, as a GIF."""
    input:
        unpack(stage.inputs),
    output:
        movie=report(stage.outputs["movie"], category="Movies"),
    wildcard_constraints:
        study=stage.names,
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


stage = campaign.stage("vortexpin.studies.interactions.findings:write")


rule interaction_findings:
    """Give verdicts on the loops and the glitches of interacting vortices."""
    input:
        unpack(stage.inputs),
    output:
        **in_report(stage.outputs),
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
