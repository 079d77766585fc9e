"""The figures of the velocity and the mobilities over a sweep."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vortexpin.analysis.exact import periodic_slow_limit, power_law, sigmoid, threshold
from vortexpin.plotting import curves, style

_DISORDER = {"jitter": "jitter [spacings]", "vacancies": "fraction of vacancies"}
_LANDMARKS = {"half_point": (r"$\gamma_2=0.5$", "o", "black"), "onset": (r"$\gamma_2=0.1$", "s", style.SKY)}


def draw_overview(inputs: style.Inputs) -> Figure:
    """A row for each pinscape: γ2, and the dissipative γ1, against the lag."""
    groups = [rows for _, rows in inputs.tables["mobility"].groupby("pinscape", sort=False)]
    shown = groups[: curves.MAX_PANELS]
    figure, panels = style.new_figure(2, len(shown), panel_height=2.8)
    names = {"gamma2": r"$\gamma_2$", "gamma1_dissipative": r"$\gamma_1$, dissipative part"}
    for index, rows in enumerate(shown):
        for axes, (column, name) in zip(panels[2 * index :], names.items(), strict=False):
            for run, line in curves.styled_runs(axes, rows):
                style.band(axes, run.lag, run[column], run[f"{column}_err"], **line)
            # γ is a ratio to the lag, so its noise has no bound where the lag is small.
            settled = rows[column][rows.lag.abs() > 0.2 * rows.lag.abs().max()].dropna()
            top = max(1.0, settled.quantile(0.99)) if len(settled) else 1.0
            axes.set(xlabel=style.LAG, ylabel=name, ylim=(-0.05 * top, 1.1 * top))
            axes.set_title(curves.shared(rows, ["pinscape", "drag", "period"]))
        panels[2 * index + 1].legend(loc="upper left", bbox_to_anchor=(1, 1))
    if len(groups) > len(shown):
        figure.suptitle(f"The first {len(shown)} of {len(groups)} pinscapes", color=style.GREY)
    return figure


def draw_hysteresis(inputs: style.Inputs) -> Figure:
    """The mean velocity along the lag over whole cycles, against time and against the lag."""
    table = inputs.tables["mobility"].dropna(subset="period")
    if table.empty:
        return style.placeholder()
    figure, (history, loop) = style.new_figure(2, panel_height=3.0)
    for run, line in curves.styled_runs(history, table):
        style.band(history, run.time / run.period, run.u2, run.u2_err, **line)
        style.band(loop, run.lag, run.u2, run.u2_err, **line)
        _arrows(loop, run, line["color"])
    history.plot(run.time / run.period, run.lag, color=style.GREY, linewidth=0.5, label="the lag", zorder=0)
    history.set(xlabel=r"time $t/T$", ylabel=style.SPEED_ALONG_LAG)
    history.set_title(curves.shared(table, ["pinscape", "drag", "vortices"]))
    history.margins(x=0)
    history.legend(loc="best")
    loop.set(xlabel=style.LAG, ylabel=style.SPEED_ALONG_LAG, title="the loop, at small lag")
    reach = min(2.5, table.lag.abs().max())
    loop.set(xlim=(-reach if table.lag.min() < 0 else 0, reach))
    loop.set(ylim=(-reach if table.lag.min() < 0 else -0.02 * reach, reach))
    return figure


def _arrows(axes: Axes, run: pd.DataFrame, colour: str) -> None:
    """An arrowhead in each quarter cycle, where the vortices move at 0.6 v0."""
    for _, quarter in run.groupby("segment"):
        middle = int((quarter.u2.abs() - 0.6).abs().argmin())
        ends = quarter[["lag", "u2"]].to_numpy()[[max(middle - 1, 0), min(middle + 1, len(quarter) - 1)]]
        head = {"arrowstyle": "-|>", "color": colour, "linewidth": 0, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", tuple(ends[1]), tuple(ends[0]), arrowprops=head | {"mutation_scale": 11})


def draw_power_laws(inputs: style.Inputs) -> Figure:
    """The creep of disordered pinscapes at small lag, with the fitted power laws."""
    rise = curves.first_rise(inputs.tables["mobility"])
    rise = rise[(rise.kind != "periodic") & (rise.lag > 0)]
    if rise.empty:
        return style.placeholder()
    figure, panels = curves.by_pinscape(rise, style.SPEED_ALONG_LAG, ["period"], panel_height=3.5)
    for axes, rows in panels:
        peak = rows.lag.max()
        axes.set(xscale="log", yscale="log", xlim=(peak / 50, peak), ylim=(2e-4 * peak, 1.2 * peak))
        for run, line in curves.styled_runs(axes, rows):
            fit = curves.fit_of(inputs.tables["fits"], run, "power_law")
            line["label"] += f": {curves.fit_label(fit)}"
            style.band(axes, run.lag, run.u2.where(run.u2 > 0), run.u2_err, **line)
            if fit is not None:
                lag = np.array([fit.lag_min, fit.lag_max])
                speed = lag * power_law(lag, fit.alpha, fit.v_star) / (1 + fit.drag**2)
                axes.plot(lag, speed, "k--", linewidth=0.8)
        if rows.u2.max() < 2e-4 * peak:
            style.note(axes, "Nothing moves.")
        style.plain_log_axis(axes.xaxis)
        axes.set_xlabel(style.LAG)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17))
    return figure


def draw_mobility(inputs: style.Inputs, *, gamma1_drag: float, gamma1_part: str) -> Figure:
    """γ2 for each drag and γ1 for one, with the periodic pinscape's threshold law."""
    rise = curves.first_rise(inputs.tables["mobility"])
    if rise.empty:
        return style.placeholder()
    figure, panels = curves.by_pinscape(rise, r"mobility $\gamma$", ["period"], panel_height=3.0)
    for axes, rows in panels:
        for run, line in curves.styled_runs(axes, rows):
            line["label"] = rf"$\gamma_2$, {line['label']}"
            style.band(axes, run.lag, run.gamma2, run.gamma2_err, **line)
        curves.draw_gamma1(axes, rows, gamma1_drag, gamma1_part)
        axes.set(xlabel=style.LAG, xlim=(0, rows.lag.max()), ylim=(-0.05, 1.6))
        if rows.kind.iloc[0] == "periodic":
            _periodic_laws(axes, rows, inputs.tables["fits"])
    curves.legend_below(figure, columns=4)
    return figure


