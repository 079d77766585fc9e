"""The figures that set the master equation beside direct runs."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from vortexpin.kinetics.agreement import TOLERANCE
from vortexpin.kinetics.limits import LARGEST_DRAG
from vortexpin.plotting import style
from vortexpin.plotting.curves import legend_below

_MOST_PINSCAPES = 3
_NAMES = {"gamma2": r"\gamma_2", "gamma1_dissipative": r"\gamma_1^\mathrm{diss}"}

_TOLERANCE = 0.1
_LEAST_CAPTURES = 10


def draw_master_equation(inputs: style.Inputs) -> Figure:
    """The master equation beside direct sweeps of the same pinscape."""
    table = _shown(inputs.tables["master_equation"])
    if table.empty:
        return style.placeholder("Nothing to draw: no sweep passes a lag of 0.25.")
    pinscapes = sorted(table.pinscape.unique())[:_MOST_PINSCAPES]
    figure, panels = style.new_figure(len(pinscapes), 3, panel_height=2.1, sharex=True, sharey="row")
    for column, pinscape in enumerate(pinscapes):
        curves, *differences = panels[column :: len(pinscapes)]
        groups = table[table.pinscape == pinscape].groupby(["drag", "period", "segment", "quantity"])
        for (drag, period, segment, quantity), rows in groups:
            periods = sorted(table.period[table.drag == drag].unique())
            colour = style.darkened_drag_colour(drag, periods.index(period), len(periods))
            line: dict[str, Any] = {"color": colour, "linestyle": ":" if segment else "-"}
            axes = differences[list(_NAMES).index(quantity)]
            style.band(axes, rows.lag, rows.predicted - rows.direct, rows.direct_err, **line)
            if quantity == "gamma2":
                label = rf"$\mathcal{{R}} = {style.power(drag)}$, "
                label += rf"$\mathcal{{R}}\,T = {style.power(drag * period)}$"
                curves.plot(rows.lag, rows.predicted, label=None if segment else label, **line)
                marker = {"marker": "v" if segment else "o", "markerfacecolor": "none", "linewidth": 0}
                style.points(curves, rows.lag, rows.direct, rows.direct_err, color=colour, **marker)
        curves.set(ylim=(1e-4, 1.5), yscale="log", title=style.plain(pinscape))
        for axes in differences:
            for edge in (-TOLERANCE, TOLERANCE):
                axes.axhline(edge, color=style.GREY, linewidth=0.6, linestyle="--")
        differences[-1].set(xlabel=style.LAG, xlim=(0, None))
    keys = [
        style.key("direct, rising", marker="o", markerfacecolor="none", linewidth=0),
        style.key("direct, falling", marker="v", markerfacecolor="none", linewidth=0),
        style.key("inferred, rising"),
        style.key("inferred, falling", linestyle=":"),
    ]
    panels[0].legend(handles=keys, loc="lower right")
    panels[0].set_ylabel(r"$\gamma_2$")
    for row, name in enumerate(_NAMES.values(), start=1):
        panels[row * len(pinscapes)].set_ylabel(f"${name}$, inferred $-$ direct")
    legend_below(figure, 4)
    return figure


def _shown(table: pd.DataFrame) -> pd.DataFrame:
    """The first half cycle of the sweeps that the equation is meant for, or of all if there are none."""
    table = table[table.segment <= 1]
    meant = table[(table.drag <= LARGEST_DRAG) & (table.drag * table.period >= 0.999e4)]
    table = table if meant.empty else meant
    # Of like runs, the one with the most vortices.
    best = (
        table.sort_values("vortices").groupby(["pinscape", "drag", "period", "segment"]).run.transform("last")
    )
    return table[table.run == best.reindex(table.index)]


def draw_capture_rates(inputs: style.Inputs) -> Figure:
    """Capture rates counted with no box, beside those of the master equation."""
    table = inputs.tables["capture_rates"]
    pinscapes = sorted(table.pinscape.unique())
    figure, panels = style.new_figure(len(pinscapes), 2, panel_height=2.3, sharex=True, sharey="row")
    for pinscape, rates, ratios in zip(pinscapes, panels, panels[len(pinscapes) :], strict=False):
        for k, (drag, rows) in enumerate(table[table.pinscape == pinscape].groupby("drag")):
            colour, seen = (
                style.OTHER_COLOURS[k % len(style.OTHER_COLOURS)],
                rows[rows.captures >= _LEAST_CAPTURES],
            )
            label = rf"$\mathcal{{R}} = {style.power(drag)}$"
            style.band(rates, rows.lag, rows.predicted, rows.predicted_err, color=colour, label=label)
            marker = {"color": colour, "marker": "o", "markerfacecolor": "none", "linewidth": 0}
            style.points(rates, seen.lag, seen.capture_rate, seen.capture_rate_err, **marker)
            ratio = seen.predicted / seen.capture_rate
            error = ratio * np.hypot(
                seen.predicted_err / seen.predicted, seen.capture_rate_err / seen.capture_rate
            )
            style.points(ratios, seen.lag + 0.04 * (k - 1), ratio, error, **marker)
        rates.set(yscale="log", title=style.plain(pinscape))
        for edge in (1 - _TOLERANCE, 1 + _TOLERANCE):
            ratios.axhline(edge, color=style.GREY, linewidth=0.6, linestyle="--")
        ratios.set_xlabel(style.LAG)
    panels[0].set_ylabel(r"capture rate $[1/t_0]$")
    panels[len(pinscapes)].set_ylabel("inferred / counted")
    legend_below(figure, 4)
    return figure
