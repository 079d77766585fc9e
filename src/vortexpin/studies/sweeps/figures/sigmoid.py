"""γ2 and γ1 of slow sweeps, with the sigmoid fitted to γ2."""

import math

import pandas as pd
from matplotlib.figure import Figure

from vortexpin.analysis.shapes import sigmoid
from vortexpin.plotting import curves, style


def draw(inputs: style.Inputs, *, gamma1_drag: float, gamma1_part: str) -> Figure:
    rise = curves.first_rise(inputs.tables["mobility"])
    rise = rise[rise.lag > 0]
    if rise.empty:
        return style.placeholder()
    figure, panels = curves.by_pinscape(rise, ["period"], sharey=True, panel_height=3.5)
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
    for axes in figure.axes[::3]:
        axes.set_ylabel(r"mobility $\gamma$")
    return figure


def _is_one_random_box(rows: pd.DataFrame) -> bool:
    return bool((rows.kind.isin(["gaussian", "lattice"]) & (rows.realisations == 1)).any())
