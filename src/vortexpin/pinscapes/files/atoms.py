"""Positions as particle codes save them: LAMMPS dumps and data files, and plain or extended XYZ."""

import re
from typing import NamedTuple

import numpy as np

from vortexpin.core.errors import InputError, quoted
from vortexpin.core.user_files.formats import Sheet
from vortexpin.core.user_files.text import HEADER_SEARCH_LINES, NumberedLine, is_number, parse_numbers

CELL = "cell"  # in a sheet's meta: a Cell, or None for a format of particles that has none

_LENGTHS = {"real": "Angstrom", "metal": "Angstrom", "si": "m", "cgs": "cm", "micro": "um", "nano": "nm"}
_LENGTHS["electron"] = "0.529177210544 Angstrom"
_ATOM_STYLES = {
    "atomic": "id type x y z",
    "charge": "id type q x y z",
    "dipole": "id type q x y z mux muy muz",
    "sphere": "id type diameter density x y z",
    "full": "id molecule type q x y z",
    **dict.fromkeys(("bond", "angle", "molecular"), "id molecule type x y z"),
}
_PROPERTY = re.compile(r'(\w+)\s*=\s*(?:"([^"]*)"|(\S+))')


class Cell(NamedTuple):
    """In the file's unit of length."""

    corner: np.ndarray
    sides: np.ndarray


def read_atoms(label: str, lines: list[NumberedLine]) -> Sheet | None:
    """None if the text is in none of these formats."""
    top = [line.strip() for _, line in lines[:HEADER_SEARCH_LINES]]
    if any(line.startswith("ITEM: ATOMS") for line in top) or top[0].startswith("ITEM:"):
        return _dump(label, lines)
    if any(re.match(r"\S+\s+\S+\s+xlo\s+xhi\b", line) for line in top):
        return _data_file(label, lines)
    return _xyz(label, lines) if re.fullmatch(r"\d{1,9}", top[0]) and len(top) > 1 else None


def _dump(label: str, lines: list[NumberedLine]) -> Sheet:
    starts = [place for place, (_, line) in enumerate(lines) if line.lstrip().startswith("ITEM:")]
    items = [
        (" ".join(lines[start][1].split()[1:]), lines[start + 1 : end])
        for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)
    ]

    def item(name: str) -> tuple[list[str], list[NumberedLine]]:
        found = [(title[len(name) :].split(), body) for title, body in items if title.startswith(name)]
        if len(found) > 1 and name == "ATOMS":
            raise InputError(
                f"{label} holds {len(found)} frames. Save one: from its ITEM: TIMESTEP to the next."
            )
        return found[0] if found else ([], [])

    (headings, rows), (kinds, bounds), (_, count) = item("ATOMS"), item("BOX BOUNDS"), item("NUMBER OF ATOMS")
    if not headings:
        raise InputError(f"{label} has no line ITEM: ATOMS with the columns' names. Dump a whole frame.")
    sheet = _sheet(label, headings, rows, count[0][1] if count else None)
    cell = None
    if bounds:
        general = "abc" in kinds
        limits = _numbers(label, bounds[:2], (2, 4 if general else 3 if "xy" in kinds else 2))
        if general:
            cell = _cell(label, limits[:, 3], limits[:, :2])
        else:
            tilt = np.abs(limits[:, 2:]).sum()
            cell = _cell(label, limits[:, 0], np.diag(limits[:, 1] - limits[:, 0]) + tilt * np.eye(2, k=-1))
    for axis, name in enumerate("xyz"):
        found = next((name + end for end in ("", "u", "s", "su") if name + end in headings), None)
        if found is None:
            continue
        place = headings.index(found)
        sheet.headings[place] = name
        if "s" in found and axis < 2:  # as fractions of the box
            if cell is None:
                raise InputError(
                    f"{label} has scaled positions, but no ITEM: BOX BOUNDS. Dump a whole frame."
                )
            sheet.columns[place] = cell.corner[axis] + parse_numbers(sheet.columns[place]) * cell.sides[axis]
    style = item("UNITS")[1]
    return _finished(sheet, cell, _LENGTHS.get(style[0][1].strip()) if style else None)


