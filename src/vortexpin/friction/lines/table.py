"""The shipped tables of cold and warm lines, read at any density p, drag R and temperature, in line units."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from vortexpin.analysis.lines.creep import Barriers, ColdCurve, fit_barriers, speed_share, warmed, with_shares
from vortexpin.analysis.lines.kelvons import heat
from vortexpin.core.errors import InputError
from vortexpin.models.line.protocol import energy_scale

SHIPPED_TABLE = Path(__file__).parents[2] / "data" / "line_table.csv"
# How far beyond the table's ends a law may lie, as factors.
_SPARSER, _DENSER, _WEAKER_DRAG = 4.0, 1e7, 10.0
_DRIFT = 0.06  # the rms by which a threshold moves with longer lines, longer holds or finer nodes


Case = dict[str, np.ndarray]  # the columns of one density and drag. A star reads them for each shell

SHIPPED_CREEP = Path(__file__).parents[2] / "data" / "line_creep.csv"
SLOWEST = 1e-16  # of a free line's speed: the law's first row above a lag of 0
_ROWS_AN_EFOLD = 4
# Of ln(cold lag/warm lag): how far direct runs at other drags lie from the rule `warmed`. See docs/lines.md.
_OTHER_DRAGS = 0.25


class Thresholds(NamedTuple):
    lets_go: float
    lets_go_err: float
    repins: float
    repins_err: float


@cache
def shipped_rows() -> pd.DataFrame:
    return pd.read_csv(SHIPPED_TABLE, comment="#")


def _cases(rows: pd.DataFrame, sign: str) -> list[Case]:
    cases = rows[rows.sign == sign].groupby(["density", "drag"])
    return [{name: case[name].to_numpy() for name in case} for _, case in cases]


@cache
def _shipped_cases(sign: str) -> list[Case]:
    return _cases(shipped_rows(), sign)


class LineTable:
    """Natural cubic splines in ln p and ln R, at a fixed ratio of the lag to the threshold.

    A long line among random nuclei has one threshold. It is taken as the geometric mean of the table's two
    lags, and half of their gap is added to its error.

    Below the table, the trend of its last step goes on, except that γ2, and γ1 over its rough form, stay as
    at the least drag. Past the densest nuclei, lags are scaled by p^(2/3).
    `extrapolations` says which of these applies.
    """

    def __init__(self, sign: str, density: float, drag: float, rows: pd.DataFrame | None = None) -> None:
        self._cases = _shipped_cases(sign) if rows is None else _cases(rows, sign)
        densities, drags = (np.unique([case[key][0] for case in self._cases]) for key in ("density", "drag"))
        self.extrapolations = _extrapolations(density, drag, densities, drags)
        self.sign, self.density, self.drag, self._density = sign, density, drag, min(density, densities[-1])
        self._scale = (density / self._density) ** (2 / 3)
        by_density = _weights(densities, self._density)
        self._grid = np.outer(by_density, _weights(drags, drag))
        self._weights = self._grid.ravel()
        self._inside = np.outer(by_density, _weights(drags, max(drag, drags[0]))).ravel()
        self.thresholds = Thresholds(*2 * self._threshold())

    def moving(self, lag: np.ndarray) -> pd.DataFrame:
        """γ1, γ2 and the rms slope of a moving line, with errors, from the threshold up."""
        ratio = lag / self.thresholds.repins
        each = np.array([_reduced(case, ratio) for case in self._cases])
        excess, gamma2 = np.tensordot(self._inside, each[:, :2], 1)
        excess_err, gamma2_err = np.sqrt(np.tensordot(self._inside**2, each[:, 3:] ** 2, 1))
        gamma1 = np.exp(excess) * _rough_gamma1(self._density, self.drag, lag / self._scale)
        return pd.DataFrame(
            {
                "lag": lag,
                "gamma1": gamma1,
                "gamma1_err": gamma1 * excess_err,
                "gamma2": np.maximum(gamma2, 0),
                "gamma2_err": gamma2_err,
                "slope": np.exp(self._weights @ each[:, 2]) * self._scale**0.5,
            }
        )

    def _threshold(self) -> tuple[float, float]:
        values, errors = np.transpose([_own_threshold(case) for case in self._cases])
        value = self._scale * float(np.exp(self._weights @ np.log(values)))
        # The drags of one density have the same lines, so their errors are added up in full.
        by_density = np.abs(self._weights * errors / values).reshape(self._grid.shape).sum(axis=1)
        return value, value * float(np.linalg.norm([*by_density, _DRIFT]))


def _own_threshold(case: Case) -> tuple[float, float]:
    lets_go, lets_go_err, repins, repins_err = (case[name][0] for name in Thresholds._fields)
    return (lets_go * repins) ** 0.5, float(np.hypot(lets_go_err + repins_err, lets_go - repins)) / 2


def _reduced(case: Case, ratio: np.ndarray) -> list[np.ndarray]:
    """What varies gently with p and R, and two errors, at lags of `ratio` times the case's threshold.

    Beyond the case's last lag the nuclei's force falls as in second-order theory.
    """
    density, drag, lags = case["density"][0], case["drag"][0], case["lag"]
    repins = _own_threshold(case)[0]
    baseline = np.log(_rough_gamma1(density, drag, lags))
    fading = np.minimum(np.log(_rough_gamma1(density, drag, ratio * repins)) / baseline[-1], 1)

    def at(values: np.ndarray, place: Callable[[np.ndarray], np.ndarray] = np.log) -> np.ndarray:
        """Linear in place(lag). The trend of the first two rows goes on down to the threshold."""
        known, wanted = place(lags), place(ratio * repins)
        trend = (values[1] - values[0]) / (known[1] - known[0])
        return np.interp(wanted, known, values) + trend * np.minimum(wanted - known[0], 0)

    def error(values: np.ndarray) -> np.ndarray:
        return np.interp(np.log(ratio * repins), np.log(lags), values)

    return [
        at(np.log(case["gamma1"]) - baseline) * fading,
        1 + at(case["gamma2"] - 1, lambda lag: -(lag**-2)) * fading,
        at(np.log(case["slope"])),
        error(case["gamma1_err"] / case["gamma1"]) * fading,
        error(case["gamma2_err"]) * fading,
    ]


def _rough_gamma1(density: float, drag: float, lag: np.ndarray) -> np.ndarray:
    """Second-order theory, lowered about as the runs find for a hot line. The rows correct it."""
    hot = heat(density, drag, lag)
    return 1 + hot / (1 + 1.5 * hot) ** 0.25


def _weights(nodes: np.ndarray, value: float) -> np.ndarray:
    """Of each node's value in the spline's, so that errors can be carried through it."""
    logs, units = np.log(nodes), np.eye(len(nodes))
    if value < nodes[0]:
        return units[0] + (units[1] - units[0]) * (np.log(value) - logs[0]) / (logs[1] - logs[0])
    return _unit_splines(tuple(logs))(np.log(value))


@cache
def _unit_splines(nodes: tuple[float, ...]) -> CubicSpline:
    return CubicSpline(nodes, np.eye(len(nodes)), bc_type="natural")


def _extrapolations(density: float, drag: float, densities: np.ndarray, drags: np.ndarray) -> list[str]:
    least, most = densities[0] / _SPARSER, densities[-1] * _DENSER
    if not least <= density <= most:
        raise InputError(
            f"These nuclei have p = {density:.3g} in line units, or act so in their lattice. The table of "
            f"lines holds {densities[0]:g} to {densities[-1]:g}, and is trusted from {least:g} to {most:g}. "
            "Check the energy and sigma, give a crystal more impurities, or simulate lines among such nuclei."
        )
    if not drags[0] / _WEAKER_DRAG * (1 - 1e-9) <= drag <= drags[-1]:
        raise InputError(
            f"The bare drag is {drag:g}. The table of lines holds {drags[0]:g} to {drags[-1]:g}, and is "
            f"trusted down to {drags[0] / _WEAKER_DRAG:g}. Choose a drag in that range, or simulate lines."
        )
    notes = {
        f"p = {density:.3g} is below the table's {densities[0]:g}. Its trend in p is continued.": (
            density < densities[0]
        ),
        f"p = {density:.3g} is above the table's {densities[-1]:g}. Its lags are scaled by p^(2/3).": (
            density > densities[-1]
        ),
        f"R = {drag:g} is below the table's {drags[0]:g}. Its trend in R is continued, which may "
        "be wrong by a factor of 2.": drag < drags[0],
    }
    return [f"Extrapolated: {note}" for note, applies in notes.items() if applies]


class Creep(NamedTuple):
    rows: pd.DataFrame  # as those of `LineTable.moving`, and `lag_err`
    reach: float  # the least share of the free speed whose barrier the table's runs have met


@cache
def shipped_creep() -> pd.DataFrame:
    return pd.read_csv(SHIPPED_CREEP, comment="#")


def cold_curve(table: LineTable) -> ColdCurve:
    rows = table.moving(table.thresholds.repins * np.geomspace(1, 30, 100))
    shares = speed_share(table.drag, rows.gamma1, rows.gamma2)
    return ColdCurve(rows.lag.to_numpy(), np.maximum.accumulate(shares))


@cache
def shipped_barriers(sign: str, density: float) -> list[Barriers]:
    """The fit at one of the table's densities, and then the same without each temperature in turn."""
    rows = with_shares(shipped_creep().query("sign == @sign and density == @density"))
    cold = cold_curve(LineTable(sign, density, rows.drag.iloc[0]))
    return [
        fit_barriers(rows[rows.temperature != left_out], cold)
        for left_out in [0, *np.unique(rows.temperature)]
    ]


