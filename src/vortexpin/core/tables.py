"""Parquet files that describe themselves and appear whole or not at all."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

import vortexpin
from vortexpin.core.columns import DISC_TABLES, LABORATORY_TABLES, STUDY_TABLES, column_type, unit_of
from vortexpin.core.errors import InputError
from vortexpin.core.files import atomic_path

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
METADATA_KEY = b"vortexpin"
REMEDY = "Delete it and run the campaign again, which makes it anew."
_ROWS_IN_MEMORY = 50_000
_BULK = ("record", "pinned", "pinscape")
_SAME_FOR_ALL_GROUPS = ("time", "duration", "lag", "lag_rms")
_SPELLED = "non_finite_as_text"

FilePath = str | os.PathLike[str]


class TableWriter:
    """Takes a table piece by piece, in bounded memory. A column that a piece lacks is null there."""

    def __init__(self, writer: pq.ParquetWriter) -> None:
        self._writer = writer
        self._pieces: list[pa.Table] = []
        self._rows = 0

    def append(self, piece: pa.Table) -> None:
        schema = self._writer.schema
        present = set(piece.column_names)
        if unknown := present - set(schema.names):
            raise KeyError(f"columns {sorted(unknown)} are not in the table's schema")
        arrays = [
            piece[field.name].cast(field.type) if field.name in present else pa.nulls(len(piece), field.type)
            for field in schema
        ]
        self._pieces.append(pa.Table.from_arrays(arrays, schema=schema))
        self._rows += len(piece)
        if self._rows >= _ROWS_IN_MEMORY or len(self._pieces) >= 200:
            self.flush()

    def flush(self) -> None:
        if self._rows:
            self._writer.write_table(pa.concat_tables(self._pieces))
        self._pieces, self._rows = [], 0


@contextmanager
def table_writer(
    path: FilePath,
    schema: pa.Schema,
    kind: str,
    parameters: Mapping[str, Any],
    units: Mapping[str, str] | None = None,
) -> Iterator[TableWriter]:
    """`kind` names the sort of table. `units` adds to, or overrides, those of `units.columns`."""
    numeric = [f.name for f in schema if pa.types.is_floating(f.type) or pa.types.is_integer(f.type)]
    metadata = {
        "format_version": FORMAT_VERSION,
        "package_version": vortexpin.__version__,
        "kind": kind,
        "parameters": dict(parameters),
        "units": {name: unit_of(name, units or {}) for name in numeric},
    }
    schema = schema.with_metadata({METADATA_KEY: _as_json(metadata)})
    with (
        atomic_path(path) as partial,
        partial.open("wb") as file,
        pq.ParquetWriter(file, schema, write_page_checksum=True, **_encoding(schema, kind)) as parquet,
    ):
        writer = TableWriter(parquet)
        yield writer
        writer.flush()


def _encoding(schema: pa.Schema, kind: str) -> dict[str, Any]:
    """The campaign's bulk is packed tightly. Users' tables keep to what every reader of Parquet knows."""
    if kind not in _BULK:
        return {}
    floats = [field.name for field in schema if pa.types.is_floating(field.type)]
    unique = [name for name in floats if name not in _SAME_FOR_ALL_GROUPS]
    repeated = [name for name in schema.names if name not in unique]
    return {"compression": "zstd", "use_byte_stream_split": unique, "use_dictionary": repeated}


def write_table(
    frame: "pd.DataFrame",
    path: FilePath,
    kind: str,
    parameters: Mapping[str, Any],
    units: Mapping[str, str] | None = None,
) -> None:
    table = to_arrow(frame)
    with table_writer(path, table.schema, kind, parameters, units) as writer:
        writer.append(table)


def to_arrow(frame: "pd.DataFrame") -> pa.Table:
    """A NaN among floats stays NaN. Any other missing value becomes null."""
    return pa.table(
        {name: pa.array(frame[name], from_pandas=frame[name].dtype.kind != "f") for name in frame.columns}
    )


def _as_json(metadata: dict[str, Any]) -> str:
    """JSON has no Infinity or NaN. They become texts, and a flag says to turn them back."""
    try:
        return json.dumps(metadata, allow_nan=False)
    except ValueError:
        return json.dumps(json.loads(json.dumps(metadata), parse_constant=str) | {_SPELLED: True})


def _from_json(text: bytes | str) -> Any:
    def restored(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: restored(item) for key, item in value.items()}
        if isinstance(value, list):
            return [restored(item) for item in value]
        return float(value) if value in ("Infinity", "-Infinity", "NaN") else value

    metadata = json.loads(text)
    return restored(metadata) if isinstance(metadata, dict) and metadata.pop(_SPELLED, False) else metadata


def study_schema(kind: str) -> pa.Schema:
    """The columns that a table of studies always has, even with no rows."""
    names = (STUDY_TABLES | DISC_TABLES | LABORATORY_TABLES)[kind]
    return pa.schema({name: pa.type_for_alias(column_type(name)) for name in names})


@contextmanager
def open_table(path: FilePath, kind: str | None = None) -> Iterator[tuple[pq.ParquetFile, dict[str, Any]]]:
    """The file and its metadata. Damage that shows while it is open is reported with the file's name."""
    if not os.path.isfile(path):
        raise InputError(f"{path} does not exist. Run the campaign that makes it, or check the path.")
    with open(path, "rb") as file:
        with _naming_damage(path):
            parquet = pq.ParquetFile(file, page_checksum_verification=True, pre_buffer=False)
            metadata = _from_json((parquet.schema_arrow.metadata or {}).get(METADATA_KEY, "{}"))
        _check_metadata(path, metadata, kind)
        with _naming_damage(path):
            yield parquet, metadata


@contextmanager
def _naming_damage(path: FilePath) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, json.JSONDecodeError, UnicodeDecodeError) as error:
        if isinstance(error, MemoryError) or getattr(error, "errno", None):
            raise  # the system's fault, not the file's
        raise InputError(f"{path} is damaged, or is not a Parquet file. {REMEDY}") from error


def _check_metadata(path: FilePath, metadata: Any, kind: str | None) -> None:
    if not isinstance(metadata, dict) or not isinstance(metadata.get("format_version"), int):
        raise InputError(f"{path} was not written by vortexpin. {REMEDY}")
    if metadata["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {metadata['format_version']}, but vortexpin {vortexpin.__version__} "
            f"reads only up to {FORMAT_VERSION}. Upgrade vortexpin to {metadata.get('package_version')} or "
            "later, or delete the file and run the campaign again."
        )
    if kind is not None and metadata.get("kind") != kind:
        raise InputError(f"{path} holds a {metadata.get('kind')} table, not a {kind} table. {REMEDY}")


def read_table(
    path: FilePath, kind: str | None = None, columns: Sequence[str] | None = None
) -> "pd.DataFrame":
    """A table of a campaign. Its `attrs` hold the kind, the parameters, the units and the versions."""
    with open_table(path, kind) as (parquet, metadata):
        frame = parquet.read(columns, use_threads=False).to_pandas(use_threads=False)
    frame.attrs = metadata
    return frame


def read_tables(paths: Sequence[FilePath], kind: str) -> "pd.DataFrame":
    """Several studies' tables as one. With no paths, it has the columns and no rows."""
    tables = []
    for path in paths:
        with open_table(path, kind) as (parquet, _):
            tables.append(parquet.read(use_threads=False))
    joined = pa.concat_tables(tables or [study_schema(kind).empty_table()], promote_options="permissive")
    return joined.to_pandas(use_threads=False)
