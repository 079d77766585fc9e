"""The figures of traps and half points in a pinscape with no box."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vortexpin.plotting import style

_RATIOS = {
    "trap_density": ("traps", style.PURPLE, "o", -0.03),
    "capture_density": ("capture rate", "black", "s", 0.03),
}

_CURVES = 4
_LARGEST_DRAG = 0.1


def signs_of(table: pd.DataFrame) -> list[str]:
    return sorted(set(table.sign) - {""})


def by_width(table: pd.DataFrame, sign: str) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """The rows and the line of each σ/l_P of one sign, and of the Gaussian field, which has none."""
    groups = list(table[table.sign.isin([sign, ""])].groupby("sigma_over_lp"))
    for k, (ratio, rows) in enumerate(groups):
        label = "Gaussian field" if ratio == math.inf else rf"$\sigma/l_P = {ratio:g}$"
        dashes = "--" if ratio == math.inf else "-"
        yield rows, {"color": style.shade(k, len(groups)), "linestyle": dashes, "label": label}


def draw_trap_census(inputs: style.Inputs) -> Figure:
    """How rare strong traps are, and the importance sampling beside the plain census of a box."""
    table = inputs.tables["trap_census"]
    signs = signs_of(table)
    figure, panels = style.new_figure(len(signs), 2, panel_height=2.3, sharey="row")
    for sign, top, bottom in zip(signs, panels, panels[len(signs) :], strict=False):
        sampled = table[table.source == "sampled"]
        for rows, line in by_width(sampled, sign):
            top.plot(rows.lag, rows.trap_density, **line)
        boxes = table[(table.source == "box") & (table.sign == sign)]
        top.plot(
            boxes.lag,
            boxes.trap_density,
            "o",
            color="black",
            fillstyle="none",
            label="counted in a box",
        )
        top.set(yscale="log", xlabel=style.LAG, title=sign, xlim=(0, None))
        both = boxes.merge(sampled, on=["sign", "sigma_over_lp", "lag"], suffixes=("", "_sampled"))
        for name, (label, colour, marker, shift) in _RATIOS.items():
            ratio = both[name] / both[f"{name}_sampled"]
            error = (
                np.hypot(both[f"{name}_err"], ratio * both[f"{name}_err_sampled"]) / both[f"{name}_sampled"]
            )
            style.points(
                bottom, both.lag + shift, ratio, error, color=colour, marker=marker, linewidth=0, label=label
            )
        if both.empty:
            style.note(bottom, "No box of this pinscape was both counted and sampled.")
        bottom.axhline(1, color=style.GREY, linewidth=0.6)
        bottom.set(xlabel=style.LAG, ylim=(0, 2))
    panels[0].set(ylabel=r"traps $[\sigma^{-2}]$")
    panels[0].legend(loc="upper right")
    panels[len(signs)].set(ylabel="counted in a box / sampled")
    panels[len(signs)].legend(loc="upper left")
    return figure


def draw_half_points(inputs: style.Inputs) -> Figure:
    """The half point from the reach of direct runs to a pulsar's timescale, and the curves behind it."""
    halves, curves, direct = (inputs.tables[name] for name in ("half_points", "slow_limit", "landmarks"))
    signs = signs_of(halves)
    figure, panels = style.new_figure(len(signs), 2, panel_height=2.8, sharey="row")
    for sign, top, bottom in zip(signs, panels, panels[len(signs) :], strict=False):
        least = halves[halves.sign == sign].sigma_over_lp.min()
        for rows, line in by_width(halves[halves.branch == "rising"], sign):
            style.band(top, rows.drag_period, rows.half_point, rows.half_point_err, **line)
        own = halves[(halves.sign == sign) & (halves.sigma_over_lp == least)]
        falling = own[own.branch == "falling"]
        top.plot(falling.drag_period, falling.half_point, ":", color=style.shade(0, 2), label="falling lag")
        _draw_direct(top, direct[(direct.sign == sign) & (direct.sigma_over_lp == least)])
        top.set(xscale="log", xlim=(halves.drag_period.min() / 5, halves.drag_period.max() * 5))
        _draw_limits(top, own[own.branch == "rising"])
        top.set(xlabel=style.DRAG_PERIOD, title=f"{sign}: lines are inferred, markers simulated")
        _draw_curves(bottom, curves[(curves.sign == sign) & (curves.sigma_over_lp == least)])
        bottom.set(
            xlabel=style.LAG, title=rf"inferred, $\sigma/l_P = {least:g}$: rising, and falling (dotted)"
        )
    panels[0].set(ylabel=style.HALF_POINT, ylim=(0, None))
    # The last panel's curves rise least, and leave room for the legend.
    panels[len(signs) - 1].legend(*panels[0].get_legend_handles_labels(), loc="upper left")
    panels[len(signs)].set(ylabel=r"$\gamma_2$")
    return figure


