"""Both components of the force in a disordered pinscape."""

from matplotlib.figure import Figure

from vortexpin.figures import force_maps, style


def draw(inputs: style.Inputs, *, extent: float, colour_limit: float) -> Figure:
    return force_maps.draw_maps(inputs, ("y", "x"), extent, colour_limit)
