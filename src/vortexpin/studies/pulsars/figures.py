"""The range of pinning that each observation allows, and how the predictions depend on the star."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from vortexpin.plotting import style

_LAWS: dict[str, dict[str, Any]] = {
    "linear": {"color": style.ORANGE, "marker": "<"},
    "periodic": {"color": style.VERMILION, "marker": "D"},
    "rigid": {"color": style.BLUE, "marker": "o"},
    "rigid_repulsive": {"color": style.PURPLE, "marker": "^"},
    "line": {"color": style.GREEN, "marker": "s"},
}
_NAMES = {
    "largest_glitch": "largest glitch",
    "activity": "activity",
    "recovery_time": "recovery time",
    "heating": "heating",
}
_AXES = {
    "largest_glitch": r"largest glitch $\Delta\nu/\nu$",
    "activity": "activity",
    "recovery_time": "recovery time [d]",
    "heating": "heating $J$ [erg s]",
}
_BAND = "#d4d4d4"


def allowed_pinning(inputs: style.Inputs) -> Figure:
    scan, laws = inputs.tables["pulsar_scan"], inputs.tables["pulsar_predictions"].query("case == 'standard'")
    keys = ["observation", "pulsar"]
    rows = sorted(dict.fromkeys(map(tuple, scan[keys].to_numpy())), key=lambda row: [*_NAMES].index(row[0]))
    places = {row: n + 1.4 * [*_NAMES].index(row[0]) for n, row in enumerate(rows)}
    figure, panels = style.new_figure(2, panel_height=1.4 + 0.15 * len(rows), sharex=True, sharey=True)
    left, right = scan["mean_lag"].quantile(0.05), scan.groupby(keys)["mean_lag"].max().median()
    for axes, (entrainment, scanned) in zip(panels, scan.groupby("entrainment", sort=False), strict=False):
        for key, own in scanned.groupby(keys):
            for low, high in _allowed_ranges(own):
                axes.barh(places[key], high - low, 0.75, low, color=_BAND)
        for row in laws[laws["entrainment"] == entrainment].itertuples():
            offset = 0.12 * ([*_LAWS].index(row.law) - 2) * (row.law != "linear")
            place, fill = places[row.observation, row.pulsar] + offset, _fill(row.verdict == "allowed")
            axes.plot(max(row.mean_lag, 1.2 * left), place, **_LAWS[row.law], **fill)
        title = (
            "without entrainment" if entrainment == "0" else f"with entrainment ({style.plain(entrainment)})"
        )
        axes.set(
            xscale="log", xlim=(left, right), title=title, xlabel="mean lag that the pinning holds [rad/s]"
        )
        axes.tick_params(axis="y", length=0)
    headings = {min(y for key, y in places.items() if key[0] == name) - 1.1: name for name, _ in places}
    labels = [*(style.plain(pulsar) for _, pulsar in places), *(_NAMES[name] for name in headings.values())]
    panels[0].set_yticks([*places.values(), *headings], labels, fontsize=7.5)
    for label in panels[0].get_yticklabels()[len(places) :]:
        label.set_fontweight("bold")
    panels[0].set_ylim(max(places.values()) + 1, -2)
    _legend(figure, laws["law"].unique())
    return figure


def variations(inputs: style.Inputs) -> Figure:
    table = inputs.tables["pulsar_predictions"]
    first = table["pulsar"].iloc[0]
    table = table[(table["pulsar"] == first) | (table["observation"] == "heating")]
    if (table["law"] != "linear").any():
        table = table[table["law"] != "linear"]
    cases = list(table["case"].unique())
    figure, panels = style.new_figure(4, panel_height=1.2 + 0.25 * len(cases), sharey=True)
    for axes, (name, label) in zip(panels, _AXES.items(), strict=True):
        axes.set_xlabel(label)
        if (own := table[table["observation"] == name]).empty:
            style.note(axes, "Not observed.")
            continue
        for row in own.itertuples():
            place = cases.index(row.case) + 0.16 * ([*_LAWS].index(row.law) - 2.5)
            axes.plot(row.predicted, place, **_LAWS[row.law], **_fill(row.entrainment == "0"))
        least, most = own[["least", "most"]].iloc[0]
        style.log_axis(axes, [*own["predicted"], *[least] * bool(least > 0)])
        axes.axvspan(least, min(most, axes.get_xlim()[1]), color=_BAND, linewidth=0)
        if name == "activity" and np.ptp(np.log10(axes.get_xlim())) < 2:
            style.plain_log_axis(axes.xaxis, (1, 3))
        axes.set_title(style.plain(own["pulsar"].iloc[0]))
        axes.tick_params(axis="y", length=0)
    panels[0].set_yticks(range(len(cases)), list(map(style.plain, cases)), fontsize=7.5)
    panels[0].set_ylim(len(cases) - 0.4, -0.6)
    _legend(figure, table["law"].unique())
    return figure


def _allowed_ranges(scan: Any) -> list[tuple[float, float]]:
    """Of the mean lag, with power laws between the strengths. One that reaches an end of the scan goes on."""
    strengths, (least, most) = np.log(scan["strength"]), scan[["least", "most"]].iloc[0]
    finer = np.linspace(strengths.min(), strengths.max(), 2000)
    lags, values = (
        np.exp(np.interp(finer, strengths, np.log(scan[name]))) for name in ("mean_lag", "predicted")
    )
    lags[[0, -1]] *= 1e-3, 1e3
    changes = np.flatnonzero(np.diff(np.r_[0, (least <= values) & (values <= most), 0]))
    return [(lags[first], lags[last - 1]) for first, last in changes.reshape(-1, 2)]


def _fill(is_filled: bool) -> dict[str, Any]:
    return {"fillstyle": "full" if is_filled else "none", "markeredgewidth": 0.7}


def _legend(figure: Figure, laws: Any) -> None:
    keys = [style.key(law.replace("_", ", "), linestyle="", **_LAWS[law]) for law in laws]
    figure.legend(handles=keys, loc="outside upper center", ncols=len(keys))
