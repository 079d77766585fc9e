"""The scans' tables: each sets side by side the runs that differ in one thing."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from vortexpin.core.tables import write_table
from vortexpin.studies.job import Job
from vortexpin.studies.runs.tables import read_runs

Tables = Mapping[str, pd.DataFrame]

CONVERGED_BY = {"step": "min", "accuracy": "min", "points_per_sigma": "max", "vortices": "max"}
_RUN = ["run", "pinscape", "realisations", "vortices", "drag", "period"]
_HALF_POINT = ["half_point", "half_point_err"]
_PHYSICS = ["kind", "sign", "pins", "sigma_over_lp", "drag", "period", "peak_lag", "temperature", "direction"]
_NUMERICS = ["realisations", "method", "shortcuts", *CONVERGED_BY]
_PER_BOX = ["half_point", "power_law_alpha", "power_law_v_star", "sigmoid_alpha", "sigmoid_v_star"]


def collapse(tables: Tables) -> pd.DataFrame:
    """Half points against R·T. `shift` is from the smallest drag at that R·T: 0 if they collapse."""
    table = _with_drag_period(tables["landmarks"])[[*_RUN, "drag_period", *_HALF_POINT]].sort_values("drag")
    return _shifted(table, ["pinscape", "drag_period"]).sort_values(
        ["pinscape", "drag_period"], kind="stable"
    )


def box_size(tables: Tables) -> pd.DataFrame:
    """The half point of the curve averaged over boxes, and the mean and scatter of single boxes' values.

    A run with no box has no `pins`. Its own fits and errors stand for the mean.
    """
    runs = tables["landmarks"]
    table = runs[runs.pins.notna() | (runs.kind == "boxless")][[*_RUN, "sign", "pins", *_HALF_POINT]]
    boxes = tables["boxes"].drop_duplicates(["run", "realisation"]).groupby("run")
    for name in _PER_BOX:
        for suffix, how in {"mean": "mean", "mean_err": "sem", "scatter": "std"}.items():
            table = table.assign(
                **{f"{name}_{suffix}": boxes[name].agg(how).reindex(table.run).to_numpy(float)}
            )
    if (no_box := table.pins.isna()).any():
        fits = tables["fits"].query("quantity == 'gamma2'").drop_duplicates(["run", "model"])
        own = fits.pivot(index="run", columns="model", values=["alpha", "alpha_err", "v_star", "v_star_err"])
        own.columns = [f"{model}_{name}" for name, model in own.columns]
        own = own.reindex(table.run[no_box]).assign(
            **{name: table[name][no_box].to_numpy() for name in _HALF_POINT}
        )
        for name in _PER_BOX:
            table.loc[no_box, [f"{name}_mean", f"{name}_mean_err"]] = own[[name, f"{name}_err"]].to_numpy(
                float
            )
    return table.sort_values(["sign", "drag", "pins", "period"])


def realisations(tables: Tables) -> pd.DataFrame:
    """The columns of `box_size`, in order of the drag."""
    in_boxes = {**tables, "landmarks": tables["landmarks"].dropna(subset="pins")}
    return box_size(in_boxes).sort_values(["pinscape", "period", "drag"])


def convergence(tables: Tables) -> pd.DataFrame:
    """Each `series` of runs that differ in one `setting` alone, and their `shift` from its finest."""
    runs = tables["landmarks"].drop_duplicates("run")
    parts = []
    for setting, finest in CONVERGED_BY.items():
        rows = runs.dropna(subset=setting).assign(setting=setting, value=runs[setting].astype(float))
        fixed = [name for name in _PHYSICS + _NUMERICS if name != setting]
        rows = rows.assign(series=rows.groupby(fixed, dropna=False).ngroup())
        rows = rows[rows.groupby("series").value.transform("nunique") > 1]
        rows = rows.sort_values(["series", "value"], ascending=[True, finest == "min"])
        parts.append(_shifted(rows[["setting", "series", "value", *_RUN, *_HALF_POINT]], ["series"]))
    return pd.concat(parts, ignore_index=True)


def published_numerics(tables: Tables) -> pd.DataFrame:
    """Each run by the published method, and its `shift` from our largest run of the same physics and box."""
    runs = tables["landmarks"]
    same = ["pinscape", *_PHYSICS]
    ours = runs[runs.method != "published"].sort_values("vortices").drop_duplicates(same, keep="last")
    names = {"run": "reference_run", "half_point": "reference", "half_point_err": "reference_err"}
    pairs = runs[runs.method == "published"].merge(ours[[*same, *names]].rename(columns=names), on=same)
    return pairs[[*_RUN, "step", *_HALF_POINT, *names.values()]].assign(
        shift=pairs.half_point - pairs.reference,
        shift_err=np.hypot(pairs.half_point_err, pairs.reference_err),
    )


def mobility_gap(tables: Tables) -> pd.DataFrame:
    """How far the dissipative γ1 lies above γ2, against the drag."""
    columns = [*_RUN, "drag_period", "gap", "gap_err", "far_gap", "far_gap_err"]
    return _with_drag_period(tables["landmarks"])[columns].sort_values(["pinscape", "drag_period", "drag"])


def loop_area(tables: Tables) -> pd.DataFrame:
    """The area of each half cycle's loop, against R·T."""
    columns = [*_RUN, "drag_period", "half_cycle", "area", "area_err"]
    return _with_drag_period(tables["loops"])[columns].sort_values(["drag", "drag_period"], kind="stable")


SCANS: dict[str, Callable[[Tables], pd.DataFrame]] = {
    scan.__name__: scan
    for scan in (collapse, box_size, realisations, convergence, published_numerics, mobility_gap, loop_area)
}


def write_scans(job: Job) -> None:
    for scan, kinds in job.settings["tables"].items():
        tables = {kind: read_runs(job.inputs(f"{scan}_{kind}"), kind) for kind in kinds}
        parameters = {"studies": job.settings["studies"][scan]}
        write_table(SCANS[scan](tables), job.output(scan), scan, parameters)


def _with_drag_period(table: pd.DataFrame) -> pd.DataFrame:
    """R·T is rounded, so that 0.1 × 1e4 and 0.001 × 1e6 are one value."""
    table = table[table.drag * table.period > 0]
    return table.assign(drag_period=np.array([float(f"{value:.9g}") for value in table.drag * table.period]))


def _shifted(table: pd.DataFrame, groups: Sequence[str]) -> pd.DataFrame:
    """Add each half point's shift from the first of its group, with errors added as if independent."""
    first = table.groupby(list(groups))[["run", *_HALF_POINT]].transform("first", skipna=False)
    error = np.hypot(table.half_point_err, first.half_point_err) * (table.run != first.run)
    return table.assign(shift=table.half_point - first.half_point, shift_err=error)