def creep(table: LineTable, cold: pd.DataFrame, temperature: float) -> Creep:
    """A `cold` line's rows from its threshold up, moved to the lags of a warm one, and slower rows below."""
    rows = {name: cold[name].to_numpy() for name in cold}
    shares = np.maximum.accumulate(np.minimum(speed_share(table.drag, rows["gamma1"], rows["gamma2"]), 1))
    slower = np.exp(np.arange(np.log(SLOWEST), np.log(shares[0]), 1 / _ROWS_AN_EFOLD))
    # A creeping line is taken to move in the direction in which a cold one starts to.
    for name, column in rows.items():
        below = slower / shares[0] if name.startswith("gamma") else np.ones(len(slower))
        rows[name] = np.concatenate([column[0] * below, column])
    shares = np.r_[slower, shares]

    densities = np.unique(shipped_creep().density)
    weights = [np.interp(np.log(table.density), np.log(densities), unit) for unit in np.eye(len(densities))]
    heat, log_reach = temperature / energy_scale(table.sign, table.density), 0.0
    log_fall: Any = 0.0
    for density, weight in zip(densities, weights, strict=True):
        if weight:
            fits, own = shipped_barriers(table.sign, density), heat * energy_scale(table.sign, density)
            log_fall += weight * np.log([fit.fall(shares, own) for fit in fits])
            log_reach += weight * (fits[0].attempts - fits[0].highest / own)
    runs_drag = shipped_creep().drag.iloc[0]
    threshold = LineTable(table.sign, table.density, runs_drag).thresholds.repins
    lag, *others = np.log(warmed(rows["lag"], shares, np.exp(log_fall), threshold))

    of_fit = np.std(others, axis=0) * np.sqrt(len(others) - 1)  # the jackknife's
    of_rule = _OTHER_DRAGS * (np.log(rows["lag"]) - lag) * min(1, abs(np.log10(table.drag / runs_drag)))
    of_barriers_beyond = np.maximum(np.interp(log_reach, np.log(shares), lag) - lag, 0) / 2
    error = np.sqrt(of_fit**2 + of_rule**2 + of_barriers_beyond**2)
    steepness = np.gradient(np.log(shares), lag)
    for name in ("gamma1", "gamma2"):
        rows[f"{name}_err"] = np.hypot(rows[f"{name}_err"], rows[name] * steepness * error)
    of_threshold = table.thresholds.repins_err / table.thresholds.repins
    rows |= {"lag": np.exp(lag), "lag_err": np.exp(lag) * np.hypot(error, of_threshold)}
    return Creep(pd.DataFrame(rows), np.exp(log_reach))
