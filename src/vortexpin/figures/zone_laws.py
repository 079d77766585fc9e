"""The friction law of each crust zone, in cgs."""

from matplotlib.figure import Figure

from vortexpin.figures import style
from vortexpin.figures.estimates import estimate_label

_DASHES = {"energy": "-", "force": "--"}
_LAG = r"lag $v$ [cm s$^{-1}$]"
_MOST_ZONES_NAMED = 12


def draw(inputs: style.Inputs) -> Figure:
    laws = inputs.tables["laws"]
    zones = list(laws["zone"].unique())
    colours = {
        zone: style.PALETTE[k] if len(zones) <= len(style.PALETTE) else style.shade(k, len(zones))
        for k, zone in enumerate(zones)
    }
    figure, panels = style.new_figure(2, laws["pinscape"].nunique(), panel_height=2.5, sharex=True)
    for (pinscape, rows), mobility, force in zip(
        laws.groupby("pinscape"), panels[::2], panels[1::2], strict=True
    ):
        for (zone, estimate), law in rows[rows["lag"] > 0].groupby(["zone", "estimate"]):
            line = {"color": colours[zone], "linestyle": _DASHES[estimate]}
            style.band(mobility, law["lag"], law["gamma2"], law["gamma2_err"], **line)
            style.band(force, law["lag"], -law["force2"], law["force2_err"], **line)
        first = rows.iloc[0]
        rate = rf"{first['branch']} by $v_0$ in ${style.power(first['timescale'])}$ s"
        mobility.set(
            ylabel=r"$\gamma_2$", title=pinscape if pinscape == "periodic" else f"{pinscape}, {rate}"
        )
        force.set(yscale="log", ylabel=r"friction against the lag [dyn cm$^{-1}$]")
        largest = -rows.groupby(["zone", "estimate"])["force2"].min()
        force.set_ylim(1e-3 * largest.min(), 3 * largest.max())
    panels[0].set(xscale="log", xlim=(0.7 * laws["v0"].min(), 1.3 * laws["lag"].max()))
    for axes in panels[-2:]:
        axes.set_xlabel(_LAG)
    named = zones[:: -(-len(zones) // _MOST_ZONES_NAMED)]
    keys = [style.key(f"zone {style.plain(zone[:20])}", color=colours[zone]) for zone in named]
    figure.legend(handles=keys, loc="outside upper center", ncols=6)
    keys = [
        style.key(estimate_label(rows), linestyle=_DASHES[name]) for name, rows in laws.groupby("estimate")
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=2)
    return figure
