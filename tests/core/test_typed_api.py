"""What an editor, mypy and help() see of the package."""

import pydoc
import subprocess
import sys
from importlib import import_module

import pytest

import vortexpin as vp
from vortexpin._moved import MOVED

pytestmark = pytest.mark.slow


def test_mypy_sees_signatures_and_finds_a_users_slips(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import vortexpin as vp\n"
        "scape = vp.gaussian_pinscape('attractive')\n"
        "vp.sweep(scape, drag=0.1, period=1e4, seed=1)\n"
        "vp.sweep(scape, drag=0.1, period='long')\n"
        "vp.sweep(scape, drag=0.1, period=1e4, sead=1)\n"
        "vp.swep\n"
    )
    flags = ["--ignore-missing-imports", "--follow-imports=silent", "--no-error-summary"]
    done = subprocess.run(
        [sys.executable, "-m", "mypy", *flags, "mine.py"], cwd=tmp_path, capture_output=True, text=True
    )
    errors = [line.split(":")[1] for line in done.stdout.splitlines() if ": error:" in line]
    assert errors == ["4", "5", "6"], done.stdout


@pytest.mark.parametrize("name", vp.__all__)
def test_help_describes_each_name(name):
    thing = getattr(vp, name)
    assert thing.__doc__ and not thing.__doc__.startswith(f"{name}(")  # a dataclass's stand-in
    assert thing.__doc__.splitlines()[0] in pydoc.render_doc(f"vortexpin.{name}")


def test_importing_the_package_loads_no_heavy_library():
    script = "import sys, vortexpin; print({'numba', 'pandas', 'astropy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_an_old_module_path_gives_the_module_that_took_its_place():
    for old, new in MOVED.items():
        assert import_module(old) is import_module(new)
