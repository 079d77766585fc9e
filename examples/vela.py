"""A pulsar with Vela's numbers, under four laws of friction.

    python examples/vela.py [vela.png]

docs/star.md explains the figure, and has the equations.
"""

import sys
import warnings

import numpy as np
from matplotlib.figure import Figure

import vortexpin as vp

VELA = {"spin": "11.195 Hz", "spin_down": "-1.5666e-11 Hz/s"}
YEAR = 3.15576e7  # s
COLOURS = {"linear": "#E69F00", "periodic": "#CC79A7", "attractive": "#0072B2", "line": "#009E73"}


def histories(law):
    """Sixty years of spin-down from zero lag, and the ten minutes after every vortex is then freed."""
    estimate = {} if law in ("linear", "line") else {"estimate": "force"}
    star = vp.Star.from_crust(law, **estimate, **VELA)
    before = star.evolve("60 yr")
    # Under a law with one threshold, vortices pin again at once unless they are held free.
    held = None if law == "attractive" else "1 s"
    after = star.evolve("10 min", times=np.geomspace(1e-3, 600, 200), unpin_at=0, free_for=held)
    return before, after


def main(path="vela.png"):
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    lag, spin = figure.subplots(1, 2)
    for law, colour in COLOURS.items():
        with warnings.catch_warnings(action="ignore", category=vp.ValidityWarning):
            before, after = histories(law)
        print(f"{law}: {len(before.glitches)} glitches by itself, with an activity of {before.activity:.2%};")
        print(f"  unpinned, it gains Δν/ν = {after.glitches['size'].sum():.2g}")
        print(*(f"  warning: {warning}\n" for warning in after.warnings), sep="", end="")
        lag.plot(before.table["time"] / YEAR, before.table["lag_4"], color=colour, label=law)
        gain = after.table["spin_excess"] / after.table["spin"]
        spin.loglog(after.table["time"], gain.where(gain > 1e-9), color=colour)
    lag.set(xlabel="time [yr]", ylabel=r"lag of zone 4, $\Omega_4-\Omega_p$ [rad/s]")
    spin.set(xlabel="time since the unpinning [s]", ylabel=r"crust's $\Delta\Omega/\Omega$")
    lag.legend(loc="upper left", frameon=False)
    figure.savefig(path, dpi=130)


if __name__ == "__main__":
    main(*sys.argv[1:2])
