"""The figures of a disc that spins down."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vortexpin.analysis.crowds.distributions import survival
from vortexpin.analysis.crowds.trends import can_test_sizes
from vortexpin.plotting import curves, style

_LABELS = {"size": r"size $\Delta\Omega/\Omega_0$", "waiting_time": r"waiting time $[t_0]$"}


def draw_spin(inputs: style.Inputs) -> Figure:
    """The spins of container and fluid against time."""
    table = inputs.tables["spin"]
    if table.empty:
        return style.placeholder()
    figure, panels = curves.by_pinscape(table[table.realisation == 0], r"$\Omega/\Omega_0$")
    for axes, rows in panels:
        runs = [run for _, run in rows.groupby("run", sort=False)][: curves.MAX_CURVES]
        for index, run in enumerate(runs):
            colour, first = style.PALETTE[index % len(style.PALETTE)], run.spin.iloc[0] or 1
            label = curves.label(run, curves.varying(rows) or ["strength"])
            axes.plot(run.time, run.spin / first, color=colour, linewidth=0.8, label=label)
            axes.plot(run.time, run.fluid_spin / first, color=colour, linewidth=0.8, linestyle=":")
        axes.set_xlabel(r"time $[t_0]$")
    panels[0][0].legend()
    return figure


def draw_statistics(inputs: style.Inputs) -> Figure:
    """The distributions of sizes and of waiting times, with their likeliest laws."""
    table, fits = inputs.tables["glitches"], inputs.tables["glitch_fits"]
    table = table[table.steady]
    if table.empty:
        return style.placeholder("No glitch came after the transient. Run for longer, or spin down faster.")
    groups = [rows for _, rows in table.groupby("strength")][:4]
    figure, panels = style.new_figure(2, len(groups), panel_height=2.4, sharey=True, sharex="col")
    for row, rows in enumerate(groups):
        runs = [run for _, run in rows.groupby(["pinscape", "run"], sort=False)][: len(style.PALETTE)]
        for axes, quantity in zip(panels[2 * row :], _LABELS, strict=False):
            for run, colour in zip(runs, style.PALETTE, strict=False):
                own = fits[
                    (fits.run == run.run.iloc[0]) & (fits.quantity == quantity) & (fits["range"] == "all")
                ]
                if quantity == "size" and not can_test_sizes(run.moved):
                    own = own[:0]
                _curve(
                    axes, run[quantity], own, colour, curves.label(run, curves.varying(rows) or ["pinscape"])
                )
            axes.set(xlabel=_LABELS[quantity], title=curves.label(rows, ["strength"]))
            axes.legend(loc="lower left")
        panels[2 * row].set(ylabel="share above", ylim=(0.5 / table.groupby("run").size().max(), 1.3))
    return figure


def _curve(axes: Axes, values: pd.Series, fits: pd.DataFrame, colour: str, label: str) -> None:
    x = np.sort(values.dropna())
    if len(fits):
        best = fits.loc[fits.log_likelihood.idxmax()]
        label += f": {best.law}"
        grid = np.geomspace(x[0], x[-1], 100)
        axes.plot(grid, survival(best)(grid), color=colour, linewidth=0.5)
    axes.loglog(x, np.arange(len(x), 0, -1) / max(len(x), 1), ".", markersize=2.5, color=colour, label=label)
