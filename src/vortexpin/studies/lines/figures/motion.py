"""The figures of a line in motion."""

import numpy as np
from matplotlib.figure import Figure

from vortexpin.analysis.lines import kelvons
from vortexpin.plotting import style
from vortexpin.studies.lines.figures import marks

_SIDES = {
    "along": r"along the lag, $\mathbf{e}_2\ [\sigma]$",
    "across": r"across it, $\mathbf{e}_1\ [\sigma]$",
}
_COLOURS = ("black", style.BLUE, style.GREEN, style.ORANGE)

_MAX_COLUMNS = 5
_DASHES = {"rising": "-", "falling": (0, (1, 1))}

_FAST = 2.0
_CRUST_SIDES = (4.0, 15.0)  # in σ
_MARKERS = {"attractive": "o", "repulsive": "^"}

_PANELS = {
    "rigid_v0": r"rigid vortex's $v_0$ over $p^{2/3}$",
    "misfit": r"rms misfit in $\gamma_2$",
    "torque_ratio": r"$\gamma_1$, line over rigid",
}


def draw_shapes(inputs: style.Inputs) -> Figure:
    """A line among its nuclei, as it lets go and as it repins."""
    table = inputs.tables["line_shapes"]
    figure, panels = style.new_figure(2, 2, panel_height=2.1, sharex=True)
    for column, event in enumerate(("lets go", "repins")):
        rows = table[table.event == event]
        if rows.empty:
            style.note(panels[column], f"The line was not at rest at this end of the loop: it never {event}.")
            continue
        nuclei, first = rows[rows.part == "nuclei"], rows.iloc[0]
        for axes, (side, label) in zip(panels[column::2], _SIDES.items(), strict=True):
            axes.plot(nuclei.z, nuclei[side], "o", color=style.VERMILION, markersize=2, markeredgewidth=0)
            for frame, line in rows[rows.part == "line"].groupby("frame"):
                when = rf"$t={line.time.iloc[0] - first.time:.0f}\,t_0$"
                axes.plot(line.z, line[side], color=_COLOURS[frame], linewidth=0.9, label=when)
            axes.set_ylabel(label)
            axes.margins(x=0)
        panels[column].set_title(rf"{event} at $v={first.lag:.2g}\,v_0$")
        panels[column + 2].set_xlabel(r"$z\ [\ell]$")
        panels[column].margins(y=0.18)
        panels[column].legend(ncols=4, loc="upper center", columnspacing=0.8, handlelength=1.2)
    if len(table):
        first = table.iloc[0]
        figure.suptitle(
            rf"{first.sign} nuclei, $p={first.density:g}$, $\mathcal{{R}}={first.drag:g}$", fontsize=9
        )
    return figure


def draw_loops(inputs: style.Inputs) -> Figure:
    """γ2 and γ1 on both branches, in a column for each density."""
    table = inputs.tables["line_loops"]
    signs, every = sorted(set(table.sign)), np.unique(table.density)
    densities = every[np.unique(np.linspace(0, len(every) - 1, _MAX_COLUMNS).round().astype(int))]
    figure, panels = style.new_figure(len(densities), 2 * len(signs), panel_height=1.55, sharey="row")
    grid = np.reshape(np.array(panels), (len(signs), 2, len(densities)))
    for (row, column), upper in np.ndenumerate(grid[:, 0]):
        lower = grid[row, 1, column]
        own = table[(table.sign == signs[row]) & (table.density == densities[column])]
        for (drag, branch), rows in own.groupby(["drag", "branch"]):
            line = {"color": style.drag_colour(drag), "linestyle": _DASHES[branch], "linewidth": 0.9}
            style.band(upper, rows.lag, rows.gamma2, rows.gamma2_err, **line)
            style.band(lower, rows.lag, rows.gamma1, rows.gamma1_err, **line)
        upper.set(
            xscale="log", title=rf"{signs[row]}, $p={style.power(densities[column])}$", ylim=(-0.1, 1.3)
        )
        lower.set(xscale="log", yscale="log", ylim=(0.1, 2 * max(table.gamma1.max(), 1)), xlabel=style.LAG)
        for axes in (upper, lower):
            style.plain_log_axis(axes.xaxis, (1, 3))
            axes.tick_params(labelsize=7)
        upper.tick_params(labelbottom=False)
        if column == 0:
            upper.set_ylabel(r"$\gamma_2$")
            lower.set_ylabel(r"$\gamma_1$")
    keys = marks.drag_keys(table) + [style.key(name, linestyle=dashes) for name, dashes in _DASHES.items()]
    figure.legend(handles=keys, loc="outside lower center", ncols=6 if len(densities) > 1 else 3)
    if len(every) > len(densities):
        figure.suptitle(f"{len(densities)} of {len(every)} densities", color=style.GREY)
    return figure


