include: "workflow/Snakefile"


# Snakemake drops the default target of an included file.
rule campaign:
    """The same as `all`."""
    input:
        rules.all.input,
    default_target: True
