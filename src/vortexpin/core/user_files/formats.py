"""Tables in memory, and the files that a library reads: Arrow's, numpy's, astropy's, Excel and JSON."""

import io
import json
import re
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vortexpin.core import checks
from vortexpin.core.errors import InputError, naming_damage
from vortexpin.core.files import starts_with
from vortexpin.core.user_files.text import HEADER_SEARCH_LINES, MAX_TEXT_BYTES, NumberedLine

# astropy's formats of text, each with what its first lines show.
_SIGNATURES = {
    "ascii.ecsv": r".*%ECSV",
    "ascii.cds": r"(?s)(.*\n)?Byte-by-byte Description",
    "ascii.ipac": r"(\\.*\n)*(\|.*\n)+ ",
    "votable": r"(.*\n){0,9}.*<VOTABLE",
}


@dataclass
class Sheet:
    """A user's table as it was found. Each column is an array of numbers, or a list of texts."""

    label: str
    headings: list[str]
    columns: list[Any]
    rows: Sequence[Any]  # by which a message names each row
    units: dict[int, str] = field(default_factory=dict)  # by column, where stated outside its heading
    notes: list[str] = field(default_factory=list)  # titles and comments
    meta: dict[str, Any] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)  # what the reader did that the user should know
    separator: str = ";"

    @property
    def named(self) -> bool:
        """False for bare numbers, whose columns are only numbered."""
        return any(name not in (str(place), f"col{place}") for place, name in enumerate(self.headings))


def check_length(label: str, rows: int, limit: int) -> None:
    if rows > limit:
        raise InputError(f"{label} has {rows:,} rows, and the limit is {limit:,}. Use a part of it.")


def from_object(label: str, source: Any, limit: int, first_row: int = 0) -> Sheet:
    """A DataFrame, an astropy or Arrow table, a mapping of columns, or an array."""
    with naming_damage(label, "table"):
        items, meta = _columns_and_metadata(label, source)
        if len(lengths := {len(values) for _, values in items}) != 1:
            raise InputError(f"{label} has no columns, or columns of unequal length. Make it rectangular.")
        check_length(label, count := lengths.pop(), limit)
        names = [f"{name[0]} [{name[1]}]" if isinstance(name, tuple) else str(name) for name, _ in items]
        rows = source.index if isinstance(source, pd.DataFrame) else range(first_row, first_row + count)
        sheet = Sheet(label, names, [_as_column(values) for _, values in items], rows, meta=dict(meta))
    stated = (checks.stated_unit(values) for _, values in items)
    sheet.units = {place: str(unit) for place, unit in enumerate(stated) if unit is not None}
    for name, value in pd.json_normalize(sheet.meta, sep=" ").iloc[0].dropna().items() if meta else ():
        if (column := re.sub(r"(?i)^units?[ _]|[ _]units?$", "", str(name))) != name and column in names:
            sheet.units.setdefault(names.index(column), str(value))
        elif name == "comments":
            sheet.notes += list(value)
        elif "unit" in str(name).lower() or name in names:  # read as a comment would be
            sheet.notes.append(f"{name}: ".replace("_", " ") + ", ".join(map(str, np.ravel(value))))
    return sheet


def from_binary(path: Path, limit: int) -> Sheet | list[NumberedLine] | None:
    """A workbook comes as tab-separated lines, since it has titles as text has. None for a text file."""
    with naming_damage(path, "Parquet, Feather, FITS or Excel file"):
        if starts_with(path, b"PAR1", b"ARROW1"):
            import pyarrow.dataset

            file = pyarrow.dataset.dataset(
                path, format="parquet" if starts_with(path, b"PAR1") else "feather"
            )
            check_length(str(path), file.count_rows(), limit)
            return from_object(str(path), file.to_table(), limit, first_row=1)
        if starts_with(path, b"SIMPLE  ="):
            return _by_astropy(str(path), path, "fits", limit)
        if "xl/workbook.xml" in _archived(path):
            return _workbook_lines(path, limit)
    return None if (arrays := load_arrays(path)) is None else from_object(str(path), arrays, limit)


def load_arrays(path: Path) -> Any:
    """The array of a .npy file or of a .npz with only one, else the .npz's arrays. None for other files."""
    with naming_damage(path, "array of numbers"):
        if starts_with(path, b"\x93NUMPY"):
            return np.load(path, mmap_mode="r")
        if not any(name.endswith(".npy") for name in _archived(path)):
            return None
        with np.load(path) as archive:
            return archive[archive.files[0]] if len(archive) == 1 else dict(archive)


