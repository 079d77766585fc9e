# Vortices that bend, among nuclei in three dimensions.

stage = campaign.stage("vortexpin.studies.lines.simulating:batch")


rule simulate_lines:
    """Take a few lines through a loop of the lag, and hold them at faster lags."""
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


stage = campaign.stage("vortexpin.studies.lines.measuring:measure")


rule measure_lines:
    """Make one table from the lines' runs, such as their loops, thresholds or steady motion."""
    input:
        unpack(stage.inputs),
    output:
        **in_report(stage.outputs),
    wildcard_constraints:
        table=stage.names,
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


stage = campaign.stage("vortexpin.studies.lines.holding:on_cpu")


rule hold_lines:
    """Take a few lines through ladders of constant lags, to find their thresholds or their creep."""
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
    conda:
        ENVIRONMENT
    shell:
        RUN_STAGE


stage = campaign.stage("vortexpin.studies.lines.holding:on_gpu")


rule hold_lines_on_gpu:
    """Do the same for all of a table's cases on one card."""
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


stage = campaign.stage("vortexpin.studies.lines.ladder_tables:write")


rule measure_ladders:
    """Make the tables of the holds, of their thresholds and creep, and of the checks that they allow."""
    input:
        unpack(stage.inputs),
    output:
        **in_report(stage.outputs),
    wildcard_constraints:
        part=stage.names,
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


stage = campaign.stage("vortexpin.studies.lines.shapes:record")


rule line_shapes:
    """Record a line's shapes among its nuclei, as it lets go and as it repins."""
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


stage = campaign.stage("vortexpin.studies.lines.zones:thresholds")


rule line_zones:
    """Give each crust zone's thresholds in cgs, from the package's table of lines."""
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


stage = campaign.stage("vortexpin.studies.lines.findings:write")


rule line_findings:
    """Fit exponents and drifts to the lines' tables, and give verdicts on them."""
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


stage = campaign.stage("vortexpin.studies.lines.ladder_tables:ship")


rule tabulate_lines:
    """Tabulate the lines' thresholds and steady mobilities in the form that the package ships."""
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


rule line_table:
    """Remake the tables behind `vortexpin law --model line`. It needs --configfile config/lines.yaml."""
    input:
        rules.tabulate_lines.output,


rule line_controls:
    """Test that table against longer lines, longer holds, finer nodes, lattices and slower creep."""
    input:
        expand(rules.measure_ladders.output, part="control"),
