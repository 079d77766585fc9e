"""The nuclei's force on a fast line, beside three theories."""

import numpy as np
from matplotlib.figure import Figure

from vortexpin.analysis.lines import kelvons
from vortexpin.plotting import style
from vortexpin.studies.lines.figures import marks

_FAST = 2.0
_CRUST_SIDES = (4.0, 15.0)  # in σ
_MARKERS = {"attractive": "o", "repulsive": "^"}


def draw(inputs: style.Inputs) -> Figure:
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
