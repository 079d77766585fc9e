"""The files eos.thermo and eos.nb in which the CompOSE database distributes an equation of state."""

from pathlib import Path

import numpy as np

from vortexpin.core.errors import InputError, quoted
from vortexpin.core.files import existing_file
from vortexpin.core.user_files.formats import Sheet, check_length
from vortexpin.core.user_files.text import COMMENT_LINE, parse_numbers, read_lines
from vortexpin.crust.eos.equation import Array

_COLD = "Download a table from CompOSE's family of cold neutron-star equations of state."


def compose_sheet(path: Path, limit: int) -> Sheet:
    """`path` is the folder, or the .thermo or .nb file in it. The rows are named by their line in .thermo."""
    thermo = path / "eos.thermo" if path.is_dir() else path.with_suffix(".thermo")
    # The small grid files come first, since a table with three dimensions can be too large to open.
    for suffix, what in ((".t", "temperatures"), (".yq", "charge fractions")):
        if (axis := thermo.with_suffix(suffix)).is_file() and len(_numbers(axis, 1)[1]) > 3:
            raise InputError(f"{axis} lists several {what}, but a star needs one row per density. {_COLD}")
    rows, table = _numbers(thermo, 10, first_width=3)
    check_length(str(thermo), len(rows) - 1, limit)
    neutron_mass, _, leptons = table[0, :3]
    temperature, index, charge, pressure_per_baryon, entropy, *_, scaled_energy = table[1:].T
    if len({*temperature}) > 1 or len({*charge}) > 1:
        raise InputError(f"{thermo} has several temperatures or charge fractions. {_COLD}")
    if leptons != 1:
        raise InputError(f"{thermo} leaves out the electrons, as its first line says. {_COLD}")
    if not (grid_file := thermo.with_suffix(".nb")).is_file():
        raise InputError(f"{thermo} has no densities of its own. Put {grid_file.name} in the same folder.")
    grid = _numbers(grid_file, 1)[1][:, 0]  # the first index, the last index, and then the densities
    if len(grid) < 3 or len(grid) - 2 != grid[1] - grid[0] + 1:
        raise InputError(f"{grid_file} lacks densities that its first two lines count. Download it again.")
    if not np.array_equal(np.sort(index), grid[0] + np.arange(len(grid) - 2)):
        raise InputError(
            f"{thermo} does not have one row for each of the {len(grid) - 2} densities in {grid_file.name}. "
            "Download both files of one equation of state again."
        )
    order, baryons = index.argsort(), grid[2:]
    sheet = Sheet(
        str(thermo),
        ["baryon_density [fm-3]", "energy_density [MeV/fm3]", "pressure [MeV/fm3]"],
        [baryons, baryons * neutron_mass * (1 + scaled_energy[order]), baryons * pressure_per_baryon[order]],
        [rows[place + 1] for place in order],
    )
    sheet.meta["hot"] = entropy.max() > 0.01  # in units of Boltzmann's constant per baryon
    return sheet


def _numbers(path: Path, width: int, first_width: int = 1) -> tuple[list[int], Array]:
    """The number of each line, and its first `width` values. Further values differ from table to table."""
    lines = [(row, line) for row, line in read_lines(existing_file(path)) if not COMMENT_LINE.match(line)]
    table = np.zeros((len(lines), width))
    for place, (row, line) in enumerate(lines):
        count = width if place else first_width
        values = parse_numbers(line.split()[:count])
        if len(values) < count or not np.isfinite(values).all():
            raise InputError(
                f"{path}, row {row}: {quoted(line.strip())} does not start with {count} number"
                f"{'s' * (count > 1)}, as CompOSE's format requires. Download the file again."
            )
        table[place, :count] = values
    if len(lines) < 2:
        raise InputError(f"{path} has no rows of data. Download it again.")
    return [row for row, _ in lines], table
