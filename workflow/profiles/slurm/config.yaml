# snakemake --profile profiles/slurm
# Each job's threads, memory and time limit come from its estimated cost, and grow when it is retried.
executor: slurm
jobs: 100  # in the queue at once
retries: 2
keep-going: true
latency-wait: 60  # seconds for a file to show on a shared file system
rerun-incomplete: true
scheduler: greedy

# Without these, SLURM takes your default account and partition.
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition

# With `device: gpu`, each job of the rule simulate_on_gpu asks SLURM for one card. Say here where the cards are.
# set-resources:
#   simulate_on_gpu:
#     slurm_partition: my-gpu-partition
#     gpu_model: h100

# `sacct` where the cluster keeps accounts, and `squeue` where it does not. Either word may stand here instead.
__use_yte__: true
__definitions__:
  - from vortexpin.campaign.cluster import status_command
slurm-status-command: ?status_command()

# Short jobs share a submission, which asks for at most `cores` cores.
cores: 4
group-components:
  prepare: 8
  short: 16
# Tables and figures are made where Snakemake runs.
local-cores: 2
