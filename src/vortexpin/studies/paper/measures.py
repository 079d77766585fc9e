"""What is measured for each claim. Every function takes the evidence and yields the values to be judged."""

import math
from collections.abc import Iterator
from itertools import pairwise, product

from vortexpin.studies.paper import evidence as ev
from vortexpin.studies.paper.evidence import SMALL_PINS, STATED_PINS, Evidence, LacksRuns, describe, number
from vortexpin.studies.paper.verdicts import Measurement

Measured = Iterator[Measurement]

PINSCAPES = ("periodic", "attractive", "repulsive")
SMALL_DRAGS = (0.1, 0.01, 0.001)
STRONG_DRAGS = (0.1, 1.0)
LOOP_PERIODS = (1e3, 1e4, 1e5)
PERIODIC_PERIOD = 2e4
_POWER_LAW = {"α": "power_law_alpha", "v*": "power_law_v_star"}


def relaxation_mismatch(evidence: Evidence, pinscape: str) -> Measured:
    # One box will do: at these lags its thousands of traps share the vortices, and both runs use it.
    for lag, drag, drag_time in product((1, 0.5, 0.25), (0.1, 0.01), (0.5, 1, 2, 5, 10)):
        label = f"{describe(lag=lag, drag=drag)}, tR = {drag_time:g}"
        speed, reference = (
            ev.interpolated(
                label, evidence.run("relaxation", pinscape, drag=r, lag=lag), "speed", drag_time / r
            )
            for r in (drag, 0.001)
        )
        yield ev.less(label, speed, reference, scale=lag)


def settling(evidence: Evidence, column: str) -> Measured:
    for pinscape, drag in product(PINSCAPES, (0.1, 0.01)):
        label = f"{pinscape}, {describe(drag=drag)}"
        yield ev.measured(label, evidence.run("settling", pinscape, drag=drag), column)


def first_depinning_shift(evidence: Evidence) -> Measured:
    *faster, slowest = (
        ev.measured(
            describe(period=t), evidence.run("landmarks", "periodic", drag=0.01, period=t), "half_point"
        )
        for t in LOOP_PERIODS
    )
    return (ev.less(half_point.label, half_point, slowest) for half_point in faster)


def periodic_onset(evidence: Evidence) -> Measured:
    for drag in SMALL_DRAGS:
        run = evidence.run("landmarks", "periodic", drag=drag, period=PERIODIC_PERIOD)
        yield ev.measured(describe(drag=drag), run, "onset")


def periodic_free(evidence: Evidence) -> Measured:
    for drag in SMALL_DRAGS:
        yield _periodic(evidence, describe(drag=drag), "gamma2", drag, PERIODIC_PERIOD, math.sqrt(2))


def periodic_drag_dependence(evidence: Evidence) -> Measured:
    for drag, lag in product((0.1, 0.001), (1.0, 1.1, 1.2, 1.3, 1.4)):
        label = f"{describe(drag=drag)}, v from {lag:g}"
        gamma, reference = (
            _periodic(evidence, label, "gamma2", r, PERIODIC_PERIOD, lag) for r in (drag, 0.01)
        )
        yield ev.less(label, gamma, reference)


def threshold_exponent(evidence: Evidence) -> Measured:
    for drag in SMALL_DRAGS:
        fit = evidence.run("fits", "periodic", drag=drag, period=PERIODIC_PERIOD, model="threshold")
        yield ev.measured(describe(drag=drag), fit, "alpha")


def overshoot(evidence: Evidence) -> Measured:
    for period in (PERIODIC_PERIOD, 1e6):
        label = describe(period=period)
        gammas = (
            _periodic(evidence, label, name, 0.1, period, math.sqrt(2)) for name in ("gamma1", "gamma2")
        )
        yield ev.less(label, next(gammas), next(gammas))


