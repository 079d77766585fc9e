# vortexpin's workflow. Rules of your own can go at the end, as docs/workflow.md shows.
include: "workflow/Snakefile"


# Snakemake drops the default target of an included file.
rule campaign:
    """Make the same as `all`."""
    input:
        rules.all.input,
    default_target: True