def _data_file(label: str, lines: list[NumberedLine]) -> Sheet:
    def line_with(pattern: str) -> list[NumberedLine]:
        return [line for line in lines[:HEADER_SEARCH_LINES] if re.search(pattern, line[1])][:1]

    def first_words(found: list[NumberedLine], count: int) -> list[NumberedLine]:
        return [(row, " ".join(line.split()[:count])) for row, line in found]

    limits = _numbers(label, first_words(line_with(r"\sxlo\s+xhi") + line_with(r"\sylo\s+yhi"), 2), (2, 2))
    tilts = first_words(line_with(r"\sxy\s+xz\s+yz"), 1)
    tilt = _numbers(label, tilts, (1, 1))[0, 0] if tilts else 0.0
    cell = _cell(label, limits[:, 0], np.diag(limits[:, 1] - limits[:, 0]) + tilt * np.eye(2, k=-1))
    start = next(
        (place for place, (_, line) in enumerate(lines) if re.match(r"\s*Atoms\s*(#|$)", line)), None
    )
    rows = []
    for row, line in [] if start is None else lines[start + 1 :]:
        if line.lstrip()[0].isalpha():
            break
        if text := line.partition("#")[0].strip():
            rows.append((row, text))
    if start is None or not rows:
        raise InputError(f"{label} has no section Atoms. Write the data file again.")
    width, style = len(rows[0][1].split()), lines[start][1].partition("#")[2].strip()
    # Without the comment, only five columns and their three image flags have one reading.
    names = _ATOM_STYLES.get(style or ("atomic" if width in (5, 8) else ""), "").split()
    if width - len(names) not in (0, 3) or not names:
        raise InputError(
            f"{label}, row {lines[start][0]}: the {width} columns of Atoms need their style, as in "
            f"'Atoms # full'. Give one of {', '.join(_ATOM_STYLES)}, or write a dump with x and y."
        )
    count = first_words(line_with(r"^\s*\d+\s+atoms\b"), 1)
    sheet = _sheet(label, [*names, "ix", "iy", "iz"][:width], rows, count[0][1] if count else None)
    units = re.search(r"units\s*=\s*(\w+)", lines[0][1])
    return _finished(sheet, cell, _LENGTHS.get(units[1]) if units else None)


def _xyz(label: str, lines: list[NumberedLine]) -> Sheet | None:
    has_comment = lines[1][0] == lines[0][0] + 1
    comment, rows = (lines[1][1], lines[2:]) if has_comment else ("", lines[1:])
    stated = {name.lower(): in_quotes or word for name, in_quotes, word in _PROPERTY.findall(comment)}
    first = rows[0][1].split() if rows else []
    if "properties" in stated:
        headings: list[str] = []
        for name, size in re.findall(r"(\w+):[SRIL]:(\d\d?)", stated["properties"]):
            parts = [f"{name}{part}" for part in range(int(size))] if size != "1" else [name]
            headings += ["x", "y", "z"][: int(size)] if name.lower() == "pos" else parts
    elif (
        len(first) > 2 and all(map(is_number, first[1:])) and not {"x", "y"} <= {*comment.lower().split()[:3]}
    ):
        numbered = len(first) > 3 and first[0].isdecimal() and len(comment.split()) != len(first)
        if is_number(first[0]) and not numbered:
            return None
        headings = ["species", "x", "y", "z", *(f"column {place + 1}" for place in range(4, len(first)))]
        headings = headings[: len(first)]
    else:
        return None
    count = int(lines[0][1])
    if len(rows) > count and rows[count][1].strip().isdecimal():
        raise InputError(f"{label} holds several frames. Save one: the lines before row {rows[count][0]}.")
    sheet, cell = _sheet(label, headings, rows, str(count)), None
    sheet.notes = [comment]
    if "lattice" in stated:
        vectors = _numbers(label, [(lines[1][0], stated["lattice"])], (1, 9)).reshape(3, 3)
        corner = _numbers(label, [(lines[1][0], stated.get("origin", "0 0 0"))], (1, 3))[0]
        cell = _cell(label, corner[:2], vectors[:2, :2])
    return _finished(sheet, cell, None)


def _sheet(label: str, headings: list[str], lines: list[NumberedLine], count: str | None) -> Sheet:
    if count is not None and count.strip().lstrip("0") != str(len(lines)).lstrip("0"):
        raise InputError(
            f"{label} announces {count.strip()[:20]} atoms, but has {len(lines)}. Write it again."
        )
    rows = [line.split() for _, line in lines]
    for (row, _), cells in zip(lines, rows, strict=True):
        if len(cells) != len(headings):
            raise InputError(
                f"{label}, row {row}: {len(cells)} values for {len(headings)} columns. Write it again."
            )
    columns = [[cells[place] for cells in rows] for place in range(len(headings))]
    return Sheet(label, list(headings), columns, [row for row, _ in lines], separator=" ")


def _finished(sheet: Sheet, cell: Cell | None, unit: str | None) -> Sheet:
    sheet.meta[CELL] = cell
    if unit:
        sheet.units = {place: unit for place, name in enumerate(sheet.headings) if name in ("x", "y")}
    return sheet


def _numbers(label: str, lines: list[NumberedLine], shape: tuple[int, int]) -> np.ndarray:
    rows = [parse_numbers(line.split()) for _, line in lines]
    if len(rows) != shape[0] or any(len(row) != shape[1] or not (np.abs(row) < 1e100).all() for row in rows):
        shown = quoted(" / ".join(line for _, line in lines), 80)
        raise InputError(f"{label} has a damaged box, {shown}. Write the file again.")
    return np.array(rows)


def _cell(label: str, corner: np.ndarray, vectors: np.ndarray) -> Cell:
    sides = np.diag(vectors)
    if not (sides > 0).all() or np.abs(vectors - np.diag(sides)).max() > 1e-9 * sides.max():
        raise InputError(f"The box of {label} is tilted or empty. Save a rectangular one, along x and y.")
    return Cell(corner, sides)
