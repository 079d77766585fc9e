"""Every figure's name, caption, settings and needs.

The figure NAME is drawn by `vortexpin.figures.NAME.draw(inputs, **settings)`. This module imports none of
them, and none imports it, so that the config can be checked without matplotlib and a change to one figure
redraws no other.
"""

from dataclasses import dataclass
from typing import Literal

from vortexpin.figures import settings as s


@dataclass(frozen=True)
class FigureSpec:
    section: Literal["paper", "scans", "beyond", "examples"]
    title: str
    caption: str
    tables: tuple[str, ...] = ()  # rows of the studies that list this figure
    campaign_tables: tuple[str, ...] = ()  # whole files of results/tables/
    pinscape_kinds: tuple[
        str, ...
    ] = ()  # the config's first pinscape of each, unless the settings name others
    settings: type[s.FigureSettings] = s.FigureSettings


FIGURES: dict[str, FigureSpec] = {
    "friction_sketch": FigureSpec(
        "paper",
        "What the mobility means for the friction",
        "The two components of the mean Magnus force, if γ₁ = γ₂ is a step (dashed) or a sigmoid (solid). "
        "This is a sketch: nothing in it is simulated.",
        settings=s.SketchSettings,
    ),
    "force_map_gaussian": FigureSpec(
        "paper",
        "A disordered pinscape",
        "The two components of the pinning force, over a part of a box of Gaussian pins.",
        pinscape_kinds=("gaussian",),
        settings=s.MapSettings,
    ),
    "force_map_periodic": FigureSpec(
        "paper",
        "The periodic pinscape",
        "One component of the pinning force. It has the same variance as in the disordered pinscape.",
        pinscape_kinds=("periodic",),
        settings=s.MapSettings,
    ),
    "force_histogram": FigureSpec(
        "paper",
        "The distribution of the pinning force",
        "One component of the force at random points, with counting errors, and the normal distribution of "
        "the exact variance v₀²/2. The periodic force never passes √2 v₀; the disordered one has tails.",
        pinscape_kinds=("gaussian", "periodic"),
        settings=s.HistogramSettings,
    ),
    "crust_units": FigureSpec(
        "paper",
        "The units in a neutron star's crust",
        "The speed v₀ and the time t₀ in five zones of the inner crust, from pinning energies and from "
        "mesoscopic forces. The legend marks the values that are not checked against their source.",
    ),
    "relaxation_periodic": FigureSpec(
        "paper",
        "Relaxation in the periodic pinscape",
        "The mean speed of vortices that start at random places, under a constant lag.",
        tables=("relaxation",),
    ),
    "relaxation_scaling": FigureSpec(
        "paper",
        "Relaxation against t·R",
        "The mean speed against time multiplied by the drag. Curves of one lag coincide if the drag only "
        "sets the pace.",
        tables=("relaxation",),
    ),
    "hysteresis": FigureSpec(
        "paper",
        "Hysteresis",
        "The mean velocity along the lag over a whole cycle, against time and against the lag. Arrows give "
        "the direction of the loop.",
        tables=("mobility",),
    ),
    "power_laws": FigureSpec(
        "paper",
        "Creep at small lag",
        "The mean velocity along the lag, on the first rise. Dashed lines are the fits of "
        "γ₂ = (v/v*)^α, drawn over the range that was fitted.",
        tables=("mobility", "fits"),
    ),
    "mobility": FigureSpec(
        "paper",
        "The mobilities",
        "γ₂ for each drag, and γ₁ for one, on the first rise. For the periodic pinscape, also the fitted "
        "threshold law and the exact slow limit (4/π) arccos(1/v).",
        tables=("mobility", "fits"),
        settings=s.MobilitySettings,
    ),
    "sigmoid": FigureSpec(
        "paper",
        "The slowest published sweeps",
        "γ₂ and γ₁, with the sigmoid fitted to γ₂. With one realisation, as published, errors are those of "
        "this box alone.",
        tables=("mobility", "fits"),
        settings=s.MobilitySettings,
    ),
    "correlations": FigureSpec(
        "scans",
        "The pinscapes have the right statistics",
        "Correlations of the potential and of the force along x, measured on the tables that the vortices "
        "feel (markers) and exact (lines).",
        pinscape_kinds=("gaussian", "periodic"),
        settings=s.PinscapeFigureSettings,
    ),
    "collapse": FigureSpec(
        "scans",
        "Collapse against R·T",
        "γ₂ for sweeps that share R·T but not R, and the half point (the lag at which γ₂ = ½) against R·T.",
        tables=("mobility", "landmarks"),
    ),
    "box_size": FigureSpec(
        "scans",
        "The size of the box",
        "The half point against the period, for each number of pins, and the sigmoid's v* at the longest "
        "period beside the published one. Bars are errors of the mean over realisations; the pale bars "
        "are the scatter between single boxes.",
        tables=("landmarks", "fits"),
    ),
    "convergence": FigureSpec(
        "scans",
        "Convergence in step, grid and number of vortices",
        "The half point in one box, as each numerical setting is varied alone. The grey band is the finest "
        "setting's error.",
        tables=("landmarks",),
    ),
    "published_numerics": FigureSpec(
        "scans",
        "The published numerics as a control",
        "γ₂ from the paper's method (a bilinear force and fifth-order Adams-Bashforth steps) and from ours, "
        "in the same box, and their difference.",
        tables=("mobility", "landmarks"),
    ),
    "mobility_gap": FigureSpec(
        "scans",
        "γ₁ − γ₂ at small drag",
        "The dissipative part of γ₁ less γ₂, at one R·T, with the exact large-lag law 1/v², and its mean "
        "over the depinning transition against the drag.",
        tables=("mobility", "landmarks"),
    ),
    "loop_area": FigureSpec(
        "scans",
        "Loop area against R·T",
        "The area of the hysteresis loop in each half cycle. The first starts from the pinned state, the "
        "second from whatever has repinned.",
        tables=("loops",),
    ),
}
