"""`vortexpin glitch mass-limit`: the greatest mass that an observed glitch or activity allows."""

import argparse
from typing import Any

from vortexpin.commands.flags import for_the_shell, given, new_action

_EXAMPLE = (
    'example: vortexpin glitch mass-limit --size 3.15e-6 --spin "11.195 Hz" --spin-down "1.567e-11 Hz/s"'
)


def add_action(actions: Any) -> None:
    summary = "turn an observed glitch or activity into an upper limit on the pulsar's mass"
    parser = new_action(actions, "mass-limit", summary, _EXAMPLE)
    parser.set_defaults(action=run)
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--size", dest="glitch_size", type=float, help="Δν/ν of the largest glitch, as 3.15e-6")
    add("--activity", type=float, help="the share of the spin-down that glitches reverse, as 0.0167")
    add = parser.add_argument_group("the star").add_argument
    add("--eos", help="SLy4, BSk20, BSk21, BSk24 or the path of a table (default: SLy4)")
    add("--entrainment", type=number_or_name, help="ε, or the profile chamel2012 (default: 0)")
    add("--shells", type=int, help="default: 32")
    add("--crust", metavar="FILE", help="your own table of zones")
    add = parser.add_argument_group("for a glitch").add_argument
    add("--spin", help='a frequency or a period, as "11.195 Hz"')
    add("--spin-down", help='as "1.567e-11 Hz/s" or "1.25e-13 s/s", of either sign')
    add("--law", type=str.lower, help="line, periodic, rigid or rigid_repulsive (default: line)")
    add("--temperature", help='as "1e8 K" (default: cold)')
    add("--strength", type=float, help="a factor on the pinning (default: 1)")
    add("--drag", type=float, help="R (default: the crust table's, or 1e-3 for a line)")


def number_or_name(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def run(arguments: argparse.Namespace) -> None:
    from vortexpin.observations.mass_limits import mass_limit  # here, so that the help starts without it

    with for_the_shell():
        limit = mass_limit(**given(arguments, *{*vars(arguments)} - {"action"}))
    print(limit.status)