def _periodic_laws(axes: Axes, rows: pd.DataFrame, fits: pd.DataFrame) -> None:
    """The exact slow limit, and the fit at the smallest drag, on a range narrow enough to show them."""
    lag = np.linspace(1, np.sqrt(2), 200)
    axes.plot(lag, periodic_slow_limit(lag)[1], color=style.GREY, linewidth=0.6, label="exact slow limit")
    weakest = rows[rows.drag == rows.drag.min()]
    if (fit := curves.fit_of(fits, weakest, "threshold")) is not None:
        text = f"fit, {curves.label(weakest, ['drag'])}: {curves.fit_label(fit)}"
        axes.plot(lag, threshold(lag, fit.alpha), "k--", linewidth=0.9, label=text)
    if rows.lag.max() > 2.5:
        axes.set_xlim(0.5, 2.5)


def draw_sigmoid(inputs: style.Inputs, *, gamma1_drag: float, gamma1_part: str) -> Figure:
    """γ2 and γ1 of slow sweeps, with the sigmoid fitted to γ2."""
    rise = curves.first_rise(inputs.tables["mobility"])
    rise = rise[rise.lag > 0]
    if rise.empty:
        return style.placeholder()
    figure, panels = curves.by_pinscape(rise, r"mobility $\gamma$", ["period"], panel_height=3.5)
    for axes, rows in panels:
        for run, line in curves.styled_runs(axes, rows):
            line["label"] = rf"$\gamma_2$, {line['label']}"
            style.band(axes, run.lag, run.gamma2, run.gamma2_err, **line)
            fit = curves.fit_of(inputs.tables["fits"], run, "sigmoid")
            gamma = run.lag * math.nan if fit is None else sigmoid(run.lag, fit.alpha, fit.v_star)
            axes.plot(run.lag, gamma, "--", color=line["color"], linewidth=0.7, label=curves.fit_label(fit))
        curves.draw_gamma1(axes, rows, gamma1_drag, gamma1_part)
        axes.set(xlabel=style.LAG, xlim=(0, rows.lag.max()), ylim=(-0.05, 1.6))
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18))
        if _is_one_random_box(rows):
            note = "One box: errors and bands leave\nout the scatter between boxes."
            axes.text(0.04, 0.96, note, va="top", fontsize=7.5, transform=axes.transAxes)
    return figure


def _is_one_random_box(rows: pd.DataFrame) -> bool:
    return bool((rows.kind.isin(["gaussian", "lattice"]) & (rows.realisations == 1)).any())


def draw_crystal_to_glass(inputs: style.Inputs) -> Figure:
    """γ2 against the lag as a lattice is disordered, and the lags at which it rises."""
    rise, landmarks = curves.first_rise(inputs.tables["mobility"]), inputs.tables["landmarks"]
    lattices = rise[rise.kind == "lattice"]
    if lattices.empty:
        return style.placeholder("Nothing to draw: no study that lists this figure sweeps a lattice.")
    varied = [name for name in _DISORDER if lattices[name].nunique() > 1] or ["jitter"]
    figure, panels = style.new_figure(len(varied), 2, panel_height=2.4, sharey="row")
    for disorder, above, below in zip(varied, panels, panels[len(varied) :], strict=False):
        # Each kind of disorder is followed where the other is least.
        (other,) = set(_DISORDER) - {disorder}
        rows = lattices[lattices[other] == lattices[other].min()]
        _draw_curves(above, rows, disorder)
        _draw_landmarks(below, landmarks[landmarks.run.isin(rows.run)], disorder)
        title = [", ".join(rows.lattice.unique()), curves.shared(rows, ["drag", "period"])]
        above.set_title(", ".join(filter(None, title)))
    panels[0].set_ylabel(r"$\gamma_2$")
    panels[len(varied)].set_ylabel(style.LAG)
    return figure


def _draw_curves(axes: Axes, table: pd.DataFrame, disorder: str) -> None:
    runs = [rows for _, rows in table.groupby([disorder, "run"])][: curves.MAX_CURVES]
    others = [name for name in curves.varying(table) if name != "pinscape"]
    if table.pinscape.nunique() > table[disorder].nunique():
        others.insert(0, "pinscape")
    for index, run in enumerate(runs):
        label = ", ".join(filter(None, [f"{run[disorder].iloc[0]:g}", curves.label(run, others)]))
        style.band(
            axes, run.lag, run.gamma2, run.gamma2_err, color=style.shade(index, len(runs)), label=label
        )
    axes.set(xlabel=style.LAG, ylim=(-0.03, 1.05))
    axes.legend(title=disorder, loc="lower right")


def _draw_landmarks(axes: Axes, table: pd.DataFrame, disorder: str) -> None:
    table = table.sort_values(disorder)
    joined = "-" if table[disorder].is_unique else "none"
    for name, (label, marker, colour) in _LANDMARKS.items():
        line = {"label": label, "marker": marker, "color": colour, "linestyle": joined}
        style.points(axes, table[disorder], table[name], table[f"{name}_err"], **line)
    axes.set_xlabel(_DISORDER[disorder])
    axes.legend(loc="upper left")
