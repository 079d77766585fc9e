"""From a user's text file to its lines, their cells and their numbers."""

import csv
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import chardet
import numpy as np

from vortexpin.core.errors import InputError, naming_damage

MAX_TEXT_BYTES = 200_000_000
HEADER_SEARCH_LINES = 500
SEPARATORS = (";", "\t", "|", ",", " ")
MISSING = {"", "nan", "<na>", "na", "n/a", "#n/a", "none", "null", "-", "--", "---", "—", "...", "…"}
# A spreadsheet's error value starts like a comment, but must not vanish like one.
_HASH = r"#(?!N/A|NUM!|REF!|DIV/0!|VALUE!|NAME\?|NULL!|#+(?:[,;\t]|$))"
COMMENT_LINE = re.compile(rf'\s*(?:"?{_HASH}|%|//|!|```|#+$)')
COMMENT = re.compile(rf"(?:^|\s){_HASH}.*")

_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u00a0０１２３４５６７８９．＋－", "-- 0123456789.+-", "\ufeff\x1a")
_RAISED = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹", "-+0123456789")
# Also as Fortran writes it, 1.0D-3, or as papers print it: 3.4×10^15, with an error or a footnote's mark.
_NUMBER = re.compile(
    r"([+-]?(?:\d+[.,]?\d*|[.,]\d+))(?:[eEdD]([+-]?\d+)|\s*[x×*·]\s*10(?:\^|\*\*|(?![\d+-]))([⁻⁺+-]?[\d⁰¹²³⁴-⁹]+))?"
    r"(?:\s*(?:±|\+/?-)\s*[\d.,]+)?(?:\s*(?:\^[a-z*]|[*†‡ᵃᵇᶜᵈ]+))?"
)
_SYMBOLS = {"times": "×", "cdot": "·", "pm": "±", "mu": "µ", "AA": "Å", "dagger": "†"}
_SYMBOLS |= {name: name for name in ("rho", "beta", "sigma", "Delta", "phi", "Phi", "xi", "log", *"_#%")}

NumberedLine = tuple[int, str]


def read_lines(path: Path) -> list[NumberedLine]:
    """The numbered lines that hold more than separators. Their white space is kept: it may be a field."""
    from astropy.utils.data import get_readable_fileobj  # slow to import, and a config does not need it

    with (
        naming_damage(path, "file"),
        path.open("rb") as packed,
        get_readable_fileobj(packed, encoding="binary") as file,
    ):
        raw = file.read(MAX_TEXT_BYTES + 1)
    if len(raw) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is over the {MAX_TEXT_BYTES // 10**6} MB allowed. Use Parquet or .npy.")
    if "\0" in (content := decoded(raw).translate(_TYPOGRAPHY)):
        raise InputError(f"{path} is not text, nor a format that vortexpin reads. Save it as CSV.")
    numbered = enumerate(re.split(r"\r*\n|\r", content), start=1)
    if not (lines := [(row, line) for row, line in numbered if line.strip(' \t\f,;|"')]):
        raise InputError(f"{path} is empty. Save the table again.")
    return lines


def decoded(raw: bytes) -> str:
    """chardet names no encoding for what has control characters, such as the end mark of a DOS file."""
    return raw.decode(chardet.detect(raw, include_encodings=_ENCODINGS)["encoding"] or "utf-8", "replace")


def split(line: str, separator: str) -> list[str]:
    """The separator " " stands for any run of white space, and "" for exactly one space."""
    if '"' not in line or len(line) >= csv.field_size_limit():
        return line.split() if separator == " " else [cell.strip() for cell in line.split(separator or " ")]
    line = line.replace("\t", " ").strip() if separator == " " else line
    cells = next(csv.reader([line], delimiter=separator or " ", skipinitialspace=bool(separator)))
    return [cell.strip(' \t"') for cell in cells]


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells at the end, with which spreadsheets pad their rows."""
    return cells[: next((end for end in range(len(cells), 1, -1) if cells[end - 1]), 1)]


def without_markup(text: str) -> str:
    """LaTeX's symbols become characters, and its other commands are dropped."""
    text = re.sub(r"\\([A-Za-z]+|.)", lambda word: _SYMBOLS.get(word[1], " " * (not word[1].isalpha())), text)
    return " ".join(re.sub(r"[${}]", "", text).replace("~", " ").replace("_ ", "_").split())


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def parse_numbers(cells: Sequence[str]) -> np.ndarray:
    """NaN for each cell that is not a number."""
    with suppress(ValueError):
        if "_" not in "".join(cells):  # Python would read 1_0 as 10
            return np.array(cells, dtype=float)
    spelled = (f"{n[1]}e{n[2] or n[3] or 0}" if n else "nan" for n in map(_NUMBER.fullmatch, cells))
    return np.array([number.replace(",", ".").translate(_RAISED) for number in spelled], dtype=float)


def check_decimal_marks(label: str, separator: str, cells: Iterable[tuple[int, str]]) -> None:
    """Refuse a number with two readings: 1,050 may mean 1050, and so may 1.050 among decimal commas."""
    first: dict[tuple[str, bool], tuple[int, str]] = {}  # by mark, and by whether it might group thousands
    for row, cell in cells:
        if ("," in cell or "." in cell) and is_number(cell):
            kind = "," if "," in cell else ".", bool(re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", cell))
            first.setdefault(kind, (row, cell))
    marks = {mark for mark, _ in first}
    is_plain = "," not in marks or (marks == {","} and (separator == ";" or (",", False) in first))
    if not is_plain and (doubtful := first.get((",", True)) or first.get((".", True))):
        raise InputError(
            f"{label}, row {doubtful[0]}: the mark in {doubtful[1]!r} may set off decimals or thousands. "
            "Use decimal points throughout, and no thousands separators."
        )
