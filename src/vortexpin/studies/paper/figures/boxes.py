"""The figures that show how much a result depends on its box."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vortexpin.plotting import curves, style
from vortexpin.studies.paper import quoted_fits as published
from vortexpin.studies.paper import scans

_MODELS = {"sigmoid": "sigmoid", "power_law": "power law"}

_PARAMETERS = {"power_law_alpha": r"exponent $\alpha$", "power_law_v_star": r"$v^*\ [v_0]$"}


def draw_box_size(inputs: style.Inputs) -> Figure:
    """The half point against the period and the size of the box, and the published fits beside each box's."""
    table = scans.box_size(inputs.tables).dropna(subset="period")
    if table.empty:
        return style.placeholder()
    figure, (growth, *panels) = style.new_figure(3, panel_height=3.1)
    # A run with no box is drawn one step beyond the largest box.
    no_box = 30 * table.pins.max() if table.pins.notna().any() else 1e6
    table = table.assign(pins=table.pins.fillna(no_box))
    sizes = sorted(table.pins.unique())
    names = ["no box" if pins == no_box else f"${style.power(pins)}$" for pins in sizes]
    for (_, _, pins), rows in table.groupby(["sign", "drag", "pins"]):
        look = {"color": style.drag_colour(rows.drag.iloc[0]), **_look(sizes.index(pins))}
        # Side by side, so that the bars do not hide each other.
        period = rows.period * 1.12 ** (sizes.index(pins) - (len(sizes) - 1) / 2)
        style.points(growth, period, rows.half_point, rows.half_point_err, **look)
    growth.set(xlabel=r"period $T\ [t_0]$", ylabel=style.HALF_POINT, title="the mean over boxes")
    style.log_axis(growth, table.period)

    slowest = table[table.period == table.period.max()]
    for axes, model in zip(panels, _MODELS, strict=True):
        _fits(axes, slowest, inputs.tables["boxes"], model)
        if no_box in sizes:
            axes.set_xticks(sizes, names)
            axes.set_xticks([], minor=True)
    keys = [
        style.key(name if name == "no box" else f"{name} pins", **_look(k)) for k, name in enumerate(names)
    ]
    for _, rows in table.groupby("drag"):
        keys.append(style.key(curves.label(rows, ["drag"]), color=style.drag_colour(rows.drag.iloc[0])))
    if any(axes.get_legend_handles_labels()[0] for axes in panels):
        keys.append(style.key("published", linestyle="--", linewidth=0.8))
    figure.legend(handles=keys, loc="outside lower center", ncols=6)
    return figure


def _look(index: int) -> dict[str, str]:
    return {"marker": style.MARKERS[index % 7], "linestyle": (":", "-", "-.")[index % 3]}


def _fits(axes: Axes, table: pd.DataFrame, boxes: pd.DataFrame, model: str) -> None:
    """v* of every box as a dot, their mean, and the published value."""
    column = f"{model}_v_star"
    for index, (_, rows) in enumerate(table.groupby(["sign", "drag"])):
        drag, nudge = rows.drag.iloc[0], 1.35 ** (index - 0.5)
        colour = style.drag_colour(drag)
        each = boxes[boxes.run.isin(rows.run)]
        axes.plot(
            each.pins * nudge, each[column], ".", color=colour, alpha=0.35, markeredgewidth=0, markersize=5
        )
        mean = rows.pins * nudge, rows[f"{column}_mean"], rows[f"{column}_mean_err"]
        style.points(axes, *mean, color=colour, marker="_", markersize=7)
        comparable = rows.sign.iloc[0] == "attractive" and rows.period.iloc[0] == published.PERIOD
        for fit in published.FITS:
            if comparable and (fit.model, fit.parameter) == (model, "v_star") and np.isclose(fit.drag, drag):
                axes.axhline(fit.value, color=colour, linestyle="--", linewidth=0.8, label="published")
    if table[f"{column}_mean"].isna().all():
        style.note(axes, "No fit could be made.")
    axes.set(xlabel="pins in the box", ylabel=r"$v^*\ [v_0]$")
    axes.set_title(f"{_MODELS[model]}, {curves.label(table, ['period'])}")
    style.log_axis(axes, table.pins)


def draw_realisations(inputs: style.Inputs) -> Figure:
    """The power law's α and v* against the drag, for each box and on average."""
    table, boxes = scans.realisations(inputs.tables), inputs.tables["boxes"]
    if table.empty:
        return style.placeholder()
    figure, panels = style.new_figure(2)
    series = [rows for _, rows in table.groupby(["pinscape", "period"], dropna=False)]
    for axes, (column, label) in zip(panels, _PARAMETERS.items(), strict=True):
        for index, (rows, colour) in enumerate(zip(series, style.OTHER_COLOURS, strict=False)):
            nudge = 1.25 ** (index - (len(series) - 1) / 2)
            each = boxes[boxes.run.isin(rows.run)]
            axes.plot(
                each.drag * nudge, each[column], ".", color=colour, alpha=0.4, markeredgewidth=0, markersize=5
            )
            mean = rows.drag * nudge, rows[f"{column}_mean"], rows[f"{column}_mean_err"]
            text = curves.label(rows, ["pinscape", "period"])
            style.points(axes, *mean, color=colour, marker=style.MARKERS[index], fillstyle="none", label=text)
        if table[f"{column}_mean"].isna().all():
            style.note(axes, "No fit could be made.")
        axes.set(xlabel=r"drag $\mathcal{R}$", ylabel=label)
        style.log_axis(axes, table.drag)
    curves.legend_below(figure)
    return figure
