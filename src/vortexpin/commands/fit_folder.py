"""The folder of `vortexpin glitch fit`. It gains a law at a time, and loses no result."""

import shutil
import sys
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd

from vortexpin.core.errors import InputError
from vortexpin.core.files import atomic_path, check_writable, digest, remove_partial_files, write_text
from vortexpin.core.tables import read_table, write_table
from vortexpin.inference.fit import GlitchFit, joined, units_of
from vortexpin.inference.glitch_laws import priors_from
from vortexpin.inference.priors import NOT_THE_MODELS
from vortexpin.inference.timing.residuals import Timing
from vortexpin.plotting import glitch, posterior, style

Settings = dict[str, Any]

_TABLES = ("posterior", "curves", "priors", "evidence")
_SPINS = "spins"  # a table that the folders of earlier releases lack
_FORMATS, _PAR_FILE = ("png", "pdf"), "recovery.par"


class FitFolder:
    """For fits to one `timing`. `wanted` holds the settings of each law that is asked for."""

    def __init__(self, path: Path, timing: Timing, wanted: dict[str, Settings], described: Settings) -> None:
        self.path, self._timing, self._wanted, self._described = path, timing, wanted, described
        self._set_aside: set[tuple[str, str]] = set()

    def check(self, *inputs: str | None) -> None:
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path} is a file. Name a folder for the results.")
        written = {path.resolve() for path in self._files(self._wanted)}
        for path in filter(None, inputs):
            if Path(path).expanduser().resolve() in written:
                raise InputError(f"{path} would be overwritten by the results. Choose another folder.")
        for file in self._files(self._wanted):
            check_writable(file)
            remove_partial_files(file)

    def checkpoint(self, law: str) -> Path:
        """Named by what is fitted, so that a run with other settings spares an interrupted one's work."""
        return self.path / f".{law}-{digest(self._wanted[law])}.checkpoint"

    def finished(self) -> list[str]:
        """The wanted laws that the folder holds already, with the same data and settings."""
        held = self._fits(self._tables())
        return [law for law, settings in self._wanted.items() if law in held and held[law][1] == settings]

    def tables(self) -> dict[str, pd.DataFrame]:
        return self._joined(self._fits(self._tables()))

    def add(self, law: str, fit: GlitchFit) -> None:
        """The folder is read again first, since another command may have added to it."""
        tables = self._tables()
        fits = self._fits(tables) | {law: (fit, self._wanted[law])}
        order = [*(name for name in fits if name not in self._wanted), *filter(fits.get, self._wanted)]
        settings = {name: fits[name][1] for name in order}
        self._keep_what_would_be_lost(tables, settings)
        new = self._joined({name: fits[name] for name in order})
        if law == "recovery" or "recovery" not in order:
            (self.path / _PAR_FILE).unlink(missing_ok=True)
        if fit.par_lines:
            write_text(self.path / _PAR_FILE, fit.par_lines)
        for name in filter(new.__contains__, (_SPINS, *_TABLES)):
            parameters, path = self._described | {"laws": settings}, self.path / f"{name}.parquet"
            write_table(new[name], path, f"glitch_{name}", parameters, units_of(new[name]))
        for name in _laws_in(tables) - {*order} | {law}:
            for suffix in _FORMATS:
                (self.path / f"corner_{name}.{suffix}").unlink(missing_ok=True)
        self.checkpoint(law).unlink(missing_ok=True)

    def draw(self) -> None:
        """Writes what follows from the tables: the CSV, the fits over the data, and missing corner plots."""
        fits = self._fits(self._tables())
        tables = self._joined(fits)
        with atomic_path(self.path / "evidence.csv") as partial:
            tables["evidence"].to_csv(partial, index=False)
        with matplotlib.rc_context(style.RC):
            figures = {"fit": glitch.fit_over_data(tables["curves"], tables["evidence"])}
            if _SPINS in tables:
                figures["spin"] = glitch.spin_and_spin_down(
                    tables[_SPINS], tables["curves"], tables["evidence"]
                )
            for law, (fit, _) in fits.items():
                if not all((self.path / f"corner_{law}.{suffix}").exists() for suffix in _FORMATS):
                    figures[f"corner_{law}"] = posterior.corner_plot(fit.posterior, fit.priors)
            for name, figure in figures.items():
                for suffix in _FORMATS:
                    with atomic_path(self.path / f"{name}.{suffix}") as partial:
                        figure.savefig(partial, dpi=150)

    def _joined(self, fits: dict[str, tuple[GlitchFit, Settings]]) -> dict[str, pd.DataFrame]:
        ours = _ground(next(iter(self._wanted.values())))
        apart = [law for law, (_, settings) in fits.items() if _ground(settings) != ours]
        return joined([fit for fit, _ in fits.values()], apart)

    def _files(self, laws: Iterable[str]) -> list[Path]:
        figures = [
            f"{name}.{end}"
            for name in ("fit", "spin", *(f"corner_{law}" for law in laws))
            for end in _FORMATS
        ]
        tables = [f"{name}.parquet" for name in (*_TABLES, _SPINS)]
        return [self.path / name for name in ("evidence.csv", _PAR_FILE, *tables, *figures)]

    def _tables(self) -> dict[str, pd.DataFrame]:
        paths = {name: self.path / f"{name}.parquet" for name in (*_TABLES, _SPINS)}
        try:
            return {name: read_table(path, f"glitch_{name}") for name, path in paths.items() if path.exists()}
        except InputError as error:
            cause = str(error).partition(" Delete it")[0]
            raise InputError(f"{cause} Move it away, or choose another folder.") from None

    def _fits(self, tables: dict[str, pd.DataFrame]) -> dict[str, tuple[GlitchFit, Settings]]:
        """The laws that were fitted to our data, and that all the tables hold with the same settings."""
        if not {*_TABLES} <= {*tables}:
            return {}
        timing, fits, held = self._timing, {}, [_settings(tables[name]) for name in _TABLES]
        for law, settings in held[0].items():
            rows = {name: table[table["law"] == law].reset_index(drop=True) for name, table in tables.items()}
            data = rows["curves"][["time", "residual", "error"]].to_numpy().T
            has_our_data = data.shape[1] == len(timing.times) and np.allclose(
                data, [timing.times, timing.residuals, timing.errors], rtol=1e-12, atol=0
            )
            if has_our_data and all(other.get(law) == settings for other in held):
                summary = rows["evidence"].drop(columns="log_bayes_factor").to_dict("records")[0]
                priors = priors_from(rows["priors"].to_dict("records"))
                spins = rows[_SPINS] if len(rows.get(_SPINS, ())) else None
                fits[law] = GlitchFit(rows["posterior"], rows["curves"], summary, priors, spins), settings
        return fits

    def _keep_what_would_be_lost(self, tables: dict[str, pd.DataFrame], staying: dict[str, Settings]) -> None:
        old = {(law, digest(each)) for table in tables.values() for law, each in _settings(table).items()}
        lost = old - {(law, digest(settings)) for law, settings in staying.items()} - self._set_aside
        if not lost:
            return
        earlier = next(path for n in count(1) if not (path := self.path / f"earlier-{n}").exists())
        earlier.mkdir()
        for file in filter(Path.exists, self._files(_laws_in(tables))):
            shutil.copy2(file, earlier)
        self._set_aside |= old
        print(
            f"The folder's fits to other data or with other settings are kept in {earlier}.", file=sys.stderr
        )


def _ground(settings: Settings) -> list[Any]:
    """What two fits must share, for their evidences to compare their laws and nothing else."""
    priors = [settings.get("priors", {}).get(name) for name in NOT_THE_MODELS]
    return [*map(settings.get, ("code", "noise", "epoch_window")), *priors]


def _laws_in(tables: dict[str, pd.DataFrame]) -> set[str]:
    return {law for table in tables.values() for law in table["law"].unique()}


def _settings(table: pd.DataFrame) -> dict[str, Settings]:
    """A table with no `laws` among its parameters was made by one command, with one set of them."""
    parameters = table.attrs["parameters"]
    return {law: parameters.get("laws", {}).get(law, parameters) for law in table["law"].unique()}
