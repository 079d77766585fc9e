"""How the figures of lines mark thresholds, drags and signs."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from vortexpin.plotting import style

DENSITY = r"density of nuclei $p$"
SCALED_LAG = r"lag over $p^{2/3}\ [v_0]$"
FILLS: dict[str, dict[str, Any]] = {"lets_go": {}, "repins": {"markerfacecolor": "white"}}
DASHES = {"attractive": "-", "repulsive": "--"}


def thresholds(axes: Axes, x: ArrayLike, rows: pd.DataFrame, scale: Any = 1.0, **line: Any) -> None:
    """The rows of one drag."""
    line["color"] = style.drag_colour(rows.drag.iloc[0])
    for name, fill in FILLS.items():
        style.points(axes, x, rows[name] / scale, rows[f"{name}_err"] / scale, **fill, **line)


def drag_keys(table: pd.DataFrame) -> list[Line2D]:
    drags = sorted(set(table.drag), reverse=True)
    return [
        style.key(rf"$\mathcal{{R}}={style.power(drag)}$", color=style.drag_colour(drag)) for drag in drags
    ]


def threshold_keys() -> list[Line2D]:
    marks = ((name.replace("_", " "), fill) for name, fill in FILLS.items())
    return [style.key(words, marker="o", linestyle="none", **fill) for words, fill in marks]
