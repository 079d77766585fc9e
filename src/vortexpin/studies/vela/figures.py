"""The figures of Vela's fits, and of the glitches that the fitted stars make."""

from typing import Any

from matplotlib.figure import Figure

from vortexpin.inference.glitch_laws import priors_from
from vortexpin.plotting import glitch, style
from vortexpin.plotting.posterior import corner_plot

_YEAR = 3.15576e7
_TITLES = {"by itself": "left to itself", "imposed": "unpinned at a steady interval"}
_FILLS = {"fitted": "full", "tabulated": "none"}


def over_data(inputs: style.Inputs) -> Figure:
    return glitch.fit_over_data(inputs.tables["vela_curves"], inputs.tables["vela_evidence"])


def spins(inputs: style.Inputs) -> Figure:
    return glitch.spin_and_spin_down(
        *(inputs.tables[f"vela_{name}"] for name in ("spins", "curves", "evidence"))
    )


def posterior(inputs: style.Inputs) -> Figure:
    (table,) = inputs.tables.values()
    return corner_plot(table, priors_from(table.attrs["parameters"]["prior_rows"]))


def draw_recurrence(inputs: style.Inputs) -> Figure:
    """Each glitch's size against its waiting time, for each star, beside the pulsar's."""
    glitches = inputs.tables["vela_glitches"]
    observed = glitches.attrs["parameters"]
    figure, panels = style.new_figure(2, sharex=True, sharey=True)
    keys = {"the pulsar": style.key("the pulsar", marker="*", markersize=9, linestyle="")}
    for axes, (trigger, title) in zip(panels, _TITLES.items(), strict=True):
        axes.loglog(observed["waiting_time_s"] / _YEAR, observed["glitch_size"], "k*", markersize=9)
        chosen = glitches[glitches["trigger"] == trigger]
        for (law, pinning), rows in chosen.groupby(["law", "pinning"], sort=False):
            label = f"{law.replace('_', ', ')}, {pinning} pinning"
            look: dict[str, Any] = {
                "color": glitch.COLOURS[law],
                "fillstyle": _FILLS.get(pinning, "full"),
                "linestyle": "",
            }
            look |= {
                "marker": "s" if law == "line" else "o",
                "markersize": 4.5 if pinning == "tabulated" else 2.5,
            }
            axes.plot(rows.groupby("zone")["time"].diff() / _YEAR, rows["size"], **look)
            keys[label] = style.key(label, **look)
        if chosen.empty:
            style.note(axes, "No star glitches.")
        axes.set(title=title, xlabel="waiting time [yr]")
    panels[0].set_ylabel(r"glitch size $\Delta\nu/\nu$")
    panels[1].legend(handles=list(keys.values()), loc="lower right")
    return figure
