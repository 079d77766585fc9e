# Friction in a neutron star's crust, in cgs.

stage = campaign.stage("vortexpin.studies.laws.stages:crust_units")


rule crust_units:
    """Work out the units σ, v0 and t0 in each zone of the crust."""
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


stage = campaign.stage("vortexpin.studies.laws.stages:zone_laws")


rule zone_laws:
    """Write a friction law in cgs for each zone of the crust."""
    input:
        unpack(stage.inputs),
    output:
        table=report(stage.outputs["table"], category="Tables"),
        laws=stage.outputs["laws"],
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
