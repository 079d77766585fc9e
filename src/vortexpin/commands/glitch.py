"""`vortexpin glitch`, and its action `fit`: a glitch's timing under several models."""

import argparse
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vortexpin.commands import fit_workers, glitch_catalogue, mass_limit
from vortexpin.commands.flags import columns_of, flag_of, for_the_shell, given, in_flags, new_action, say
from vortexpin.core import checks
from vortexpin.core.errors import InputError, VortexpinError
from vortexpin.core.files import digest, file_digest
from vortexpin.core.fingerprint import source_digest
from vortexpin.inference import glitch_laws

if TYPE_CHECKING:
    from vortexpin.commands.fit_folder import FitFolder
    from vortexpin.inference.timing.residuals import Timing

_EXAMPLE = """\
examples:
  vortexpin glitch fit --par psr.par --tim psr.tim --epoch 60429.87 --laws recovery -o fit
  vortexpin glitch fit vela.csv --unit ns --epoch 57734.4849906 --spin "11.186 Hz" -o vela

Ctrl-C stops the fits, and the same command resumes them. Laws that the folder holds already are kept.
"""
_RESUME = "The same command resumes the work."
_READING = (
    "epoch",
    "spin",
    "unit",
    "error_unit",
    "pepoch",
    "bin",
    "par",
    "tim",
    "before",
    "after",
    "ephemeris",
    "clock",
)
_STAR = ("mass", "radius", "eos", "shells", "entrainment", "temperature", "strength", "drag", "crust")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)
    summary = "fit a glitch's timing, and write the posterior, the evidence and figures"
    fit = new_action(actions, "fit", summary, _EXAMPLE)
    fit.formatter_class = argparse.RawDescriptionHelpFormatter
    add = fit.add_argument
    add("residuals", nargs="?", metavar="RESIDUALS", help="a table of times, residuals and perhaps errors")
    add("-o", "--output", required=True, metavar="DIR", help="the folder for the results")
    add("--epoch", help="the glitch's epoch: an MJD, or a time such as \"0 s\" on the table's clock")
    add("--epoch-window", help='how far the epoch may lie on each side, as "8 d" (default: any gap it is in)')
    add("--before", help='keep only so much of the data before the epoch, as "80 d"')
    add("--after", help="keep only so much of the data after it")
    add(
        "--spin-down",
        help='the spin-down rate, as "1.57e-11 Hz/s" or "1.25e-13 s/s" (default: the par file\'s, or '
        "Vela's)",
    )
    usual, long = map(" ".join, (glitch_laws.USUAL_LAWS, glitch_laws.USUAL_LAWS_IF_LONG))
    laws = f"recovery, step, or any law's name (default: {long}, or {usual} for under two days of data)"
    add("--laws", nargs="+", type=str.lower, metavar="LAW", help=laws)
    add(
        "--plugin",
        action="append",
        default=[],
        metavar="FILE",
        help="Python that registers a law of your own",
    )

    add = fit.add_argument_group("arrival times, in place of a table").add_argument
    add("--par", metavar="FILE", help="the timing model")
    add("--tim", metavar="FILE", help="the arrival times")
    add("--ephemeris", help="a name such as DE440, or a .bsp file (default: the par file's)")
    add("--clock", nargs="+", metavar="FILE", help="clock files or their folders, or none to go without")

    add = fit.add_argument_group("the table").add_argument
    add("--spin", help='a frequency or a period, as "11.186 Hz"')
    add("--unit", help="the unit of the residuals, if the table states none: ns, us, ms, s or phase")
    add(
        "--error-unit",
        help="the unit of the errors, if the table states none (default: that of the residuals)",
    )
    add("--pepoch", type=float, help="marks tempo2's residuals.dat, whose days count from this MJD")
    add("--columns", nargs="+", action="extend", metavar="NAME=HEADING", help='as "residual=post [s]"')
    add("--bin", help='average in bins, as "2 s" (default: only very long tables)')

    add = fit.add_argument_group("fixed values of the star").add_argument
    add("--mass", help='default: "1.413 Msun"')
    add("--radius", help='default: "10.789 km"')
    add("--eos", help="an equation of state in place of the radius: SLy4, BSk20, BSk21, BSk24 or a table")
    add("--shells", type=int, help="the number of shells in the crust (default: the table's five zones)")
    add("--entrainment", type=mass_limit.number_or_name, help="ε of the crust's superfluid, or chamel2012")
    add("--temperature", help='as "1e8 K", for a law that depends on it')
    add("--strength", type=float, help="a factor on the crust table's pinning")
    add("--drag", type=float, help="the drag R of all zones")
    add("--crust", metavar="FILE", help="your own table of zones")

    add = fit.add_argument_group("priors and sampling").add_argument
    example = 'as "recovery_time_1=1 d,100 d" or "drag_3=1e-8,0.1". A star\'s parameter is then free'
    add(
        "--priors", "--prior", nargs="+", action="extend", default=[], metavar="NAME=LEAST,MOST", help=example
    )
    add(
        "--noise",
        choices=("power_law", "short"),
        help="the model of correlated noise (default: power_law for over two days of data)",
    )
    add(
        "--exponentials",
        type=int,
        help="the number of exponentials in recovery, from 0 to 3 (default: the evidence chooses)",
    )
    add("--live-points", type=int, default=glitch_laws.LIVE_POINTS, help="default: %(default)s")
    add("--seed", type=int, default=0, help="default: 0")
    add("--cores", type=int, help="laws that are fitted at once (default: one for each core)")
    glitch_catalogue.add_action(actions)
    mass_limit.add_action(actions)


