# After a kill, the same command goes on from where it stopped.
rerun-incomplete: true
# The default scheduler starts a solver for each decision, which takes longer than the short jobs do.
scheduler: greedy
