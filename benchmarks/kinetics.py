"""The master equation against direct sweeps of the same box. Prints the tables of docs/slow-limit.md."""

from speed import table

import vortexpin as vp
from vortexpin.kinetics import agreement

TOLERANCE, TAIL_FACTOR = 0.03, 1.5
# Drag, R·T and vortices: fewer where the period is long.
SWEEPS = [(0.1, 1e4, 8192), (0.01, 1e4, 4096), (0.1, 1e5, 4096), (0.1, 1e6, 512)]


def cell(text, is_within_target):
    return text if is_within_target else f"**{text}**"


def against_direct_sweeps():
    rows = []
    for sign in ("attractive", "repulsive"):
        scape = vp.gaussian_pinscape(sign, seed=2020)
        for drag, drag_period, vortices in SWEEPS:
            drive = {"drag": drag, "period": drag_period / drag, "cycles": 0.5}
            direct = vp.sweep(scape, vortices=vortices, seed=1, progress=False, **drive)
            worst = agreement.worst(agreement.windows(direct, vp.kinetic_sweep(scape, **drive)))
            for segment, branch in enumerate(("rising", "falling")):
                gamma1, gamma2 = worst[worst.segment == segment].sort_values("quantity").itertuples()
                cells = [
                    cell(f"{row.difference:+.3f} ± {row.difference_err:.3f}", abs(row.difference) < TOLERANCE)
                    for row in (gamma2, gamma1)
                ]
                ratio = f"{gamma2.tail_ratio:.2f} ± {gamma2.tail_ratio_err:.2f}"
                cells.append(cell(ratio, 1 / TAIL_FACTOR < gamma2.tail_ratio < TAIL_FACTOR))
                rows.append([sign, f"{drag:g}", f"{drag_period:.0e}", str(vortices), branch, *cells])
    table(("pins", "R", "R·T", "vortices", "branch", "γ2", "dissipative γ1", "ratio of γ2"), rows)


def never_captured(lag=3.0):
    """At a steady lag the equation captures every vortex in the end. A periodic box lets some orbit."""
    rows = []
    for pins, drag in [(40_000, 0.1), (640_000, 0.1), (40_000, 0.01)]:
        scape = vp.gaussian_pinscape("attractive", pins, seed=2020)
        lifetime = 1 / vp.master_equation("attractive", drag).capture_rate(lag)
        curve = vp.relax(
            scape, drag=drag, lag=lag, vortices=256, drag_times=20 * drag * lifetime, progress=False
        )
        half, end = (curve[curve.time <= share * curve.time.max()].iloc[-1] for share in (0.5, 1))
        cells = [f"{row.speed / lag:.2f} ± {row.speed_err / lag:.2f}" for row in (half, end)]
        rows.append([f"{pins:.1e}", f"{drag:g}", *cells])
    table(("pins", "R", "still moving after 10 capture times", "after 20"), rows)


if __name__ == "__main__":
    never_captured()
    against_direct_sweeps()