def run(arguments: argparse.Namespace) -> None:
    if "action" in arguments:
        return arguments.action(arguments)
    # Imported here, so that the other commands start without them.
    from vortexpin.commands.fit_folder import FitFolder
    from vortexpin.friction.registry import OUR_LAWS, STARLESS, law_names, run_plugins
    from vortexpin.inference.fit import checked_live_points
    from vortexpin.inference.several_laws import keywords_by_law, laws_for

    run_plugins(arguments.plugin)
    for law in arguments.laws or ():
        checks.choice("--laws", law, (*STARLESS, *law_names()))
    sampling = {
        "live_points": checked_live_points(arguments.live_points),
        "seed": checks.whole("--seed", arguments.seed),
    }
    cores = checks.whole("--cores", given(arguments, "cores").get("cores", os.cpu_count() or 1), 1)
    reading, star, priors = given(arguments, *_READING), given(arguments, *_STAR), _priors(arguments.priors)
    fitting = given(arguments, "spin_down", "epoch_window", "noise", "exponentials")
    with for_the_shell(_with_flags):
        timing = _timing(arguments, reading)
        laws = laws_for(timing, arguments.laws)
        options = keywords_by_law(timing, laws, star, priors, **fitting)
    options = {law: own | sampling for law, own in options.items()}
    wanted = {law: _settings(timing, options[law]) for law in laws}
    for law in {*laws} - {*STARLESS, *OUR_LAWS}:
        wanted[law]["plugins"] = [file_digest(os.path.expanduser(path)) for path in arguments.plugin]
    described = {"residuals": arguments.residuals} | reading | fitting | star | sampling
    folder = FitFolder(Path(os.path.expanduser(arguments.output)), timing, wanted, described)
    folder.check(arguments.residuals, arguments.crust, arguments.par, arguments.tim)
    if arguments.laws and "recovery" in {*laws} - {*arguments.laws}:
        say("The standard model, recovery, is fitted too, so that each law can be compared with it.")
    if laws != ["step"] and arguments.spin_down is None and timing.spin_down is None:
        say(f"The spin-down is taken as Vela's, {glitch_laws.VELA_SPIN_DOWN}. Set it with --spin-down.")

    finished = folder.finished()
    if finished:
        say(f"{folder.path} holds {', '.join(finished)} already, with these data and settings.")
    calls = {
        law: {"timing": timing, "law": law, "checkpoint": folder.checkpoint(law), "plugins": arguments.plugin}
        | options[law]
        for law in laws
        if law not in finished
    }
    failed = _fit(calls, cores, folder)
    if len(failed) < len(laws):
        _summarise(folder)
    if failed:
        raise VortexpinError(f"The fit of {', '.join(failed)} did not finish. {_RESUME}")


def _priors(words: list[str]) -> dict[str, list[str]]:
    priors = {}
    for word in words:
        name, _, ends = (part.strip() for part in word.partition("="))
        if name in priors:
            raise InputError(f"--priors has {name} twice. Give it once.")
        priors[name] = re.split(r"\s*(?:,|:|\sto\s)\s*", ends.strip("()[] "))
        if len(priors[name]) != 2 + (priors[name][0] in ("log", "uniform")):
            raise InputError(f'--priors has {word!r}. Write NAME=LEAST,MOST, as "recovery_time_1=1 d,100 d".')
    return priors


