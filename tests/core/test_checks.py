import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.table import Column, MaskedColumn, QTable

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.units import conversion

SPEED = u.cm / u.s


def test_numpys_scalars_count_as_pythons():
    found = [
        checks.positive("a", np.float32(0.5)),
        checks.finite("a", np.array(2)),
        checks.finite("a", 50 * u.percent),
        checks.whole("a", np.uint64(2**63 + 1)),
        checks.flag("a", np.bool_(True)),
        checks.choice("a", np.array("Rising"), ["rising"]),
    ]
    assert found == [0.5, 2, 0.5, 2**63 + 1, True, "rising"]
    assert [type(value) for value in found] == [float, float, float, int, bool, str]


@pytest.mark.parametrize(
    "value",
    [np.bool_(True), np.complex128(1j), np.ma.masked, np.timedelta64(5, "ns"), 10**5000, None, np.ones(1)],
    ids=type,
)
def test_what_is_not_one_number_is_refused(value):
    with pytest.raises(InputError, match="one finite number"):
        checks.finite("drag", value)


def in_km_per_s():
    frame = pd.DataFrame({"lag": [1.0, 2.0]})
    frame.attrs["units"] = {"lag": "km/s"}
    amounts = [1, 2] * u.km / u.s
    columns = [Column(amounts), MaskedColumn(amounts), frame["lag"]]
    return [amounts, list(amounts), [amounts], *columns, QTable({"lag": amounts}), frame]


@pytest.mark.parametrize("values", in_km_per_s(), ids=type)
def test_a_stated_unit_is_converted_or_refused(values):
    assert checks.array("lag", values, SPEED).ravel().tolist() == [1e5, 2e5]
    for unit in (None, u.s):
        with pytest.raises(InputError, match="lag is in 'km ?/ ?s'"):
            checks.array("lag", values, unit)


def test_masked_values_are_not_unmasked():
    with pytest.raises(InputError, match="masked"):
        checks.array("lag", MaskedColumn([1, 2], mask=[False, True]))


@pytest.mark.parametrize(
    ("text", "unit", "factor"),
    [
        ("10^15 dyn/cm", "dyn/cm", 1e15),
        ("×10⁻⁴ fm⁻³", "fm-3", 1e-4),
        ("1e12 g cm^-3", "g/cm3", 1e12),
        ("10+15dyn/cm", "N/m", 1e12),
        ("1/fm^3", "cm-3", 1e39),
        ("10^-3", "", 1e-3),
        ("meV", "MeV", 1e-9),
        ("Å", "nm", 0.1),
    ],
)
def test_units_as_papers_print_them(text, unit, factor):
    assert conversion(text, unit) == pytest.approx(factor, rel=1e-12, abs=0)
