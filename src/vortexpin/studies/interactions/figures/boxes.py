"""The figures of interacting vortices in a periodic box."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from vortexpin.analysis.crowds.structure import defect_share, structure_factor
from vortexpin.plotting import curves, style
from vortexpin.plotting.movie import colours

_MOST_COLUMNS = 3

_MOST_CROWDS, _MOST_MODES = 3, 200


def draw_collective(inputs: style.Inputs) -> Figure:
    """Threshold and loop area against the interaction's strength."""
    landmarks, loops = inputs.tables["landmarks"], inputs.tables["loops"]
    if landmarks.empty:
        return style.placeholder()
    landmarks, loops = (table.assign(strength=table.get("strength", 0.0)) for table in (landmarks, loops))
    crowds = list(landmarks.groupby(["pinscape", "vortices"], sort=False).groups)[:_MOST_COLUMNS]
    figure, panels = style.new_figure(len(crowds), 2, panel_height=2.4, sharey="row")
    weakest = min(landmarks.strength[landmarks.strength > 0], default=1.0)
    shown = (
        (landmarks, "half_point", style.HALF_POINT),
        (loops[loops.half_cycle == 0], "area", r"loop area $[v_0^2]$"),
    )
    for row, (table, column, name) in enumerate(shown):
        for axes, (pinscape, vortices) in zip(panels[row * len(crowds) :], crowds, strict=False):
            own = table[(table.pinscape == pinscape) & (table.vortices == vortices)]
            keys = [key for key in curves.varying(own) if key != "strength"] or ["period"]
            lines = [rows.sort_values("strength") for _, rows in own.groupby(keys, dropna=False)]
            for index, rows in enumerate(lines):
                look = {"color": style.shade(index, len(lines)), "label": curves.label(rows, keys)}
                style.points(axes, rows.strength, rows[column], rows[f"{column}_err"], **look)
            axes.axhline(0, color=style.GREY, linewidth=0.5)
            axes.set_xscale("symlog", linthresh=weakest)
            axes.set_xlim(-0.3 * weakest, 2 * max(weakest, landmarks.strength.max()))
            title = "" if row else f"{style.plain(pinscape)}, $N={vortices}$"
            axes.set(xlabel=r"$g\ [\sigma v_0]$", title=title)
        panels[row * len(crowds)].set_ylabel(name)
    panels[0].legend()
    return figure


def draw_crowds(inputs: style.Inputs) -> Figure:
    """Pinned states and their structure factors, from the weakest interaction to the strongest."""
    table = inputs.tables["crowds"]
    densest = table.iloc[table.vortex_density.argmax()]
    table = table[(table.pinscape == densest.pinscape) & (table.vortices == densest.vortices)]
    crowds = [rows[: densest.vortices] for _, rows in table.groupby(["strength", "screening"], dropna=False)]
    crowds = [crowds[k] for k in np.unique(np.linspace(0, len(crowds) - 1, _MOST_CROWDS).round().astype(int))]
    figure, panels = style.new_figure(len(crowds), 2, panel_height=2.3, sharey="row")
    box = densest.side_x, densest.side_y
    largest = min(15 * densest.vortex_density**0.5, 2 * np.pi * _MOST_MODES / max(box))
    for rows, above, below in zip(crowds, panels, panels[len(crowds) :], strict=False):
        points = rows[["x", "y"]].to_numpy()
        above.scatter(rows.x, rows.y, c=colours(points, box), s=min(12, 2000 / len(points)), linewidths=0)
        title = f"{curves.label(rows, ['strength', 'screening'])}: {defect_share(points, box):.0%} defects"
        above.set(xlim=(0, box[0]), ylim=(0, box[1]), aspect=1, xlabel=r"$x\ [\sigma]$", title=title)
        grid = structure_factor(points, box, largest).pivot(
            index="ky", columns="kx", values="structure_factor"
        )
        scale = LogNorm(0.1, max(len(points), 2), clip=True)
        image = below.pcolormesh(grid.columns, grid.index, grid, norm=scale, cmap="cividis", rasterized=True)
        below.set(aspect=1, xlabel=r"$k_x\ [1/\sigma]$")
    panels[0].set_ylabel(r"$y\ [\sigma]$")
    panels[len(crowds)].set_ylabel(r"$k_y\ [1/\sigma]$")
    figure.colorbar(image, ax=panels[len(crowds) :], label=r"$S(\mathbf{k})$", shrink=0.9)
    return figure
