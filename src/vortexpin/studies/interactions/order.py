"""How ordered the pinned states are."""

from itertools import islice

import numpy as np
import pandas as pd

from vortexpin.analysis.crowds.structure import defect_share
from vortexpin.core.tables import write_table
from vortexpin.studies.interactions.units import UNITS
from vortexpin.studies.job import Job
from vortexpin.studies.runs.pinscape_files import load_pinscape
from vortexpin.studies.runs.simulating import load_pinned_state

KEYS = ["pinscape", "vortices", "strength", "screening"]


def measure(job: Job) -> None:
    """`order` has each crowd's share of defects, and `crowds` its first realisation's positions."""
    pinned, rows, crowds = iter(job.inputs("pinned")), [], []
    for entry, pinscape in zip(job.settings["runs"], job.inputs("pinscapes"), strict=True):
        columns, box = entry["columns"], load_pinscape(pinscape).box
        assert box is not None
        states = [
            load_pinned_state(path, columns["vortices"]) for path in islice(pinned, columns["realisations"])
        ]
        shares = pd.Series([defect_share(state, box) for state in states])
        own = {key: np.nan if columns[key] is None else columns[key] for key in KEYS}
        own |= {"side_x": box[0], "side_y": box[1], "vortex_density": columns["vortices"] / (box[0] * box[1])}
        rows.append(own | {"defects": shares.mean(), "defects_err": shares.sem()})
        crowds.append(pd.DataFrame(states[0], columns=["x", "y"]).assign(**own))
    units = job.settings["units"] | UNITS
    write_table(pd.DataFrame(rows), job.output("order"), "order", {}, units)
    write_table(pd.concat(crowds), job.output("table"), "crowds", {}, units)
