"""What PINT, tempo2 and observers' own habits put around a table of timing residuals."""

import math
import re
from collections import Counter
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np

from vortexpin.core.errors import InputError
from vortexpin.core.user_files import formats
from vortexpin.core.user_files.delimited import from_latex, read_delimited
from vortexpin.core.user_files.formats import Sheet
from vortexpin.core.user_files.headings import WantedColumns
from vortexpin.core.user_files.table import MAX_ROWS
from vortexpin.core.user_files.text import COMMENT, COMMENT_LINE, HEADER_SEARCH_LINES, NumberedLine, is_number

TEMPO2_COMMAND = r'tempo2 -nofit -output general2 -s "{bat} {pre} {err}\n" -f PAR TIM'

_GIVE_BOTH = "Give the timing model as par= and the arrival times as tim=, in place of a table."
_TIM = f"a tim file of arrival times, and holds no residuals. {_GIVE_BOTH}"
_NOT_RESIDUALS = {
    r"\s*FORMAT\s+1\s*$": _TIM,
    r"\s*(?:PSRJ?|PEPOCH)\s+\S+(?:\s+[-+.\de]+)*\s*$": f"a par file, and holds no residuals. {_GIVE_BOTH}",
    r"This program comes with ABSOLUTELY NO WARRANTY": (
        f"a log of tempo2 with no output of general2, and holds no residuals. Save them with: "
        f"{TEMPO2_COMMAND}"
    ),
}
# A frequency, an MJD and an error, after a name or an observatory's code.
_ARRIVAL = re.compile(r"\s*\S+\s+(?:\S+\s+)?[\d.]+\s+\d{5}\.\d{8,}\s+[\d.]+(?:\s|$)")
_FIELD = re.compile(r"[^\s,;|]+")
_TEMPO_COMMENT = re.compile(r"\s*(?:CC?|c)(?:\s|$|(?=[-\d]))")
_GLITCH_AMPLITUDES = ("GLF0", "GLF1", "GLF2", "GLF0D")


class General2(NamedTuple):
    """What tempo2's log says about the rows that its general2 plugin printed."""

    fitted_parameters: int  # apart from the offset, which even -nofit fits
    first_observatory_time: float  # an MJD, or NaN


def from_pint(source: Any, epoch_mjd: float, period: float) -> Any:
    """The columns of PINT's `Residuals`. Any other source is returned as it is."""
    if hasattr(source, "residual_objs"):  # wideband residuals, which also hold those of the dispersion
        source = source.toa
    if not all(hasattr(source, name) for name in ("time_resids", "toas", "model")):
        return source
    model, toas = source.model, source.toas
    # All delays, a binary's included, since this is the time that PINT compares with a glitch's epoch.
    mjds = np.asarray(toas.table["tdbld"] - model.delay(toas).to_value(u.d), dtype=float)
    if not math.isclose(frequency := float(source.get_PSR_freq().to_value(u.Hz)), 1 / period, rel_tol=0.05):
        raise InputError(
            f"The spin is given as {1 / period:.6g} Hz, but PINT's model has {frequency:.6g} Hz. Correct it."
        )
    for name, glitch_mjd in _glitches_in(model).items():
        between = (mjds - epoch_mjd) * (mjds - glitch_mjd) < 0
        if abs(glitch_mjd - epoch_mjd) < 1 or not between.any():
            raise InputError(
                f"PINT's model holds this glitch ({name} is {glitch_mjd:.11g}), so the residuals do not. "
                "Remove that glitch's parameters from the model, and compute the Residuals again."
            )
    return {"bat": mjds * u.d, "residual": source.time_resids, "error": source.get_data_error()}


def _glitches_in(model: Any) -> dict[str, float]:
    def has_effect(number: str) -> bool:
        names = {f"{amplitude}_{number}" for amplitude in _GLITCH_AMPLITUDES} & {*model.params}
        return any(model[name].value for name in names)

    epochs = [name for name in model.params if name.startswith("GLEP_")]
    return {name: float(model[name].value) for name in epochs if has_effect(name.removeprefix("GLEP_"))}


def from_text(wanted: WantedColumns, label: str, lines: list[NumberedLine]) -> Sheet | None:
    """None leaves the file to the reader that all tables share."""
    if any("Starting general2 plugin" in line for _, line in lines):
        return _from_general2(wanted, label, lines)
    for pattern, kind in _NOT_RESIDUALS.items():
        if any(re.match(pattern, line) for _, line in lines[:HEADER_SEARCH_LINES]) and not _has_rows(lines):
            raise InputError(f"{label} is {kind}")
    if label.lower().endswith(".tim") and any(
        _ARRIVAL.match(line) for _, line in lines[:HEADER_SEARCH_LINES]
    ):
        raise InputError(f"{label} is {_TIM}")
    if from_latex(lines) or (tidied := _tidied(lines)) == lines:
        return None
    return formats.from_described_text(label, lines, MAX_ROWS) or read_delimited(
        label, tidied, wanted, MAX_ROWS
    )


