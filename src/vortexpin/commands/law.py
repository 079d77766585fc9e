"""`vortexpin law`: write the friction law of a crust zone, or of any medium, to a file."""

import argparse
import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vortexpin.commands.flags import add_word, columns_of, flag_of, for_the_shell, given, in_flags, say
from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.files import check_writable

if TYPE_CHECKING:
    from vortexpin.crust.zones import Zone
    from vortexpin.friction.law import FrictionLaw

_EXAMPLES = """\
examples:
  vortexpin law --pinscape attractive --zone 3 --estimate energy --timescale "1 s" -o zone3.ecsv
  vortexpin law --pinscape periodic --sigma "5 nm" --v0 "20 cm/s" --kappa "9.97e-4 cm2/s" --drag 0.1 -o he.txt
  vortexpin law --pinscape attractive --zone all --estimate threshold --spin-down "1.57e-11 Hz/s" -o vela.csv
  vortexpin law --pinscape attractive --zone 3 --estimate force --memory --readers -o zone3.txt
  vortexpin law --model line --zone 3 --drag 1e-3 -o zone3.ecsv
  vortexpin law --model line --zone 4 --temperature "1e8 K" --width core --order crystal --impurities 0.01
"""
_RAMP_RATES = ("timescale", "lag_rate", "spin_down")
_PINSCAPES = {name: name for name in ("attractive", "repulsive", "periodic")}
_PINSCAPES |= {"rigid": "attractive", "rigid_repulsive": "repulsive"}
_MEDIUM = ("sigma", "v0", "kappa", "density", "energy", "nuclei")
_LANDMARKS = {
    "half_point_v0": "half of the vortices move at",
    "creep_lag_v0": "a star that is driven so begins to creep at",
    "largest_force_v0": "the largest pinning force, over rho kappa",
}
_OF_LINES = ("logarithm", "temperature", "width", "order", "impurities", "jitter")
_ONLY_OF = {
    "rigid": ("estimate", "v0", *_RAMP_RATES, "thickness", "sigma_over_lp", "samples", "seed"),
    "line": ("energy", "nuclei", *_OF_LINES),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog, parser.formatter_class = _EXAMPLES, argparse.RawDescriptionHelpFormatter
    add = parser.add_argument
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="the file to write, whose name ends in .ecsv, .csv, .txt, .dat or .parquet",
    )
    add_word(add, "--model", _ONLY_OF, "a rigid vortex (default), or a line that bends", default="rigid")
    add_word(
        add,
        "--pinscape",
        ["attractive", "repulsive", "periodic"],
        "the kind of pins. A line in a zone needs none, as it takes the sign of the zone's pinning energy",
    )
    add("--law", type=str.lower, help="a law's name in a star or a fit, in place of --model and --pinscape")
    add("--plugin", action="append", metavar="FILE", help="Python that registers a law of your own")
    add(
        "--temperature",
        help='the temperature, as "1e8 K". It applies to a line, which then creeps, or to a law of your own',
    )
    add_word(add, "--branch", ["rising", "falling"], "whether the lag is rising (default) or falling")
    add("--drag", type=float, help="the drag R (default: the zone's); for a line, the bare drag (1e-3)")

    add("--memory", action="store_true", help="write the law for any history of the lag, as .txt or .dat")
    add("--readers", action="store_true", help="with --memory: put its readers in C and Fortran beside it")

    add = parser.add_argument_group(
        "how fast the lag changes (a disordered pinscape needs one of these)"
    ).add_argument
    add("--timescale", help='time in which the lag changes by v0, as "1 s"; not the time between glitches')
    add(
        "--lag-rate",
        help='the rate at which the lag changes, as "1e-4 cm/s2", or in rad/s2 at --radius (default: 10 km)',
    )
    add("--spin-down", help='spin-down, as "1.57e-11 Hz/s", at --radius (default: 10 km)')

    add = parser.add_argument_group("a zone of the crust").add_argument
    add("--zone", help="1 to 5, a name in your table, or all, which adds _zoneNAME to each file's name")
    add_word(
        add,
        "--estimate",
        ["energy", "force", "threshold"],
        "v0 from the pinning energy; from the force, taken as an rms; or such that the law sustains "
        "just that force. Required if rigid",
    )
    add("--beta", type=int, choices=[3, 1], help="reduction of the pairing gap (default: 3)")
    add("--crust", metavar="FILE", help="your own table of zones")
    add(
        "--columns",
        nargs="+",
        action="extend",
        metavar="NAME=HEADING",
        help="your table's headings and units, as \"baryon_density_fm3=rho [g/cm3]\"; or every column's name",
    )

    add = parser.add_argument_group("or any medium").add_argument
    add("--sigma", help='width of a pin, as "5 nm" (for a line in a zone, default: the radius of a nucleus)')
    add("--v0", help='pinning speed, as "20 cm/s"')
    add("--kappa", help="quantum of circulation (default: the neutrons', h/2m)")
    add("--density", help='mass density of the superfluid, as "0.145 g/cm3"; adds the force in dyn/cm')

    add = parser.add_argument_group(
        "a line: in a zone, or in any medium with --sigma and --density"
    ).add_argument
    add("--logarithm", type=float, help="Lambda in the tension rho kappa^2 Lambda/4 pi (default: 3)")
    add_word(
        add,
        "--width",
        ["nucleus", "core"],
        "in a zone: sigma is a nucleus's radius (default), or takes in the coherence length too",
    )
    add_word(add, "--order", ["random", "crystal", "glass"], "how the nuclei are arranged (default: random)")
    add("--impurities", type=float, help="share of a lattice's sites that do not pin, as 0.01")
    add("--jitter", type=float, help="rms displacement of a lattice's nuclei, in sides (a glass: 0.3)")
    add("--energy", help='size of the energy of one nucleus, as "2.7 MeV"')
    add("--nuclei", help='number density of the nuclei, as "1.1e-5 fm-3"')

    add = parser.add_argument_group("more columns, and the limits of the law").add_argument
    add("--radius", help='distance from the axis, as "10 km"; adds the lag in rad/s')
    add(
        "--vortex-density",
        help='vortices per area, as "7e4 cm-2". It adds the force per mass. By default the warnings '
        "use Vela's",
    )
    add("--spin", help='the pulsar\'s, as "11.2 Hz", in place of --vortex-density')
    add("--thickness", help="size of the medium, for the limits (default: 1 km)")

    add = parser.add_argument_group("the traps of a disordered pinscape").add_argument
    add(
        "--sigma-over-lp", type=float, help="pins' width over their spacing; inf: Gaussian field (default: 1)"
    )
    add("--samples", type=int, help="trap samples; more give smaller errors")
    add("--seed", type=int, help="default: 0")


