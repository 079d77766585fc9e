"""Relaxation in each pinscape, against t·R."""

from matplotlib.figure import Figure

from vortexpin.figures import relaxations, style


def draw(inputs: style.Inputs) -> Figure:
    return relaxations.draw_relaxations(inputs.tables["relaxation"], scaled=True)
