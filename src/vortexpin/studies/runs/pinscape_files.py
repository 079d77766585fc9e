"""Pinscapes' files, made and read back."""

from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np
import pyarrow as pa

from vortexpin.core.tables import open_table, table_writer
from vortexpin.pinscapes.landscape import Landscape
from vortexpin.pinscapes.tables.pinscape import Pinscape
from vortexpin.studies.job import Job

_CHUNK = 1 << 20  # values at a time, so that a large table is never held twice


def tabulate(job: Job) -> None:
    """A spline's coefficients are stored. Of a landscape that is quick to make, only the recipe is."""
    scape = _made(job.settings) if _config(job.settings).is_stored() else None
    if isinstance(scape, Pinscape):
        parameters = {"shape": scape.coefficients.shape, "box": scape.box, "pinscape": scape.parameters}
        values = scape.coefficients.ravel()
    else:
        parameters, values = {"recipe": job.settings}, np.empty(0, dtype=np.float32)
    schema = pa.schema({"coefficient": pa.float32()})
    with table_writer(job.output("table"), schema, "pinscape", parameters) as writer:
        for start in range(0, len(values), _CHUNK):
            writer.append(pa.table([values[start : start + _CHUNK]], schema=schema))


def _config(recipe: dict[str, Any]) -> Any:
    return resolve_name(recipe["model"]).model_validate(recipe["config"])


def _made(recipe: dict[str, Any]) -> Landscape:
    return _config(recipe).build(recipe["seed"], recipe["realisation"])


def load_pinscape(path: Path) -> Landscape:
    with open_table(path, "pinscape") as (parquet, metadata):
        parameters = metadata["parameters"]
        if "recipe" in parameters:
            return _made(parameters["recipe"])
        values = np.empty(parameters["shape"], dtype=np.float32)
        flat = values.reshape(-1)
        for index in range(parquet.num_row_groups):
            chunk = parquet.read_row_group(index, use_threads=False)["coefficient"]
            flat[: len(chunk)] = chunk.to_numpy()
            flat = flat[len(chunk) :]
    return Pinscape(values, tuple(parameters["box"]), parameters["pinscape"])