def from_described_text(label: str, lines: list[NumberedLine], limit: int) -> Sheet | None:
    """The formats of text that say what their columns are. None for any other."""
    top = "\n".join(line for _, line in lines[:HEADER_SEARCH_LINES])
    kind = next((kind for kind, signature in _SIGNATURES.items() if re.match(signature, top)), None)
    if not (kind or re.match(r'\s*[\[{]\s*[\[{"]', top)):
        return None
    text = "\n".join(line for _, line in lines)
    if kind == "ascii.ecsv" and re.findall(r"datatype: (\w+)", top)[:1] == ["string"]:
        text = re.sub(r"(?m)^#[^\s,]+", r'"\g<0>"', text)  # astropy would take the row of "#1" for a comment
    if kind == "ascii.ipac":
        return _by_astropy(label, label, kind, limit)  # the file itself, whose empty lines count
    if kind:
        return _by_astropy(
            label, io.BytesIO(text.encode()) if kind == "votable" else text + "\n", kind, limit
        )
    with naming_damage(label, "JSON table"):
        data = json.loads(text)
        meta = {name: data.pop(name) for name in ("box", "units", "unit") if name in data}
        frame = pd.DataFrame(data["data"], columns=data["columns"]) if "data" in data else pd.DataFrame(data)
    frame.attrs = meta
    return from_object(label, frame, limit)


def _by_astropy(label: str, source: Any, kind: str, limit: int) -> Sheet:
    from astropy.table import Table

    with naming_damage(label, f"{kind.removeprefix('ascii.').upper()} table"):
        return from_object(label, Table.read(source, format=kind), limit, first_row=1)


def _columns_and_metadata(label: str, source: Any) -> tuple[list[tuple[Any, Any]], Mapping[str, Any]]:
    if hasattr(source, "column_names"):
        columns = [column.to_numpy(zero_copy_only=False) for column in source.columns]
        return list(zip(source.column_names, columns, strict=True)), _arrow_metadata(source.schema)
    if isinstance(source, pd.DataFrame):
        levels = [level for level in source.index.names if level is not None and level not in source]
        return [(name, cells.to_numpy()) for name, cells in source.reset_index(levels).items()], source.attrs
    if names := getattr(getattr(source, "dtype", None), "names", None):  # astropy's tables have them too
        return [(name, source[name]) for name in names], getattr(source, "meta", {})
    if isinstance(source, Mapping):
        meta = {"box": source["box"]} if "box" in source else {}
        return [item for item in source.items() if item[0] not in meta], meta
    array = checks.array(label, source) if isinstance(source, list | tuple) else source
    if np.ndim(array) != 2 or array.shape[1] > 100:
        found = f"has the shape {np.shape(array)}" if np.ndim(array) else f"is a {type(array).__name__}"
        raise InputError(f"{label} {found}. Give a file, a table, or an array with a row for each entry.")
    return list(enumerate(array.T)), {}


def _arrow_metadata(schema: Any) -> dict[str, Any]:
    """That of the fields, and that which pandas, astropy or vortexpin stored for the whole table."""
    meta = {name.decode(): value.decode(errors="replace") for name, value in (schema.metadata or {}).items()}
    meta |= json.loads(meta.pop("pandas", "{}")).get("attributes", {})
    meta |= json.loads(meta.pop("PANDAS_ATTRS", "{}")) | json.loads(meta.pop("vortexpin", "{}"))
    if "table_meta_yaml" in meta:
        from astropy.table.meta import get_header_from_yaml  # slow to import, and only its own files need it

        header = get_header_from_yaml(meta.pop("table_meta_yaml").splitlines())
        meta = dict(header.get("meta", {})) | {column["name"]: column for column in header["datatype"]}
    own = {part.name: part.metadata for part in schema if part.metadata}
    return meta | {name: {key.decode(): own[name][key].decode() for key in own[name]} for name in own}


def _as_column(values: Any) -> Any:
    """Numbers stay numbers, and all else becomes text. What is masked or absent is NaN, or empty."""
    mask = getattr(values, "mask", False)
    array, masked = np.asarray(values), False if callable(mask) else mask
    if array.ndim == 1 and array.dtype.kind in "fiu":
        return np.where(masked, np.nan, array) if np.any(masked) else array
    texts = (cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell) for cell in array)
    absent = (masked | pd.isna(array)).reshape(len(array), -1).all(axis=1) if len(array) else []
    return ["" if gone else cell.strip() for cell, gone in zip(texts, absent, strict=True)]


def _archived(path: Path) -> list[str]:
    if not (starts_with(path, b"PK\x03") and zipfile.is_zipfile(path)):
        return []
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > 5 * MAX_TEXT_BYTES:
            raise InputError(f"{path} unpacks to over {5 * MAX_TEXT_BYTES // 10**6} MB. Use a part of it.")
        return archive.namelist()


def _workbook_lines(path: Path, limit: int) -> list[NumberedLine]:
    import openpyxl

    content, most = path.read_bytes(), limit + 2 * HEADER_SEARCH_LINES

    def pages(data_only: bool) -> list[pd.DataFrame]:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
        return [pd.DataFrame(islice(page.values, most), dtype=object) for page in book.worksheets]

    # A formula that was never worked out must not pass for an empty cell.
    merged = map(pd.DataFrame.combine_first, pages(data_only=True), pages(data_only=False))
    filled = [page.dropna(how="all") for page in merged if page.notna().any(axis=None)]
    if len(filled) != 1:
        raise InputError(f"{path} has {len(filled)} sheets with content. Save the one with the table as CSV.")
    cells = filled[0].map(lambda cell: " ".join(str(cell).split()), na_action="ignore")
    return list(
        zip(cells.index + 1, cells.to_csv(sep="\t", header=False, index=False).splitlines(), strict=True)
    )
