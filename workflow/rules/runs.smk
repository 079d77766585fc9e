from vortexpin.studies.runs.pinscape_tasks import PINNED, PINSCAPE
from vortexpin.studies.runs.plan import COLLECT
from vortexpin.studies.runs.shards import PILOT

# One realisation of a pinscape.
files = jobs.of(PINSCAPE)


use rule stage as pinscape with:
    output:
        table=files.makes("work/pinscapes/{key}.parquet"),
    log:
        files.log,
    priority: FIRST
    group:
        "prepare"


# The vortices that each time bin of a run needs, if it has a target_error.
files = jobs.of(PILOT)


use rule stage as pilot with:
    input:
        pinscapes=files.takes("work/pinscapes/*.parquet"),
    output:
        sizes=files.makes("work/sizes/{key}.parquet"),
    log:
        files.log,
    priority: FIRST


# Vortices at rest at lag 0. A pinscape's sweeps share them.
files = jobs.of(PINNED)


use rule stage as pinned_state with:
    input:
        pinscape=files.takes("work/pinscapes/*.parquet"),
        sizes=files.takes("work/sizes/*.parquet"),
    output:
        positions=files.makes("work/pinned/{key}.parquet"),
    log:
        files.log,
    priority: FIRST
    group:
        "prepare"


# The studies' tables of one kind, joined.
files = jobs.of(COLLECT)


use rule stage as collect with:
    input:
        tables=files.takes("work/*/*.parquet"),
        stamp=files.stamp,
    output:
        table=files.makes("tables/{key}.parquet"),
    log:
        files.log,
    wildcard_constraints:
        key=files.keys,
    localrule: True
