"""The distributions of sizes and of waiting times, with their likeliest laws."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vortexpin.analysis.crowds.distributions import survival
from vortexpin.analysis.crowds.trends import can_test_sizes
from vortexpin.plotting import curves, style

_LABELS = {"size": r"size $\Delta\Omega/\Omega_0$", "waiting_time": r"waiting time $[t_0]$"}


def draw(inputs: style.Inputs) -> Figure:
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
