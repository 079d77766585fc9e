# Tests of the published study's claims and limits.

stage = campaign.stage("vortexpin.studies.paper.scans:write_scans")


rule scans:
    """Tabulate each scan (box size, step, R·T and others) from the fits of its studies."""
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


stage = campaign.stage("vortexpin.studies.paper.settling:write_settling")


rule settling:
    """Compare where vortices come to rest in a pinscape at different drags."""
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
    priority: stage.priority
    conda:
        ENVIRONMENT
    shell:
        RUN_STAGE


stage = campaign.stage("vortexpin.studies.paper.findings:write_claims")


rule claims:
    """Give a verdict on each of the paper's claims, from the mobilities and fits."""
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
