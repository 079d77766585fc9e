# This campaign's workflow, which `snakemake` and `vortexpin run` both use.
from vortexpin.core.workflow_files import SNAKEFILE


include: SNAKEFILE


rule campaign:
    """Make vortexpin's results. Add the outputs of your own rules here."""
    input:
        rules.all.input,
    default_target: True


# Your own rules go below. This one would save a table as CSV:
#
# rule mobility_as_csv:
#     input:
#         f"{campaign.results}/tables/mobility.parquet",
#     output:
#         f"{campaign.results}/mobility.csv",
#     run:
#         import pandas as pd
#
#         pd.read_parquet(input[0]).to_csv(output[0], index=False)