def _has_rows(lines: list[NumberedLine]) -> bool:
    return any(_starts_with_number(line) for _, line in lines)


def _starts_with_number(line: str) -> bool:
    return bool((first := _FIELD.search(line)) and is_number(first[0].strip('"')))


def _from_general2(wanted: WantedColumns, label: str, lines: list[NumberedLine]) -> Sheet:
    start, *ends = (place for place, (_, line) in enumerate(lines) if "general2 plugin" in line)
    if len(ends) > 1:
        raise InputError(f"{label} holds several runs of tempo2's general2 plugin. Keep one.")
    rows = lines[start + 1 : ends[0] if ends else None]
    if not rows:
        raise InputError(
            f"{label}: tempo2's general2 plugin printed no rows. End its format with \\n, and leave out "
            f"-outfile, as in: {TEMPO2_COMMAND}"
        )
    sheet = read_delimited(label, _tidied(rows), wanted, MAX_ROWS)
    log = "\n".join(line for _, line in lines[:start])
    first = re.search(r"START=(\d+\.\d+)", log)
    fitted = max(map(int, re.findall(r"nparams=(\d+)", log)), default=1) - 1
    sheet.meta["general2"] = General2(fitted, float(first[1]) if first else math.nan)
    sheet.remarks.append("it is the output of tempo2's general2, whose errors are in us")
    return sheet


def _tidied(lines: list[NumberedLine]) -> list[NumberedLine]:
    """With each comment marked by #, and with nan for a blank at the end of a row."""
    sample = [
        line
        for _, line in lines[:: len(lines) // HEADER_SEARCH_LINES + 1]
        if not COMMENT_LINE.match(line) and not _TEMPO_COMMENT.match(line)
    ]
    rows = [
        COMMENT.sub("", _with_hash(line)) for line in sample if sum(map(is_number, _FIELD.findall(line))) > 1
    ]
    if not rows:
        return lines
    widths = [len(_FIELD.findall(line)) for line in rows]
    width = max(
        (width for width, count in Counter(widths).items() if count > len(rows) / 10), default=widths[-1]
    )
    full_rows = [line for line, each in zip(rows, widths, strict=True) if each == width]
    numbers_first = sum(map(_starts_with_number, full_rows)) > len(full_rows) / 2
    tidied = []
    for row, line in lines:
        # Where rows begin with a name, C may be one: that of a band, for example.
        if (mark := _TEMPO_COMMENT.match(line)) and (numbers_first or len(_FIELD.findall(line)) != width):
            line = "# " + line[mark.end() :]
        tidied.append((row, _with_hash(line)))
    return _with_last_cells(tidied, full_rows[-1]) if numbers_first and width > 2 else tidied


def _with_hash(line: str) -> str:
    """For a comment that follows a row's numbers."""
    return re.sub(r"^([\s\d.,;eE+-]+\d\s+)(?:!|%|//)", r"\1#", line)


def _with_last_cells(lines: list[NumberedLine], full_row: str) -> list[NumberedLine]:
    width = len(_FIELD.findall(full_row))
    filled = []
    for row, line in lines:
        cells = COMMENT.sub("", line) if "#" in line else line
        if (count := len(_FIELD.findall(cells))) == width - 1 and _starts_with_number(cells):
            line = _with_last_cell(cells, full_row) or line
        elif count == width and _starts_with_number(cells):
            full_row = cells
        filled.append((row, line))
    return filled


def _with_last_cell(short_row: str, full_row: str) -> str | None:
    """None unless the layout shows that the cell which the row lacks is the last."""
    *_, last = _FIELD.finditer(short_row)
    *_, above, beyond = _FIELD.finditer(full_row)
    if mark := full_row[above.end() : beyond.start()].strip(" "):
        is_last = short_row.count(mark) == full_row.count(mark) and short_row.rstrip(" ").endswith(mark)
    else:
        hides_a_cell = "  " in short_row.strip() and "  " not in full_row.strip()
        is_last = last.start() < above.end() and last.end() > above.start() and not hides_a_cell
    return short_row.rstrip(" ") + " nan" if is_last else None
