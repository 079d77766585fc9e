"""Pinned states and their structure factors, from the weakest interaction to the strongest."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from vortexpin.analysis.crowds.structure import defect_share, structure_factor
from vortexpin.plotting import curves, style
from vortexpin.plotting.movie import colours

_MOST_COLUMNS, _MOST_MODES = 3, 200


def draw(inputs: style.Inputs) -> Figure:
    table = inputs.tables["crowds"]
    densest = table.iloc[table.vortex_density.argmax()]
    table = table[(table.pinscape == densest.pinscape) & (table.vortices == densest.vortices)]
    crowds = [rows[: densest.vortices] for _, rows in table.groupby(["strength", "screening"], dropna=False)]
    crowds = [
        crowds[k] for k in np.unique(np.linspace(0, len(crowds) - 1, _MOST_COLUMNS).round().astype(int))
    ]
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