def loop_shrinkage(evidence: Evidence, half_cycles: int) -> Measured:
    areas = []
    for period in LOOP_PERIODS:
        rows = evidence.run("loops", "periodic", drag=0.01, period=period).head(half_cycles)
        if len(rows) < half_cycles:
            raise LacksRuns(f"Needs a whole cycle at R = 0.01, {describe(period=period)}.")
        total = rows.assign(area=rows.area.sum(), area_err=rows.area_err.sum())
        areas.append(ev.measured(number(period), total, "area"))
    return (ev.less(f"T from {fast.label} to {slow.label}", fast, slow) for fast, slow in pairwise(areas))


def crossover_width(evidence: Evidence) -> Measured:
    for sign, drag in product(PINSCAPES[1:], STRONG_DRAGS):
        boxes = evidence.boxes(sign, drag, 1e5)
        yield ev.mean(f"{sign}, {describe(drag=drag)}", boxes.half_point - boxes.onset)


def rise_with_drag(evidence: Evidence, sign: str) -> Measured:
    for (weak, strong), (name, column) in product(pairwise((0.001, 0.01, 0.1, 1)), _POWER_LAW.items()):
        before, after = (evidence.boxes(sign, drag, 1e5) for drag in (weak, strong))
        yield ev.change(f"{name}, R from {weak:g} to {strong:g}", before, after, column)


def rise_with_period(evidence: Evidence) -> Measured:
    for drag, (name, column) in product(STRONG_DRAGS, _POWER_LAW.items()):
        before, after = (evidence.boxes("attractive", drag, period) for period in (1e5, 1e6))
        yield ev.change(f"{name}, {describe(drag=drag)}", before, after, column)


def slow_fit(evidence: Evidence, column: str, drag: float, pins: int) -> Measured:
    boxes = evidence.boxes("attractive", drag, 1e6, pins)
    yield ev.single_box(f"mean of {len(boxes)} boxes", boxes[column])


def slow_shift(evidence: Evidence, pins: int) -> Measured:
    before, after = (evidence.boxes("attractive", 1, period, pins) for period in (1e5, 1e6))
    yield ev.single_box(f"mean of {len(after)} boxes", after.half_point - before.half_point)


def box_dependence(evidence: Evidence) -> Measured:
    for drag, period in product(STRONG_DRAGS, (1e5, 1e6)):
        small, stated = (
            evidence.boxes("attractive", drag, period, pins) for pins in (SMALL_PINS, STATED_PINS)
        )
        yield ev.change(describe(drag=drag, period=period), small, stated, "half_point")


def realisation_dependence(evidence: Evidence) -> Measured:
    for (pins, side), drag, period in product(
        ((SMALL_PINS, 100), (STATED_PINS, 355)), STRONG_DRAGS, (1e5, 1e6)
    ):
        boxes = evidence.boxes("attractive", drag, period, pins)
        yield ev.scatter(f"L = {side}, {describe(drag=drag, period=period)}", boxes.half_point)


def gap_shrinkage(evidence: Evidence) -> Measured:
    fast, slow = (evidence.boxes("attractive", 0.1, period) for period in (1e5, 1e6))
    yield ev.change("R = 0.1", slow, fast, "gap")


def slow_gap(evidence: Evidence) -> Measured:
    for drag in STRONG_DRAGS:
        yield ev.mean(describe(drag=drag), evidence.boxes("attractive", drag, 1e6).gap)


def method_shift(evidence: Evidence) -> Measured:
    for drag in STRONG_DRAGS:
        label = describe(drag=drag)
        theirs = evidence.run("landmarks", "attractive", drag=drag, period=1e5, method="published")
        ours = evidence.run("landmarks", "attractive", drag=drag, period=1e5, named=theirs.pinscape.iloc[0])
        yield ev.less(label, ev.measured(label, theirs, "half_point"), ev.measured(label, ours, "half_point"))


def _periodic(
    evidence: Evidence, label: str, column: str, drag: float, period: float, lag: float
) -> Measurement:
    """A mobility of the periodic pinscape, over the 0.1 v0 above `lag`."""
    curve = evidence.run("mobility", "periodic", drag=drag, period=period)
    return ev.window_mean(label, curve, column, lag, lag + 0.1)
