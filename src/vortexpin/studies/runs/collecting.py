"""Stages that join tables into one."""

import pyarrow as pa

from vortexpin.core.tables import open_table, read_tables, study_schema, table_writer, write_table
from vortexpin.studies.job import Job


def collect(job: Job) -> None:
    """Studies' tables, a piece at a time."""
    kind, parameters = job.settings["kind"], dict(job.settings["parameters"])
    schemas = [study_schema(kind)]
    units: dict[str, str] = {}
    for path in job.inputs("tables"):
        with open_table(path, kind) as (parquet, metadata):
            schemas.append(parquet.schema_arrow.remove_metadata())
            units |= metadata["units"]
            if "windows" in metadata["parameters"]:
                parameters["fits"] = metadata["parameters"]["windows"]
    schema = pa.unify_schemas(schemas, promote_options="permissive")
    with table_writer(job.output("table"), schema, kind, parameters, units) as writer:
        for path in job.inputs("tables"):
            with open_table(path, kind) as (parquet, _):
                for index in range(parquet.num_row_groups):
                    writer.append(parquet.read_row_group(index, use_threads=False))


def join(job: Job) -> None:
    """Small tables of any kind."""
    kind = job.settings["kind"]
    write_table(
        read_tables(job.inputs("tables"), kind), job.output("table"), kind, job.settings["parameters"]
    )
