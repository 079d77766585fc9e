"""The zones' Frictions as the stepper sees them: compiled if all are tables, and else in Python.

Each answers a trial ramp of one zone's lag, in rad/s, with the state after it and with:

    mean, end    B × lag, over the ramp and at its end
    stiffness    d(B × lag)/d(lag) while the state cannot follow
    reactive     B′ at the end
    before_jump  the part of the ramp before the state jumps, or 1
"""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from vortexpin.core.errors import NumericalError
from vortexpin.core.forms import form
from vortexpin.core.motion import damping, resistance
from vortexpin.friction import branches
from vortexpin.friction.interface import Friction
from vortexpin.friction.tabulated import TabulatedFriction
from vortexpin.kinetics.equation import cohorts

TrialRamp = tuple[float, float, float, float, float]
# The columns of `Tables.numbers`: v0/r, R/(1+R²), 1/(1+R²), R/(1+R²)/t0, and a line's two thresholds in v0.
LAG_UNIT, DAMPING, ACROSS, DAMPING_RATE, REPINS, LETS_GO = range(6)


@form
class Tables(NamedTuple):
    rows: np.ndarray  # the distinct tables, one under another
    spans: np.ndarray  # each zone's first row, and the one after its last
    sizes: np.ndarray  # of the states
    numbers: np.ndarray  # a row for each zone

    def respond(
        self, zone: int, states: np.ndarray, trials: np.ndarray, lag: float, new_lag: float, time: float
    ) -> TrialRamp:
        table, trial = self.rows[self.spans[zone, 0] : self.spans[zone, 1]], trials[zone]
        unit, free, across = (
            self.numbers[zone, LAG_UNIT],
            self.numbers[zone, DAMPING],
            self.numbers[zone, ACROSS],
        )
        if self.sizes[zone] == cohorts.SIZE:
            for entry in range(cohorts.SIZE):
                trial[entry] = states[zone, entry]
            mean = cohorts.advance(
                table, trial, lag / unit, new_lag / unit, self.numbers[zone, DAMPING_RATE] * time
            )
            gamma1, gamma2 = cohorts.mobilities(table, trial, new_lag / unit)
            return free * mean * unit, free * gamma1 * new_lag, free * gamma1, 1 - across * gamma2, 1.0
        moving, repins, lets_go = states[zone, 0], self.numbers[zone, REPINS], self.numbers[zone, LETS_GO]
        start = free * branches.mobilities(table, moving, lag / unit)[0] * lag
        gamma1, gamma2 = branches.mobilities(table, moving, new_lag / unit)
        end = free * gamma1 * new_lag
        trial[0], before_jump = branches.switch(moving, lag / unit, new_lag / unit, repins, lets_go)
        stiffness = (end - start) / (new_lag - lag) if new_lag != lag else 0.0
        return (start + end) / 2, end, stiffness, 1 - across * gamma2, before_jump


class Calls(NamedTuple):
    """Through each Friction's own methods: for users' laws, and as the slow twin of `Tables`."""

    frictions: Sequence[Friction]
    radii: np.ndarray
    sizes: list[int]

    def respond(
        self, zone: int, states: np.ndarray, trials: np.ndarray, lag: float, new_lag: float, time: float
    ) -> TrialRamp:
        friction, radius, state = self.frictions[zone], self.radii[zone], states[zone, : self.sizes[zone]]
        after = friction.advance(state.copy(), lag * radius, new_lag * radius, time)
        trials[zone, : len(state)] = after
        start = friction.hvbk(state, lag * radius)[0] * lag
        dissipative, reactive = friction.hvbk(state if friction.state_jumps else after, new_lag * radius)
        end = dissipative * new_lag
        if not np.isfinite([start, end, reactive]).all():
            raise NumericalError(f"{friction!r} gives no finite B and B′ near {new_lag * radius:.6g} cm/s.")
        follows = len(state) > 0 and not friction.state_jumps
        stiffness = dissipative if follows or new_lag == lag else (end - start) / (new_lag - lag)
        jumps = friction.state_jumps and not np.array_equal(state, after)
        return (start + end) / 2, end, stiffness, reactive, 0.5 if jumps else 1.0


def laws_of(frictions: Sequence[Friction], radii: np.ndarray) -> Tables | Calls:
    sizes = [len(friction.first_state()) for friction in frictions]
    if any(type(friction) is not TabulatedFriction for friction in frictions):
        return Calls(frictions, radii, sizes)
    laws = cast(Sequence[TabulatedFriction], frictions)
    tables = {id(law.table): law.table for law in laws}
    width, ends = max(table.shape[1] for table in tables.values()), np.cumsum([*map(len, tables.values())])
    rows = np.vstack([np.pad(table, ((0, 0), (0, width - table.shape[1]))) for table in tables.values()])
    spans = {key: (end - len(table), end) for (key, table), end in zip(tables.items(), ends, strict=True)}
    numbers = [
        (
            law.v0 / radius,
            damping(law.drag),
            1 / resistance(law.drag),
            damping(law.drag) / law.t0,
            law.repins,
            law.lets_go,
        )
        for law, radius in zip(laws, radii, strict=True)
    ]
    return Tables(rows, np.array([spans[id(law.table)] for law in laws]), np.array(sizes), np.array(numbers))
