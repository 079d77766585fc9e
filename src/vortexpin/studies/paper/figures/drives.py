"""The figures that compare sweeps of different drags and periods."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vortexpin.plotting import curves, style
from vortexpin.studies.paper import scans

MAX_PINSCAPES = 3
SMALL_DRAG = 0.3  # R·T can be the only scale only where R² is small beside 1

_HALF_CYCLES = {
    "first half cycle": {"linestyle": "-", "marker": "o"},
    "second": {"linestyle": "--", "marker": "s", "fillstyle": "none"},
}


def draw_collapse(inputs: style.Inputs) -> Figure:
    """Sweeps of one R·T fall on one curve, and its half point rises with log(R·T)."""
    table = scans.collapse(inputs.tables)
    if table.empty:
        return style.placeholder()
    rise = curves.first_rise(inputs.tables["mobility"])
    pinscapes = list(table.groupby("pinscape"))[:MAX_PINSCAPES]
    figure, (*panels, summary) = style.new_figure(len(pinscapes) + 1, panel_height=3.0)
    keys = {}
    for axes, marker, (name, runs) in zip(panels, style.MARKERS, pinscapes, strict=False):
        for drag, same_drag in runs.groupby("drag"):
            colour = style.drag_colour(same_drag.drag.iloc[0])
            line = {"color": colour, "linewidth": 0.8}
            if same_drag.drag.iloc[0] > SMALL_DRAG:
                line |= {"linewidth": 0.6, "linestyle": ":"}
            keys[drag] = style.key(curves.label(same_drag, ["drag"]), **line)
            for run in same_drag.run:
                curve = rise[(rise.run == run) & (rise.pinscape == name)]
                style.band(axes, curve.lag, curve.gamma2, curve.gamma2_err, **line)
            half_point = same_drag.drag_period, same_drag.half_point, same_drag.half_point_err
            style.points(summary, *half_point, color=colour, marker=marker, fillstyle="none", linewidth=0)
        _mark_bundles(axes, runs, rise)
        axes.set(xlabel=style.LAG, xlim=(0, rise.lag.max()), ylim=(-0.05, 1.1))
        axes.set_title(rf"{style.plain(name)}, marked by $\mathcal{{R}}\,T$")
        summary.plot([], [], marker, color="black", fillstyle="none", label=style.plain(name))
    panels[0].set_ylabel(r"$\gamma_2$")
    summary.set(xlabel=style.DRAG_PERIOD, ylabel=style.HALF_POINT)
    style.log_axis(summary, table.drag_period)
    summary.legend(loc="upper left")
    figure.legend(handles=[keys[drag] for drag in sorted(keys)[::-1]], loc="outside lower center", ncols=6)
    return figure


def _mark_bundles(axes: Axes, runs: pd.DataFrame, rise: pd.DataFrame) -> None:
    """Write each R·T on the curve of its smallest drag, each lower than the last so that none overlap."""
    bundles = runs.drop_duplicates("drag_period").dropna(subset="half_point")
    for height, (_, run) in zip(np.linspace(0.75, 0.45, len(bundles)), bundles.iterrows(), strict=True):
        curve = rise[(rise.run == run.run) & (rise.lag >= run.half_point / 2)]
        nearest = (curve.gamma2 - height).abs().idxmin()
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}
        place, text = curve.loc[nearest, ["lag", "gamma2"]], f"${style.power(run.drag_period)}$"
        axes.text(place.lag, place.gamma2, text, ha="center", va="center", fontsize=7, bbox=box)


def draw_loop_area(inputs: style.Inputs) -> Figure:
    """The hysteresis loop's area in each half cycle, against R·T."""
    table = scans.loop_area(inputs.tables)
    if table.empty:
        return style.placeholder("Nothing to draw: no study of half a cycle or more lists this figure.")
    figure, panels = curves.by_pinscape(table, r"loop area $[v_0^2]$", panel_height=2.9)
    keys = {}
    for axes, rows in panels:
        for drag, same_drag in rows.groupby("drag"):
            colour = style.drag_colour(same_drag.drag.iloc[0])
            keys[drag] = style.key(curves.label(same_drag, ["drag"]), color=colour)
            for (_, half), look in zip(same_drag.groupby("half_cycle"), _HALF_CYCLES.values(), strict=False):
                style.points(axes, half.drag_period, half.area, half.area_err, color=colour, **look)
        axes.axhline(0, color=style.GREY, linewidth=0.4)
        axes.set_xlabel(style.DRAG_PERIOD)
        style.log_axis(axes, table.drag_period)
    handles = [*keys.values(), *(style.key(text, **look) for text, look in _HALF_CYCLES.items())]
    figure.legend(handles=handles, loc="outside lower center", ncols=6 if len(panels) > 1 else 2)
    return figure


def draw_mobility_gap(inputs: style.Inputs) -> Figure:
    """The dissipative γ1 less γ2, against the lag and against the drag."""
    table = scans.mobility_gap(inputs.tables)
    if table.empty:
        return style.placeholder()
    rise = curves.first_rise(inputs.tables["mobility"])
    pinscapes = list(table.groupby("pinscape"))[:MAX_PINSCAPES]
    figure, (*panels, summary) = style.new_figure(len(pinscapes) + 1, sharey=True, panel_height=3.0)
    lag = np.linspace(1, max(rise.lag.max(), 1.1), 100)
    for axes, marker, (name, runs) in zip(panels, style.MARKERS, pinscapes, strict=False):
        for run, line in curves.styled_runs(axes, rise[(rise.pinscape == name) & rise.run.isin(runs.run)]):
            gap, error = (
                run.gamma1_dissipative - run.gamma2,
                np.hypot(run.gamma1_dissipative_err, run.gamma2_err),
            )
            look = {"color": line["color"], "label": curves.label(run, ["drag"]), "linewidth": 0.8}
            style.band(axes, run.lag, gap, error, **look)
        axes.plot(lag, 1 / lag**2, "k--", linewidth=0.8, label=r"$v_0^2/v^2$")
        axes.set(xlabel=style.LAG, xlim=(0.5, lag[-1]), ylim=(-0.05, 0.7), title=style.plain(name))
        for _, series in runs.groupby("drag_period"):
            style.points(summary, series.drag, series.gap, series.gap_err, color="black", marker=marker)
    panels[0].set_ylabel(r"dissipative $\gamma_1-\gamma_2$")
    curves.legend_below(figure)
    products = ", ".join(style.power(value) for value in table.drag_period.unique()[:3])
    summary.set(xlabel=r"drag $\mathcal{R}$", title=rf"largest, at $\mathcal{{R}}\,T={products}\,t_0$")
    style.log_axis(summary, table.drag)
    names = [style.plain(name) for name, _ in pinscapes]
    summary.legend(
        handles=[style.key(name, marker=mark) for name, mark in zip(names, style.MARKERS, strict=False)]
    )
    return figure
