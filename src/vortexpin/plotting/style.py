"""What all figures share: sizes, colours, labels and a few ways to draw a measured value."""

import math
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from vortexpin.pinscapes.landscape import Landscape

# One and two columns of a journal page, in inches.
COLUMN_WIDTH, PAGE_WIDTH = 3.4, 7.0

# The colour-blind-safe palette of Okabe and Ito, without its yellow, which is faint on white.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
PALETTE = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, "#000000")
GREY = "#666666"
OTHER_COLOURS = (PURPLE, SKY, "#000000", GREY)  # for what is not a drag, beside the published drags' colours
DASHES = ("-", "--", ":", "-.")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")

LAG = r"lag $v\ [v_0]$"
HALF_POINT = r"half point $v_{1/2}\ [v_0]$"
DRAG_PERIOD = r"$\mathcal{R}\,T\ [t_0]$"
SPEED_ALONG_LAG = r"$\langle\dot{\mathbf{x}}\cdot\mathbf{e}_2\rangle\ [v_0]$"

RC: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "legend.handlelength": 1.8,
    "legend.labelspacing": 0.3,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": f"cycler(color={list(PALETTE)})",
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}

# For the drags 1e-6, 1e-5, ... 1e3. Further decades repeat them. The last two are Paul Tol's olive and wine.
_DECADE_COLOURS = (GREY, SKY, PURPLE, BLUE, ORANGE, GREEN, VERMILION, "#000000", "#999933", "#882255")


@dataclass(frozen=True)
class Inputs:
    """What a figure is drawn from: tables and pinscapes, by name."""

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    pinscapes: Mapping[str, "Landscape"] = field(default_factory=dict)


def new_figure(
    columns: int = 1, rows: int = 1, *, panel_height: float = 2.6, **subplots: Any
) -> tuple[Figure, list[Axes]]:
    """A figure one column or one page wide, and its panels row by row."""
    width = COLUMN_WIDTH if columns == 1 else PAGE_WIDTH
    figure = Figure(figsize=(width, panel_height * rows), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **subplots).flat)


def note(axes: Axes, text: str) -> None:
    """Say in the middle of a panel why it is empty."""
    axes.text(
        0.5, 0.5, textwrap.fill(text, 40), ha="center", va="center", color=GREY, transform=axes.transAxes
    )


def placeholder(text: str = "Nothing to draw: no study lists this figure under 'figures'.") -> Figure:
    """A figure that only says why it has nothing to show."""
    figure, (axes,) = new_figure(panel_height=1.2)
    axes.set_axis_off()
    note(axes, text)
    return figure


def drag_colour(drag: float) -> str:
    """The colour of a drag, the same in every figure. Drags between the decades blend their neighbours'."""
    if drag <= 0:
        return "#000000"
    decade = math.log10(drag) + 6
    low, high = (
        np.array(matplotlib.colors.to_rgb(_DECADE_COLOURS[end % len(_DECADE_COLOURS)]))
        for end in (math.floor(decade), math.ceil(decade))
    )
    return matplotlib.colors.to_hex(tuple(low + (high - low) * (decade - math.floor(decade))))


def darkened_drag_colour(drag: float, index: int, count: int) -> str:
    """The colour of one among several curves of one drag: its own for the first, then ever darker."""
    colour = np.array(matplotlib.colors.to_rgb(drag_colour(drag)))
    return matplotlib.colors.to_hex(tuple(colour * (1 - 0.8 * index / max(count - 1, 1))))


def look_alike(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    """Whether a reader could mistake one line for the other."""
    colours = (matplotlib.colors.to_rgb(line["color"]) for line in (first, second))
    return first["linestyle"] == second["linestyle"] and math.dist(*colours) < 0.2


def shade(index: int, count: int) -> str:
    """The colour of one among several ordered values that are not drags, from dark to light."""
    return matplotlib.colors.to_hex(matplotlib.colormaps["cividis"](0.85 * index / max(count - 1, 1)))


def band(axes: Axes, x: ArrayLike, y: ArrayLike, error: ArrayLike, **line: Any) -> Line2D:
    """A curve inside a band of one standard error."""
    x, y, error = (np.asarray(values, dtype=float) for values in (x, y, error))
    (curve,) = axes.plot(x, y, **line)
    axes.fill_between(x, y - error, y + error, color=curve.get_color(), alpha=0.25, linewidth=0)
    return curve


def points(axes: Axes, x: ArrayLike, y: ArrayLike, error: ArrayLike, **line: Any) -> None:
    """Markers with bars of one standard error."""
    x, y, error = (np.asarray(values, dtype=float) for values in (x, y, error))
    usual: dict[str, Any] = {"marker": "o", "capsize": 1.5, "elinewidth": 0.7, "linewidth": 0.8}
    axes.errorbar(x, y, error, **usual | line)


def log_axis(axes: Axes, values: ArrayLike) -> None:
    """A logarithmic x axis around positive `values`, which draws even if every y is missing."""
    low, high = np.min(np.asarray(values, dtype=float)), np.max(np.asarray(values, dtype=float))
    margin = max((high / low) ** 0.1, (12 * low / high) ** 0.5)  # over a decade, so that one is labelled
    axes.set_xlim(low / margin, high * margin)
    axes.set_xscale("log")
    axes.tick_params(axis="x", which="minor", labelbottom=False)


def plain_log_axis(axis: Any, labelled: tuple[int, ...] = (1, 2, 5)) -> None:
    """Plain numbers on a logarithmic axis that spans about a decade."""
    axis.set_major_locator(LogLocator(subs=labelled))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def key(label: str, **line: Any) -> Line2D:
    """A legend entry for a line style or a colour that many curves share."""
    line.setdefault("color", "black")
    return Line2D([], [], label=label, **line)


def plain(text: object) -> str:
    """A user's text, made safe from mathtext and from the legend's habit of hiding '_names'."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def power(value: float) -> str:
    """A number for use inside mathtext: 0.1, 250, 10^{5}, 2\\times10^{4}."""
    if value == 0 or not math.isfinite(value) or 0.01 <= abs(value) < 1000:
        return f"{value:.3g}"
    mantissa, exponent = f"{value:.2e}".split("e")
    tens = f"10^{{{int(exponent)}}}"
    return tens if float(mantissa) == 1 else rf"{float(mantissa):g}\times{tens}"
