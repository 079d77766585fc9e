"""Which of a table's columns is which, by its heading or by the user's `columns`."""

import difflib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

from vortexpin.core.errors import InputError, quoted
from vortexpin.core.user_files.text import without_markup

Columns = Mapping[str, Any] | Sequence[str] | None

# The units that can end a name, as in x_nm.
_SUFFIXES = {
    **{unit.lower(): unit for unit in ("MeV", "keV", "eV", "GeV", "erg", "J", "fm", "pm", "nm", "um", "mm")},
    **{"cm": "cm", "m": "m", "km": "km", "µm": "um", "angstrom": "Angstrom", "px": "pix", "sigma": "sigma"},
    **{"fm3": "fm-3", "fm_3": "fm-3", "cm3": "cm-3", "m3": "m-3", "g_cm3": "g/cm3", "kg_m3": "kg/m3"},
    **{"dyn_cm": "dyn/cm", "n_m": "N/m", "mev_fm2": "MeV/fm2"},
    **{"mev_fm3": "MeV/fm3", "dyn_cm2": "dyn/cm2", "erg_cm3": "erg/cm3"},
}
_WITH_UNIT = re.compile(r"(.+?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\)|/\s*([^/].*)|\sin\s+(.+)|,\s*(.+))")
_GREEK = str.maketrans({"β": "beta", "ρ": "rho", "σ": "sigma", "φ": "phi", "δ": "delta", "ξ": "xi"})


def _plain_number(unit: str | None) -> float:
    if unit is not None:
        raise InputError(f"is in {unit!r}, but must be a plain number. Convert it, and drop the unit")
    return 1.0


@dataclass(frozen=True)
class Field:
    """A column that a reader wants. `factor` takes the stated unit, or None, and may raise InputError."""

    name: str
    factor: Callable[[str | None], float] = _plain_number
    aliases: tuple[str, ...] = ()
    doubtful: tuple[str, ...] = ()  # headings that may or may not mean this column
    required: bool = False
    text: bool = False
    may_be_empty: bool = False
    named_unit: str | None = None  # the unit that `name` itself states
    typical_units: tuple[str, ...] = ()  # the kinds of unit that a comment can give it
    topic: str = ""  # a pattern for the words by which a title speaks of it


class Match(NamedTuple):
    place: int
    unit: str | None = None  # from the heading
    users_unit: str | None = None  # from `columns`
    by_own_name: bool = True


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    return re.sub(r"[\W_]+", "", without_markup(name).casefold().translate(_GREEK))


@lru_cache(maxsize=4096)
def name_and_unit(heading: str) -> tuple[str, str | None]:
    """Of "x [nm]", "x (nm)", "x/nm", "x in nm" and "x_nm". A column's number, as in "2:x", is dropped."""
    heading = re.sub(r"^\d\d?[:.]\s*|\s*[(\[][1-9][)\]]$", "", without_markup(heading).strip())
    if found := _WITH_UNIT.fullmatch(heading):
        unit = next(part for part in found.groups()[1:] if part is not None)
        if not key(unit).startswith("beta"):
            return found[1], unit.strip()
    for cut in re.finditer(r"[_ ]", heading):
        ending = heading[cut.end() :]
        if cut.start() and ending.lower() in _SUFFIXES:
            return heading[: cut.start()], ending if ending == "meV" else _SUFFIXES[ending.lower()]
    return heading, None


