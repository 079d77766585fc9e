"""One component of the force in the periodic pinscape."""

from matplotlib.figure import Figure

from vortexpin.figures import force_maps, style


def draw(inputs: style.Inputs, *, extent: float, colour_limit: float) -> Figure:
    return force_maps.draw_maps(inputs, ("x",), extent, colour_limit)
