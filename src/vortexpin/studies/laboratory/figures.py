"""A study's velocity–force curves, and a map of any result over two parameters."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from vortexpin.config.base import suggestion
from vortexpin.plotting import style, velocity_force

# The columns that describe a run, in the order in which a map prefers them.
_PARAMETERS = """pin_force vortices spacing radius pins sigma_over_lp jitter vacancies strength screening
damping magnus drag temperature amplitude frequency angle direction period duration side""".split()  # noqa: SIM905
_MOST_TICKS = 12


def curves(inputs: style.Inputs) -> Figure:
    table, critical, spectra = (
        inputs.tables[name] for name in ("velocity_force", "critical_forces", "noise_spectra")
    )
    if table.empty:
        return style.placeholder()
    table = table.merge(critical[["run", "pinscape", "critical_force"]], on=["run", "pinscape"])
    varied = _varied(table) or ["pinscape"]
    runs = table.groupby(["pinscape", "run"], sort=False)
    labels = {key: _label(rows.iloc[0], varied) for key, rows in runs}
    if len({*labels.values()}) < len(labels):
        labels = {key: f"{key[0]}: {label}" for key, label in labels.items()}  # type: ignore[index]
    figure = velocity_force.draw(
        {labels[key]: rows for key, rows in runs}, spare_panels=int(len(spectra) > 0)
    )
    for (*key, force), rows in spectra.groupby(["pinscape", "run", "force"], sort=False):
        label = style.plain(f"{labels[tuple(key)]}, " * (len(labels) > 1) + f"force {force:g}")
        figure.axes[-1].semilogy(rows["noise_frequency"], rows["power_along"], linewidth=0.7, label=label)
    if len(spectra):
        figure.axes[-1].set(xlabel="angular frequency", ylabel="noise power along the drive")
        figure.axes[-1].margins(y=0.25)  # room for the legend
        figure.axes[-1].legend()
    return figure


def phase_diagram(inputs: style.Inputs, x: str | None, y: str | None, result: str | None) -> Figure:
    tables = [table for table in inputs.tables.values() if len(table)]
    if not tables:
        return style.placeholder()
    result = result or ("critical_force" if "critical_force" in tables[0] else "half_point")
    known = {name for table in tables for name in table.select_dtypes("number")}
    for name in {result, x, y} - {None, *known}:
        return style.placeholder(
            f"figures.phase_diagram: there is no column {name}. {suggestion(str(name), known)}"
        )
    table = next((table for table in tables if {result, x, y} - {None} <= {*table}), None)
    if table is None:
        return style.placeholder(f"figures.phase_diagram: no one table has {result}, {x} and {y}.")
    steps = [name for name in ("force", "lag") if name in table and name != result]
    others = [name for name in [*steps, *_varied(table)] if name not in (x, y, result)]
    x = x or (others.pop(0) if others else None)
    y = y or (others.pop(0) if others else None)
    if x is None or y is None:
        return style.placeholder("A phase diagram needs two parameters that take several values.")
    if table.duplicated([x, y]).any():
        return style.placeholder(
            f"Several results share one {x} and one {y}. Scan only those two, or name others."
        )
    grid = table.pivot(index=y, columns=x, values=result)
    figure, (axes,) = style.new_figure()
    mesh = axes.pcolormesh(
        np.ma.masked_invalid(grid.to_numpy(float)), cmap=colormaps["cividis"].with_extremes(bad="0.85")
    )
    for axis, values in ((axes.xaxis, grid.columns), (axes.yaxis, grid.index)):
        shown = range(0, len(values), -(-len(values) // (_MOST_TICKS if axis is axes.yaxis else 7)))
        axis.set_ticks([place + 0.5 for place in shown], [f"{values[place]:.3g}" for place in shown])
    axes.set(xlabel=_named(x), ylabel=_named(y))
    figure.colorbar(mesh, label=_named(result))
    return figure


def _varied(table: pd.DataFrame) -> list[str]:
    return [name for name in _PARAMETERS if name in table and table[name].nunique() > 1]


def _label(row: pd.Series, names: list[str]) -> str:
    return ", ".join(
        str(row[name]) if name == "pinscape" else f"{_named(name)} {row[name]:g}" for name in names
    )


def _named(column: str) -> str:
    return style.plain(column.replace("_", " "))
