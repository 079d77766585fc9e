"""The unit of a column, wherever its table states it: in the heading, in a row of units, or in a comment."""

import math
import re

from vortexpin.core.errors import InputError
from vortexpin.core.user_files.formats import Sheet
from vortexpin.core.user_files.headings import Field, Match, example
from vortexpin.core.user_files.text import MISSING, SEPARATORS, is_number, split, without_markup

NO_UNIT = {*MISSING, "1", "dimensionless", "unitless"}


def is_model_unit(unit: str) -> bool:
    return re.sub(r"[\W_]", "", unit).casefold() in {"sigma", "σ", "sigmav0", "σv0", "v0", "t0", "1t0"}


def unit_and_factor(sheet: Sheet, field: Field, match: Match) -> tuple[str | None, float]:
    """The user's word comes first, then what the table states, and last the unit in our column's name."""
    heading = sheet.headings[match.place]

    def factor(unit: str | None) -> float:
        try:
            return field.factor(None if unit is None or unit.lower() in NO_UNIT else unit)
        except InputError as error:
            problem = str(error).replace("{state}", example(field.name, f"{heading} [UNIT]"))
            raise InputError(f"{sheet.label}, column {heading}: {problem}.") from None

    if match.users_unit is not None:
        return match.users_unit, factor(match.users_unit)
    named = field.named_unit if match.by_own_name else None
    found = (
        match.unit != named and match.unit,
        sheet.units.get(match.place),
        declared(sheet, field, match.place),
    )
    stated = [unit for unit in found if unit and unit.lower() not in NO_UNIT]
    if not stated and (prose := _mentioned(sheet, field, match.place)):
        if field.named_unit:
            stated = [prose, named or prose]
        else:
            sheet.remarks.append(f"the title speaks of {prose}, but no column does, so none is converted")
    if not all(math.isclose(factor(unit), factor(stated[0])) for unit in stated):
        raise InputError(
            f"{sheet.label}, column {heading}: it is said to be in {' and in '.join(dict.fromkeys(stated))}. "
            f"Say which with {example(field.name, f'{heading} [{stated[0]}]')}."
        )
    unit = stated[0] if stated else named
    return unit, factor(unit)


def take_unit_row(sheet: Sheet, numeric: list[int]) -> None:
    """Move a first row that holds only units into `sheet.units`."""
    cells = {place: _unbracketed(str(sheet.columns[place][0])) for place in numeric}
    units = {place: cell for place, cell in cells.items() if cell.lower() not in NO_UNIT}
    if units and len(sheet.rows) > 1 and all(map(_is_unit, units.values())):
        sheet.units |= units
        sheet.columns, sheet.rows = [column[1:] for column in sheet.columns], sheet.rows[1:]


def declared(sheet: Sheet, field: Field, place: int) -> str | None:
    """From a comment such as "units: nm", "x: nm" or "x [nm]", or one with a unit for each column."""
    names, subject = _names_and_subject(sheet, field, place)
    patterns = (
        rf"(?<!\w)(?:{names})\s*[\[(]([^\])]+)[\])]",
        rf"(?<!\w)(?:{subject})(?:\s+units?)?\s*[:=]\s*([^\d\s,;][^,;=]*?)(?:\s+\w+\s*[:=]|[,;]|$)",
        rf"(?<!\w)(?:(?:{subject})\s+units?|units?\s+of\s+(?:{subject}))\s*[:=]\s*([^,;]+)",
    )
    found = []
    for note in map(_bare_text, sheet.notes if field.typical_units else ()):
        found += [unit for pattern in patterns for unit in re.findall(pattern, note, re.IGNORECASE)]
        listed = re.sub(r"(?i)^units?\s*[:=]?\s*", "", note)
        for cells in (list(map(_unbracketed, split(listed, mark))) for mark in SEPARATORS):
            if len(cells) == len(sheet.headings) and all(c.lower() in NO_UNIT or _is_unit(c) for c in cells):
                found.append(cells[place])
        found += re.split("[,;]", listed) if listed != note else []
    return next((unit for unit in map(_unbracketed, found) if _is_unit(unit, field)), None)


def _mentioned(sheet: Sheet, field: Field, place: int) -> str | None:
    """From prose such as "all lengths in nm", which is less sure to be about this very column."""
    before_unit = r"(?:(?!\bin\b)[^.;]){0,30}?(?:\bin\s+(?:units\s+of\s+)?|[\[(])"
    pattern = rf"(?i)(?<!\w)(?:{_names_and_subject(sheet, field, place)[1]})\b{before_unit}([^,;()\]]+)"
    phrases = [phrase.split() for note in sheet.notes for phrase in re.findall(pattern, _bare_text(note))]
    units = (" ".join(words[:count]).rstrip(".:") for words in phrases for count in (4, 3, 2, 1))
    return next((unit for unit in units if _is_unit(unit, field)), None)


def _names_and_subject(sheet: Sheet, field: Field, place: int) -> tuple[str, str]:
    names = "|".join(re.escape(name) for name in (field.name, sheet.headings[place]) if not name.isdigit())
    return names, f"{names}|{field.topic or names}"


def _bare_text(note: str) -> str:
    return without_markup(note[:1000].replace("\t", ";")).strip(' "#%!/')


def _unbracketed(cell: str) -> str:
    return re.sub(r"^[\[(](.*)[\])]$", r"\1", without_markup(cell)).strip()


def _is_unit(text: str, field: Field | None = None) -> bool:
    """With a field, the unit must also be of a kind that suits it."""
    if not 0 < len(text) < 60 or is_number(text):
        return False
    from vortexpin.core.units import conversion, parse_unit  # astropy is slow to import, and seldom needed

    if field is None:
        return is_model_unit(text) or parse_unit(text) is not None
    return any(conversion(text, kind) is not None for kind in field.typical_units)
