"""The figures of lines that are held at constant lags: thresholds, fronts and creep."""

from contextlib import suppress
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vortexpin.analysis.lines.creep import with_shares
from vortexpin.analysis.resampling import NoResult
from vortexpin.core.errors import InputError
from vortexpin.plotting import style
from vortexpin.studies.lines.ladder_tables import fitted

_TESTS = {
    "starts": ("a pinned line starts unaided", style.GREY, "^"),
    "spreads": ("a moving segment spreads", style.VERMILION, "o"),
    "stops": ("a moving line stops", style.BLUE, "s"),
}
_MOST_PANELS = 6


def _title(case: pd.Series) -> str:
    return rf"{style.plain(case.pinscape)}, $\mathcal{{R}}={style.power(case.drag)}$"


def _usual(table: pd.DataFrame) -> pd.DataFrame:
    return table[(table.spacing == 1) & (table.slowness == 1)]


def draw_lengths(inputs: style.Inputs) -> Figure:
    """The three lags against the length of the line."""
    groups = _usual(inputs.tables["line_ladders"]).drop_duplicates("case").groupby(["pinscape", "drag"])
    cases = [rows.sort_values("length") for _, rows in groups if len(rows) > 1][:_MOST_PANELS]
    if not cases:
        return style.placeholder("Nothing to draw: no cold ladder has more than one of `lengths`.")
    figure, panels = style.new_figure(min(len(cases), 2), -(-len(cases) // 2), panel_height=2.5)
    for axes, rows in zip(panels, cases, strict=False):
        for test, (_, colour, marker) in _TESTS.items():
            style.points(axes, rows.line_length, rows[test], rows[f"{test}_err"], color=colour, marker=marker)
        axes.set(xscale="log", title=_title(rows.iloc[0]), xlabel=r"length $[\ell]$", ylabel=style.LAG)
        axes.set_xticks(rows.line_length, [f"{length:.0f}" for length in rows.line_length])
        axes.set_xticks([], minor=True)
        axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
        axes.margins(x=0.1)
    for axes in panels[len(cases) :]:
        axes.set_axis_off()
    keys = [style.key(words, color=colour, marker=marker) for words, colour, marker in _TESTS.values()]
    figure.legend(handles=keys, loc="outside lower center", ncols=3 if len(cases) > 1 else 1)
    return figure


def draw_fronts(inputs: style.Inputs) -> Figure:
    """The speed of a seed's fronts against the lag, on the longest lines."""
    holds, ladders = _usual(inputs.tables["line_holds"]), inputs.tables["line_ladders"]
    seeded = holds[holds.test == "spreads"].drop_duplicates(["case", "lag", "line"])
    seeded = seeded[seeded.length == seeded.groupby(["pinscape", "drag"]).length.transform("max")]
    cases = [rows for _, rows in seeded.groupby("case") if rows.groupby("lag").front_speed.min().any()]
    if not cases:
        return style.placeholder("Nothing to draw: no ladder has the test `spreads`.")
    figure, (axes,) = style.new_figure(panel_height=3.6)
    for rows, colour, marker in zip(cases[:_MOST_PANELS], cycle(style.PALETTE), cycle(style.MARKERS)):
        speeds = rows.groupby("lag").front_speed.agg(["mean", "sem"])
        stops = ladders.stops[ladders.case == rows.case.iloc[0]].iloc[0]
        line = {"color": colour, "marker": marker, "label": _title(rows.iloc[0])}
        style.points(axes, speeds.index / stops, speeds["mean"], speeds["sem"], **line)
    axes.axvline(1, color=style.GREY, linewidth=0.6)
    axes.set(xlabel="lag, over that at which a moving line stops", ylabel=r"speed of a front $[\ell/t_0]$")
    figure.legend(loc="outside lower center")
    return figure


def draw_creep(inputs: style.Inputs) -> Figure:
    """The speed against the lag at each temperature, and the barriers that they give, for one case."""
    table = _usual(inputs.tables["line_creep"])
    if not len(table):
        return style.placeholder("Nothing to draw: no ladder has `heats` above 0.")
    table = table.drop_duplicates(["case", "lag"])
    rows = max((own for _, own in table.groupby(["pinscape", "drag", "length"])), key=len)
    figure, (speeds, barriers) = style.new_figure(2, panel_height=3.2)
    colours = {
        theta: style.shade(index, rows.temperature.nunique())
        for index, theta in enumerate(sorted({*rows.temperature}))
    }
    for theta, own in rows.groupby("temperature"):
        style.points(
            speeds, own.lag, own.u1, own.u1_err, color=colours[theta], label=rf"$\theta={theta:.2g}$"
        )
    speeds.set(
        yscale="log",
        xlabel=style.LAG,
        ylabel=r"speed along $\mathbf{e}_1\ [v_0]$",
        title=_title(rows.iloc[0]),
    )
    speeds.set_ylim(bottom=rows.u1.min() / 3)
    speeds.legend(loc="lower right")
    holds = inputs.tables["line_holds"]
    with suppress(NoResult, InputError):
        _collapse(barriers, rows, holds[(holds.test == "jumps") & holds.case.isin(rows.case)], colours)
    if not barriers.has_data():
        style.note(barriers, "Too few slow holds for a fit.")
    barriers.set(xlabel=style.LAG, ylabel=r"barrier $U\ [|E_p|]$")
    return figure


def _collapse(axes: Axes, rows: pd.DataFrame, jumps: pd.DataFrame, colours: dict[float, str]) -> None:
    fit = fitted(rows)
    for theta, own in with_shares(rows).groupby("temperature"):
        axes.plot(own.lag, fit.barrier(own.share, theta), "o", color=colours[theta])
    lags = np.geomspace(rows.lag.min(), fit.threshold, 100)
    axes.plot(lags, fit.at_lag(lags), "k", linewidth=0.8, label="the fit, for slow creep")
    if len(jumps):
        found = jumps.groupby("lag").barrier.agg(["mean", "std", "nunique"])
        line = {"color": style.VERMILION, "marker": "D", "linestyle": "none", "label": "by the string method"}
        style.points(axes, found.index, found["mean"], found["std"] / found["nunique"] ** 0.5, **line)
    axes.legend()


def draw_conditions(inputs: style.Inputs) -> Figure:
    """Each zone's pinning force against the temperature, and against the order of its nuclei."""
    table = inputs.tables["line_conditions"]
    figure, (warm, ordered) = style.new_figure(2, panel_height=3.6, sharey=True)
    arrangements = list(table.arrangement.unique())
    for (zone, rows), colour in zip(table.groupby("zone"), style.PALETTE, strict=False):
        own = rows[(rows.arrangement == arrangements[0]) & (rows.temperature > 0)]
        warm.plot(own.temperature, own.force, color=colour, label=f"zone {zone}")
        factor = np.exp(own.force_err / own.force)
        highest = np.minimum(own.force * factor, (own.force * factor).iloc[0])  # heat cannot strengthen pins
        warm.fill_between(own.temperature, own.force / factor, highest, color=colour, alpha=0.2, lw=0)
        own = rows[rows.temperature == 0]
        places = [arrangements.index(name) for name in own.arrangement]
        style.points(ordered, places, own.force, own.force_err, color=colour)
        ordered.plot(len(arrangements), rows.seveso_force.iloc[0], "*", color=colour, markersize=7)
    for force, words in ((1e16, "repulsive"), (1e17, "attractive")):
        for axes in (warm, ordered):
            axes.axhline(force, color=style.GREY, linestyle=":", linewidth=0.8)
        ordered.text(len(arrangements) + 0.4, 1.15 * force, f"Link & Levin, {words}", ha="right", fontsize=7)
    warm.set(xscale="log", yscale="log", xlabel="temperature [K]", ylabel="force at the threshold [dyn/cm]")
    warm.set_ylim(table.force[table.temperature == 0].min() / 10, 5e17)
    names = [name.replace(", ", "\n") for name in [*arrangements, "Seveso, et al."]]
    ordered.set_xticks(range(len(names)), names, fontsize=7)
    ordered.set_xlim(-0.5, len(arrangements) + 0.5)
    figure.legend(loc="outside lower center", ncols=5)
    return figure
