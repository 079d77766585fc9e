"""From a name, a file or a table to a checked equation of state."""

import difflib
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vortexpin.core.errors import InputError
from vortexpin.crust.eos.equation import BUILT_IN, EquationOfState, built_in

if TYPE_CHECKING:
    from vortexpin.core.user_files.headings import Columns


def equation_of_state(eos: Any, *, columns: "Columns" = None) -> EquationOfState:
    """Return a built-in equation of state, or read and check a table.

    Parameters
    ----------
    eos : str, path, table or EquationOfState
        "SLy4", "BSk20", "BSk21" or "BSk24" in any letter case, the path of a table or of a CompOSE folder,
        or a table in memory. A table states its units, and has at most 100,000 rows.
    columns : dict or list, optional
        The table's headings for ``energy_density``, ``pressure`` and ``baryon_density``, as in
        ``{"pressure": "p [MeV/fm3]"}``, or a name for each column in order.

    Returns
    -------
    EquationOfState
        Ascending columns in fm⁻³, g/cm³ and dyn/cm².

    Examples
    --------
    >>> equation_of_state("sly4").name
    'SLy4'
    """
    names = {name.casefold(): name for name in BUILT_IN}
    if isinstance(eos, str):
        word = eos.strip().casefold()
        if word in names:
            eos = built_in(names[word])
        elif not re.search(r"[./\\]", word) and not os.path.exists(eos):
            nearest = [f" Did you mean {names[near]}?" for near in difflib.get_close_matches(word, names, 1)]
            raise InputError(
                f"eos is {eos!r}, which is neither a built-in name nor a file.{''.join(nearest)} "
                f"Give one of {', '.join(BUILT_IN)}, or the path of a table."
            )
    if isinstance(eos, EquationOfState):
        if columns is not None:
            raise InputError(f"columns describes a table, but {eos.name} is already read. Leave columns out.")
        return eos
    from vortexpin.crust.eos.tables import read_table  # pandas and astropy are slow to import

    return read_table(eos, columns)


def described_eos(eos: Any, crust: Any, columns: "Columns") -> tuple[Any, "Columns"]:
    """A star's `eos` and its crust's `columns`. With no `crust`, the columns are those of `eos`."""
    if eos is None or crust is not None or columns is None:
        return eos, columns
    return equation_of_state(eos, columns=columns), None


def files_of(eos: str) -> list[Path]:
    """A built-in name has none. A CompOSE table is a folder, or two files that lie together."""
    path = Path(eos).expanduser()
    folder = path.parent if path.suffix == ".thermo" else path
    return [
        file for file in dict.fromkeys([path, folder / "eos.thermo", folder / "eos.nb"]) if file.is_file()
    ]
