"""From the path of a user's file to its bytes and its lines."""

import re
from os import PathLike
from pathlib import Path

import chardet

from vortexpin.core.errors import InputError

MAX_TEXT_BYTES = 200_000_000
HEADER_SEARCH_LINES = 500
_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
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
    content = decoded(_unpacked(path))
    if "\0" in content:
        raise InputError(f"{path} is not text, nor a format that vortexpin reads. Save it as CSV.")
    numbered = enumerate(re.split(r"\r*\n|\r", content.translate(_TYPOGRAPHY)), start=1)
    lines = [(row, line) for row, line in numbered if line.strip(' \t\f,;|"')]
    if not lines:
        raise InputError(f"{path} is empty. Save the table again.")
    return lines


def decoded(raw: bytes) -> str:
    """chardet names no encoding for what has control characters, such as the end mark of a DOS file."""
    return raw.decode(chardet.detect(raw, include_encodings=_ENCODINGS)["encoding"] or "utf-8", "replace")


def quoted(cell: str, length: int = 40) -> str:
    return repr(cell if len(cell) <= length else cell[:length] + "...") if cell else "an empty cell"


def _unpacked(path: Path) -> bytes:
    from astropy.utils.data import get_readable_fileobj  # slow to import, and a config does not need it

    try:
        with path.open("rb") as packed, get_readable_fileobj(packed, encoding="binary") as file:
            raw: bytes = file.read(MAX_TEXT_BYTES + 1)
    except Exception as error:  # each kind of compression has errors of its own
        raise InputError(f"{path} is damaged ({error}). Save it again.") from None
    if len(raw) > MAX_TEXT_BYTES:
        raise InputError(
            f"{path} is larger than the {MAX_TEXT_BYTES // 10**6} MB allowed for text. "
            "Save a table as Parquet, or a grid as .npy."
        )
    return raw
