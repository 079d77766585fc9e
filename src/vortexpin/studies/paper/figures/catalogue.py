"""Each figure's caption, settings and needs."""

from pydantic import Field

from vortexpin.config.base import Count, Positive
from vortexpin.config.figures import FigureSettings, PinscapeFigureSettings
from vortexpin.studies.study_type import FigureSpec, Heading


class SketchSettings(FigureSettings):
    drag: Positive = Field(0.25, le=10, description="The drag R.")
    alpha: Positive = Field(6, le=100, description="The exponent of the smooth γ.")


class MapSettings(PinscapeFigureSettings):
    extent: Positive = Field(40, le=1000, description="The side of the map, in σ.")
    colour_limit: Positive = Field(2.5, le=1000, description="The end of the colour scale, in v0.")


class HistogramSettings(PinscapeFigureSettings):
    points: Count = Field(10_000, ge=10, le=10_000_000, description="Random points in each pinscape.")
    bins: Count = Field(40, ge=2, le=1000, description="Bins of the histogram.")


FIGURES = {
    "friction_sketch": FigureSpec(
        f"{__package__}.friction_sketch:draw",
        Heading.PUBLISHED,
        "What the mobility means for the friction",
        "The two components of the mean Magnus force, if γ₁ = γ₂ is a step (dashed) or a sigmoid (solid). "
        "This is a sketch: nothing in it is simulated.",
        settings=SketchSettings,
        in_paper=1,
    ),
    "force_map_gaussian": FigureSpec(
        f"{__package__}.pinscapes:draw_both_components",
        Heading.PUBLISHED,
        "A disordered pinscape",
        "The two components of the pinning force, over a part of a box of Gaussian pins.",
        pinscape_kinds=("gaussian",),
        settings=MapSettings,
        in_paper=2,
    ),
    "force_map_periodic": FigureSpec(
        f"{__package__}.pinscapes:draw_one_component",
        Heading.PUBLISHED,
        "The periodic pinscape",
        "One component of the pinning force. It has the same variance as in the disordered pinscape.",
        pinscape_kinds=("periodic",),
        settings=MapSettings,
        in_paper=4,
    ),
    "force_histogram": FigureSpec(
        f"{__package__}.pinscapes:draw_force_histogram",
        Heading.PUBLISHED,
        "The distribution of the pinning force",
        "One component of the force at random points, with counting errors, and the normal distribution of "
        "the exact variance v₀²/2. The periodic force never passes √2 v₀; the disordered one has tails.",
        pinscape_kinds=("gaussian", "periodic"),
        settings=HistogramSettings,
        in_paper=3,
    ),
    "correlations": FigureSpec(
        f"{__package__}.correlations:draw",
        Heading.SCANS,
        "The pinscapes have the right statistics",
        "Correlations of the potential and of the force along x, measured on the tables that the vortices "
        "feel (markers) and exact (lines).",
        pinscape_kinds=("gaussian", "periodic"),
        settings=PinscapeFigureSettings,
        analysis="paper",
    ),
    "collapse": FigureSpec(
        f"{__package__}.drives:draw_collapse",
        Heading.SCANS,
        "Collapse against R·T",
        "γ₂ for sweeps that share R·T but not R, and the half point (the lag at which γ₂ = ½) against R·T. "
        "A collapse is expected only for R ≪ 1, so larger drags are dotted.",
        tables=("mobility", "landmarks"),
        analysis="collapse",
    ),
    "box_size": FigureSpec(
        f"{__package__}.boxes:draw_box_size",
        Heading.SCANS,
        "The size of the box",
        "Left: the half point of the curve averaged over boxes, against the period. Centre and right: v* at "
        "the longest period, for each box (dots) and their mean, beside the published value (dashed).",
        tables=("landmarks", "boxes", "fits"),
        analysis="box_size",
    ),
    "realisations": FigureSpec(
        f"{__package__}.boxes:draw_realisations",
        Heading.SCANS,
        "The power law's parameters, box by box",
        "α and v* against the drag, for each realisation (dots) and their mean.",
        tables=("boxes", "landmarks"),
        analysis="realisations",
    ),
    "convergence": FigureSpec(
        f"{__package__}.numerics:draw_convergence",
        Heading.SCANS,
        "Convergence in step, grid and number of vortices",
        "The half point in one box, as each numerical setting is varied alone. The grey band is the finest "
        "setting's error.",
        tables=("landmarks",),
        analysis="convergence",
    ),
    "published_numerics": FigureSpec(
        f"{__package__}.numerics:draw_published_numerics",
        Heading.SCANS,
        "The published numerics as a control",
        "γ₂ from the paper's method (a bilinear force and fifth-order Adams-Bashforth steps) and from ours, "
        "in the same box, and their difference. The legend gives the shift of the half point.",
        tables=("mobility", "landmarks"),
        analysis="published_numerics",
    ),
    "mobility_gap": FigureSpec(
        f"{__package__}.drives:draw_mobility_gap",
        Heading.SCANS,
        "γ₁ − γ₂ at small drag",
        "The dissipative part of γ₁ minus γ₂, at one R·T, beside its exact value of 1/v² at a large lag. "
        "The second panel shows its largest value at lags above v₀, against the drag. The bands add the "
        "errors of γ₁ and γ₂ as if independent, which overstates them.",
        tables=("mobility", "landmarks"),
        analysis="mobility_gap",
    ),
    "loop_area": FigureSpec(
        f"{__package__}.drives:draw_loop_area",
        Heading.SCANS,
        "Loop area against R·T",
        "The area of the hysteresis loop in each half cycle. The first half cycle starts from the pinned "
        "state, and the second starts from wherever the vortices have repinned.",
        tables=("loops",),
        analysis="loop_area",
    ),
    "settling": FigureSpec(
        f"{__package__}.pinscapes:draw_settling",
        Heading.SCANS,
        "Where vortices come to rest",
        "The same vortices relax at each drag, and at R = 1. Left: the share that ends in the same trap. "
        "Right: the change in their mean potential. On the dashed lines, the drag makes no difference.",
        campaign_tables=("settling",),
    ),
}
