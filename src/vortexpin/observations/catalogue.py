"""A catalogue of glitches, and what it says of one pulsar."""

import difflib
import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from typing import NamedTuple

import astropy.units as u
import numpy as np
import pandas as pd

from vortexpin.core import checks
from vortexpin.core.errors import InputError, ValidityWarning
from vortexpin.core.files import existing_file
from vortexpin.core.units import Amount
from vortexpin.friction.spin import angular_spin, spin_down_rate
from vortexpin.observations.glitch_files import Record, read_records

FEWEST_GLITCHES = 4
_COMMON_NAMES = {"VELA": "J0835-4510", "CRAB": "J0534+2200"}


class LargestGlitch(NamedTuple):
    """Its Δν/ν with the error, its MJD, and the catalogue's reference."""

    size: float
    error: float
    epoch: float
    reference: str


class Activity(NamedTuple):
    """The share of the spin-down that glitches reverse, its standard error, and the glitches behind it."""

    share: float
    error: float
    glitches: int
    span: u.Quantity


@dataclass(frozen=True, eq=False, repr=False)
class Pulsar:
    """One pulsar's rows of a catalogue, in the order of time."""

    name: str
    jname: str
    glitches: pd.DataFrame
    recoveries: pd.DataFrame

    def __repr__(self) -> str:
        return f"<Pulsar {self.name}: {len(self.glitches)} glitches listed>"

    @property
    def largest_glitch(self) -> LargestGlitch:
        """The glitch with the greatest Δν/ν."""
        if self.glitches["size"].isna().all():
            raise InputError(f"The catalogue gives no size for any glitch of {self.name}. Try another one.")
        row = self.glitches.loc[self.glitches["size"].idxmax()]
        return LargestGlitch(float(row["size"]), float(row.size_err), float(row.epoch), row.reference)

    @property
    def recovery_times(self) -> u.Quantity:
        """The times of all exponential recoveries, in days, from the shortest."""
        return np.sort(self.recoveries.time.dropna().to_numpy(dtype=float)) * u.day

    def activity(
        self,
        spin: Amount,
        spin_down: Amount,
        *,
        between: tuple[float, float] | None = None,
        exclude: Sequence[float] = (),
        paired: bool = False,
        resamples: int = 10_000,
        seed: int = 0,
    ) -> Activity:
        """The share of the spin-down that glitches reverse: ν ⟨Δν/ν⟩ / (|dν/dt| ⟨waiting time⟩).

        The error is half the central 68% interval of a bootstrap over sizes and waiting times.
        A regression on the cumulative sum understates it (Montoli, Antonelli, Haskell & Pizzochero,
        "Statistical estimates of the pulsar glitch activity").

        Parameters
        ----------
        spin, spin_down : Quantity or text
            Such as "11.19 Hz" or "89.3 ms", and "-1.57e-11 Hz/s" or "1.25e-13 s/s".
        between : (float, float)
            The first and last MJD to use, to avoid years in which nobody observed. By default, all.
        exclude : list of float
            The MJDs of glitches to leave out, each to within a day.
        paired : bool
            Draw each size with the waiting time that follows it, for a pulsar in which the two are
            correlated. The last size is then unused. By default they are drawn independently.
        resamples, seed : int
            The number of draws (10,000), and their seed (0).

        Returns
        -------
        Activity
            `share` and `error` are fractions, `glitches` is the number used, and `span` is in years.
        """
        rate = spin_down_rate(spin_down, spin)
        if not rate:
            raise InputError("The activity is a share of the spin-down, which is 0. Give the pulsar's own.")
        spin_down_days = (angular_spin(spin) / rate * u.s).to_value(u.day)
        glitches = self._counted_once(self._chosen(between, exclude))
        sizes, waits = glitches["size"].to_numpy(), np.diff(glitches.epoch)
        known = np.isfinite(sizes)
        if known.sum() < FEWEST_GLITCHES:
            raise InputError(
                f"An activity needs at least {FEWEST_GLITCHES} glitches with a size, and {self.name} has "
                f"{known.sum()} here. Use a longer record, or the largest glitch alone."
            )
        if not known.all():
            epochs = ", ".join(f"{epoch:g}" for epoch in glitches.epoch[~known])
            message = f"{self.name} has no size at MJD {epochs}. The activity assumes the mean size there."
            warnings.warn(message, ValidityWarning, stacklevel=2)
        if checks.flag("paired", paired):
            sizes, waits = sizes[:-1][known[:-1]], waits[known[:-1]]
        else:
            sizes = sizes[known]
        random = np.random.default_rng(checks.whole("seed", seed))
        drawn = random.integers(len(sizes), size=(checks.whole("resamples", resamples, 100), len(sizes)))
        drawn_waits = drawn if paired else random.integers(len(waits), size=(len(drawn), len(waits)))
        rates = sizes[drawn].mean(axis=1) / waits[drawn_waits].mean(axis=1)
        # In a short record, the rare draws of only the shortest wait would set a standard deviation.
        scatter = np.ptp(np.percentile(rates, [15.87, 84.13])) / 2
        share, error = spin_down_days * np.array([sizes.mean() / waits.mean(), scatter])
        return Activity(float(share), float(error), len(glitches), (np.ptp(glitches.epoch) * u.day).to(u.yr))

    def _chosen(self, between: tuple[float, float] | None, exclude: Sequence[float]) -> pd.DataFrame:
        glitches = self.glitches
        for epoch in checks.array("exclude", exclude, u.day).ravel():
            distance = (self.glitches.epoch - epoch).abs()
            if not distance.min() <= 1:
                raise InputError(f"{self.name} has no glitch at MJD {epoch:g}. Exclude an epoch of its list.")
            glitches = glitches.drop(distance.index[distance == distance.min()], errors="ignore")
        if between is None:
            return glitches
        ends = checks.array("between", between, u.day)
        if ends.shape != (2,) or not ends[0] < ends[1]:
            raise InputError(f"between must be a first and a later MJD, not {between!r}.")
        return glitches[glitches.epoch.between(*ends)]

    def _counted_once(self, glitches: pd.DataFrame) -> pd.DataFrame:
        """Two groups may publish one glitch, and the catalogue then lists it twice."""
        repeats, rows = [], list(glitches.itertuples())
        for first, second in zip(rows, rows[1:], strict=False):
            gap = second.epoch - first.epoch
            alike = first.reference != second.reference and math.isclose(first.size, second.size, rel_tol=0.3)
            both = " and ".join(f"MJD {row.epoch:g} ({row.reference})" for row in (first, second))
            error = math.hypot(*np.nan_to_num([first.epoch_err, second.epoch_err]))
            if gap == 0 or (alike and gap <= max(3 * error, 1)):
                repeats.append(second.Index)
                message = f"has one glitch listed twice, at {both}. The activity counts the first."
            elif alike and gap < 0.1 * (rows[-1].epoch - rows[0].epoch) / (len(rows) - 1):
                message = (
                    f"has glitches of nearly the same size at {both}. The activity counts both. "
                    "If they are the same glitch, exclude one of them."
                )
            else:
                continue
            warnings.warn(f"{self.name} {message}", ValidityWarning, stacklevel=3)
        return glitches.drop(repeats)


