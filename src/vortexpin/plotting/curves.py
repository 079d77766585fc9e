"""From a table of many runs to panels, line styles and labels that tell the runs apart."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vortexpin.plotting import style

# Beyond these a figure cannot be read. It says how much it leaves out.
MAX_PANELS, MAX_CURVES = 9, 12

_LABELS: dict[str, Callable[[Any], str]] = {
    "pinscape": style.plain,
    "drag": lambda value: rf"$\mathcal{{R}}={style.power(value)}$",
    "period": lambda value: "ramps and holds" if pd.isna(value) else rf"$T={style.power(value)}\,t_0$",
    "lag": lambda value: rf"$v={value:g}\,v_0$",
    "peak_lag": lambda value: "" if pd.isna(value) else rf"$v_\mathrm{{max}}={value:g}\,v_0$",
    "vortices": lambda value: "" if pd.isna(value) else rf"$N={value:.0f}$",
    "target_error": lambda value: "" if pd.isna(value) else f"target error {value:g}",
    "temperature": lambda value: rf"$\Theta={value:g}$",
    "direction": lambda value: "all directions" if pd.isna(value) else f"at {value:g}°",
    "method": lambda value: f"{value} method",
    "accuracy": lambda value: f"accuracy ${style.power(value)}$",
    "step": lambda value: "step by rule" if pd.isna(value) else rf"$\delta t={value:g}\,t_0$",
    "line_length": lambda value: "" if pd.isna(value) else rf"$L={value:g}\,\ell$",
    "node_spacing": lambda value: "" if pd.isna(value) else rf"$d={value:.3g}\,\ell$",
    "strength": lambda value: "" if pd.isna(value) else rf"$g={style.power(value)}$",
    "screening": lambda value: "" if pd.isna(value) else rf"$\lambda={value:g}\,\sigma$",
    "spin_down_rate": lambda value: rf"$|\dot\Omega|={style.power(value)}$",
    "shortcuts": lambda value: "shortcuts" if value else "no shortcuts",
}


def label(rows: pd.DataFrame, columns: Sequence[str]) -> str:
    """The first row's values of `columns`, in words and symbols."""
    return ", ".join(filter(None, (_LABELS[column](_setting(rows, column).iloc[0]) for column in columns)))


def _setting(table: pd.DataFrame, name: str) -> pd.Series:
    """With a target error, the number of vortices is a result and not a setting."""
    if name == "vortices" and "target_error" in table:
        return table[name].where(table["target_error"].isna())
    return table[name]


def varying(table: pd.DataFrame) -> list[str]:
    """The settings in which a table's runs differ."""
    settings = [name for name in _LABELS if name in table and (name != "lag" or "speed" in table)]
    return [name for name in settings if _setting(table, name).nunique(dropna=False) > 1]


def shared(table: pd.DataFrame, columns: Sequence[str]) -> str:
    """The label of those of `columns` in which all runs agree, for a title."""
    return label(table, [name for name in columns if name in table and name not in varying(table)])


def first_rise(mobility: pd.DataFrame) -> pd.DataFrame:
    """The first quarter cycle, or ramp, of each run."""
    return mobility[mobility.segment == 0]


def by_pinscape(
    table: pd.DataFrame, ylabel: str, title: Sequence[str] = (), **layout: Any
) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]]]:
    """A figure with a panel for each pinscape, all on one y axis, and each panel's rows."""
    groups = [rows for _, rows in table.groupby("pinscape", sort=False)]
    shown = groups[:MAX_PANELS]
    columns = min(len(shown), 3)
    figure, axes = style.new_figure(columns, math.ceil(len(shown) / columns), sharey=True, **layout)
    for panel in axes[len(shown) :]:
        panel.remove()
    for panel in axes[::columns]:
        panel.set_ylabel(ylabel)
    for panel, rows in zip(axes, shown, strict=False):
        panel.set_title(shared(rows, ["pinscape", *title]))
    if len(groups) > len(shown):
        figure.suptitle(f"The first {len(shown)} of {len(groups)} pinscapes", color=style.GREY)
    return figure, list(zip(axes, shown, strict=False))


