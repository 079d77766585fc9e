"""The capture rate as vortices show it: how fast the moving ones dwindle at a steady lag."""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np

from vortexpin.core.motion import slowing
from vortexpin.drives.drive import BuiltInDrive
from vortexpin.dynamics.ensemble import realisation_seed
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.simulation import simulate
from vortexpin.models.rigid.model import Rigid
from vortexpin.pinscapes.landscape import Landscape

# In σ of a free vortex's path. One that covers the least distance during a look is in no trap's pool.
_SETTLING, _LOOK, _LEAST_DISTANCE = 10.0, 20.0, 6.0
_GROWTH = 6.0  # of the interval, from one round to the next


@dataclass(frozen=True)
class _Watch(BuiltInDrive):
    """A steady lag from uniform positions, with two looks at which vortices move, `interval` apart."""

    lag: float
    speed: float
    interval: float

    starts_pinned = False

    def lag_at(self, time: np.ndarray) -> np.ndarray:
        return np.full(np.shape(time), self.lag)

    def edges(self) -> np.ndarray:
        look = _LOOK / self.speed
        return np.cumsum([0, _SETTLING / self.speed, look, self.interval - look, look])


def count_captures(
    scape: Landscape, drag: float, lag: float, *, captures: int, vortex_time: float, seed: int = 0
) -> dict[str, float]:
    """The `captures` seen, and the `capture_rate` with its counting error.

    Fresh vortices are watched for ever longer, until that many are caught or they have moved for
    `vortex_time` in all. With no capture the rate is 0, and its error is the rate that would have given one.
    """
    speed, vortices = lag / slowing(drag), 2 * captures
    caught, exposure, interval = 0, 0.0, 1.5 * _LOOK / speed
    for number in count():
        run = Run(drag, _Watch(lag, speed, interval), vortices, realisation_seed(seed, number))
        record = simulate(Rigid(), scape, run, by_vortex=True)
        moving = np.hypot(record["shift1"], record["shift2"]) > _LEAST_DISTANCE
        before, after = (int(moving[record["bin"] == look].sum()) for look in (1, 3))
        if after == 0:  # captures are too quick for the looks
            return {"captures": 0, "capture_rate": math.nan, "capture_rate_err": math.nan}
        caught += max(before - after, 0)
        exposure += interval * ((before - after) / math.log(before / after) if before > after else before)
        wanted = min(vortex_time - exposure, (captures - caught) * exposure / max(caught, 1))
        if caught > 0.9 * captures or exposure > 0.9 * vortex_time:
            break
        interval = float(np.clip(1.2 * wanted / before, 1.5 * _LOOK / speed, _GROWTH * interval))
    error = math.sqrt(max(caught, 1)) / exposure
    return {"captures": caught, "capture_rate": caught / exposure, "capture_rate_err": error}
