"""A report's parts as HTML: templates, numbers and figures.

Every text is escaped, so that names and paths stay text.
"""

import base64
import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

_WIDE_METRES = 0.13
_FIGURE = Markup(
    '<figure id="{0.anchor}" class="{1}"><img src="{0.source}" alt="{0.title}">\n'
    "<figcaption><b>{0.title}.</b> {0.caption} <small>{0.file}</small></figcaption></figure>"
)


def filled(template: Path, **values: Any) -> str:
    """HTML that another template takes as it is."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return Markup(environment.from_string(template.read_text(encoding="utf-8")).render(**values))


def value_with_error(value: float, error: float) -> str:
    """'2.53 ± 0.04', rounded to the error but to four decimals at most."""
    if math.isnan(value):
        return "–"
    decimals = min(4, max(0, -math.floor(math.log10(error / 2)))) if error > 0 else 4
    return f"{round(value, decimals) + 0.0:.{decimals}f} ± {error:.{decimals}f}".replace("-", "−")


def scientific(value: float, digits: int = 2) -> str:
    """As a page shows it: 0.25, or 3.1×10⁻⁶."""
    if math.isnan(value):
        return "–"
    if value == 0 or 0.01 <= abs(value) < 1000:
        return f"{float(f'{value:.{digits}g}'):g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}×10{str(int(exponent)).translate(str.maketrans('-0123456789', '⁻⁰¹²³⁴⁵⁶⁷⁸⁹'))}"


@dataclass(frozen=True)
class Exhibit:
    """A figure. `file` is its PDF's path under the results folder."""

    section: str
    title: str
    caption: str
    file: str
    png: bytes

    @property
    def name(self) -> str:
        return self.file.removeprefix("figures/").removesuffix(".pdf")

    @property
    def anchor(self) -> str:
        return f"figure-{self.name}"

    @property
    def source(self) -> str:
        return "data:image/png;base64," + base64.b64encode(self.png).decode()

    @property
    def is_wide(self) -> bool:
        """Whether it was drawn for two columns, by the PNG's width in pixels and its pixels in a metre."""
        density_at = self.png.find(b"pHYs") + 4
        pixels, density = (int.from_bytes(self.png[start : start + 4]) for start in (16, density_at))
        return pixels > _WIDE_METRES * density


class Exhibits:
    """Each figure is shown once, where it is first asked for. One that the campaign lacks is passed over."""

    def __init__(self, exhibits: Iterable[Exhibit] = ()) -> None:
        self.by_name = {exhibit.name: exhibit for exhibit in exhibits}
        self.shown: set[str] = set()

    def show(self, *names: str) -> Markup:
        fresh = [self.by_name[name] for name in names if name in self.by_name and name not in self.shown]
        self.shown.update(exhibit.name for exhibit in fresh)
        figures = Markup("\n").join(_FIGURE.format(each, "wide" if each.is_wide else "") for each in fresh)
        return Markup('<div class="figures">{}</div>').format(figures) if fresh else Markup()

    def link(self, name: str, text: str, otherwise: str = "") -> Markup:
        if name not in self.by_name:
            return Markup.escape(otherwise)
        return Markup('<a href="#{0.anchor}" title="{0.title}">{1}</a>').format(self.by_name[name], text)
