"""The report: one HTML file that needs nothing else."""

import base64
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import resources

import jinja2
import pandas as pd

from vortexpin.report import claims, evidence, verdicts

SECTIONS = {
    "paper": "The published study",
    "scans": "Tests of its limits",
    "beyond": "Beyond the paper",
    "examples": "Examples",
    "own": "Your studies",
}
_WIDE_METRES = 0.13
_VERDICTS = (verdicts.REPRODUCED, verdicts.DIFFERS, verdicts.UNDECIDED)


@dataclass(frozen=True)
class Exhibit:
    """A figure. `file` is its PDF's path under the results folder."""

    section: str
    title: str
    caption: str
    file: str
    png: bytes

    @property
    def source(self) -> str:
        return "data:image/png;base64," + base64.b64encode(self.png).decode()

    @property
    def is_wide(self) -> bool:
        """Whether it was drawn for two columns, by the PNG's width in pixels and its pixels in a metre."""
        density_at = self.png.find(b"pHYs") + 4
        pixels, density = (int.from_bytes(self.png[start : start + 4]) for start in (16, density_at))
        return pixels > _WIDE_METRES * density


def render(
    claim_table: pd.DataFrame,
    exhibits: Sequence[Exhibit],
    studies: Sequence[Mapping[str, str]],
    config_text: str,
    versions: Mapping[str, str],
) -> str:
    """The page. Every text is escaped, so that names and paths stay text."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = resources.files("vortexpin.report").joinpath("page.html").read_text(encoding="utf-8")
    sections = {
        key: (title, shown)
        for key, title in SECTIONS.items()
        if (shown := [exhibit for exhibit in exhibits if exhibit.section == key])
    }
    topics = {
        topic: {"counts": _counts(rows), "rows": [_cells(row) for _, row in rows.iterrows()]}
        for topic, rows in claim_table.groupby("topic", sort=False)
    }
    of_paper = claim_table[claim_table.in_paper]
    return environment.from_string(template).render(
        total=len(of_paper),
        counts=_counts(of_paper),
        topics=topics,
        extra_topics=(claims.SMALL_BOX, claims.CONTROL),
        nothing_measured=claim_table.measured.isna().all(),
        min_boxes=evidence.MIN_BOXES,
        min_vortices=evidence.MIN_VORTICES,
        sections=sections,
        studies=studies,
        config_text=config_text,
        versions=versions,
    )


def _counts(rows: pd.DataFrame) -> dict[str, int]:
    return {verdict: int((rows.verdict == verdict).sum()) for verdict in _VERDICTS}


def _cells(row: pd.Series) -> dict[str, str]:
    if math.isinf(row.allowed_max):
        stated = f"> {row.published:g}"
    else:
        stated = f"{row.published:g} ± {row.allowed_max - row.published:.2g}"
    scatter = "" if math.isnan(row.scatter) else f"boxes scatter by {row.scatter:.2g}"
    texts = {name: row[name] for name in ("claim", "quantity", "detail", "verdict")}
    return texts | {"stated": stated, "ours": value_with_error(row.measured, row.error), "scatter": scatter}


def value_with_error(value: float, error: float) -> str:
    """'2.53 ± 0.04', rounded to the error but to four decimals at most."""
    if math.isnan(value):
        return "–"
    decimals = min(4, max(0, -math.floor(math.log10(error / 2)))) if error > 0 else 4
    return f"{round(value, decimals) + 0.0:.{decimals}f} ± {error:.{decimals}f}".replace("-", "−")
