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
        "The speed v₀ and the time t₀ in the zones of the inner crust, from pinning energies and from "
        "mesoscopic forces. The legend marks the values that are not checked against their source.",
        campaign_tables=("crust",),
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
        "γ₂ for sweeps that share R·T but not R, and the half point (the lag at which γ₂ = ½) against R·T. "
        "A collapse is expected only for R ≪ 1, so larger drags are dotted.",
        tables=("mobility", "landmarks"),
    ),
    "box_size": FigureSpec(
        "scans",
        "The size of the box",
        "Left: the half point of the curve averaged over boxes, against the period. Centre and right: v* at "
        "the longest period, for each box (dots) and their mean, beside the published value (dashed).",
        tables=("landmarks", "boxes"),
    ),
    "realisations": FigureSpec(
        "scans",
        "The power law's parameters, box by box",
        "α and v* against the drag, for each realisation (dots) and their mean.",
        tables=("boxes", "landmarks"),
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
        "in the same box, and their difference. The legend gives the shift of the half point.",
        tables=("mobility", "landmarks"),
    ),
    "mobility_gap": FigureSpec(
        "scans",
        "γ₁ − γ₂ at small drag",
        "The dissipative part of γ₁ less γ₂, at one R·T, with the exact large-lag law 1/v², and its "
        "largest value above v₀ against the drag. The bands add the errors of γ₁ and γ₂ as if independent, "
        "which overstates them.",
        tables=("mobility", "landmarks"),
    ),
    "loop_area": FigureSpec(
        "scans",
        "Loop area against R·T",
        "The area of the hysteresis loop in each half cycle. The first starts from the pinned state, the "
        "second from whatever has repinned.",
        tables=("loops",),
    ),
    "slow_limit": FigureSpec(
        "beyond",
        "From direct runs to a pulsar's timescale",
        "Top: the lag at which γ₂ = ½. Markers are simulated, in boxes, at R ≤ 0.1. Lines are for an "
        "unbounded pinscape, inferred from the kinetics of its traps. The peak lag is 5, or 1.4 times the "
        "half point where that is more. The spread with σ/l_P is the model's real uncertainty. In the shaded "
        "regions the narrowest pins' half point is beyond a star's limits. Bottom: some of the curves.",
        tables=("landmarks",),
        campaign_tables=("half_points", "slow_limit"),
    ),
    "master_equation": FigureSpec(
        "beyond",
        "The master equation against direct runs",
        "Direct sweeps, and the master equation over the traps of the same box, with nothing fitted. Below "
        "are their differences, with the direct runs' errors and lines at ±0.03.",
        tables=("mobility",),
        campaign_tables=("master_equation",),
    ),
    "trap_census": FigureSpec(
        "beyond",
        "How rare strong traps are",
        "Top: the density of traps in an unbounded pinscape, by importance sampling. Bottom: the plain "
        "census of a box, divided by it. A box holds only a few of the strongest traps, hence its errors.",
        campaign_tables=("trap_census",),
    ),
    "zone_laws": FigureSpec(
        "beyond",
        "The friction law of each crust zone",
        "γ₂, and the force that opposes the lag per length of vortex, by each estimate of v₀. A disordered "
        "pinscape's laws are inferred from the kinetics of traps. The bands are sampling errors: the gap "
        "between the two estimates is the larger uncertainty. Past a cross, vortices leave the crust "
        "between captures, or outnumber the traps.",
        campaign_tables=("laws",),
    ),
    "holds": FigureSpec(
        "examples",
        "Ramps and holds",
        "The mean velocity along the lag, against time and against the lag. Markers are means over the "
        "second half of each hold, filled if it was stationary.",
        tables=("mobility", "holds"),
    ),
    "paths": FigureSpec(
        "examples",
        "Paths over the pinscape",
        "A few vortices over the potential Φ, wrapped into the periodic box. Dots are the traps at zero lag. "
        "If the lag has one direction, crosses are the traps that are left at its last value.",
        tables=("paths",),
        settings=s.PathSettings,
    ),
    "crystal_to_glass": FigureSpec(
        "examples",
        "From crystal to glass",
        "γ₂ on the first rise as a lattice's pins are displaced or removed, and the lags at which it passes "
        "0.1 and 0.5.",
        tables=("mobility", "landmarks"),
    ),
    "directional_locking": FigureSpec(
        "examples",
        "Directional locking",
        "The direction of the mean velocity, and the Hall angle by which it trails the lag, in holds at "
        "fixed lags. On a plateau, the motion is locked to a row of the lattice.",
        tables=("holds",),
    ),
    "thermal_creep": FigureSpec(
        "examples",
        "Thermal creep",
        "γ₂ on the first rise at each temperature, and γ₂ in holds against 1/Θ. A single barrier gives a "
        "straight line. Holds whose creep is under two standard errors are left out.",
        tables=("mobility", "holds"),
    ),
}
