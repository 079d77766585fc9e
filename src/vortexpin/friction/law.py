"""The mutual friction as a function of the lag: how a law is made, saved and loaded."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.motion import DRAG_RANGE
from vortexpin.core.units import Amount
from vortexpin.crust.scales import Scales, checked_scales
from vortexpin.friction import sweeps
from vortexpin.friction.curves import PeriodicCurve, TabulatedCurve, checked_nodes
from vortexpin.friction.law_files import law_columns, law_header, load_law, write_law
from vortexpin.friction.response import BRANCHES, Response
from vortexpin.friction.sweeps import smoothed_tails

SMALL_DRAG = 0.1
_ASCII = str.maketrans({"σ": "sigma", "γ": "gamma", "²": "^2"})  # for files that are read in any locale

# Of a curve's attrs or columns, those that say where it came from.
_DESCRIPTION = (
    "run pinscape kind sign pins sigma_over_lp realisations vortices seed samples period peak_lag "
    "temperature direction method accuracy"
)


@dataclass(frozen=True, eq=False, repr=False)
class FrictionLaw(Response):
    """Mutual friction as a function of the lag: the mobilities and forces at any lag in `lag_range`.

    Make one with `crust_law`, `physical_law`, `from_sweep`, `from_slow_limit`, `periodic` or `load`. Lags,
    and forces (which are rescaled to speeds), are in v0. After `in_units` they are in cm/s, and a method that
    is given an astropy Quantity returns one. The lag points along e2, and e1 = −κ̂×e2 for vortices along κ̂.

    The law of a disordered landscape holds on one branch, at one ramp rate. For any history, use `Friction`.

    Parameters
    ----------
    curve : TabulatedCurve or PeriodicCurve
        The mobilities γ1 and γ2 against the lag in v0.
    drag : float
        The dimensionless drag R for which the law holds.
    branch : "rising", "falling" or "both"
        The direction in which the lag changes.
    rate : float or None
        The ramp rate |dv/dt|, in v0/t0.
    origin : dict, optional
        Notes on how the law was made, which are saved with it.
    warnings : tuple of str, optional
        The limits of its validity.
    scales : Scales, optional
        Its physical units. With none, the law is in v0 and t0.

    Examples
    --------
    >>> law = vp.FrictionLaw.periodic(drag=0.01)
    >>> law.gamma2([0.5, 2.0]).round(2).tolist()
    [0.0, 1.0]
    """

    @classmethod
    def periodic(cls, drag: float) -> "FrictionLaw":
        """The exact law of the periodic pinscape, for a small drag and a slow lag, on either branch."""
        drag = checks.between("drag", drag, *DRAG_RANGE)
        too_large = f"The periodic law is exact as R tends to 0 and is not to be trusted at R = {drag:g}."
        origin = {"source": "exact periodic solution", "pinscape": "periodic"}
        return cls(PeriodicCurve(), drag, "both", None, origin, (too_large,) if drag > SMALL_DRAG else ())

    @classmethod
    def from_sweep(
        cls, curve: pd.DataFrame, *, drag: float | None = None, branch: str = "rising"
    ) -> "FrictionLaw":
        """The law of one branch of a sweep: what `sweep` returns, or one run of the mobility table."""
        branch = checks.choice("branch", branch, BRANCHES)
        curve = _in_model_units(curve)
        bins = sweeps.select_branch(curve, branch)
        drag = checks.between("drag", _parameter(curve, "drag", drag), *DRAG_RANGE)
        origin = _origin(curve, "sweep")
        warnings = []
        if "direction" in origin:
            warnings.append("This law holds for one direction of the lag in the pinscape.")
        if "period" in origin and origin.get("kind") != "periodic":
            warnings.append("A sinusoid's rate varies. This law's rate is that at which gamma2 passed 1/2.")
        # The large-lag law assumes a mean f² of v0², an average over directions, and no noise.
        may_join = origin.get("kind", "gaussian") in ("gaussian", "periodic") and not (
            "direction" in origin or origin.get("temperature")
        )
        smooth = TabulatedCurve(sweeps.smoothed_nodes(bins), drag, may_join)
        return cls(smooth, drag, branch, sweeps.rate_at_half_point(bins), origin, tuple(warnings))

    @classmethod
    def from_slow_limit(
        cls,
        curve: pd.DataFrame,
        *,
        drag: float | None = None,
        branch: str | None = None,
        rate: float | None = None,
    ) -> "FrictionLaw":
        """The law of what `slow_limit` returns. The keywords are for a curve that has lost its attrs."""
        curve = _in_model_units(curve)
        if "gamma1_dissipative" in curve and "capture_rate" not in curve:
            raise InputError("This curve is a sweep. Use FrictionLaw.from_sweep.")
        drag = checks.between("drag", _parameter(curve, "drag", drag), *DRAG_RANGE)
        branch = checks.choice("branch", _parameter(curve, "branch", branch), BRANCHES)
        rate = checks.positive("rate", _parameter(curve, "rate", rate))
        warnings = tuple(map(in_ascii, curve.attrs.get("warnings", ())))
        smooth = TabulatedCurve(smoothed_tails(checked_nodes(curve)), drag)
        return cls(smooth, drag, branch, rate, _origin(curve, "slow limit"), warnings)

    def in_units(self, scales: Scales) -> "FrictionLaw":
        """The same law, in cgs."""
        checked_scales(scales)
        if self.scales is not None:
            raise InputError("This law is already in physical units. Start from the law in v0 and t0.")
        origin, warnings = {**self.origin, **scales.origin}, self.warnings + scales.warnings
        return replace(self, scales=scales, origin=origin, warnings=warnings)

    def save(
        self, path: str | PathLike[str], *, radius: Amount | None = None, vortex_density: Amount | None = None
    ) -> None:
        """Write the law as a table.

        Parameters
        ----------
        path : str or Path
            The file, whose name ends in .ecsv, .csv, .txt, .dat or .parquet.
        radius : str or Quantity, optional
            A distance from the spin axis, such as "10 km". It adds a column for the lag in rad/s.
        vortex_density : str or Quantity, optional
            Vortices per area, such as "7e4 cm-2". It adds columns for the force per unit mass.
        """
        write_law(path, *law_columns(self, radius, vortex_density), law_header(self, radius, vortex_density))

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "FrictionLaw":
        """Read a file that `save` or `vortexpin law` wrote. A line's law comes back with both branches."""
        own, *others = (FrictionLaw(**vars(branch)) for branch in load_law(path))
        return LineLaw.of_branches({law.branch: law for law in (own, *others)}, own.branch) if others else own


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LineLaw(FrictionLaw):
    """The `FrictionLaw` of a vortex line, which `line_law` and `crust_law(model="line")` make.

    A cold line has γ1 = γ2 = 0 below its depinning threshold. A warm line creeps at any lag, and its
    thresholds are then the lag at which B = 1e-12, which is about a pulsar's steady creep.

    Parameters
    ----------
    curve, drag, branch, rate, origin, warnings, scales
        As for `FrictionLaw`. The methods answer for this `branch`.
    rising, falling : FrictionLaw
        The law of each branch.
    lets_go, repins : float
        The depinning and repinning thresholds, in cm/s. They differ only in files from earlier releases.
    lets_go_err, repins_err : float
        Their standard errors, in cm/s.

    Examples
    --------
    >>> law = vp.crust_law(model="line", zone=3, drag=1e-3)
    >>> float(law.gamma2(law.lets_go / 2))
    0.0
    """

    rising: FrictionLaw
    falling: FrictionLaw
    lets_go: float
    lets_go_err: float
    repins: float
    repins_err: float

    @classmethod
    def of_branches(cls, laws: Mapping[str, FrictionLaw], branch: str) -> "LineLaw":
        """From the law of each branch, whose `origin` holds the thresholds."""
        own, names = laws[branch], ("lets_go", "lets_go_err", "repins", "repins_err")
        thresholds: dict[str, Any] = {
            name: checks.non_negative(f"origin_{name}_cm_s", own.origin.get(f"{name}_cm_s")) for name in names
        }
        return cls(**vars(own), rising=laws["rising"], falling=laws["falling"], **thresholds)

    def summary(self) -> str:
        """The threshold, and the law at a few lags."""
        is_warm, moving = "temperature_k" in self.origin, self.falling
        nodes = moving.curve.nodes.lag.to_numpy() * self._v0
        creeping = nodes[
            np.argmax(moving.hvbk(nodes)[0] > np.array([[1e-14], [1e-9], [1e-6], [1e-3]]), axis=1)
        ]
        lags = np.unique([*creeping[: 4 * is_warm], *(self.lets_go * np.array([1, 2, 5, 20]))])
        lags = lags[lags <= self.lag_range[1]]
        table = pd.DataFrame({"lag [cm/s]": lags, "B": moving.hvbk(lags)[0]})
        table["gamma1"], table["gamma2"] = moving.gamma1(lags), moving.gamma2(lags)
        events = {"lets go": (self.lets_go, self.lets_go_err), "repins": (self.repins, self.repins_err)}
        if is_warm:
            events = {f"at {self.origin['temperature_k']:.3g} K creeps with B = 1e-12": events["lets go"]}
        elif self.lets_go == self.repins:
            events = {"lets go and repins": events["lets go"]}
        nuclei = f"{self.origin['pinscape']} nuclei of p = {self.origin['density_p']:.3g}"
        said = (f"  {event} at {lag:.2e} +- {error:.0e} cm/s.\n" for event, (lag, error) in events.items())
        heading = f"At R = {self.drag:g} among {nuclei}, a long line\n"
        return heading + "".join(said) + table.to_string(index=False, float_format="{:.4g}".format)

    def save(
        self, path: str | PathLike[str], *, radius: Amount | None = None, vortex_density: Amount | None = None
    ) -> None:
        """As for any law. The other branch's columns follow, with its name in front of theirs."""
        other = self.falling if self.branch == "rising" else self.rising
        (table, units), (more, _) = (law_columns(law, radius, vortex_density) for law in (self, other))
        for name in more.columns.drop(["lag", "angular_lag", "capture_rate", "capture_rate_err"], "ignore"):
            table[f"{other.branch}_{name}"], units[f"{other.branch}_{name}"] = more[name], units[name]
        write_law(path, table, units, law_header(self, radius, vortex_density))