def styled_runs(axes: Axes, table: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """Each run's rows and its line: the colour of its drag, and dashes for whatever else differs.

    Where that would not tell the runs apart, each gets a colour of its own.
    """
    differing = varying(table)
    others = [name for name in differing if name != "drag"]
    runs = [rows for _, rows in table.groupby(["pinscape", "run"], sort=False)]
    runs.sort(key=lambda rows: -rows.drag.iloc[0])
    if len(runs) > MAX_CURVES:
        text = f"{MAX_CURVES} of {len(runs)} runs"
        axes.text(0.97, 0.5, text, ha="right", color=style.GREY, transform=axes.transAxes)
        runs = [runs[index] for index in np.linspace(0, len(runs) - 1, MAX_CURVES).round().astype(int)]
    variants = list(dict.fromkeys(label(rows, others) for rows in runs))
    lines = []
    for rows in runs:
        variant = variants.index(label(rows, others))
        shade = variant if "drag" not in differing else 0
        colour = style.darkened_drag_colour(rows.drag.iloc[0], shade, len(variants))
        lines.append({"color": colour, "linestyle": style.DASHES[variant % len(style.DASHES)]})
    has_too_few_dashes = "drag" not in differing and len(variants) > len(style.DASHES)
    if has_too_few_dashes or any(style.look_alike(*pair) for pair in combinations(lines, 2)):
        lines = [
            {"color": colour, "linestyle": dashes} for dashes in style.DASHES for colour in style.PALETTE
        ]
    for rows, line in zip(runs, lines, strict=False):
        yield rows, line | {"label": label(rows, differing or ["drag"])}


def fit_of(fits: pd.DataFrame, run: pd.DataFrame, model: str) -> pd.Series | None:
    """A run's fit of `model` to γ2, if it could be made."""
    rows = fits[(fits.run == run.run.iloc[0]) & (fits.model == model) & (fits.quantity == "gamma2")]
    return next((fit for _, fit in rows.iterrows() if fit.status == "ok"), None)


def with_error(value: float, error: float) -> str:
    """A value with the error of its last digits: 2.53(4)."""
    if not (math.isfinite(error) and error > 0):
        return f"{value:.3g}"
    decimals = min(max(0, -math.floor(math.log10(error / 2))), 4)
    digits = f"{error:.{decimals}f}" if error >= 1 else f"{max(1, round(error * 10**decimals))}"
    return f"{value:.{decimals}f}({digits})"


def fit_label(fit: pd.Series | None) -> str:
    if fit is None:
        return "no fit"
    alpha, v_star = with_error(fit.alpha, fit.alpha_err), with_error(fit.v_star, fit.v_star_err)
    return rf"$\alpha={alpha}$" + ("" if fit.model == "threshold" else rf", $v^*={v_star}\,v_0$")


def draw_gamma1(axes: Axes, rise: pd.DataFrame, drag: float, part: str) -> None:
    """γ1 of the run whose drag is nearest to `drag`, thin and dotted beside the curves of γ2."""
    damped = rise[rise.drag > 0]
    if damped.empty:
        return
    nearest = damped.run.iloc[int(np.argmin(np.abs(np.log(damped.drag / drag))))]
    rows = damped[damped.run == nearest]
    column, name = ("gamma1", "") if part == "whole" else ("gamma1_dissipative", " (dissipative)")
    line = {"color": style.drag_colour(rows.drag.iloc[0]), "linestyle": (0, (1, 1)), "linewidth": 0.9}
    text = rf"$\gamma_1${name}, " + label(rows, ["drag"])
    style.band(axes, rows.lag, rows[column], rows[f"{column}_err"], label=text, **line)


def legend_below(figure: Figure, columns: int = 6) -> None:
    """One legend under all panels, each label once."""
    entries = {
        text: handle
        for axes in figure.axes
        for handle, text in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        fitting = max(1, int(figure.get_figwidth() / (0.5 + 0.03 * max(map(len, entries)))))
        figure.legend(
            entries.values(), entries.keys(), loc="outside lower center", ncols=min(columns, fitting)
        )
