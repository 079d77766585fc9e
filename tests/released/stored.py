"""What stored results hold. Run under a release, this prints the `contents.json` of its files."""

import json
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
from vortexpin.tables import read_table

import vortexpin as vp

LAGS = [0.0, 35.0, -55.0, 75.0]  # cm/s
LINE_LAGS = [3e4, 9e4, -2e5, 1e6]  # below, within and above zone 4's loop


def of_table(path):
    table = read_table(path)

    def summary(column):
        if column.dtype.kind in "fiub":
            finite = column[np.isfinite(column.astype(float))]
            return [len(finite), float(f"{finite.abs().sum():.10g}")]
        return [int(column.notna().sum()), int(column.dropna().str.len().sum())]

    described = {key: table.attrs[key] for key in ("kind", "units")} | {"rows": len(table)}
    return described | {"columns": {name: summary(table[name]) for name in table}}


def of_law(path, lags=LAGS):
    law = vp.FrictionLaw.load(path)
    numbers = [law.drag, law.rate or 0, law.scales.t0.value, *law.gamma1(lags), *law.gamma2(lags)]
    return {"branch": law.branch} | _described(law, numbers)


def of_friction(path):
    """B and B′ along a lag that rises past the law's reach and falls again."""
    law = vp.load_friction(path)
    lags, state, numbers = law.reach * np.array([0, 0.5, 0.8, 1.2, 0.8, 0.3]), law.first_state(), []
    for lag, new_lag in pairwise(lags):
        state = law.advance(state, lag, new_lag, 1e-6)
        numbers += law.hvbk(state, new_lag)
    return _described(law, [law.drag, law.v0, law.t0, *numbers])


def _described(law, numbers):
    described = {"warnings": len(law.warnings), "origin": sorted(law.origin)}
    return described | {"numbers": [float(f"{number:.7g}") for number in numbers]}


def contents(path):
    readers = {
        "laws": of_law,
        "line_laws": lambda path: of_law(path, LINE_LAGS),
        "frictions": of_friction,
    }
    return readers.get(path.parent.name, of_table)(path)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    paths = [path for path in folder.glob("*/*") if path.parent.name != "fit" or path.suffix == ".parquet"]
    files = {path.relative_to(folder).as_posix(): contents(path) for path in sorted(paths)}
    print("{" + ",\n".join(f"{json.dumps(name)}: {json.dumps(held)}" for name, held in files.items()) + "}")
