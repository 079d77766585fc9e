"""Each figure's caption, settings and needs."""

from vortexpin.inference.glitch_laws import LAWS
from vortexpin.studies.study_type import FigureSpec, Heading

FIGURES = {
    "vela_fit": FigureSpec(
        f"{__package__}.glitches:over_data",
        Heading.BEYOND,
        "The glitch under each law",
        "Means of the timing residuals, with each law's median and 90% band: over all of the data, and near "
        "the glitch. The bars hold only the white noise that the table states or its scatter implies.",
        campaign_tables=("vela_curves", "vela_evidence"),
    ),
    "vela_recurrence": FigureSpec(
        f"{__package__}.glitches:draw_recurrence",
        Heading.BEYOND,
        "Sizes and waiting times",
        "The glitches of each star. The waiting time is the one since the last glitch that the same zone "
        "led. The glitches that a star starts by itself depend on how its crust is cut into zones, so "
        "they are not predictions.",
        campaign_tables=("vela_glitches",),
    ),
} | {
    f"vela_corner_{law}": FigureSpec(
        f"{__package__}.glitches:posterior",
        Heading.BEYOND,
        f"The posterior under the {law.replace('_', ', ')} law",
        "The glitch's size, the drag, the core's friction, and three numbers of the noise. Where the "
        "histogram follows the dashed prior, the data say nothing.",
        campaign_tables=(f"vela/{law}",),
    )
    for law in LAWS
    if law != "step"
}
