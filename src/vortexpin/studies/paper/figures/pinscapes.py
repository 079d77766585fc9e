"""The figures of the pinning force, and of where it brings vortices to rest."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from vortexpin.plotting import curves, style

PIXELS = 400

_QUANTITIES = {
    "same_trap": ("share in the same trap", 1),
    "potential_change": (r"change in $\langle\Phi\rangle\ [\sigma v_0]$", 0),
}


def draw_both_components(inputs: style.Inputs, *, extent: float, colour_limit: float) -> Figure:
    return _draw_maps(inputs, ("y", "x"), extent, colour_limit)


def draw_one_component(inputs: style.Inputs, *, extent: float, colour_limit: float) -> Figure:
    return _draw_maps(inputs, ("x",), extent, colour_limit)


def _draw_maps(inputs: style.Inputs, components: Sequence[str], extent: float, colour_limit: float) -> Figure:
    """A panel for each of the `components`, "x" or "y", and a row for each pinscape."""
    if not inputs.pinscapes:
        return style.placeholder("Nothing to draw: the config has no pinscape of this kind.")
    height = 2.75 if len(components) == 1 else 3.15
    figure, panels = style.new_figure(len(components), len(inputs.pinscapes), panel_height=height)
    centres = (np.arange(PIXELS) + 0.5) * extent / PIXELS
    grid = np.stack(np.meshgrid(centres, centres), axis=-1)
    unused = iter(panels)
    for name, scape in inputs.pinscapes.items():
        force = scape.force(grid)
        for component, axes in zip(components, unused, strict=False):
            image = axes.imshow(
                force[..., "xy".index(component)],
                origin="lower",
                extent=(0, extent, 0, extent),
                cmap="RdBu_r",
                vmin=-colour_limit,
                vmax=colour_limit,
            )
            axes.set(xlabel=r"$x\ [\sigma]$", ylabel=r"$y\ [\sigma]$")
            axes.set_title(f"{style.plain(name)}: $f_{component}$")
    figure.colorbar(image, ax=panels, label=r"pinning force $[v_0]$", extend="both", shrink=0.9)
    return figure


def draw_force_histogram(inputs: style.Inputs, *, points: int, bins: int) -> Figure:
    """The distribution of one component of the force, beside the normal law of the same variance."""
    if not inputs.pinscapes:
        return style.placeholder("Nothing to draw: the config has no Gaussian or periodic pinscape.")
    figure, (axes,) = style.new_figure()
    edges = np.linspace(-3, 3, bins + 1)
    for (name, scape), colour in zip(inputs.pinscapes.items(), cycle(style.OTHER_COLOURS), strict=False):
        force = scape.force(np.random.default_rng(0).random((points, 2)) * scape.start_area)[:, 0]
        counts, _ = np.histogram(force, edges)
        density, error = np.array([counts, np.sqrt(counts)]) / (points * np.diff(edges))
        axes.stairs(density, edges, color=colour, linewidth=1.1, label=style.plain(name))
        axes.stairs(
            density + error, edges, baseline=density - error, fill=True, color=colour, alpha=0.3, lw=0
        )
    force = np.linspace(-3, 3, 300)
    axes.plot(force, np.exp(-(force**2)) / np.sqrt(np.pi), "k--", linewidth=0.9, label=r"normal, $v_0^2/2$")
    axes.set(xlabel=r"pinning force $f_x\ [v_0]$", ylabel=r"probability density $[1/v_0]$")
    axes.set(xlim=(-3, 3), ylim=(0, None))
    axes.legend(loc="upper right")
    return figure


def draw_settling(inputs: style.Inputs) -> Figure:
    """Where vortices come to rest at other drags than R = 1."""
    table = inputs.tables["settling"]
    figure, panels = style.new_figure(2)
    for axes, (column, (label, unchanged)) in zip(panels, _QUANTITIES.items(), strict=True):
        for index, (name, rows) in enumerate(table.groupby("pinscape")):
            look = {"color": style.OTHER_COLOURS[index], "marker": style.MARKERS[index]}
            style.points(
                axes, rows.drag, rows[column], rows[f"{column}_err"], label=style.plain(name), **look
            )
        axes.axhline(unchanged, color=style.GREY, linestyle="--", linewidth=0.7)
        axes.set(xlabel=r"drag $\mathcal{R}$", ylabel=label)
        style.log_axis(axes, table.drag)
    curves.legend_below(figure)
    return figure