class WantedColumns:
    """The fields that a reader wants, and what the user has said of them in `columns`."""

    def __init__(self, fields: Sequence[Field], columns: Any = None) -> None:
        self.fields = {field.name: field for field in fields}
        self.in_order: list[str] | None = None  # the user's name for every column
        self.mapped: dict[str, str] = {}
        self.waived: set[str] = set()  # fields that take their default, and headings to ignore
        if isinstance(columns, Mapping):
            for name, heading in columns.items():
                self._map(str(name), heading)
        elif isinstance(columns, list | tuple) or getattr(columns, "ndim", 0) == 1:
            self.in_order = [str(name) for name in columns]
        elif columns is not None:
            raise InputError(
                "columns must map our names to the file's, or list every column's name in order."
            )

    @property
    def required(self) -> list[str]:
        return [name for name, field in self.fields.items() if field.required]

    def candidates(self, headings: Sequence[str]) -> dict[str, list[Match]]:
        """For each field that has any, the columns that fit it best."""
        found = {name: self._as_mapped(name, headings) for name in self.mapped}
        taken = {match.place for matches in found.values() for match in matches}
        taken |= {place for place, heading in enumerate(headings) if heading in self.waived - {*self.fields}}
        for rank in range(3):
            for name, field in self.fields.items():
                if name not in self.mapped and name not in self.waived and not found.get(name):
                    fits = (_fit(field, rank, *pair) for pair in enumerate(headings) if pair[0] not in taken)
                    found[name] = [match for match in fits if match]
                    taken |= {match.place for match in found[name]}
        return {name: matches for name, matches in found.items() if matches}

    def numeric_places(self, headings: Sequence[str]) -> list[int]:
        found = self.candidates(headings)
        return [match.place for name in found for match in found[name] if not self.fields[name].text]

    def locate(self, label: str, headings: Sequence[str]) -> dict[str, Match]:
        """The column of each field that the table has. A missing or doubtful one is refused."""
        found = self.candidates(headings)
        taken = {match.place for matches in found.values() for match in matches}
        others = [
            name for place, name in enumerate(headings) if place not in taken and name not in self.waived
        ]
        listed = quoted(", ".join(headings), 200)
        for name, field in self.fields.items():
            if len(found.get(name, ())) > 1:
                twins = [headings[match.place] for match in found[name]]
                choose = f", or choose with {example(name, twins[0])}" if twins[0] != twins[1] else ""
                raise InputError(f"{label} has more than one column named {name}: {twins}. Keep one{choose}.")
            if name in found or (name in self.waived and not field.required):
                continue
            if name in self.mapped:
                raise InputError(
                    f"columns takes {name} from {self.mapped[name]!r}, but {label} has only {listed}. "
                    "Give one of those."
                )
            if near := _nearly(field, others):
                ignore = "" if field.required else f" If it is not, give {example(near, None)}."
                raise InputError(
                    f"{label} has no column {name}, but has {quoted(near)}. If that is {name}, rename it or "
                    f"give {example(name, near)}.{ignore}"
                )
            if field.required:
                raise InputError(
                    f"{label} has no column {name}: its columns seem to be {listed}. Put a line that names "
                    f"{', '.join(self.required)} above the data, or give {example(name, 'ITS HEADING')}."
                )
        return {name: found[name][0] for name in self.fields if name in found}

    def _map(self, name: str, heading: Any) -> None:
        ours = {key(name): name for name in self.fields}
        if isinstance(heading, list | tuple) and len(heading) == 2:
            heading = f"{heading[0]} [{heading[1]}]"
        if heading is None:
            self.waived.add(ours.get(key(name), name))
        elif key(name) in ours:
            self.mapped[ours[key(name)]] = str(heading)
        elif key(str(heading)) in ours:  # the way round of pandas' rename
            self.mapped[ours[key(str(heading))]] = name
        else:
            raise InputError(f"columns has the key {name!r}. Its keys are among {', '.join(self.fields)}.")

    def _as_mapped(self, name: str, headings: Sequence[str]) -> list[Match]:
        given = self.mapped[name].strip()
        readings: list[tuple[str, str | None]] = [(given, None)]
        if bracketed := re.fullmatch(r"(.*?)\s*\[([^\[\]]*)\]", given):
            readings.append((bracketed[1] or name, bracketed[2]))
        spellings: list[Callable[[str], str]] = [str.strip, key]
        for spelled, (sought, unit) in product(spellings, readings):
            for names in (headings, [name_and_unit(heading)[0] for heading in headings]):
                if places := [place for place, each in enumerate(names) if spelled(each) == spelled(sought)]:
                    return [Match(place, name_and_unit(headings[place])[1], unit) for place in places]
        return []


def example(name: str, heading: str | None) -> str:
    """How to say it in `columns`. The braces' content is the same in Python and in a config."""
    return f"columns={{{name!r}: {heading!r}}}"


def _fit(field: Field, rank: int, place: int, heading: str) -> Match | None:
    """By its very name, then by its name and a unit, and last by an alias."""
    name, unit = name_and_unit(heading)
    if rank == 0:
        return Match(place) if key(heading) == key(field.name) else None
    if rank == 1:
        fits = key(name) in (key(field.name), key(name_and_unit(field.name)[0]))
    else:
        fits = key(name) in map(key, field.aliases)
    return Match(place, unit, by_own_name=key(name) == key(field.name)) if fits else None


def _nearly(field: Field, headings: Sequence[str]) -> str | None:
    """A misspelt optional column would otherwise give way to its default, unnoticed."""
    for heading in headings:
        name = name_and_unit(heading)[0]
        words = {key(name), *(word for word in re.split(r"[\W_]+", name.casefold()) if len(word) > 3)}
        if (
            words & {*map(key, (*field.doubtful, *field.aliases))}
            or re.match(rf"{re.escape(field.name)}[\W_]", heading.strip().casefold())
            or difflib.get_close_matches(key(field.name), [key(heading), key(name)], cutoff=0.8)
        ):
            return heading
    return None
