"""The ephemeris and the clock files that take arrival times from an observatory to the barycentre."""

import contextlib
import os
import re
import threading
import urllib.error
import urllib.request
from collections.abc import Iterator, Sequence
from functools import cached_property
from importlib.resources import files
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import solar_system_ephemeris
from astropy.utils import data

from vortexpin.core.errors import InputError
from vortexpin.core.files import existing_file
from vortexpin.core.user_files.text import read_lines

File = str | os.PathLike[str]
Clock = File | Sequence[File] | None

EPHEMERIDES = "https://naif.jpl.nasa.gov/pub/naif/generic_kernels/spk/planets/"
CLOCK_FILES = "https://github.com/ipta/pulsar-clock-corrections"
PATIENCE = 4.0  # s


class Corrections:
    """Finds each file among those given, then beside the user's files, and only then on the internet."""

    def __init__(self, beside: list[Path], ephemeris: File | None, clock: Clock, doubts: list[str]) -> None:
        self.beside, self.ephemeris, self.doubts = beside, ephemeris, doubts
        self.may_download = bool(data.conf.allow_internet)
        self.without_clocks = isinstance(clock, str) and clock.lower() == "none"
        given: Any = [] if clock is None or self.without_clocks else clock
        self.clocks = [
            Path(each).expanduser()
            if isinstance(each, str | os.PathLike) and Path(each).expanduser().is_dir()
            else existing_file(each)
            for each in (given if isinstance(given, list | tuple) else [given])
        ]

    @cached_property
    def is_online(self) -> bool:
        return self.may_download and _answers(EPHEMERIDES)

    @contextlib.contextmanager
    def ephemeris_in_use(self, named: str, is_needed: bool) -> Iterator[str]:
        """Gives the name by which PINT knows the ephemeris, within the block."""
        from pint.solar_system_ephemerides import loaded_ephems

        path = self._ephemeris_file(named if is_needed else "DE421").absolute()
        try:
            in_use = solar_system_ephemeris.set(str(path))
        except Exception as error:
            raise InputError(f"{path} is no JPL ephemeris ({error}). Give ephemeris= a .bsp file.") from None
        # A name of our own leaves alone what the user's other work has loaded into PINT.
        loaded_ephems["vortexpin"] = path
        try:
            with in_use:
                yield "vortexpin"
        finally:
            del loaded_ephems["vortexpin"]

    def _ephemeris_file(self, named: str) -> Path:
        from pint.solar_system_ephemerides import ephemeris_mirrors

        name = named if self.ephemeris is None else str(self.ephemeris)
        if not re.fullmatch(r"(?i)de\d{3}[a-z]?", name) and self.ephemeris is not None:
            return existing_file(self.ephemeris)
        file, shipped = f"{name.lower()}.bsp", Path(str(files("skyfield_data") / "data/de421.bsp"))
        if found := _first(file, [*self.beside, shipped.parent]):
            return found
        addresses = [folder + file for folder in (EPHEMERIDES, *ephemeris_mirrors)]
        cached = [each for each in addresses if data.is_url_in_cache(each)]
        if cached or self.is_online:
            sources = [each for each in addresses if each.startswith("https")]
            with contextlib.suppress(OSError), data.conf.set_temp("allow_internet", not cached):
                return Path(data.download_file((cached or addresses)[0], cache=True, sources=sources))
        missing = f"The ephemeris {file} was not found, and could not be downloaded."
        remedy = f"Fetch it from {EPHEMERIDES}, and put it beside the par file or give its path as ephemeris="
        # Older ephemerides have other axes, in which the par file's position would be wrong.
        if self.ephemeris is not None or not re.match(r"(?i)de4", name):
            raise InputError(f"{missing} {remedy}. With ephemeris= set to DE421, no download is needed.")
        self.doubts.append(
            f"{missing} DE421 is used in its place. That adds a smooth yearly term of under 10 µs, "
            f"which hardly affects a glitch. {remedy}."
        )
        return shipped

    def clock_offsets(self, toas: Any, realisation: str) -> np.ndarray:
        """What to add to each arrival time, in s. `realisation` is the par file's CLK."""
        from pint.observatory import get_observatory

        offsets, mjds = np.array(toas.get_flag_value("to", 0.0, float)[0]), toas.get_mjds().value
        bipm = re.search(r"bipm(\d*)", realisation.lower())
        # The files of time standards, with the size of each one's correction.
        standards = {"gps2utc.clk": "under 1 µs"}
        if bipm:
            from pint.observatory import bipm_default

            tai2tt = f"tai2tt_{bipm[0] if bipm[1] else bipm_default.lower()}.clk"
            standards[tai2tt] = "about 27 µs, but nearly constant"
        needed: dict[tuple[str, str], np.ndarray] = {}
        for name, group in toas.get_obs_groups():
            site = get_observatory(name)
            own = [
                each["name"] if isinstance(each, dict) else each for each in vars(site).get("clock_files", [])
            ]
            keys = [(file, site.clock_fmt) for file in own] + [("gps2utc.clk", "tempo2")] * site.apply_gps2utc
            for key in keys + ([(tai2tt, "tempo2")] if bipm and site.timescale != "tdb" else []):
                needed.setdefault(key, np.zeros(len(mjds), dtype=bool))[group] = True
        remedy = f"Fetch it from {CLOCK_FILES}, and put it beside the tim file or give its folder as clock="
        for (file, form), rows in needed.items():
            missing = f"The clock file {file} was not found, and could not be downloaded."
            if self.without_clocks:
                if file not in standards:
                    self.doubts.append(
                        f"As you asked, the observatory's clock file {file} is not used. Any jump of that "
                        "clock stays in the residuals."
                    )
            elif path := self._clock_file(file):
                offsets[rows] += self._interpolated(path, file, form, mjds[rows])
                offsets[rows] -= 32.184 * file.startswith("tai2tt")  # astropy adds TT − TAI itself
            elif file in standards:
                self.doubts.append(
                    f"{missing} Its correction is left out. It is {standards[file]}, so it hardly affects a "
                    f"glitch. {remedy}."
                )
            else:
                raise InputError(
                    f"{missing} An observatory's clock can jump by enough to mimic a glitch. {remedy}. To go "
                    "without any clock corrections, set clock= to none."
                )
        names = [file for file, _ in needed]
        for path in self.clocks:
            if not any(_first(file, [path]) for file in names):
                self.doubts.append(
                    f"Nothing from {path} is used. Clock files are known by their names, and these arrival "
                    f"times need {', '.join(names) or 'none'}."
                )
        return offsets

    def _clock_file(self, file: str) -> Path | None:
        from pint.observatory.global_clock_corrections import get_clock_correction_file

        usual = {"PINT_CLOCK_OVERRIDE": "", "TEMPO2": "clock", "TEMPO": "clock"}
        installed = [Path(os.environ[name], folder) for name, folder in usual.items() if name in os.environ]
        if found := _first(file, [*self.clocks, *self.beside, *installed]):
            return found
        with contextlib.suppress(OSError, KeyError), data.conf.set_temp("allow_internet", self.is_online):
            return Path(get_clock_correction_file(file))  # offline, PINT still looks in its cache
        return None

    def _interpolated(self, path: Path, file: str, form: str, mjds: np.ndarray) -> np.ndarray:
        from pint.observatory.clock_file import ClockFile

        try:
            if form == "tempo2":
                rows = (line.split("#")[0].split()[:2] for _, line in read_lines(path))
                days, seconds = np.array([row for row in rows if row], dtype=float).T
            else:
                table = ClockFile.read(path, format=form)
                days, seconds = table.time.mjd, table.clock.to_value(u.s)
            # Real files have rows out of order, which PINT refuses. Where two spans overlap, the first holds.
            days = np.maximum.accumulate(days)
            outside = ((mjds < days[0]) | (mjds > days[-1])).sum()
        except (ValueError, IndexError):
            raise InputError(
                f"{path} is no clock file in {form}'s format. Fetch it from {CLOCK_FILES}."
            ) from None
        if outside:
            self.doubts.append(
                f"The clock file {file} runs from MJD {days[0]:.0f} to {days[-1]:.0f}. The {outside:,} "
                "arrival times outside that span get the nearest correction. Give a newer file as clock=."
            )
        return np.interp(mjds, days, seconds)


def _first(file: str, places: list[Path]) -> Path | None:
    """Each place is a folder to look in, or a file that may have this name."""
    paths = (place / file if place.is_dir() else place for place in places)
    return next((path for path in paths if path.name == file and path.is_file()), None)


def _answers(address: str) -> bool:
    """Asked in a thread, since no timeout covers the search for a host's address."""
    answered = threading.Event()

    def ask() -> None:
        with contextlib.suppress(OSError):
            with contextlib.suppress(urllib.error.HTTPError):  # a refusal also shows that there is a network
                urllib.request.urlopen(urllib.request.Request(address, method="HEAD"), None, PATIENCE).close()
            answered.set()

    thread = threading.Thread(target=ask, daemon=True)
    thread.start()
    thread.join(PATIENCE)
    return answered.is_set()
