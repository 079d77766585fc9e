"""Sweeps of one R·T fall on one curve, and its half point rises with log(R·T)."""

from matplotlib.figure import Figure

from vortexpin.analysis import scans
from vortexpin.figures import curves, style

MAX_PINSCAPES = 3


def draw(inputs: style.Inputs) -> Figure:
    table = scans.collapse(inputs.tables)
    if table.empty:
        return style.placeholder()
    rise = curves.first_rise(inputs.tables["mobility"])
    pinscapes = list(table.groupby("pinscape"))[:MAX_PINSCAPES]
    figure, (*panels, summary) = style.new_figure(len(pinscapes) + 1, panel_height=3.0)
    keys = {}
    for axes, marker, (name, runs) in zip(panels, style.MARKERS, pinscapes, strict=False):
        for drag, same_drag in runs.groupby("drag"):
            colour = style.drag_colour(same_drag.drag.iloc[0])
            keys[drag] = style.key(curves.label(same_drag, ["drag"]), color=colour)
            for run in same_drag.run:
                curve = rise[(rise.run == run) & (rise.pinscape == name)]
                style.band(axes, curve.lag, curve.gamma2, curve.gamma2_err, color=colour, linewidth=0.7)
            half_point = same_drag.drag_period, same_drag.half_point, same_drag.half_point_err
            style.points(summary, *half_point, color=colour, marker=marker, fillstyle="none", linewidth=0)
        for _, run in runs.drop_duplicates("drag_period").dropna(subset="half_point").iterrows():
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}
            text = f"${style.power(run.drag_period)}$"
            axes.text(run.half_point, 0.5, text, ha="center", va="center", fontsize=7, bbox=box)
        axes.set(xlabel=style.LAG, xlim=(0, rise.lag.max()), ylim=(-0.05, 1.1))
        axes.set_title(rf"{style.plain(name)}, marked by $\mathcal{{R}}\,T$")
        summary.plot([], [], marker, color="black", fillstyle="none", label=style.plain(name))
    panels[0].set_ylabel(r"$\gamma_2$")
    summary.set(xlabel=style.DRAG_PERIOD, ylabel=style.HALF_POINT)
    style.log_axis(summary, table.drag_period)
    summary.legend(loc="upper left")
    figure.legend(handles=[keys[drag] for drag in sorted(keys)[::-1]], loc="outside lower center", ncols=6)
    return figure
