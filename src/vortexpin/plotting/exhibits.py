"""A report's figures as HTML, for the findings that show them or link to them."""

import base64
from collections.abc import Iterable
from dataclasses import dataclass

from markupsafe import Markup

_WIDE_METRES = 0.13
_FIGURE = Markup(
    '<figure id="{0.anchor}" class="{1}"><img src="{0.source}" alt="{0.title}">\n'
    "<figcaption><b>{0.title}.</b> {0.caption} <small>{0.file}</small></figcaption></figure>"
)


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
