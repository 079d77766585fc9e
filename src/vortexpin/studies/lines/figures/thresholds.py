"""The figures of a line's thresholds."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from vortexpin.plotting import style
from vortexpin.studies.lines.figures import marks

_SETTINGS = {"slowness": "time of an e-fold", "length": "length", "spacing": "nodes' spacing"}

_ESTIMATES = {"energy": "s", "force": "D"}


def draw_thresholds(inputs: style.Inputs) -> Figure:
    """The thresholds against the density of nuclei."""
    table = inputs.tables["line_thresholds"]
    figure, panels = style.new_figure(table.sign.nunique(), panel_height=3.0, sharey=True)
    for axes, (sign, own) in zip(panels, table.groupby("sign"), strict=True):
        for _, rows in own.groupby("drag"):
            marks.thresholds(axes, rows.density, rows, rows.density ** (2 / 3))
        if sign == "attractive":
            ends = own.density.min() * np.array([1, 30])
            top = (own.lets_go / own.density ** (2 / 3)).max()
            axes.plot(ends, 1.3 * top * (ends / ends[0]) ** (-1 / 6), color=style.GREY)
        axes.set(xscale="log", yscale="log", xlabel=marks.DENSITY, title=sign)
    style.plain_log_axis(panels[0].yaxis)
    panels[0].set_ylabel(marks.SCALED_LAG)
    keys = marks.drag_keys(table) + marks.threshold_keys()
    figure.legend(handles=keys, loc="outside lower center", ncols=3 * len(panels))
    return figure


def draw_scans(inputs: style.Inputs) -> Figure:
    """The thresholds against the drive's slowness, the line's length and its nodes' spacing."""
    table = inputs.tables["line_scans"]
    varied = [name for name in _SETTINGS if name in set(table.vary)]
    figure, panels = style.new_figure(len(varied), panel_height=3.0, sharey=True)
    markers = dict(
        zip(sorted(set(zip(table.sign, table.density, strict=True)), reverse=True), cycle(style.MARKERS))
    )
    for axes, name in zip(panels, varied, strict=True):
        own = table[table.vary == name].sort_values("factor")
        for (sign, density, _), rows in own.groupby(["sign", "density", "drag"]):
            marks.thresholds(axes, rows.factor, rows, density ** (2 / 3), marker=markers[sign, density])
        axes.set(xscale="log", yscale="log", xlabel=f"{_SETTINGS[name]}, over the usual")
        axes.set_xticks(factors := sorted(set(own.factor)), [f"{factor:g}" for factor in factors])
        axes.set_xticks([], minor=True)
        axes.margins(x=0.1)
    style.plain_log_axis(panels[0].yaxis)
    panels[0].set_ylabel(marks.SCALED_LAG)
    keys = marks.drag_keys(table) + [
        style.key(rf"{sign}, $p={style.power(density)}$", marker=marker, linestyle="none")
        for (sign, density), marker in markers.items()
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=2 * len(panels))
    return figure


def draw_lattices(inputs: style.Inputs) -> Figure:
    """Each line's thresholds, among each arrangement of nuclei."""
    table = inputs.tables["line_lattices"]
    figure, panels = style.new_figure(table.sign.nunique(), panel_height=3.0, sharey=True)
    for axes, (sign, own) in zip(panels, table.groupby("sign"), strict=True):
        arrangements = [rows for _, rows in own.groupby("pinscape", sort=False)]
        for place, rows in enumerate(arrangements):
            x = place + np.linspace(-0.3, 0.3, len(rows))
            axes.vlines(x, rows.repins, rows.lets_go, color=style.GREY, linewidth=0.5)
            for name, fill in marks.FILLS.items():
                for chosen, marker in ((rows.resolved, "o"), (~rows.resolved, "v")):
                    axes.plot(x[chosen], rows[name][chosen], marker, color=style.BLUE, **fill)
        names = [_name(rows.iloc[0], own.density.nunique() > 1) for rows in arrangements]
        axes.set_xticks(range(len(names)), names, fontsize=8)
        axes.set(yscale="log", title=rf"{sign}, $\mathcal{{R}}={style.power(own.drag.iloc[0])}$")
    panels[0].set_ylabel(style.LAG)
    figure.legend(handles=marks.threshold_keys(), loc="outside lower center", ncols=2)
    return figure


def _name(row: pd.Series, with_density: bool) -> str:
    parts = {
        "random" if row.kind == "random_nuclei" else "bcc": True,
        f"along\n[{row.orientation}]": row.orientation,
        f"jitter\n{row.jitter:g}": row.jitter,
        f"vacancies\n{row.vacancies:g}": row.vacancies,
        f"$p={row.density:g}$": with_density,
    }
    return "\n".join(words for words, applies in parts.items() if applies)


def draw_zones(inputs: style.Inputs) -> Figure:
    """Each crust zone's thresholds, beside the two estimates of the rigid vortex's v0."""
    table = inputs.tables["line_zones"]
    table = table[table.drag.isin([table.drag.min(), table.drag.max()])]
    figure, (axes,) = style.new_figure(panel_height=3.6)
    for _, rows in table.groupby("drag"):
        colour = style.drag_colour(rows.drag.iloc[0])
        style.points(axes, range(len(rows)), rows.lets_go, rows.lets_go_err, color=colour)
    zones, keys = table.drop_duplicates("zone"), marks.drag_keys(table)
    for name, marker in _ESTIMATES.items():
        keys += axes.plot(
            range(len(zones)), zones[f"v0_by_{name}"], f"k{marker}:", lw=0.8, label=f"$v_0$ by {name}"
        )
    axes.set_xticks(range(len(zones)), [f"{row.zone}\n{row.density:.2g}" for row in zones.itertuples()])
    axes.set(yscale="log", xlabel="zone, and its $p$", ylabel="lag [cm/s]")
    figure.legend(handles=keys, loc="outside lower center", ncols=2)
    return figure
