from vortexpin.studies.runs.shards import SWEEP
from vortexpin.studies.sweeps.plan import FITS, MOBILITY, PATHS

# One shard of a run from the pinned state, under a changing lag.
files = jobs.of(SWEEP)


use rule stage as simulate_sweep with:
    input:
        pinscapes=files.takes("work/pinscapes/*.parquet"),
        pinned=files.takes("work/pinned/*.parquet"),
        sizes=files.takes("work/sizes/*.parquet"),
    output:
        record=files.makes("work/runs/sweep-{key}.parquet"),
    log:
        files.log,
    group:
        jobs.group


# γ1 and γ2 with their errors, for each run of a study.
files = jobs.of(MOBILITY)


use rule stage as extract_mobility with:
    input:
        shards=files.takes("work/runs/sweep-*.parquet"),
    output:
        mobility=files.makes("work/mobility/{key}.parquet"),
        holds=files.makes("work/holds/{key}.parquet"),
    log:
        files.log,
    localrule: True


# Fits, loop areas and half points, for each run of a study.
files = jobs.of(FITS)


use rule stage as fit with:
    input:
        shards=files.takes("work/runs/sweep-*.parquet"),
    output:
        fits=files.makes("work/fits/{key}.parquet"),
        loops=files.makes("work/loops/{key}.parquet"),
        landmarks=files.makes("work/landmarks/{key}.parquet"),
        boxes=files.makes("work/boxes/{key}.parquet"),
    log:
        files.log,
    localrule: True


# The paths of a few vortices, for each run of a study.
files = jobs.of(PATHS)


use rule stage as record_paths with:
    input:
        pinscapes=files.takes("work/pinscapes/*.parquet"),
        pinned=files.takes("work/pinned/*.parquet"),
    output:
        paths=files.makes("work/paths/{key}.parquet"),
    log:
        files.log,
