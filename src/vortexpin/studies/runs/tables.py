"""A study's tables: its runs' records come in, its tables go out a run at a time, and all are joined."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from vortexpin.core.errors import InputError
from vortexpin.core.plain_data import from_json
from vortexpin.core.tables import (
    REMEDY,
    TableWriter,
    open_table,
    read_table,
    read_tables,
    study_schema,
    table_writer,
    to_arrow,
    write_table,
)
from vortexpin.dynamics.run import Run
from vortexpin.studies.job import Job


def records(job: Job) -> Iterator[tuple[dict[str, Any], Run, pd.DataFrame]]:
    """Each run's descriptive columns, the run, and its shards merged."""
    paths = iter(job.inputs("shards"))
    for entry in job.settings["runs"]:
        run, shards = from_json(entry["run"]), []
        for path in islice(paths, entry["shards"]):
            shard = read_table(path, "record")
            if shard.attrs["parameters"].get("name") != path.name:
                raise InputError(f"{path} holds another run's numbers. {REMEDY}")
            shard.attrs = {}  # pandas would copy them at every step
            if "series" in shard:  # a GPU job's file holds several runs
                shard = shard[shard.pop("series") == entry["series"]]
            shards.append(shard)
        record = pd.concat(shards, ignore_index=True)
        # A shard from an earlier config may hold more realisations than are now asked for.
        record = record[record.realisation < entry["columns"]["realisations"]]
        columns = entry["columns"]
        if run.target_error:
            columns = columns | {
                "vortices": int(record.vortices[(record.bin == 0) & (record.realisation == 0)].sum())
            }
        yield columns, run, record.reset_index(drop=True)


def write_study(
    job: Job,
    results: Iterable[tuple[dict[str, Any], Mapping[str, pd.DataFrame]]],
) -> None:
    """Write each of the job's outputs from the runs' frames of that name, beside the runs' columns."""
    settings = job.settings
    parameters = {key: value for key, value in settings.items() if key != "units"}
    described = {key: value for entry in settings["runs"] for key, value in entry["columns"].items()}
    writers: dict[str, TableWriter] = {}
    with ExitStack() as stack:

        def writer(kind: str, found: Iterable[pa.Field]) -> TableWriter:
            if kind not in writers:
                fields = {field.name: field for field in study_schema(kind)}
                for field in [*found, *(pa.field(key, _type_of(value)) for key, value in described.items())]:
                    fields.setdefault(field.name, field)
                schema = pa.schema(fields.values())
                opened = table_writer(job.output(kind), schema, kind, parameters, settings["units"])
                writers[kind] = stack.enter_context(opened)
            return writers[kind]

        for columns, frames in results:
            for kind, frame in frames.items():
                if len(frame):
                    own = to_arrow(frame)
                    shared = {key: pa.repeat(value, len(own)) for key, value in columns.items()}
                    writer(kind, own.schema).append(pa.table(shared | {name: own[name] for name in frame}))
        for kind in job.output_paths:
            writer(kind, ())


def _type_of(value: Any) -> pa.DataType:
    return {str: pa.string(), bool: pa.bool_()}.get(type(value), pa.float64())


def read_runs(paths: Sequence[Path], kind: str) -> pd.DataFrame:
    """The studies' rows, with a run that several studies share taken once."""
    table = read_tables(paths, kind)
    first_study = table.groupby(["pinscape", "run"]).study.transform("first")
    return table[table.study == first_study].reset_index(drop=True)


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
