"""Whether the drag of the relaxation changes where vortices come to rest."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from vortexpin.core.tables import write_table
from vortexpin.models.rigid.pinned import pinned_state
from vortexpin.pinscapes.landscape import Landscape
from vortexpin.studies.job import Job
from vortexpin.studies.runs.pinscape_files import load_pinscape

SAME_TRAP = 0.1  # in σ: far below the distance between traps, far above the error of a position at rest


def compare_settling(scape: Landscape, drags: Sequence[float], vortices: int, seed: int) -> pd.DataFrame:
    """Each drag against R = 1, from the same starts: the share in the same trap, and the change of Φ."""
    reference = pinned_state(scape, vortices, seed)
    box = np.array(scape.box)
    rows = []
    for drag in drags:
        positions = pinned_state(scape, vortices, seed, drag=drag)
        offset = (positions - reference + box / 2) % box - box / 2
        each = pd.DataFrame(
            {
                "same_trap": np.hypot(*offset.T) < SAME_TRAP,
                "potential_change": scape.potential(positions) - scape.potential(reference),
            },
            dtype=float,
        )
        rows.append({"drag": drag, **each.mean(), **each.sem().add_suffix("_err")})
    return pd.DataFrame(rows)


def write_settling(job: Job) -> None:
    drags, vortices, seed = (job.settings[name] for name in ("drags", "vortices", "seed"))
    table = pd.concat(
        compare_settling(load_pinscape(path), drags, vortices, seed).assign(vortices=vortices, **columns)
        for columns, path in zip(job.settings["pinscapes"], job.inputs("pinscapes"), strict=True)
    )
    write_table(table, job.output("table"), "settling", job.settings)
