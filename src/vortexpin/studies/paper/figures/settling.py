"""Where vortices come to rest at other drags than R = 1."""

from matplotlib.figure import Figure

from vortexpin.plotting import curves, style

_QUANTITIES = {
    "same_trap": ("share in the same trap", 1),
    "potential_change": (r"change in $\langle\Phi\rangle\ [\sigma v_0]$", 0),
}


def draw(inputs: style.Inputs) -> Figure:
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
