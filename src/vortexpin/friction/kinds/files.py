"""A Friction on disk: `#` lines for people, and then only numbers, for any language."""

import math
import os
import re
import shutil
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

import vortexpin
from vortexpin.core.errors import InputError, quoted
from vortexpin.core.files import existing_file, starts_with, write_text
from vortexpin.core.user_files.text import read_lines
from vortexpin.friction.law_files import one_line, parse_header
from vortexpin.kinetics.equation import cohorts
from vortexpin.kinetics.equation.star_limits import StarLimits

FORMAT_VERSION = 1
SUFFIXES = (".txt", ".dat")
READERS = sorted((Path(__file__).parents[2] / "data" / "readers").glob("vortexpin_friction.*"))

_NUMBERS = ("drag", "v0", "t0", "repins", "lets_go", "last_lag")
_OF_BRANCHES = ("lag", "gamma1_pinned", "gamma2_pinned", "gamma1_moving", "gamma2_moving")
_ENDLESS = 1e300  # not every Fortran reads "inf"
_SCALES = (1e-100, 1e100)  # of the drag, v0 and t0, so that no reader overflows
# The readers in C and Fortran take the same. float() alone also takes 1_0, and the digits of any script.
_SPACES, _LONGEST_NUMBER = " \t\f", 400
_WORD = re.compile(f"[^{_SPACES}]+")
_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
_REMEDY = "Write it again, with save or `vortexpin law --memory`."


def checked_destination(path: str | PathLike[str]) -> Path:
    target = Path(os.path.expanduser(path)) if isinstance(path, str | PathLike) else None
    if target is None or "\0" in str(target) or target.suffix.lower() not in SUFFIXES or target.is_dir():
        raise InputError(
            f"A law with memory is a text file, and {path} is not. End its name in .txt or .dat."
        )
    return target


def write(path: str | PathLike[str], fields: dict[str, Any]) -> None:
    target, table, state = checked_destination(path), fields["table"], fields["at_rest"]
    header = [
        ("vortexpin_friction_format", FORMAT_VERSION),
        ("vortexpin_version", vortexpin.__version__),
        *((f"origin_{name}", value) for name, value in fields["origin"].items()),
        *(("warning", warning) for warning in fields["warnings"]),
        ("line_1", "format rows columns state_size"),
        ("line_2", " ".join([*_NUMBERS, *StarLimits._fields]) + " (v0 in cm/s and t0 in s scale the rest)"),
        ("line_3", "the first state, or 0 if it is empty"),
        ("rows", " ".join(_columns(len(state)))),
    ]
    numbers = np.minimum([*(fields[name] for name in _NUMBERS), *fields["limits"]], _ENDLESS)
    lines = [f"# {name}: {one_line(value)}" for name, value in header]
    lines.append(f"{FORMAT_VERSION} {table.shape[0]} {table.shape[1]} {len(state)}")
    lines += [" ".join(map(repr, row.tolist())) or "0" for row in (numbers, state, *table)]
    try:
        write_text(target, "\n".join(lines) + "\n")
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror}. Choose another place.") from None


def holds_a_curve(path: str | PathLike[str]) -> bool:
    """Whether a `FrictionLaw` wrote the file."""
    if starts_with(source := existing_file(path), b"PAR1"):
        return True
    lines = read_lines(source)
    rows = [line for _, line in lines if not line.lstrip(_SPACES).startswith("#")]
    is_named = "%ECSV" in lines[0][1] or "vortexpin_law_format" in parse_header(lines)
    return is_named and not (rows and len(_WORD.findall(rows[0])) == 4)


def read(path: str | PathLike[str]) -> dict[str, Any]:
    source = existing_file(path)
    if holds_a_curve(source):
        raise InputError(f"{source} is a law without memory. Read it with vp.load_friction.")
    lines = read_lines(source)
    header = parse_header(lines)
    lines = [(row, line) for row, line in lines if not line.lstrip(_SPACES).startswith("#")]
    rows = [_numbers(source, *line) for line in lines]
    if len(rows) < 5 or len(rows[0]) != 4 or rows[0][0] < FORMAT_VERSION:
        raise InputError(f"{source} is not a law with memory. {_REMEDY}")
    (version, count, width, size), numbers, state, *table = rows
    if version > FORMAT_VERSION:
        raise InputError(
            f"{source} is newer than vortexpin {vortexpin.__version__} reads. Upgrade vortexpin."
        )
    shapes = (len(table), {*map(len, table)}, len(state), len(numbers))
    if (
        size not in (0, 1, cohorts.SIZE)
        or shapes != (count, {width}, max(size, 1), len(_NUMBERS) + len(StarLimits._fields))
        or width != len(_columns(int(size)))
    ):
        raise InputError(f"{source} has lost rows or numbers, or gained some. {_REMEDY}")
    lags = np.array(table)[:, 0]
    if not all(_SCALES[0] <= number <= _SCALES[1] for number in numbers[:3]):
        raise InputError(f"{source} needs a drag, v0 and t0 from {_SCALES[0]} to {_SCALES[1]}. {_REMEDY}")
    if min(state) < 0:
        raise InputError(f"{source} has a negative number in its first state. {_REMEDY}")
    if lags[0] != 0 or (lags[1:] <= lags[:-1]).any():
        raise InputError(f"{source} needs lags that ascend from 0, with none repeated. {_REMEDY}")
    numbers = [math.inf if number >= _ENDLESS else number for number in numbers]
    return dict(zip(_NUMBERS, numbers, strict=False)) | {
        "table": np.array(table),
        "at_rest": np.array(state[: int(size)]),
        "limits": StarLimits(*numbers[len(_NUMBERS) :]),
        "origin": {name[7:]: value for name, value in header.items() if name.startswith("origin_")},
        "warnings": tuple(header.get("warning", ())),
    }


def copy_readers(folder: Path) -> list[Path]:
    """Put the readers' sources in `folder`. One that is there already may have been edited, and is kept."""
    missing = [reader for reader in READERS if not (folder / reader.name).exists()]
    return [Path(shutil.copyfile(reader, folder / reader.name)) for reader in missing]


def _columns(state_size: int) -> tuple[str, ...]:
    return cohorts.COLUMNS if state_size == cohorts.SIZE else _OF_BRANCHES


def _numbers(source: Path, row: int, line: str) -> list[float]:
    numbers = [
        float(word) if len(word) <= _LONGEST_NUMBER and _NUMBER.fullmatch(word) else math.nan
        for word in _WORD.findall(line)
    ]
    if not all(map(math.isfinite, numbers)):
        raise InputError(f"{source}, row {row}: {quoted(line)} is not a row of finite numbers. {_REMEDY}")
    return numbers
