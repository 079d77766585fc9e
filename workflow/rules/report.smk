# The figures, and the page that shows them. `vortexpin plan --figures` lists the figures.

stage = campaign.stage("vortexpin.campaign.drawing:draw")


rule figure:
    """Draw one figure as PDF and PNG, from the tables of the studies that list it."""
    input:
        unpack(stage.inputs),
    output:
        pdf=stage.outputs["pdf"],
        png=report(
            stage.outputs["png"],
            caption="../report/figure.rst",
            category=figure_section,
            labels=figure_labels,
        ),
    wildcard_constraints:
        figure=stage.names,
    log:
        stage.log,
    params:
        caption=figure_caption,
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


stage = campaign.stage("vortexpin.campaign.report_page:write")


rule report_page:
    """Put the findings and every figure on one page, report.html."""
    input:
        unpack(stage.inputs),
    output:
        **stage.outputs,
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
