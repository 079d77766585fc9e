"""Measures the engine's biases. Prints the figures of the rigid engine in docs/validation.md."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from tables import table

import vortexpin as vp
from vortexpin.api import record_of
from vortexpin.drives.constant import Constant
from vortexpin.drives.sinusoid import Sinusoid
from vortexpin.dynamics.run import Numerics, Run
from vortexpin.models.rigid.engine import RigidEngine

NAMES = ("periodic", "attractive", "repulsive")


def pinscapes(name, count=1):
    return (
        [vp.periodic_pinscape()] if name == "periodic" else vp.gaussian_realisations(count, name, seed=2020)
    )


def own_damping():
    """With next to no drag, whatever Ψ loses beyond R|ẋ|² is the stepper's doing."""
    steps, drag, rows = (0.05, 0.1, 0.2), 1e-6, []
    scapes = pinscapes("attractive")
    for lag in (0, 2, 5):
        runs = [Run(drag, Constant(lag, 500, 1), 8192, numerics=Numerics(step=step)) for step in steps]
        sums = [record_of(scapes, run).sum() for run in runs]
        rows.append(
            [str(lag), *(f"{drag * ((lag * s.shift1 - s.stored) / s.dissipated - 1):.1e}" for s in sums)]
        )
    table(("the step's own drag at lag", *(f"step {step}" for step in steps)), rows)


def shortcuts():
    """Whole cycles with the defaults, against no shortcuts and a quarter of the step."""
    rows = []
    for name in NAMES:
        (scape,) = pinscapes(name)
        for drag, period, vortices in [
            (1, 1e5, 512),
            (0.1, 1e5, 512),
            (0.01, 1e5, 512),
            (1e-3, 3e5, 128),
            (1e-4, 1e6, 64),
        ]:
            size = {
                "drag": drag,
                "period": period,
                "vortices": vortices,
                "cycles": 1,
                "bins": 25,
                "progress": False,
            }
            step = RigidEngine(scape, Run(drag, Sinusoid(period), 1)).step_for(5)
            fast, plain = vp.sweep(scape, **size), vp.sweep(scape, **size, shortcuts=False, step=step / 4)
            cells = []
            for gamma in ("gamma1", "gamma2"):
                difference = np.abs(fast[gamma] - plain[gamma])
                error = np.hypot(fast[f"{gamma}_err"], plain[f"{gamma}_err"])
                cells += [
                    f"{(difference > 3 * error).sum()}",
                    f"{max(0, (difference - 3 * error).max()):.0e}",
                ]
            rows.append([name, f"{drag:g}", f"{period:.0e}", str(vortices), *cells])
    outliers = [
        f"{gamma}: {what}" for gamma in ("γ1", "γ2") for what in ("bins of 100 beyond 3σ", "by at most")
    ]
    table(("pinscape", "R", "T", "N", *outliers), rows)


def thinning(seeds=400, target=0.01):
    """Runs with a target_error, against one plain run of as many vortices as all of them together."""
    rows = []
    for name, drag in (("attractive", 1), ("attractive", 0.01), ("repulsive", 0.1), ("periodic", 0.1)):
        scapes, size = pinscapes(name), {"drag": drag, "period": 2000, "bins": 25, "progress": False}
        curves = [vp.sweep(scapes, target_error=target, seed=seed, **size) for seed in range(seeds)]
        vortices = sum(curve.attrs["vortices"] for curve in curves)
        plain = vp.sweep(scapes, vortices=min(vortices, 1_000_000), seed=seeds, **size)
        values, errors = (np.array([curve[key] for curve in curves]) for key in ("gamma2", "gamma2_err"))
        scatter = values.std(axis=0, ddof=1)
        misses = (values.mean(axis=0) - plain.gamma2) / np.hypot(scatter / np.sqrt(seeds), plain.gamma2_err)
        ratios = np.sqrt(np.mean(errors**2, axis=0)) / scatter
        rows.append(
            [
                f"{name}, R = {drag:g}",
                f"{np.sqrt(np.mean(misses**2)):.2f} ({np.abs(misses).max():.1f})",
                f"{ratios.mean():.2f} ({ratios.min():.2f} to {ratios.max():.2f})",
                f"{scatter[plain.lag > 0.5].max() / target:.2f}",
            ]
        )
    header = (
        "γ2's miss in standard errors: rms (worst bin)",
        "its error over its scatter",
        "largest scatter over target",
    )
    table((f"{seeds} seeds", *header), rows)


def independent_engine():
    """Every row of the reference, at its own size, over eight realisations."""
    reference = pd.read_csv(Path(__file__).parents[1] / "tests/data/independent_curves.csv", comment="#")
    parts = []
    for (name, drag, period), rows in reference.groupby(["pinscape", "drag", "period"]):
        vortices = 16_384 if name == "periodic" else 2048
        curve = vp.sweep(
            pinscapes(name, 8), drag=drag, period=period, vortices=vortices, bins=500, progress=False
        )
        for gamma in ("gamma1", "gamma2"):
            ours, error = (
                np.interp(rows["lag"], curve["lag"], curve[key]) for key in (gamma, f"{gamma}_err")
            )
            both = np.hypot(error, rows[f"{gamma}_spread"] / 2)
            values = {"quantity": gamma, "theirs": rows[gamma], "ours": ours, "error": both}
            parts.append(rows[["pinscape", "drag", "lag"]].assign(**values))
    compared = pd.concat(parts, ignore_index=True).eval(
        "difference = ours - theirs\nsigmas = difference / error"
    )
    print(f"{len(compared)} values, of which {(compared.sigmas.abs() > 3).sum()} differ by over 3σ")
    for key in ("difference", "sigmas"):
        worst = compared.sort_values(key, key=abs, ascending=False).groupby("pinscape").head(3)
        print(f"\nthe worst by {key}:\n{worst.to_string(index=False, float_format='{:.4g}'.format)}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (own_damping, shortcuts, thinning, independent_engine)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    for part in [parts[only]] if only else parts.values():
        part()