def run(arguments: argparse.Namespace) -> None:
    if arguments.law is not None:
        _take_name(arguments)
    (_check_choices if arguments.law is None else _check_named)(arguments)
    with _without_collections():
        _write(arguments)


@contextmanager
def _without_collections() -> Iterator[None]:
    """Most of a law's time goes on imports, which make many objects and no garbage."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _write(arguments: argparse.Namespace) -> None:
    # Imported here, so that the other commands start without astropy.
    import astropy.units as u

    from vortexpin.core.units import quantity
    from vortexpin.friction.law_files import checked_destination
    from vortexpin.friction.medium import vortex_density_of
    from vortexpin.friction.spin import spin_down_rate

    if arguments.memory:
        from vortexpin.friction.kinds.files import checked_destination, copy_readers
    if arguments.radius is not None:
        quantity("radius", arguments.radius, u.cm)
    for name, circumstance in _unused(arguments).items():
        say(f"warning: {flag_of(name)} has no effect {circumstance}.")
    if arguments.spin is not None:
        arguments.vortex_density = vortex_density_of(arguments.spin, **given(arguments, "kappa"))
    if arguments.spin is not None and arguments.spin_down is not None:  # it may be the period's derivative
        arguments.spin_down = f"{spin_down_rate(arguments.spin_down, arguments.spin)!r} rad/s2"
    output = None if arguments.output is None else checked_destination(arguments.output)
    _spare_crust(arguments.crust, output)
    with for_the_shell(in_flags):
        zones = _zones(arguments, output)
    _spare_crust(arguments.crust, *(path for _, path in zones))
    for _, path in zones:
        if path:
            check_writable(path)

    make = _named if arguments.law else _friction if arguments.memory else _law
    laws = [make(arguments, zone) for zone, _ in zones]  # all first, so that a refusal leaves no half a set
    for (zone, path), law in zip(zones, laws, strict=True):
        if path:
            law.save(path, **{} if arguments.memory else given(arguments, "radius", "vortex_density"))
        for warning in law.warnings:
            say(f"warning{f', zone {zone.name}' if zone and len(zones) > 1 else ''}: {warning}")
        print(f"Wrote {path}: {law!r}" if arguments.memory else _summary(law, path))
    if arguments.readers and output:
        for path in copy_readers(output.parent):
            print(f"Wrote {path}.")


def _unused(arguments: argparse.Namespace) -> dict[str, str]:
    """The flags that are given and change nothing, each with the circumstance in which that is so."""
    from vortexpin.friction.physical import is_angular

    of_columns = ["radius", "spin", "vortex_density"]
    unused: dict[str, str] = {}
    if arguments.model == "line" and (arguments.memory or arguments.output is None):
        unused |= dict.fromkeys(of_columns, "here, since it only adds columns to a law's table")
    elif arguments.model == "rigid" and arguments.memory:
        of_forces = ["density", *["kappa"] * (arguments.spin is None)]
        unused |= dict.fromkeys(of_forces, "with --memory, whose file holds no forces")
        if not is_angular(arguments.lag_rate, arguments.spin_down):
            unused["radius"] = "with --memory, unless the ramp rate is --spin-down or a --lag-rate in rad/s2"
    if arguments.pinscape == "periodic":
        names = ["thickness", "samples", "seed", *([*of_columns, *_RAMP_RATES] if arguments.memory else [])]
        unused |= dict.fromkeys(names, "under the periodic law")
    return {name: unused[name] for name in given(arguments, *unused)}


def _spare_crust(crust: str | None, *outputs: Path | None) -> None:
    if crust and Path(os.path.expanduser(crust)).resolve() in [path and path.resolve() for path in outputs]:
        raise InputError(f"{crust} is the crust table, and would be overwritten. Choose another output.")


def _zones(arguments: argparse.Namespace, output: Path | None) -> list[tuple["Zone | None", Path | None]]:
    """Each zone that is asked for, with its file."""
    from vortexpin.crust.zones import named_zone, read_crust, zone_file_names

    if arguments.zone is None:
        return [(None, output)]
    zones = read_crust(arguments.crust, columns=columns_of(arguments.columns))
    if arguments.zone.strip().lower() != "all" or any(zone.name.lower() == "all" for zone in zones):
        return [(named_zone(arguments.zone, zones), output)]
    names = zone_file_names([zone.name for zone in zones])
    return [
        (zone, output and output.with_stem(f"{output.stem}_zone{name}"))
        for zone, name in zip(zones, names, strict=True)
    ]


def _options(arguments: argparse.Namespace, zone: "Zone | None") -> dict[str, Any]:
    from vortexpin.friction.physical import is_angular

    options = given(arguments, "drag", "branch", "thickness", *_OF_LINES, "sigma_over_lp", "samples", "seed")
    if arguments.model == "rigid":
        options |= given(arguments, *_RAMP_RATES)
        options |= given(arguments, "vortex_density") if arguments.pinscape != "periodic" else {}
        options |= given(arguments, "radius") if is_angular(arguments.lag_rate, arguments.spin_down) else {}
    options = {name: value for name, value in options.items() if name not in _unused(arguments)}
    return options | ({"zone": zone} | given(arguments, "estimate", "beta", "sigma") if zone else {})


def _law(arguments: argparse.Namespace, zone: "Zone | None") -> Any:
    from vortexpin.crust.scales import Scales
    from vortexpin.friction.lines.law import line_law
    from vortexpin.friction.physical import crust_law, physical_law

    options, medium = _options(arguments, zone), given(arguments, *_MEDIUM)
    if zone:
        return crust_law(arguments.pinscape, model=arguments.model, **options)
    if arguments.model == "line":
        return line_law(arguments.pinscape, **medium, **options)
    return physical_law(arguments.pinscape, Scales(**medium), **options)


def _friction(arguments: argparse.Namespace, zone: "Zone | None") -> Any:
    from vortexpin.crust.scales import Scales
    from vortexpin.friction.frictions import as_tabulated, physical_friction
    from vortexpin.friction.registry import crust_friction

    if arguments.model == "line":
        return as_tabulated(_law(arguments, zone))
    if zone:
        return crust_friction(arguments.pinscape, **_options(arguments, zone))
    return physical_friction(
        arguments.pinscape, Scales(**given(arguments, *_MEDIUM)), **_options(arguments, zone)
    )


def _named(arguments: argparse.Namespace, zone: "Zone | None") -> Any:
    """For a law that the other flags cannot describe."""
    from vortexpin.friction.kinds.tabulated import TabulatedFriction
    from vortexpin.friction.registry import crust_friction, run_plugins
    from vortexpin.friction.spin import lag_rate_in_cgs

    assert zone is not None
    run_plugins(arguments.plugin or [])
    options = given(arguments, "drag", "estimate", "beta", "temperature")
    friction = crust_friction(arguments.law, zone=zone, **options)
    if not arguments.memory:
        rate = lag_rate_in_cgs(arguments.lag_rate, arguments.spin_down, arguments.radius)
        return friction.curve(rate, arguments.branch or "rising")
    if not isinstance(friction, TabulatedFriction):
        raise InputError(f"The {arguments.law} law is no table. Drop --memory, to write one branch of it.")
    return friction


def _summary(law: "FrictionLaw", path: Path | None) -> str:
    from vortexpin.friction.law import LineLaw

    assert law.scales is not None
    v0, lines = law.scales.v0, [law.summary()] if isinstance(law, LineLaw) else []
    if path:
        lines.append(f"Wrote {path}: v0 = {v0:.3g}, t0 = {law.scales.t0:.3g}, R = {law.drag:.4g}.")
    if law.timescale is not None and "half_point_v0" in law.origin:
        lines.append(f"  The lag changes by v0 in {law.timescale:.3g}, at {v0 / law.timescale:.3g}.")
        for name, meaning in _LANDMARKS.items():
            if name in law.origin:
                lines.append(f"  {meaning}: {law.origin[name]:.2f} v0 = {law.origin[name] * v0:.3g}")
    return "\n".join(lines)


def _take_name(arguments: argparse.Namespace) -> None:
    """Spell one of our own names in the other flags."""
    if arguments.pinscape is not None or arguments.model != "rigid":
        raise InputError("--law stands in place of --model and --pinscape. Drop it, or them.")
    if arguments.law == "line":
        arguments.law, arguments.model = None, "line"
    elif arguments.law in _PINSCAPES:
        if arguments.law.startswith("rigid") and arguments.zone is not None:
            arguments.estimate = arguments.estimate or "force"
        arguments.law, arguments.pinscape = None, _PINSCAPES[arguments.law]


def _check_named(arguments: argparse.Namespace) -> None:
    others = ["timescale", "thickness", "sigma_over_lp", "samples", "seed", *_MEDIUM]
    others += [name for name in _OF_LINES if name != "temperature"]
    for name in given(arguments, *others):
        raise InputError(f"The {arguments.law} law takes no {flag_of(name)}. Drop it.")
    if arguments.zone is None or arguments.output is None:
        raise InputError(f"The {arguments.law} law needs --zone and --output. Give both.")
    if not arguments.memory and len(given(arguments, "lag_rate", "spin_down")) != 1:
        raise InputError("The law is written along one ramp. Give either --lag-rate or --spin-down.")
    _check_output(arguments)


def _check_choices(arguments: argparse.Namespace) -> None:
    if arguments.plugin is not None:
        raise InputError("--plugin is for a law of your own. Name that with --law, or drop it.")
    is_line = arguments.model == "line"
    for model, names in _ONLY_OF.items():
        for name in given(arguments, *names) if model != arguments.model else ():
            raise InputError(f"{flag_of(name)} is for --model {model} alone. Drop it, or choose that model.")
    _check_output(arguments)
    zone = given(arguments, "zone", "estimate", "beta", "crust", "width")
    medium = given(
        arguments, *(() if is_line and zone else ("sigma",)), "v0", "kappa", "density", "energy", "nuclei"
    )
    if zone and medium:
        raise InputError(f"--{next(iter(zone))} and --{next(iter(medium))} both set the units. Drop one.")
    (_check_line if is_line else _check_rigid)(zone, medium, arguments)
    if arguments.drag is not None:
        checks.positive("--drag", arguments.drag)


def _check_output(arguments: argparse.Namespace) -> None:
    if arguments.spin is not None and arguments.vortex_density is not None:
        raise InputError("--spin and --vortex-density both set the vortices' density. Drop one.")
    if arguments.readers and not arguments.memory:
        raise InputError("--readers are for a law with memory. Add --memory.")
    if arguments.memory:
        _check_memory(arguments)
    if arguments.columns and not arguments.crust:
        raise InputError("--columns describes your own crust table. Give it with --crust.")


def _check_memory(arguments: argparse.Namespace) -> None:
    if arguments.output is None:
        raise InputError("--memory writes a file. Name it with --output.")
    takes_a_rate = arguments.estimate == "threshold"
    for flag in map(flag_of, given(arguments, "branch", *(() if takes_a_rate else (*_RAMP_RATES, "radius")))):
        raise InputError(f"A law with --memory holds for any history of the lag, in cm/s. Drop {flag}.")


def _check_line(zone: dict, medium: dict, arguments: argparse.Namespace) -> None:
    if "zone" not in zone and not (
        arguments.pinscape and {"energy", "sigma", "nuclei", "density"} <= medium.keys()
    ):
        raise InputError(
            "A line's law needs --zone, or --pinscape, --energy, --sigma, --nuclei and --density."
        )


def _check_rigid(zone: dict, medium: dict, arguments: argparse.Namespace) -> None:
    if arguments.pinscape is None or arguments.output is None:
        raise InputError("The rigid vortex's law needs --pinscape and --output. Give both, or --model line.")
    if "zone" not in zone and not {"sigma", "v0"} <= medium.keys():
        raise InputError("The law needs units. Give --zone and --estimate, or --sigma, --v0 and --drag.")
    if zone and "estimate" not in zone:
        raise InputError(
            "Give --estimate energy, force or threshold. There is no default, because the estimates "
            "of v0 differ by up to two orders of magnitude. --model line needs neither."
        )
    if medium and arguments.drag is None:
        raise InputError("Without a zone there is no default drag. Give --drag.")