def _draw_direct(axes: Axes, direct: pd.DataFrame) -> None:
    plain = (direct.temperature == 0) & direct.direction.isna() & (direct.drag <= _LARGEST_DRAG)
    runs = direct[plain & (direct.drag > 0)].dropna(subset=["half_point", "period"]).drop_duplicates("run")
    for k, (pins, rows) in enumerate(runs.groupby("pins", dropna=False)):
        marker = {"marker": style.MARKERS[k % len(style.MARKERS)], "linewidth": 0, "markerfacecolor": "none"}
        label = "direct, no box" if np.isnan(pins) else rf"direct, ${style.power(pins)}$ pins"
        if np.isnan(pins):
            marker |= {"marker": "o", "markerfacecolor": "black", "zorder": 5}
        drag_period = rows.drag * rows.period
        style.points(
            axes,
            drag_period,
            rows.half_point,
            rows.half_point_err,
            color="black",
            label=label,
            **marker,
        )


def _draw_limits(axes: Axes, halves: pd.DataFrame) -> None:
    """Shade the timescales at which the half point of the narrowest pins is beyond each limit of a star."""
    halves = halves.dropna(subset="half_point")
    excesses = {
        "flights pass the crust": halves.capture_distance / halves.thickness,
        "fewer traps than vortices": halves.vortex_density / halves.trap_density,
    }
    for text, excess in excesses.items():
        if excess.max() > 1:
            start = np.exp(np.interp(0, np.log(excess), np.log(halves.drag_period)))
            axes.axvspan(start, axes.get_xlim()[1], color="black", alpha=0.06, linewidth=0)
            where: dict[str, Any] = {
                "transform": axes.get_xaxis_transform(),
                "rotation": 90,
                "ha": "left",
                "va": "bottom",
            }
            axes.text(1.3 * start, 0.04, text, fontsize=6.5, color=style.GREY, **where)


def _draw_curves(axes: Axes, curves: pd.DataFrame) -> None:
    known = np.sort(curves.drag_period.unique())
    wanted = np.linspace(np.log(max(known[0], min(1e4, known[-1]))), np.log(known[-1]), _CURVES)
    chosen = np.unique(known[np.abs(np.log(known)[:, None] - wanted).argmin(axis=0)])
    for drag_period, colour in zip(chosen, style.OTHER_COLOURS, strict=False):
        rising, falling = (
            curves[(curves.drag_period == drag_period) & (curves.branch == branch)]
            for branch in ("rising", "falling")
        )
        label = rf"$\mathcal{{R}}\,T = {style.power(drag_period)}$"
        style.band(axes, rising.lag, rising.gamma2, rising.gamma2_err, color=colour, label=label)
        style.band(axes, falling.lag, falling.gamma2, falling.gamma2_err, color=colour, linestyle=":")
    axes.set(xlim=(0, curves.lag.max()), ylim=(-0.02, 1.3), yticks=np.linspace(0, 1, 6))
    axes.legend(loc="upper center", ncols=2, borderpad=0.2)
