"""From the path of a user's file to its bytes and its lines."""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from os import PathLike
from pathlib import Path
from typing import Any

from vortexpin.core.errors import InputError

MAX_TEXT_BYTES = 200_000_000
HEADER_SEARCH_LINES = 500
_PACKINGS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\ufeff": None, "\x1a": None})
_TYPOGRAPHY |= str.maketrans("０１２３４５６７８９．＋－", "0123456789.+-")  # type: ignore[arg-type]

NumberedLine = tuple[int, str]


def existing_file(path: str | PathLike[str]) -> Path:
    """The path of a file that can be read, or an error that says where it was sought."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"Give the path of a file, not a {type(path).__name__}.")
    try:
        found = Path(path).expanduser()
        found.open("rb").close()
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"Cannot read {Path(path).absolute()}: {reason}. Check the path.") from None
    return found


def starts_with(path: Path, *signatures: bytes) -> bool:
    """Tell a file's format by its first bytes, since suffixes are often wrong."""
    with path.open("rb") as file:
        return file.read(16).startswith(signatures)


def read_lines(path: Path) -> list[NumberedLine]:
    """The numbered lines that hold more than separators. Their white space is kept: it may be a field."""
    content = _decoded(_unpacked(path))
    if "\0" in content:
        raise InputError(f"{path} is not text, nor a format that vortexpin reads. Save it as CSV.")
    numbered = enumerate(re.split(r"\r*\n|\r", content.translate(_TYPOGRAPHY)), start=1)
    lines = [(row, line) for row, line in numbered if line.strip(' \t\f,;|"')]
    if not lines:
        raise InputError(f"{path} is empty. Save the table again.")
    return lines


def quoted(cell: str, length: int = 40) -> str:
    return repr(cell if len(cell) <= length else cell[:length] + "...") if cell else "an empty cell"


def _unpacked(path: Path) -> bytes:
    opener = next((opener for mark, opener in _PACKINGS.items() if starts_with(path, mark)), open)
    try:
        with opener(path, "rb") as file:
            raw: bytes = file.read(MAX_TEXT_BYTES + 1)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{path} is damaged ({error}). Save it again.") from None
    if len(raw) > MAX_TEXT_BYTES:
        raise InputError(
            f"{path} is larger than the {MAX_TEXT_BYTES // 10**6} MB allowed for text. "
            "Save a table as Parquet, or a grid as .npy."
        )
    return raw


def _decoded(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")