def in_ascii(text: str) -> str:
    return text.translate(_ASCII)


def _in_model_units(curve: Any) -> pd.DataFrame:
    """A curve's lags and times are in v0 and t0, so one that states physical units is refused."""
    if not isinstance(curve, pd.DataFrame) and not hasattr(curve, "colnames"):
        raise InputError(f"The curve is a {type(curve).__name__}. Pass what sweep or slow_limit returns.")
    for name in ("lag", "time", "capture_rate"):
        if name in curve.columns:
            checks.array(f"The curve's {name}", curve[name][:0])
    if isinstance(curve, pd.DataFrame):
        return curve
    frame = curve.to_pandas()
    frame.attrs = dict(curve.meta)
    return frame


def _described(curve: pd.DataFrame, name: str) -> Any:
    """The curve's one value of a column, or of an attribute, or None."""
    if name in curve and curve[name].nunique(dropna=False) > 1:
        raise InputError(f"The curve holds several values of {name}. Select one run.")
    value = curve[name].iloc[0] if name in curve and len(curve) else curve.attrs.get(name)
    value = value.item() if isinstance(value, np.generic) else value
    return value if isinstance(value, str | int | float) and not pd.isna(value) else None


def _parameter(curve: pd.DataFrame, name: str, given: Any) -> Any:
    known = _described(curve, name)
    if given is None and known is None:
        raise InputError(f"The curve does not record its {name}. Pass {name}=...")
    if given is not None and known is not None and given != known:
        raise InputError(f"{name} is {given!r}, but the curve was made with {known!r}. Leave {name} out.")
    return known if given is None else given


def _origin(curve: pd.DataFrame, source: str) -> dict[str, str | float]:
    described = {name: _described(curve, name) for name in _DESCRIPTION.split()}
    return {"source": source} | {name: value for name, value in described.items() if value is not None}
