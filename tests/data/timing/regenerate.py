"""Simulates an imaginary pulsar's arrival times with PINT, and saves what tempo2 prints for them.

The files here are from PINT 1.1.8 and tempo2 2025.02.1, and are not edited. To regenerate them, put tempo2
on PATH, set TEMPO2, and run this script in its own folder.
"""

import io
import subprocess
from importlib.resources import files
from pathlib import Path

import astropy.units as u
import numpy as np
from pint.models import get_model
from pint.simulation import make_fake_toas_fromMJDs
from pint.solar_system_ephemerides import load_kernel

EPOCH = 57734.485
BEFORE = Path("before.par").read_text()  # it frees F0 and F1
GLITCH = f"GLEP_1 {EPOCH}\nGLF0_1 {1.44e-6 * 11.186}\n"
DAYS = {"hours": np.linspace(-0.04, 0.04, 24), "weeks": np.arange(-11.7, 12)}
# Each output's extra lines in the par file, arrival times, options and format.
GENERAL2 = {
    "pre": ("", "hours", ["-nofit"], "{bat} {pre} {err}"),
    "turns": ("", "hours", ["-nofit"], "{bat} {post_phase} {err}"),
    "observatory": ("", "hours", ["-nofit"], "{sat} {pre} {err}"),
    "wide": ("", "hours", [], "{sat} {bat} {freq} {pre_phase} {err}"),
    "fitted_pre": ("", "hours", [], "{bat} {pre} {err}"),
    "fitted_post": ("", "hours", [], "{bat} {post} {err}"),
    "fitted_weeks": ("TRACK -2\nTNGlobalEF 0.1\n", "weeks", [], "{bat} {post} {err}"),
    "glitch_in_par": (GLITCH, "hours", ["-nofit"], "{bat} {pre} {err}"),
    "wrapped": ("", "weeks", ["-nofit"], "{bat} {pre} {err}"),
    "tracked": ("TRACK -2\n", "weeks", ["-nofit"], "{bat} {pre} {err}"),
}


def tempo2(more_par, toas, *options):
    Path("run.par").write_text(BEFORE + more_par)
    done = subprocess.run(
        ["tempo2", "-f", "run.par", f"{toas}.tim", *options], capture_output=True, check=True
    )
    Path("run.par").unlink()
    return done.stdout


load_kernel("de421", path=str(files("skyfield_data") / "data/de421.bsp"))
model = get_model(io.StringIO(BEFORE + GLITCH))
np.random.seed(1)
for name, days in DAYS.items():
    # At the Earth's centre, no clock file is needed.
    toas = make_fake_toas_fromMJDs(
        (EPOCH + days) * u.d, model, obs="coe", error=30 * u.us, add_noise=True, include_bipm=False
    )
    toas.compute_pulse_numbers(model)
    toas.write_TOA_file(f"{name}.tim", include_info=False)

for name, (more_par, toas, options, fields) in GENERAL2.items():
    printed = tempo2(more_par, toas, *options, "-output", "general2", "-s", fields + r"\n")
    Path(f"{name}.txt").write_bytes(printed)
tempo2("", "hours", "-residuals")
Path("residuals.dat").rename("fitted_residuals.dat")
tempo2("", "hours", "-residuals", "-nofit")
