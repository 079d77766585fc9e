"""A line's steady mobilities beside an independent engine's, and as its numerics change.

Prints the tables of accuracy in docs/validation.md.
"""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from tables import table

import vortexpin as vp
from vortexpin.drives.constant import Constant
from vortexpin.dynamics.run import Run
from vortexpin.models.line import protocol
from vortexpin.plotting.curves import with_error

REFERENCE = Path(__file__).parents[1] / "tests/data/independent_lines.csv"
CASES = [  # sign, p, R, and a lag of about twice that at which the line repins
    ("attractive", 0.1, 0.1, 0.3),
    ("attractive", 0.1, 0.001, 0.12),
    ("attractive", 0.001, 0.01, 0.012),
    ("repulsive", 0.001, 0.1, 0.002),
    ("attractive", 10, 0.1, 6.0),
]


def held(sign, density, drag, lag, line, lines=4, path=1200, **options):
    """After a ramp down from twice the lag, for as long as a free line takes over `path` σ and to cool."""
    time = (path + 1.5 / drag) / lag
    schedule = [vp.Ramp(2 * lag, time / 40), vp.Ramp(lag, time / 10), vp.Hold(time)]
    nuclei = vp.random_nuclei(sign=sign, density=density)
    return vp.holds(nuclei, model=line, vortices=lines, drag=drag, schedule=schedule, **options).iloc[0]


def against_reference():
    rows = []
    for case in pd.read_csv(REFERENCE, comment="#").itertuples():
        hold = held(case.sign, case.density, case.drag, case.lag, vp.Line(case.length, case.spacing))
        row = [f"{case.sign}, {case.density:g}, {case.drag:g}, {case.lag:g}", f"{case.spacing:g}"]
        for theirs, ours in (("gamma1", "gamma1_dissipative"), ("gamma2", "gamma2")):
            values = (
                (hold[ours], hold[f"{ours}_err"]),
                (getattr(case, theirs), getattr(case, f"{theirs}_err")),
            )
            (own, own_error), (other, other_error) = values
            row += [
                *(with_error(*pair) for pair in values),
                f"{(own - other) / np.hypot(own_error, other_error):+.1f}",
            ]
        rows.append(row)
    table(["sign, p, R, lag", "d", "γ1", "theirs", "in errors", "γ2", "theirs", "in errors"], rows)


def converging(sign, density, drag, lag):
    """The change in the dissipative γ1, in percent."""
    line, case = protocol.loop_line(sign, density), (sign, density, drag, lag)
    engine = line.engine(vp.random_nuclei(density=density), Run(drag, Constant(lag, 1.0), 1))
    short = partial(held, *case, path=600)
    usual = short(line, lines=6)
    others = [
        short(replace(line, spacing=2 * line.spacing), lines=6),
        short(replace(line, spacing=line.spacing / 2), lines=3),
        short(line, lines=3, step=engine.step_for(lag) / 2),
        short(replace(line, length=line.length / 4), lines=8),
        short(replace(line, length=4 * line.length), lines=3),
    ]

    def change(hold):
        error = np.hypot(hold.gamma1_dissipative_err, usual.gamma1_dissipative_err) / usual.gamma1_dissipative
        return f"{hold.gamma1_dissipative / usual.gamma1_dissipative - 1:+.1%} ± {100 * error:.1f}"

    return [
        f"{sign}, {density:g}, {drag:g}, {lag:g}",
        f"{line.spacing:g}, {line.length:g}",
        with_error(usual.gamma1_dissipative, usual.gamma1_dissipative_err),
        *map(change, others),
    ]


def main():
    against_reference()
    header = ["sign, p, R, lag", "d, L", "γ1", "2d", "d/2", "step/2", "L/4", "4L"]
    table(header, [converging(*case) for case in CASES])


if __name__ == "__main__":
    main()
