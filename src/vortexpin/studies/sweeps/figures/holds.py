"""The figures of runs that hold the lag constant."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from vortexpin.core.motion import resistance, slowing
from vortexpin.plotting import curves, style

_FILLS = {"stationary": "full", "undecided": "left", "drifting": "none"}

MAX_PINSCAPES = 3
MIN_GAMMA = 1e-3  # pinned vortices have no direction of motion

SIGMAS = 2  # a creep that is not this far above its noise has no place on a logarithmic axis


def mark_holds(axes: Axes, x: pd.Series, holds: pd.DataFrame, column: str, **line: Any) -> None:
    """Markers that show which holds were stationary."""
    for status, fill in _FILLS.items():
        chosen = holds.status == status
        marks = {
            "linestyle": "none",
            "fillstyle": fill,
            "capsize": 0,
            "markersize": 4.5,
            "markeredgewidth": 0.7,
        } | line
        style.points(axes, x[chosen], holds[column][chosen], holds[f"{column}_err"][chosen], **marks)


def status_keys(holds: pd.DataFrame) -> list[Line2D]:
    marks = {"marker": "o", "linestyle": "none", "markersize": 4.5, "markeredgewidth": 0.7}
    present = set(holds.status)
    return [
        style.key(status, fillstyle=fill, **marks) for status, fill in _FILLS.items() if status in present
    ]


def series_along(holds: pd.DataFrame, axis: str) -> list[tuple[str, pd.DataFrame]]:
    """The labelled sets of holds that differ only in the setting `axis`, each sorted by it."""
    others = [name for name in curves.varying(holds) if name != axis]
    groups = holds.groupby(["study", "segment", *others], dropna=False)
    labelled = [(curves.label(rows, ["lag", *others]), rows.sort_values(axis)) for _, rows in groups]
    return labelled[: curves.MAX_CURVES]


def draw_holds(inputs: style.Inputs) -> Figure:
    """The motion under a schedule of ramps and holds, against time and against the lag."""
    mobility, holds = inputs.tables["mobility"], inputs.tables["holds"]
    if mobility.empty:
        return style.placeholder()
    groups = [rows for _, rows in mobility.groupby("pinscape", sort=False)][: curves.MAX_PANELS]
    figure, panels = style.new_figure(2, len(groups), panel_height=2.4, width_ratios=(2, 1), sharey="row")
    for rows, in_time, in_lag in zip(groups, panels[::2], panels[1::2], strict=True):
        for run, line in curves.styled_runs(in_time, rows):
            free = run.lag / resistance(run.drag)
            for axes, x in ((in_time, run.time), (in_lag, run.lag)):
                axes.plot(x, free, color=style.GREY, linestyle=":", linewidth=0.8, label="free vortex")
                style.band(axes, x, run.u2, run.u2_err, **line)
            own = holds[holds.run == run.run.iloc[0]].drop_duplicates("segment")
            mark_holds(in_time, own.start + 0.75 * own.duration, own, "u2", color="black")
            mark_holds(in_lag, own.lag, own, "u2", color="black")
        in_time.set(xlabel=r"time $[t_0]$", ylabel=style.SPEED_ALONG_LAG)
        in_time.set_title(curves.shared(rows, ["pinscape"]))
        in_lag.set_xlabel(style.LAG)
    if len(holds):
        panels[1].legend(handles=status_keys(holds), title="holds", loc="upper left")
    curves.legend_below(figure)
    return figure


def draw_directional_locking(inputs: style.Inputs) -> Figure:
    """The direction of motion and the Hall angle against the direction of the lag."""
    holds = inputs.tables["holds"].dropna(subset="direction").query("lag != 0")
    if holds.empty:
        return style.placeholder("Nothing to draw: this needs a study with holds and fixed directions.")
    moving = np.hypot(holds.u1, holds.u2) * holds.drag.map(slowing) > MIN_GAMMA * holds.lag.abs()
    holds = holds.assign(hall_angle=holds.hall_angle.where(moving))
    groups = [rows for _, rows in holds.groupby("pinscape", sort=False)][:MAX_PINSCAPES]
    figure, panels = style.new_figure(len(groups), 2, panel_height=2.5, sharex="col", sharey="row")
    for rows, above, below in zip(groups, panels, panels[len(groups) :], strict=False):
        series = series_along(rows, "direction")
        for index, (label, scan) in enumerate(series):
            line = {"color": style.shade(index, len(series)), "label": label, "markersize": 2, "capsize": 0}
            style.points(above, scan.direction, scan.direction - scan.hall_angle, scan.hall_angle_err, **line)
            style.points(below, scan.direction, scan.hall_angle, scan.hall_angle_err, **line)
        ends = np.array([rows.direction.min(), rows.direction.max()])
        for angle in np.degrees(np.arctan(rows.drag.unique())):
            for axes, free in ((above, ends - angle), (below, [angle, angle])):
                axes.plot(ends, free, "--", color=style.GREY, linewidth=0.7, label="free vortex")
        above.set_title(curves.shared(rows, ["pinscape", "drag"]))
        below.set_xlabel("direction of the lag [degrees]")
    panels[0].set_ylabel("direction of motion [degrees]")
    panels[len(groups)].set_ylabel("Hall angle [degrees]")
    curves.legend_below(figure)
    return figure


def draw_thermal_creep(inputs: style.Inputs) -> Figure:
    """γ2 against the lag at several temperatures, and an Arrhenius plot of γ2 in holds."""
    mobility, holds = inputs.tables["mobility"], inputs.tables["holds"]
    if mobility.empty:
        return style.placeholder()
    names = mobility.pinscape.unique()[: curves.MAX_PANELS]
    figure, panels = style.new_figure(2, len(names))
    for name, left, right in zip(names, panels[::2], panels[1::2], strict=True):
        rows = mobility[mobility.pinscape == name]
        _draw_sweeps(left, curves.first_rise(rows[rows.period.notna()]))
        _draw_arrhenius(right, holds[(holds.pinscape == name) & (holds.temperature > 0)])
    if len(holds):
        figure.legend(handles=status_keys(holds), loc="outside lower right", ncols=3)
    return figure


def _draw_sweeps(axes: Axes, table: pd.DataFrame) -> None:
    axes.set(xlabel=style.LAG, ylabel=r"$\gamma_2$", ylim=(-0.05, 1.05))
    if table.empty:
        return style.note(axes, "No study with a period lists this figure.")
    runs = [rows for _, rows in table.groupby(["temperature", "run"])][: curves.MAX_CURVES]
    differing = curves.varying(table) or ["temperature"]
    for index, run in enumerate(runs):
        line = {"color": style.shade(index, len(runs)), "label": curves.label(run, differing)}
        style.band(axes, run.lag, run.gamma2, run.gamma2_err, **line)
    axes.set_title(curves.shared(table, ["pinscape", "drag", "period"]))
    axes.legend(loc="lower right")


def _draw_arrhenius(axes: Axes, holds: pd.DataFrame) -> None:
    axes.set(xlabel=r"$1/\Theta\ [1/\sigma v_0]$", ylabel=r"$\gamma_2$")
    measured = holds[holds.gamma2 > SIGMAS * holds.gamma2_err]
    if measured.empty:
        return style.note(axes, "No hold shows creep above its noise.")
    for index, (label, rows) in enumerate(series_along(measured, "temperature")):
        colour = style.OTHER_COLOURS[index % len(style.OTHER_COLOURS)]
        axes.plot(1 / rows.temperature, rows.gamma2, color=colour, linewidth=0.8, label=label)
        mark_holds(axes, 1 / rows.temperature, rows, "gamma2", color=colour)
    axes.set(yscale="log", title=curves.shared(holds, ["pinscape", "drag"]) + ", in holds")
    axes.legend(loc="lower left")
