import ast
import re
import shlex

import astropy.units as u
import numpy as np
import openpyxl
import pytest
from astropy.table import QTable

from vortexpin.cli import main
from vortexpin.core.errors import InputError
from vortexpin.crust.zones import crust_zone, read_crust
from vortexpin.friction.law import FrictionLaw

OURS = "zone,baryon_density_fm3,free_neutron_density_fm3,protons,neutrons,pinning_energy_beta3_mev"
ROWS = "\n3,0.0204,0.0184,50,1750,-2.74\n4,0.0475,0.0436,40,1460,-0.72\n"
IN_ERG = ROWS.replace("-2.74", "-4.38996e-6").replace("-0.72", "-1.153567e-6")
LATEX = r"""\begin{table}
\caption{Five regions, of which two (Smith \& Jones)}
\begin{tabular}{l r@{.}l ccc}
\hline\hline
Region & $\rho_{\rm B}$ & $n_\mathrm{G}$ & $Z$ & $N$ & $E_{\rm p}$ \\
 & [$10^{13}\,{\rm g\,cm^{-3}}$] & [fm$^{-3}$] & & & [MeV] \\ \hline
3 & 3.41685 & $1.84\times 10^{-2}$ & 50 & 1750 & $-2.74^{a}$ \\ % checked
4 & 7.95591 & $4.36\times10^{-2}$ & 40 & 1460 & $-0.72 \pm 0.05$ \\
\hline
\end{tabular}
\end{table}
"""
TURNED = """Table 1. The crust
\t3\t4
n_b (10⁻⁴ fm⁻³)\t204\t475
Z\t50\t40
N\t1750\t1460
n_G (10⁻⁴ fm⁻³)\t184\t436
E_p (MeV)\t−2.74\t−0.72
"""


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "crust.csv").write_text(text, encoding="utf-8")
        return tmp_path / "crust.csv"

    return save


def assert_is_zones_3_and_4(table, **options):
    zones = read_crust(table, **options)
    assert [zone.name.lstrip("#") for zone in zones] == ["3", "4"]
    for zone, name in zip(zones, (3, 4), strict=True):
        assert u.allclose(zone.scales("energy").v0, crust_zone(name).scales("energy").v0, rtol=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        LATEX,
        TURNED,
        TURNED.replace("\t", "  "),
        OURS + ROWS.replace("\n3", "\n#3"),
        OURS + ROWS.replace("\n3", "\n#3").replace("\n4", "\n#4"),
        OURS + ROWS + "# 5,0.07,0.06,32,950,-0.02\n#4,0.07,0.06,32,950,-0.02\n",
        OURS + ROWS + '"Note: after Negele, 1973",,,,,\n',
        OURS.replace("_mev", "_erg") + IN_ERG,
        OURS + "\n,,,,,erg" + IN_ERG,
        'Crust,,,,,\nZone,"Baryon density\n(fm^-3)",Free neutron density (fm^-3),Z,N,'
        '"Pinning energy, β=3 [MeV]"' + ROWS,
        "Zone n_b [fm-3] n_n [fm-3] Z N E_pin [erg]" + IN_ERG.replace(",", " "),
        "Zone n_b n_n Z N E_pin\n- (fm^-3) (fm^-3) - - (MeV)\n---- ---" + ROWS.replace(",", " "),
    ],
)
def test_tables_as_published_and_as_spreadsheets_save_them(saved, text):
    assert_is_zones_3_and_4(saved(text))


def test_a_workbook_and_astropys_tables(tmp_path, saved):
    book = openpyxl.Workbook()
    for row in [["My crust"], [], OURS.split(","), *np.loadtxt(ROWS.split(), delimiter=",").tolist()]:
        book.active.append(row)
    book.save(tmp_path / "crust.xlsx")
    table = QTable.read(saved(OURS + IN_ERG), format="ascii.csv")
    table["pinning_energy_beta3_mev"] = table["pinning_energy_beta3_mev"] * u.erg
    table.write(tmp_path / "crust.ecsv")
    for source in (tmp_path / "crust.xlsx", table, tmp_path / "crust.ecsv"):
        assert_is_zones_3_and_4(source)


@pytest.mark.parametrize("caveat", ['"see Table #3, Donati"', "see Table #3", "#3 of Donati"])
def test_a_hash_in_a_text_cuts_nothing(saved, caveat):
    text = f"{OURS},pinning_energy_beta3_caveat,drag,wigner_seitz_radius_fm\n"
    text += f"#1,0.02,0.01,50,1750,1,{caveat},0.002,20"
    (zone,) = read_crust(saved(text))
    assert (zone.name, zone.drag, zone.wigner_seitz_radius) == ("#1", 0.002, 20)
    assert zone.caveats["energy", 3] == caveat.strip('"')


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OURS + IN_ERG, "too small"),
        ("# energies in erg\n" + OURS + IN_ERG, "said to be in erg and in MeV"),
        (
            OURS.replace("baryon_density_fm3", "baryon_densty_fm3") + ROWS,
            "no column baryon_density_fm3, but has",
        ),
    ],
)
def test_a_remedy_works_when_followed(saved, tmp_path, capsys, text, message):
    with pytest.raises(InputError, match=message) as error:
        read_crust(saved(text))
    columns = ast.literal_eval(re.search(r"columns=(\{.*?\})", str(error.value))[1])
    assert_is_zones_3_and_4(saved(text), columns=columns)

    command = "law --pinscape periodic --zone 3 --estimate energy --drag 0.01".split()  # noqa: SIM905
    command += ["--crust", str(saved(text)), "-o", str(tmp_path / "law.csv")]
    assert main(command) == 1
    assert (
        main(command + shlex.split(re.search(r"--columns ('.*?'|\w+=\w+)", capsys.readouterr().err)[0])) == 0
    )
    v0 = FrictionLaw.load(tmp_path / "law.csv").scales.v0
    assert u.allclose(v0, crust_zone(3).scales("energy").v0, rtol=1e-4)


def test_any_headings_can_be_mapped_but_a_unit_is_never_assumed(saved):
    path = saved("shell,a,b,Z,N,c" + IN_ERG)
    columns = {"zone": "shell", "baryon_density_fm3": "a", "free_neutron_density_fm3": "b [fm-3]"}
    assert_is_zones_3_and_4(path, columns=columns | {"pinning_energy_beta3_mev": "c [erg]"})
    with pytest.raises(InputError, match="column rho: states no unit"):
        read_crust(saved(OURS.replace("baryon_density_fm3", "rho") + ROWS))
