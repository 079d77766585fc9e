"""The mean speed of an ensemble that relaxes under a constant lag."""

import pandas as pd
from matplotlib.figure import Figure

from vortexpin.plotting import curves, style


def draw_plain(inputs: style.Inputs) -> Figure:
    return _draw(inputs.tables["relaxation"], scaled=False)


def draw_scaled(inputs: style.Inputs) -> Figure:
    return _draw(inputs.tables["relaxation"], scaled=True)


def draw_periodic(inputs: style.Inputs) -> Figure:
    table = inputs.tables["relaxation"]
    if not table.empty and not (table.kind == "periodic").any():
        return style.placeholder("Nothing to draw: this figure's studies have no periodic pinscape.")
    return _draw(table[table.kind == "periodic"], scaled=False)


def _draw(table: pd.DataFrame, *, scaled: bool) -> Figure:
    """A panel for each pinscape, against t·R if `scaled` and else against t."""
    if table.empty:
        return style.placeholder()
    speed = r"$|\langle\dot{\mathbf{x}}\rangle|\ [v_0]$"
    figure, panels = curves.by_pinscape(table, speed, ["lag", "vortices"], panel_height=3.0)
    keys = {}
    for axes, rows in panels:
        others = [name for name in curves.varying(rows) if name != "drag"]
        runs = list(curves.styled_runs(axes, rows))
        # The legend then needs only a key for each drag and one for each kind of dashes.
        is_by_drag = all(line["color"] == style.drag_colour(run.drag.iloc[0]) for run, line in runs)
        for run, line in runs:
            text = line.pop("label")
            style.band(axes, run.time * (run.drag if scaled else 1), run.speed, run.speed_err, **line, lw=0.9)
            if not is_by_drag:
                keys[0, text] = line
                continue
            keys[0, curves.label(run, ["drag"])] = {"color": line["color"]}
            if others:
                keys[1, curves.label(run, others)] = {"linestyle": line["linestyle"]}
        axes.set(xscale="log", xlabel=r"$t\,\mathcal{R}\ [t_0]$" if scaled else r"time $t\ [t_0]$")
        axes.margins(x=0)
        if scaled and axes.dataLim.x1 > 0.1:
            axes.set_xlim(left=1e-3)
    panels[0][0].set_ylim(bottom=0)
    handles = [style.key(text, **line) for (_, text), line in sorted(keys.items(), key=lambda key: key[0][0])]
    figure.legend(handles=handles, loc="outside lower center", ncols=6 if len(panels) > 1 else 2)
    return figure