def draw_drag(inputs: style.Inputs) -> Figure:
    """The nuclei's force on a fast line, beside three theories."""
    table = inputs.tables["line_steady"].query("held")
    figure, (left, right) = style.new_figure(2, panel_height=3.1)
    for (sign, drag), rows in table.groupby(["sign", "drag"]):
        mark = {
            "color": style.drag_colour(drag),
            "marker": _MARKERS[sign],
            "linestyle": "none",
            "markersize": 2.5,
        }
        theory, fast = kelvons.kelvon_force(1.0, drag, rows.speed), rows[rows.speed > _FAST]
        style.points(left, rows.speed, theory * rows.force_ratio, theory * rows.force_ratio_err, **mark)
        style.points(right, fast.heat, fast.force_ratio, fast.force_ratio_err, **mark)
    speeds = np.array([table.speed.min(), table.speed.max()])
    left.plot(speeds, kelvons.SECOND_ORDER / np.sqrt(speeds), color="black", label="second order")
    left.plot(speeds, kelvons.EPSTEIN_BAYM / np.sqrt(speeds), "--", color="black", label="Epstein & Baym")
    low, high = (kelvons.jones_prefactor(side) / np.sqrt(speeds) for side in _CRUST_SIDES)
    left.fill_between(speeds, low, high, color=style.GREY, alpha=0.2, linewidth=0, label="Jones")
    left.set(xscale="log", yscale="log", xlabel=r"speed $u\ [v_0]$", ylabel=r"force over $p\ [v_0]$")
    left.legend(loc="upper right")
    right.axhline(1, color="black")
    right.set(
        xscale="log", xlabel="second-order force over the bare drag's", ylabel="force over second order's"
    )
    right.set_ylim(bottom=0)
    signs = [style.key(sign, marker=_MARKERS[sign], linestyle="none") for sign in sorted(set(table.sign))]
    figure.legend(handles=marks.drag_keys(table) + signs, loc="outside lower center", ncols=6)
    return figure


def draw_rigid(inputs: style.Inputs) -> Figure:
    """The rigid vortex that is nearest to a line, and how near."""
    table = inputs.tables["line_rigid"]
    figure, panels = style.new_figure(3)
    for axes, (name, label) in zip(panels, _PANELS.items(), strict=True):
        for (sign, drag), rows in table.groupby(["sign", "drag"]):
            scale = rows.density ** (2 / 3) if name == "rigid_v0" else 1.0
            line = {"color": style.drag_colour(drag), "linestyle": marks.DASHES[sign]}
            style.points(axes, rows.density, rows[name] / scale, rows[f"{name}_err"] / scale, **line)
        axes.set(
            xscale="log", yscale="linear" if name == "misfit" else "log", xlabel=marks.DENSITY, ylabel=label
        )
    style.plain_log_axis(panels[0].yaxis)
    panels[1].set_ylim(bottom=0)
    signs = [style.key(sign, linestyle=marks.DASHES[sign]) for sign in sorted(set(table.sign))]
    figure.legend(handles=marks.drag_keys(table) + signs, loc="outside lower center", ncols=6)
    return figure
