"""Tables and headings in LaTeX, as they are copied from a paper's source."""

import re

from vortexpin.core.user_files.text import HEADER_SEARCH_LINES, NumberedLine

_SYMBOLS = {"times": "×", "cdot": "·", "pm": "±", "mu": "µ", "AA": "Å", "dagger": "†", "nodata": "", "%": "%"}
_SYMBOLS |= dict.fromkeys(("dots", "ldots", "cdots"), "...")
_SYMBOLS |= {name: name for name in ("rho", "beta", "sigma", "Delta", "phi", "Phi", "xi", "log", "_", "#")}
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_LAYOUT = re.compile(
    rf"\\(?:begin|end)\{{[^}}]*\}}(?:\[\w*!?\w*\]|{_GROUP})*|\\(?:[hc]line|\w+rule|noalign|label|tablewidth|"
    rf"tablecolumns|tablenum|tablenotemark|tnote|footnote|[hv]space|phantom)\b(?:\(\w+\))?(?:{_GROUP})?"
)
_PROSE = re.compile(rf"\\(?:(?:table)?caption|tablecomments|tablefoot|tablenotetext\{{\w\}})({_GROUP})")


def without_markup(text: str) -> str:
    if "\\" not in text and "$" not in text and "{" not in text:
        return text
    text = re.sub(
        r"\\([A-Za-z]+|.)", lambda word: _SYMBOLS.get(word[1], "" if word[1].isalpha() else " "), text
    )
    return " ".join(re.sub(r"[${}]", "", text).replace("~", " ").replace("_ ", "_").split())


def is_latex(lines: list[NumberedLine]) -> bool:
    rows = [line for _, line in lines[:HEADER_SEARCH_LINES] if "&" in line]
    return len(rows) > 1 and any("\\\\" in line or "\\colhead" in line for line in rows)


def as_tab_separated(lines: list[NumberedLine]) -> list[NumberedLine]:
    """A line for each row, under the number of the line at which it ends. Captions become comments."""
    text = "\n".join(re.sub(r"(?<!\\)%.*", "", line) for _, line in lines)
    captions = [(lines[0][0], "# " + without_markup(prose)) for prose in _PROSE.findall(text)]
    for pattern in (_PROSE, _LAYOUT):
        text = pattern.sub(lambda found: "\n" * found[0].count("\n"), text)
    text = re.sub(r"\\multicolumn\{(\d\d?)\}\{[^}]*\}([^&]*?)(?=&|\\\\)", _spread, text)
    rows, seen = [], 0
    for row in re.split(r"\\\\(?:\[[^\]]*\])?|\\startdata|\\enddata", text):
        place = min(seen + row.rstrip().count("\n"), len(lines) - 1)
        seen += row.count("\n")
        cells = [" ".join(without_markup(cell).split()) for cell in re.split(r"(?<!\\)&", row)]
        if len(cells) > 1:
            rows.append((lines[place][0], "\t".join(cells)))
    return captions + rows


def _spread(merged: re.Match[str]) -> str:
    return merged[2] + "&" * (int(merged[1]) - 1)
