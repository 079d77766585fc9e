"""Measured against exact correlation functions, of the potential and of the force."""

import numpy as np
from matplotlib.figure import Figure

from vortexpin.pinscapes.landscape import Landscape
from vortexpin.pinscapes.tables import statistics
from vortexpin.plotting import curves, style

_NAMES = {
    "potential": r"$C\ [\sigma^2 v_0^2]$",
    "force_xx": r"$D_{xx}\ [v_0^2]$",
    "force_yy": r"$D_{yy}\ [v_0^2]$",
}


def draw(inputs: style.Inputs) -> Figure:
    if not inputs.pinscapes:
        return style.placeholder("Nothing to draw: the config has no Gaussian or periodic pinscape.")
    figure, panels = style.new_figure(len(inputs.pinscapes), sharey=True)
    fine, coarse = (np.outer(np.linspace(0, 9, count), [1, 0]) for count in (200, 19))
    for axes, (name, scape) in zip(panels, inputs.pinscapes.items(), strict=True):
        measured = statistics.measured_correlations(scape, coarse)
        exact = _exact(scape, fine)
        periodic = scape.parameters.get("kind") == "periodic"
        for index, (column, label) in enumerate(_NAMES.items()):
            colour = style.OTHER_COLOURS[index]
            if column in exact:
                axes.plot(fine[:, 0], exact[column], style.DASHES[index], color=colour, linewidth=0.8)
            # The errors measure a pinscape's own randomness, of which a periodic one has none.
            error = measured[f"{column}_err"] * (not periodic)
            marks = {"marker": style.MARKERS[index], "linestyle": "", "fillstyle": "none"}
            style.points(axes, measured.z1, measured[column], error, color=colour, label=label, **marks)
        axes.axhline(0, color=style.GREY, linewidth=0.4)
        axes.set(xlabel=r"separation along $x$, $z\ [\sigma]$", title=style.plain(name))
    panels[0].set_ylabel("correlation")
    curves.legend_below(figure)
    return figure


def _exact(scape: Landscape, separations: np.ndarray) -> dict[str, np.ndarray]:
    # In units of σ and v0, Φ0² n_P = 1/π for any σ/l_P, so the defaults serve every Gaussian pinscape.
    laws = {
        "gaussian": (statistics.gaussian_correlation, statistics.gaussian_force_correlation),
        "periodic": (statistics.periodic_correlation, statistics.periodic_force_correlation),
    }.get(scape.parameters.get("kind", ""))
    if laws is None:
        return {}
    potential, force = laws[0](separations), laws[1](separations)
    return {"potential": potential, "force_xx": force[:, 0, 0], "force_yy": force[:, 1, 1]}
