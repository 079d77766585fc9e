"""Relaxation in the periodic pinscape, against time."""

from matplotlib.figure import Figure

from vortexpin.figures import relaxations, style


def draw(inputs: style.Inputs) -> Figure:
    table = inputs.tables["relaxation"]
    if not table.empty and not (table.kind == "periodic").any():
        return style.placeholder("Nothing to draw: this figure's studies have no periodic pinscape.")
    return relaxations.draw_relaxations(table[table.kind == "periodic"], scaled=False)
