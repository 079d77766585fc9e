"""Figures of a glitch's fit: the models over the data, and each law's posterior beside its prior."""

import zlib
from collections.abc import Mapping, Sequence

import corner
import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from vortexpin.plotting import style

COLOURS = {
    "step": style.GREY,
    "linear": style.ORANGE,
    "rigid": style.BLUE,
    "rigid_repulsive": style.SKY,
    "line": style.GREEN,
}
_LABELS = {
    "glitch_size": r"$\log_{10}\Delta\nu/\nu$",
    "drag": r"$\log_{10}\mathcal{R}$",
    "core_friction": r"$\log_{10}\mathcal{B}_{\rm core}$",
    "white_factor": r"$\log_{10}$ white factor",
    "red_amplitude": r"$\log_{10}$ red rms [s]",
    "red_timescale": r"$\log_{10}$ red time [s]",
}
_POINTS = 60
_NEAR = 0.1  # of the time after the glitch


def fit_over_data(curves: pd.DataFrame, evidence: pd.DataFrame) -> Figure:
    """All of the data; those near the glitch; and below each, what the best law leaves."""
    figure, panels = style.new_figure(2, 2, panel_height=2.3, sharex="col", height_ratios=(3, 2))
    best = curves[curves["law"] == evidence["law"][evidence["log_evidence"].idxmax()]]
    reach = max(_NEAR * best["time"].max(), np.sort(best["time"].abs())[min(9, len(best) - 1)])
    for top, bottom, span in ((panels[0], panels[2], np.inf), (panels[1], panels[3], reach)):
        shown = best[best["time"].between(-span / 2, span)]
        _means(top, shown, shown["residual"])
        _means(bottom, shown, shown["residual"] - shown["median"])
        for law, factor in zip(evidence["law"], evidence["log_bayes_factor"], strict=True):
            rows = curves[(curves["law"] == law) & curves["time"].between(-span / 2, span)]
            for axes, base in ((top, 0), (bottom, shown["median"].to_numpy())):
                low, median, high = (1e3 * (rows[name] - base) for name in ("low", "median", "high"))
                label = f"{law.replace('_', ', ')}: ln Z {factor:+.1f}".replace("-", "−")
                axes.plot(rows["time"], median, color=_colour(law), label=label, zorder=3)
                axes.fill_between(rows["time"], low, high, color=_colour(law), alpha=0.2, linewidth=0)
        bottom.set_xlabel("time since the glitch [s]")
    panels[0].set_ylabel("residual [ms]")
    panels[2].set_ylabel(f"minus the {best['law'].iloc[0].replace('_', ', ')} law [ms]")
    panels[0].legend(title="relative to the best", title_fontsize=7.5)
    return figure


def corner_plot(posterior: pd.DataFrame, priors: Mapping[str, Sequence[float]]) -> Figure:
    """One law's. Parameters span their whole priors, unless the data narrow them thirtyfold."""
    law, samples = posterior["law"].iloc[0], np.log10(posterior[list(priors)].to_numpy())
    whole = np.log10(list(priors.values()))
    seen = np.column_stack([samples.min(axis=0), samples.max(axis=0) + 1e-9])
    ranges = np.where(np.diff(seen) < np.diff(whole) / 30, seen, whole)
    count = len(priors)
    figure = Figure(figsize=(style.PAGE_WIDTH, style.PAGE_WIDTH))
    figure.subplots(count, count)
    corner.corner(
        samples,
        fig=figure,
        range=ranges,
        bins=30,
        smooth=0.7,
        labels=[_LABELS[name] for name in priors],
        color=_colour(law),
        levels=(0.5, 0.9),
        plot_datapoints=False,
        hist_kwargs={"density": True},
        max_n_ticks=4,
        labelpad=0.12,
        quiet=True,
    )
    for axes, (least, most) in zip(figure.axes[:: count + 1], whole, strict=True):
        axes.plot([least, most], [1 / (most - least)] * 2, color="black", linestyle="--", scalex=False)
    keys = [
        style.key("posterior, with contours of 50 and 90%", color=_colour(law)),
        style.key("prior", linestyle="--"),
    ]
    figure.legend(handles=keys, title=f"{law.replace('_', ', ')} law", loc="upper right", fontsize=9)
    figure.subplots_adjust(left=0.12, bottom=0.12)
    return figure


def _means(axes: Axes, rows: pd.DataFrame, values: pd.Series) -> None:
    """Weighted means, in up to some sixty bins. Their bars hold only the stated errors."""
    times, weights = rows["time"].to_numpy(), rows["error"].to_numpy() ** -2
    place = np.arange(len(times))
    if len(times) > 2 * _POINTS:
        place = np.unique(np.floor(times * _POINTS / np.ptp(times)), return_inverse=True)[1]
    total = np.bincount(place, weights)
    time, mean = (np.bincount(place, weights * each) / total for each in (times, values.to_numpy()))
    style.points(
        axes, time, 1e3 * mean, 1e3 * total**-0.5, color="black", linestyle="", markersize=2, capsize=0
    )


def _colour(law: str) -> str:
    """Any other law's follows from its name, so that it is the same in every figure."""
    return COLOURS.get(law) or to_hex(colormaps["Dark2"](zlib.crc32(law.encode()) % 7))