@dataclass(frozen=True, eq=False, repr=False)
class Catalogue:
    """`table` has a row per glitch, and `recoveries` a row per exponential term. Units are in `attrs`."""

    table: pd.DataFrame
    recoveries: pd.DataFrame

    def __repr__(self) -> str:
        return f"<Catalogue: {len(self.table)} glitches of {self.table.jname.nunique()} pulsars>"

    def pulsar(self, name: str) -> Pulsar:
        """The pulsar with this B or J name, or "Vela" or "Crab"."""
        names = {_key(known): known for known in (*self.table.jname, *self.table.name)}
        key = _key(name)
        keys = [_COMMON_NAMES.get(key, key), "B" + key, "J" + key]
        found = next((names[key] for key in keys if key in names), None)
        if found is None:
            names |= {key: key.title() for key, jname in _COMMON_NAMES.items() if jname in names}
            nearest = names[difflib.get_close_matches(key, names, n=1, cutoff=0)[0]]
            raise InputError(f"The catalogue has no pulsar {name!r}. The nearest name is {nearest}.")
        named = self.table[(self.table.name == found) | (self.table.jname == found)]
        glitches, recoveries = (
            rows[rows.jname.isin(named.jname) | rows.name.isin(named.name)].sort_values(
                "epoch", kind="stable"
            )
            for rows in (self.table, self.recoveries)
        )
        return Pulsar(named.name.iloc[0], named.jname.iloc[0], glitches, recoveries)


def read_glitches(path: str | PathLike[str]) -> Catalogue:
    """Read the glitch catalogue of the ATNF or of Jodrell Bank.

    Parameters
    ----------
    path : str or Path
        The ATNF's glitch.db, Jodrell Bank's gTable.html, or a copy of either as text or CSV with the same
        columns. The file has Δν/ν in units of 1e-9, and Δν̇/ν̇ in units of 1e-3.

    Returns
    -------
    Catalogue
        Its `table` has a row per glitch: `name`, `jname`, `epoch` (MJD), `size` (Δν/ν) and `spin_down_step`
        (Δν̇/ν̇) as plain fractions, their errors in `*_err`, `reference`, `note` and the file's `line`.
        Its `recoveries` has a row per exponential term: the share `q` of the glitch that decays, and its
        `time` in days. A number that is not given is NaN. `pulsar(name)` gives one pulsar's `glitches`,
        `largest_glitch`, `recovery_times` and `activity(spin, spin_down)`.

    Examples
    --------
    Four invented glitches, in the layout of the ATNF's glitch.db:

    >>> with open("glitch.db", "w") as file:
    ...     for epoch, size in [(50000, 2000), (51000, 3000), (52200, 1000), (53000, 2000)]:
    ...         print("B0833-45 J0835-4510", epoch, size, "* * * invented", file=file)
    >>> vela = vp.read_glitches("glitch.db").pulsar("Vela")
    >>> vela.largest_glitch.size
    3e-06
    >>> round(vela.activity("11.195 Hz", "-1.567e-11 Hz/s").share, 3)
    0.017
    """
    glitches: list[Record] = []
    terms = []
    for record in read_records(existing_file(path)):
        record["note"] = "; ".join(record["note"])
        if "name" in record:
            glitches.append(record)
        if math.isfinite(record["q"]) or math.isfinite(record["time"]):
            terms.append(glitches[-1] | record)
    return Catalogue(
        _frame(glitches, {"epoch": "d", "size": "1", "spin_down_step": "1"}),
        _frame(terms, {"epoch": "d", "q": "1", "time": "d"}),
    )


def _frame(records: list[Record], units: dict[str, str]) -> pd.DataFrame:
    units = {column + suffix: unit for column, unit in units.items() for suffix in ("", "_err")}
    frame = pd.DataFrame(records, columns=["name", "jname", *units, "reference", "note", "line"])
    frame = frame.astype(dict.fromkeys(units, float))
    frame.attrs["units"] = units
    return frame


def _key(name: str) -> str:
    return re.sub(r"PSR|THE|PULSAR|[\s_]", "", re.sub("[−–—‐‑]", "-", str(name)).upper())
