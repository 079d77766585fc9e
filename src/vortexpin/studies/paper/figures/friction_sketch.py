"""The mean Magnus force against the lag, for a sharp and for a smooth depinning."""

import numpy as np
from matplotlib.figure import Figure

from vortexpin.analysis.exact import magnus, sigmoid
from vortexpin.plotting import style


def draw(inputs: style.Inputs, *, drag: float, alpha: float) -> Figure:
    figure, (axes,) = style.new_figure()
    lag = np.linspace(1e-3, 3, 1200)
    for gamma, dashes in ((sigmoid(lag, alpha, 1.0), "-"), (np.heaviside(lag - 1, 1), "--")):
        for force, colour in zip(magnus(lag, drag, gamma, gamma), ("black", style.PURPLE), strict=True):
            axes.plot(lag, force, dashes, color=colour)
    keys = [
        style.key(r"$f_{M1}$, across the lag"),
        style.key(r"$f_{M2}$, along the lag", color=style.PURPLE),
        style.key(r"smooth $\gamma$", color=style.GREY),
        style.key(r"step $\gamma$", color=style.GREY, linestyle="--"),
    ]
    axes.legend(handles=keys, loc="upper right")
    axes.set(xlabel=r"lag $v\ [v^*]$", ylabel=r"mean Magnus force $[v^*]$", xlim=(0, 3))
    axes.set(ylim=(-0.02, 1.1 * max(1.0, axes.dataLim.y1)), title=rf"$\mathcal{{R}}={drag:g}$")
    return figure
