# What all rules share. Each of the others names a stage of the package, and says what it takes and makes.
#
# Their paths start from the results folder. {key} is a digest of all that determines a file, or else its
# name, and `*` stands for the files that the plan gives a job. A file with a name has a stamp among its
# inputs, which changes with its settings and code. A job's log takes all that it prints, and the console its errors.


rule stage:
    """A stage of the campaign. workflow/rules/ shows what it takes and makes."""
    log:
        jobs.plan.path("logs/stage.log"),
    params:
        job=jobs.launch,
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
        "{params.job.command} {threads} {params.job.launcher} 2>&1 >>{log:q} | tee -a {log:q}"
