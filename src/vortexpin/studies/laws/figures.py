"""The figures that put the rigid vortex in a crust's units."""

import textwrap
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from vortexpin.plotting import style

_NAMES = {"energy": "pinning energy", "force": "force per length"}

_LOOK = {"energy": {"color": style.VERMILION, "marker": "o"}, "force": {"color": style.BLUE, "marker": "s"}}

_DASHES = {"energy": "-", "force": "--"}
_LAG = r"lag $v$ [cm s$^{-1}$]"
_LIMIT: dict[str, Any] = {"marker": "x", "linestyle": "", "markersize": 5}
_MOST_ZONES_NAMED = 12


def estimate_label(rows: pd.DataFrame) -> str:
    """The legend's name for an estimate of v0, with whatever the crust table holds against it."""
    label = rf"{_NAMES[rows['estimate'].iloc[0]]}, $\beta={rows['beta'].iloc[0]}$"
    caveats = textwrap.shorten("; ".join(sorted(set(rows["caveat"]) - {""})), 40, placeholder=" ...")
    return f"{label} ({style.plain(caveats)})" if caveats else label


def draw_crust_units(inputs: style.Inputs) -> Figure:
    """v0 and t0 through the inner crust, by each estimate that the crust table allows."""
    figure, (speed, time) = style.new_figure(rows=2, panel_height=2.3, sharex=True)
    zones = inputs.tables["crust"].sort_values("baryon_density")
    for (estimate, beta), rows in zones.groupby(["estimate", "beta"]):
        line = _LOOK[estimate] | {"linestyle": "-" if beta == 3 else "--"}
        speed.loglog(rows["baryon_density"], rows["v0"], label=estimate_label(rows), **line)
        time.loglog(rows["baryon_density"], rows["t0"], **line)
    speed.set_ylabel(r"$v_0$ [cm s$^{-1}$]")
    time.set(xlabel=r"baryon density $m_n n_b$ [g cm$^{-3}$]", ylabel=r"$t_0$ [s]")
    figure.legend(loc="outside upper center")
    return figure


def draw_zone_laws(inputs: style.Inputs) -> Figure:
    """The friction law of each crust zone, in cgs."""
    laws = inputs.tables["laws"].reset_index(drop=True)
    zones = list(laws["zone"].unique())
    colours = {
        zone: style.PALETTE[k] if len(zones) <= len(style.PALETTE) else style.shade(k, len(zones))
        for k, zone in enumerate(zones)
    }
    count = laws["pinscape"].nunique()
    figure, panels = style.new_figure(2, count, panel_height=2.1 + 0.9 / count, sharex="col")
    for (pinscape, rows), mobility, force in zip(
        laws.groupby("pinscape"), panels[::2], panels[1::2], strict=True
    ):
        for (zone, estimate), law in rows[rows["lag"] > 0].groupby(["zone", "estimate"]):
            line = {"color": colours[zone], "linestyle": _DASHES[estimate]}
            size, beyond = law["lag"] / law["v0"], law[law["lag"] >= law["limit_lag"]].head(1)
            style.band(mobility, size, law["gamma2"], law["gamma2_err"], **line)
            style.band(force, law["lag"], -law["force2"], law["force2_err"], **line)
            mobility.plot(size[beyond.index], beyond["gamma2"], color=colours[zone], **_LIMIT)
            force.plot(beyond["lag"], -beyond["force2"], color=colours[zone], **_LIMIT)
        first = rows.iloc[0]
        rate = rf"{first['branch']} by $v_0$ in ${style.power(first['timescale'])}$ s"
        mobility.set(
            ylabel=r"$\gamma_2$",
            title="periodic, every zone" if pinscape == "periodic" else f"{pinscape}, {rate}",
        )
        force.set(yscale="log", ylabel=r"friction along $-\mathbf{e}_2$ [dyn cm$^{-1}$]")
        largest = -rows.groupby(["zone", "estimate"])["force2"].min()
        force.set_ylim(1e-3 * largest.min(), 3 * largest.max())
    moving = (laws["lag"] / laws["v0"])[laws["gamma2"].between(1e-3, 0.999)]
    panels[-2].set(xlabel=style.LAG, xlim=(max(moving.min() - 0.5, 0), moving.max() + 0.5))
    panels[-1].set(xlabel=_LAG, xscale="log", xlim=(0.7 * laws["v0"].min(), 1.3 * laws["lag"].max()))
    named = zones[:: -(-len(zones) // _MOST_ZONES_NAMED)]
    keys = [style.key(f"zone {style.plain(zone[:20])}", color=colours[zone]) for zone in named]
    figure.legend(handles=keys, loc="outside upper center", ncols=6)
    keys = [
        style.key(estimate_label(rows), linestyle=_DASHES[name]) for name, rows in laws.groupby("estimate")
    ]
    if laws["limit_lag"].notna().any():
        keys.append(style.key("limit of the model", **_LIMIT))
    figure.legend(handles=keys, loc="outside lower center", ncols=3)
    return figure
