"""Tables in memory, and the files that a library reads: Arrow's, numpy's, astropy's, Excel and JSON."""

import csv
import io
import json
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.user_files.sheet import Sheet, as_column, check_length
from vortexpin.core.user_files.text import HEADER_SEARCH_LINES, MAX_TEXT_BYTES, NumberedLine, starts_with

_MAX_UNPACKED_BYTES = 5 * MAX_TEXT_BYTES


def from_object(label: str, source: Any, limit: int) -> Sheet:
    """A DataFrame, an astropy or Arrow table, a mapping of columns, or an array."""
    if hasattr(source, "column_names"):
        return _from_arrow(label, source, limit)
    meta: Any = {}
    if isinstance(source, pd.DataFrame):
        named = [level for level in source.index.names if level is not None and level not in source.columns]
        items = [(level, source.index.get_level_values(level)) for level in named]
        items += [(name, column.to_numpy()) for name, column in source.items()]
        meta = source.attrs
    elif hasattr(source, "colnames"):
        items, meta = [(name, source[name]) for name in source.colnames], source.meta
    elif isinstance(source, Mapping):
        items = [(name, values) for name, values in source.items() if name != "box"]
        meta = {"box": source["box"]} if "box" in source else {}
    elif getattr(getattr(source, "dtype", None), "names", None):
        items = [(name, source[name]) for name in source.dtype.names]
    else:
        return _from_array(label, source, limit)
    lengths = {_length(values) for _, values in items}
    if len(lengths) != 1 or -1 in lengths:
        raise InputError(f"{label} has no columns, or columns of unequal length. Give a rectangular table.")
    check_length(label, rows := lengths.pop(), limit)
    headings = [
        f"{name[0]} [{name[1]}]" if isinstance(name, tuple) and name[1:] else str(name) for name, _ in items
    ]
    with _naming_damage(label, "table"):
        columns = [as_column(values) for _, values in items]
    sheet = Sheet(label, headings, columns, source.index if isinstance(source, pd.DataFrame) else range(rows))
    sheet.named = headings != [str(place) for place in range(len(headings))]
    sheet.named &= headings != [f"col{place}" for place in range(len(headings))]
    for place, (_, values) in enumerate(items):
        if (unit := checks.stated_unit(values)) is not None:
            sheet.units[place] = str(unit)
    _take_metadata(sheet, meta)
    return sheet


def from_binary(path: Path, limit: int) -> Sheet | list[NumberedLine] | None:
    """A workbook comes as tab-separated lines, since it has titles as text has. None for any other file."""
    label = str(path)
    if starts_with(path, b"PAR1", b"ARROW1"):
        import pyarrow.feather
        import pyarrow.parquet

        with _naming_damage(label, "Parquet or Feather file"):
            if starts_with(path, b"ARROW1"):
                return _counted_from_one(_from_arrow(label, pyarrow.feather.read_table(path), limit))
            with pyarrow.parquet.ParquetFile(path) as file:
                check_length(label, file.metadata.num_rows, limit)
                return _counted_from_one(_from_arrow(label, file.read(), limit))
    if starts_with(path, b"SIMPLE  ="):
        return _by_astropy(label, path, "fits", limit)
    if starts_with(path, b"PK\x03") and _holds(path, "xl/workbook.xml"):
        return _workbook_lines(path, limit)
    if starts_with(path, b"\x93NUMPY", b"PK\x03"):
        return from_object(label, load_arrays(path), limit)
    return None


def is_npz(path: Path) -> bool:
    return starts_with(path, b"PK\x03") and _holds(path, ".npy")


def load_arrays(path: Path) -> Any:
    """The array of a .npy file or of a .npz with only one; else the .npz's arrays by name."""
    if starts_with(path, b"PK\x03") and not _holds(path, ".npy"):
        raise InputError(
            f"{path} is an archive, or a workbook that is not .xlsx. Unpack it, or save it as CSV."
        )
    try:
        if starts_with(path, b"\x93NUMPY"):
            return np.load(path, mmap_mode="r", allow_pickle=False)
        with np.load(path, allow_pickle=False) as archive:
            arrays = dict(archive)
    except Exception as error:  # numpy parses the header as Python, and lets any error through
        raise InputError(f"{path} is damaged, or not an array of numbers ({error}). Save it again.") from None
    return next(iter(arrays.values())) if len(arrays) == 1 else arrays


