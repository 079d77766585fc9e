from vortexpin.studies.relaxations.plan import RELAXATION
from vortexpin.studies.runs.shards import RELAX

# One shard of a run from random positions, at a constant lag.
files = jobs.of(RELAX)


use rule stage as simulate_relaxation with:
    input:
        pinscapes=files.takes("work/pinscapes/*.parquet"),
        sizes=files.takes("work/sizes/*.parquet"),
    output:
        record=files.makes("work/runs/relax-{key}.parquet"),
    log:
        files.log,
    group:
        jobs.group


# The mean speed against time, for each run of a study.
files = jobs.of(RELAXATION)


use rule stage as extract_relaxation with:
    input:
        shards=files.takes("work/runs/relax-*.parquet"),
    output:
        relaxation=files.makes("work/relaxation/{key}.parquet"),
    log:
        files.log,
    localrule: True