def _timing(arguments: argparse.Namespace, reading: dict[str, Any]) -> "Timing":
    from vortexpin.inference.timing.residuals import read_timing

    clock: dict[str, Any] = {"clock": "none"} if arguments.clock == ["none"] else {}
    return read_timing(arguments.residuals, columns=columns_of(arguments.columns), **reading | clock)


def _with_flags(message: str) -> str:
    """Remedies are worded for Python."""
    names = "|".join([*_READING, "epoch_window"])
    message = re.sub(
        rf"\b({names})=(?=(['\"])?)", lambda name: flag_of(name[1]) + " " * bool(name[2]), message
    )
    return in_flags(re.sub(r"\b(epoch_window|spin_down)\b", lambda name: flag_of(name[1]), message))


def _settings(timing: "Timing", options: dict[str, Any]) -> dict[str, Any]:
    """All that a law's fit depends on."""
    from vortexpin.crust.eos.reading import files_of

    data = [values.tolist() for values in (timing.times, timing.residuals, timing.errors)]
    data += [timing.spin, timing.spin_down, timing.epoch, timing.other_glitches]
    digests = {"data": digest(data), "code": source_digest("vortexpin.inference.fit")}
    if "crust" in options:
        digests["crust_table"] = file_digest(os.path.expanduser(options["crust"]))
    if "eos" in options:
        digests["eos_table"] = digest(list(map(file_digest, files_of(options["eos"]))))
    return options | digests


def _fit(calls: dict[str, dict[str, Any]], cores: int, folder: "FitFolder") -> list[str]:
    """Saves each law as it finishes, and returns those that failed."""
    failed = []
    if not calls:
        folder.draw()
        return []
    has_star = bool({*calls} - {"step", "recovery"})
    say(f"Fitting {', '.join(calls)}." + " A star takes some minutes of one core." * has_star)
    if cores > 1:  # the slowest first, so that the cores finish together
        order = [*(law for law in calls if law not in glitch_laws.LAWS), *reversed(glitch_laws.LAWS)]
        calls = {law: calls[law] for law in order if law in calls}
    try:
        with fit_workers.running(calls, cores) as answers:
            for law, answer in answers:
                if isinstance(answer, VortexpinError):
                    say(f"The fit of {law} stopped. {answer}")
                    failed.append(law)
                else:
                    folder.add(law, answer)
                    say(f"Fitted {law}.")
                    folder.draw()
    except KeyboardInterrupt:
        say(f"Stopped. {_RESUME}")
        raise
    return failed


def _summarise(folder: "FitFolder") -> None:
    from vortexpin.inference.several_laws import interval, parameter_intervals

    tables = folder.tables()
    evidence: Any = tables["evidence"]
    for row in evidence.itertuples():
        if row.warnings:
            say(f"warning, {row.law}: {row.warnings}")
    if apart := ", ".join(evidence["law"][evidence["log_bayes_factor"].isna()]):
        say(
            f"warning: {apart} was fitted by another version, or with other settings of the noise or the "
            "epoch, so it has no Bayes factor. Add it to --laws to fit it again."
        )
    print(
        f"{'law':16}{'ln Z - best':>18}{'rms [us]':>10}{'chi2/dof':>10}{'p':>8}   glitch size (90% interval)"
    )
    for row in evidence.reindex(columns=[*{*evidence, "rms", "reduced_chi_square", "p_value"}]).itertuples():
        error = max(row.log_evidence_err, 0.01)
        sizes = interval(row.glitch_size, row.glitch_size_low, row.glitch_size_high)
        print(
            f"{row.law:16}{f'{row.log_bayes_factor:.2f} +- {error:.2f}':>18}{row.rms * 1e6:10.3g}"
            f"{row.reduced_chi_square:10.3g}{row.p_value:8.1g}   " + "{} ({} to {})".format(*sizes)
        )
    for law, rows in parameter_intervals(tables["posterior"], tables["priors"]).items():
        print(
            f"\n{law}",
            *(f"  {name:36}" + "{} ({} to {})".format(*ends) for name, ends in rows.items()),
            sep="\n",
        )
    print(f"Wrote {folder.path}.")
