# After a kill, the same command goes on from where it stopped.
rerun-incomplete: true
# The default scheduler starts a solver for each decision, which takes longer than the short jobs do.
scheduler: greedy
# One line of progress in place of an account of each job, which .snakemake/log/ keeps.
logger: vortexpin
