from vortexpin.campaign.report import CLAIMS, REPORT, SCANS, SETTLING

jobs = Jobs(workflow, campaign, SCANS)


rule scans:
    """The table of each scan, in tables/scans/."""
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


jobs = Jobs(workflow, campaign, SETTLING)


rule settling:
    """Where vortices come to rest at other drags than R = 1."""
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


jobs = Jobs(workflow, campaign, CLAIMS)


rule claims:
    """A verdict on each of the paper's claims."""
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


jobs = Jobs(workflow, campaign, REPORT)


rule report_page:
    """report.html, with the verdicts and every figure."""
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
