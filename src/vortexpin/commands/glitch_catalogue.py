"""`vortexpin glitch catalogue`: one pulsar's glitches, its largest glitch and its activity."""

import argparse
import math
from typing import Any

from vortexpin.commands.flags import for_the_shell, new_action
from vortexpin.core.errors import InputError

_EXAMPLE = (
    'example: vortexpin glitch catalogue glitch.db Vela --spin "11.195 Hz" --spin-down "1.567e-11 Hz/s"'
)
_OPTIONS = ("between", "exclude", "paired", "seed")


def add_action(actions: Any) -> None:
    summary = "list a pulsar's glitches from a catalogue, with the largest and the activity"
    parser = new_action(actions, "catalogue", summary, _EXAMPLE)
    parser.set_defaults(action=run)
    parser.add_argument("catalogue", metavar="FILE", help="the ATNF's glitch.db, or Jodrell Bank's table")
    parser.add_argument("pulsar", metavar="PULSAR", help="a B or J name, Vela or Crab")
    add = parser.add_argument_group("the activity").add_argument
    add("--spin", help='a frequency or a period, as "11.195 Hz"')
    add("--spin-down", help='as "1.567e-11 Hz/s" or "1.25e-13 s/s", of either sign')
    add("--between", nargs=2, type=float, metavar="MJD", help="use only the glitches between these dates")
    add("--exclude", nargs="+", action="extend", type=float, metavar="MJD", help="leave out these glitches")
    add("--paired", action="store_true", help="resample each size with the waiting time that follows it")
    add("--seed", type=int, help="of the bootstrap (default: 0)")


def run(arguments: argparse.Namespace) -> None:
    from vortexpin.observations.catalogue import read_glitches  # here, so that the help starts without it

    options = {name: getattr(arguments, name) for name in _OPTIONS if getattr(arguments, name)}
    spins = arguments.spin, arguments.spin_down
    if None in spins and (options or spins != (None, None)):
        raise InputError("The activity needs the pulsar's spin and spin-down. Give --spin and --spin-down.")
    pulsar = read_glitches(arguments.catalogue).pulsar(arguments.pulsar)
    print(f"Glitches of {' = '.join(dict.fromkeys([pulsar.name, pulsar.jname]))}: {len(pulsar.glitches)}")
    print(f"{'MJD':14}{'size [1e-9]':22}{'spin-down step [1e-3]':24}reference")
    for row in pulsar.glitches.itertuples():
        size = _with_error(row.size, row.size_err, 1e-9)
        step = _with_error(row.spin_down_step, row.spin_down_step_err, 1e-3)
        print(f"{row.epoch:<14.10g}{size:22}{step:24}{row.reference}{f' ({row.note})' if row.note else ''}")
    if pulsar.glitches["size"].notna().any():
        largest = pulsar.largest_glitch
        size = _with_error(largest.size, largest.error, 1e-9)
        print(f"Largest glitch: ({size}) x 1e-9 of the spin, at MJD {largest.epoch:.10g}.")
    times = ", ".join(f"{time:g}" for time in pulsar.recovery_times.value)
    print(f"Recovery times: {times} days." if times else "The catalogue lists no recovery time.")
    if None in spins:
        print("For the activity, give --spin and --spin-down.")
        return
    with for_the_shell():
        activity = pulsar.activity(*spins, **options)
    print(
        f"Activity: glitches reverse {100 * activity.share:.3g}% +- {100 * activity.error:.2g}% of the "
        f"spin-down, from {activity.glitches} glitches in {activity.span.value:.1f} years."
    )


def _with_error(value: float, error: float, unit: float) -> str:
    if math.isnan(value):
        return "-"
    return f"{value / unit:.8g}" + ("" if math.isnan(error) else f" +- {error / unit:.3g}")
