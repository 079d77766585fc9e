"""A few shapes of one line on either side of its motion in a loop of the lag, and the nuclei that held it."""

import numpy as np
import pandas as pd

from vortexpin.pinscapes.nuclei.nuclei import Nuclei

DISTANCES = (0.0, 2.0, 5.0, 10.0)  # of the line's mean position from its place of rest, in σ
NEAR = 2.0  # in σ: a nucleus is listed if it lies this close to the line at rest
_AT_REST, _AWAY = 0.02, 50.0  # a speed over the lag; a distance in σ
_COLUMNS = ["event", "part", "frame", "time", "lag", "z", "along", "across"]


def frames(shapes: pd.DataFrame, nuclei: Nuclei) -> pd.DataFrame:
    """From `record_shapes` for one line, under a lag along x that rises and falls.

    Frame 0 is the line at rest: last before it leaves, and first after it stops. `along` and `across` are
    measured along e2 and e1 from its mean position. An event that the run lacks has no rows.
    """
    times = shapes.groupby("time").lag.first()
    z = np.unique(shapes.z)
    points = (shapes.x - 1j * shapes.y).to_numpy().reshape(len(times), len(z))
    centre = points.mean(axis=1)
    resting = np.abs(np.gradient(centre, times.index)) <= _AT_REST * times.to_numpy()
    top, pieces = int(np.argmax(times)), []
    for event, order in (("lets go", np.arange(top + 1)), ("repins", np.arange(len(times) - 1, top - 1, -1))):
        rests = np.flatnonzero(resting[order] & (np.abs(centre[order] - centre[order[0]]) < _AWAY))
        if not len(rests):
            continue
        onward = order[rests[-1] :]
        origin = centre[onward[0]]
        for frame, distance in enumerate(DISTANCES):
            sample = onward[np.argmax(np.abs(centre[onward] - origin) >= distance)]
            when = {"event": event, "frame": frame, "time": times.index[sample], "lag": times.iloc[sample]}
            pieces.append(_rows(when | {"part": "line"}, z, points[sample] - origin))
            if frame == 0:
                held = _near(nuclei, z, points[sample])
                pieces.append(
                    _rows(when | {"part": "nuclei"}, held[:, 2], held[:, 0] - 1j * held[:, 1] - origin)
                )
    return pd.concat(pieces)[_COLUMNS] if pieces else pd.DataFrame(columns=_COLUMNS)


def _near(nuclei: Nuclei, z: np.ndarray, points: np.ndarray) -> np.ndarray:
    half = z[0]
    slabs = (
        nuclei.within(p.real, -p.imag, NEAR, at - half, at + half) for at, p in zip(z, points, strict=True)
    )
    return np.concatenate(list(slabs))


def _rows(description: dict, z: np.ndarray, offsets: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(description | {"z": z, "along": offsets.real, "across": offsets.imag})