def from_described_text(label: str, lines: list[NumberedLine], limit: int) -> Sheet | None:
    """The formats of text that say what their columns are. None for any other."""
    top = [line for _, line in lines[:HEADER_SEARCH_LINES]]
    if "%ECSV" in top[0]:
        kind, lines = "ascii.ecsv", _with_names_quoted(lines)
    elif any(line.startswith("Byte-by-byte Description") for line in top):
        kind = "ascii.cds"
    elif (
        (body := [line for line in top if line[0] != "\\"])
        and body[0][0] == "|"
        and body[-1][0] == " "
        and "|" not in body[-1]
    ):
        return _by_astropy(label, label, "ascii.ipac", limit)  # the file itself, whose empty lines count
    elif any("<VOTABLE" in line for line in top[:10]):
        return _by_astropy(label, io.BytesIO("\n".join(line for _, line in lines).encode()), "votable", limit)
    elif top[0].lstrip()[:1] in "[{":
        return _from_json(label, "\n".join(line for _, line in lines), limit)
    else:
        return None
    return _by_astropy(label, [line for _, line in lines], kind, limit)


@contextmanager
def _naming_damage(label: str, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has errors of its own, and lets others through
        reason = str(error).partition("\n")[0][:200]
        raise InputError(f"{label} is a damaged {kind} ({reason}). Write it again.") from None


def _by_astropy(label: str, source: Any, kind: str, limit: int) -> Sheet:
    from astropy.table import Table

    with _naming_damage(label, f"{kind.removeprefix('ascii.').upper()} table"):
        table = Table.read(source, format=kind)
    return _counted_from_one(from_object(label, table, limit))


def _with_names_quoted(lines: list[NumberedLine]) -> list[NumberedLine]:
    """astropy writes a name such as #1 bare, and would read its row as a comment."""
    start = next((place for place, (_, line) in enumerate(lines) if line[0] != "#"), len(lines))
    first_type = next(
        (found[1] for _, line in lines[:start] if (found := re.search(r"datatype: (\w+)", line))), ""
    )
    if first_type != "string":
        return lines
    return lines[:start] + [(row, re.sub(r"^#[^\s,]+", r'"\g<0>"', line)) for row, line in lines[start:]]


def _from_json(label: str, text: str, limit: int) -> Sheet | None:
    try:
        data = json.loads(text)
    except (ValueError, RecursionError):
        return None  # a title in brackets
    with _naming_damage(label, "JSON table"):
        if isinstance(data, dict) and {"columns", "data"} <= {*data}:
            return from_object(label, pd.DataFrame(data["data"], columns=data["columns"]), limit)
        meta = {name: data.pop(name) for name in ("box", "units", "unit") if name in data}
        frame = pd.DataFrame(data)
    frame.attrs = meta
    return from_object(label, frame, limit)


def _from_array(label: str, source: Any, limit: int) -> Sheet:
    unit = checks.stated_unit(source)
    if isinstance(source, list | tuple):
        source = checks.array(label, source)
    shape = np.shape(source)
    if len(shape) != 2:
        found = f"has the shape {shape}" if shape else f"is a {type(source).__name__}"
        raise InputError(f"{label} {found}. Give a file, a table, or an array with a row for each entry.")
    check_length(label, shape[0], limit)
    if shape[1] > 100:
        raise InputError(f"{label} has the shape {shape}. Transpose it, so that it has a row for each entry.")
    sheet = Sheet.bare(label, [as_column(source[:, place]) for place in range(shape[1])], range(shape[0]))
    sheet.units = {} if unit is None else dict.fromkeys(range(shape[1]), str(unit))
    return sheet


def _from_arrow(label: str, table: Any, limit: int) -> Sheet:
    check_length(label, len(table), limit)
    columns = [as_column(column.to_numpy(zero_copy_only=False)) for column in table.columns]
    sheet = Sheet(label, table.column_names, columns, range(len(table)))
    sheet.named = sheet.headings != [str(place) for place in range(len(columns))]
    for place, field in enumerate(table.schema):
        for name, unit in (field.metadata or {}).items():
            if name.lower() in (b"unit", b"units"):
                sheet.units[place] = unit.decode()
    for name, value in (table.schema.metadata or {}).items():
        if name == b"table_meta_yaml":  # astropy's
            from astropy.table.meta import get_header_from_yaml

            header = get_header_from_yaml(value.decode().splitlines())
            units = {column["name"]: column["unit"] for column in header["datatype"] if "unit" in column}
            _take_metadata(sheet, dict(header.get("meta", {})) | {"units": units})
            continue
        try:
            content = json.loads(value)
        except ValueError:
            content = value.decode(errors="replace")
        if name in (b"pandas", b"PANDAS_ATTRS", b"vortexpin") and isinstance(content, dict):
            _take_metadata(sheet, content.get("attributes", {}) if name == b"pandas" else content)
        else:
            _take_metadata(sheet, {name.decode(errors="replace"): content})
    return sheet


def _take_metadata(sheet: Sheet, meta: Mapping[Any, Any]) -> None:
    """Units by column go to their columns. Any other text about units is read as a comment would be."""
    sheet.meta |= meta
    for name, value in meta.items():
        if name in sheet.headings and isinstance(value, Mapping):
            name, value = "units", {name: value.get("unit", value.get("units"))}
        if "unit" in str(name).lower():
            if isinstance(value, list | tuple) and len(value) == len(sheet.headings):
                value = dict(zip(sheet.headings, value, strict=True))
            for column, unit in value.items() if isinstance(value, Mapping) else ():
                if str(column) in sheet.headings and unit is not None:
                    sheet.units.setdefault(sheet.headings.index(str(column)), str(unit))
                elif unit is not None:
                    sheet.notes.append(f"{column} unit: {unit}")
            if not isinstance(value, Mapping):
                sheet.notes.append(f"{str(name).replace('_', ' ')}: {value}")
        elif name == "comments" and isinstance(value, list):
            sheet.notes += map(str, value)
        elif name in sheet.headings and isinstance(value, str):
            sheet.notes.append(f"{name}: {value}")


def _length(values: Any) -> int:
    try:
        return len(values)
    except TypeError:
        return -1


def _counted_from_one(sheet: Sheet) -> Sheet:
    sheet.rows = range(1, len(sheet.rows) + 1)
    return sheet


def _holds(path: Path, ending: str) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        return False
    if sum(member.file_size for member in members) > _MAX_UNPACKED_BYTES:
        raise InputError(f"{path} unpacks to more than {_MAX_UNPACKED_BYTES // 10**6} MB. Use a part of it.")
    return any(member.filename.endswith(ending) for member in members)


def _workbook_lines(path: Path, limit: int) -> list[NumberedLine]:
    import openpyxl

    def filled(values_only: bool) -> dict[str, list[tuple[Any, ...]]]:
        with path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=values_only)
            most = limit + 2 * HEADER_SEARCH_LINES
            pages = {
                page.title: list(islice(page.iter_rows(values_only=True), most)) for page in book.worksheets
            }
        return {title: rows for title, rows in pages.items() if any(any(row) for row in rows)}

    with _naming_damage(str(path), "workbook"):
        values, formulas = filled(True), filled(False)
    if len(values) != 1:
        raise InputError(f"{path} has {len(values)} sheets with content. Save the one with the table as CSV.")
    ((title, rows),) = values.items()
    lines = []
    for number, (row, written) in enumerate(zip(rows, formulas[title], strict=True), start=1):
        # A formula that was never worked out must not pass for an empty cell.
        cells = [formula if value is None else value for value, formula in zip(row, written, strict=True)]
        texts = ["" if cell is None else " ".join(str(cell).split()) for cell in cells]
        if any(texts):
            csv.writer(line := io.StringIO(), delimiter="\t", lineterminator="").writerow(texts)
            lines.append((number, line.getvalue()))
    return lines
