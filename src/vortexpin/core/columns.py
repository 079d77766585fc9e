"""The columns of the studies' tables: which table has which, and each one's type and unit.

The units are the rigid model's σ, v0 and t0.
"""

from collections.abc import Mapping

_RUN = (
    *("run", "kind", "sign", "pins", "sigma_over_lp", "realisations", "points_per_sigma", "vortices", "seed"),
    *("temperature", "direction", "method", "accuracy", "step", "shortcuts", "bins"),
)
_LANDMARKS = ("half_point", "onset", "gap", "far_gap")
# Only a campaign that has a study under `velocity_force` makes these.
LABORATORY_TABLES = dict.fromkeys(
    ("velocity_force", "critical_forces", "noise_spectra"), ("study", "pinscape", "run")
)
# Only a campaign that has a disc makes these.
_DISC = ("study", "pinscape", "strength", "drag", "spin_down_rate")
FIT_TABLES = ("fits", "loops", "landmarks", "boxes")

_TYPES = {
    "string": "study pinscape run kind sign method quantity model status range law read_from",
    "int64": "realisations realisation vortices vortex seed bins segment points half_cycle inside moved",
    "bool": "shortcuts stationary steady rejected",
}

_PER_BOX = {
    "1": ("power_law_alpha", "sigmoid_alpha"),
    "v0": ("half_point", "power_law_v_star", "sigmoid_v_star"),
}
_NAMES = {
    "1": "drag cycles gamma1 gamma2 gamma1_dissipative alpha gap accuracy pins sigma_over_lp "
    "points_per_sigma group bin realisations realisation vortices vortex seed bins segment points half_cycle "
    "target_error vortices_in_bin "
    "series same_trap moving direct predicted difference tail_ratio beta captures",
    "t0": "time period start duration step drag_period",
    "1/t0": "unpinning_rate capture_rate",
    "v0": "lag lag_rms lag_min lag_max peak_lag u1 u2 speed v_star onset drift shift reference at_lag",
    "v0^2": "area far_gap",
    "sigma": "x y shift1 shift2 capture_distance thickness",
    "1/sigma^2": "trap_density vortex_density",
    "sigma*v0": "temperature coefficient dissipated stored potential_change",
    "v0/sigma": "capture_density",
    "degree": "direction hall_angle",
    "as the setting": "value",
    "as the quantity": "published allowed_min allowed_max measured error scatter",
    # The model's own units, and the laws, in a crust.
    "cm": "sigma",
    "cm/s": "v0 limit_lag",
    "s": "t0 timescale",
    "g/cm3": "baryon_density",
}
UNITS = {name: unit for unit, names in _NAMES.items() for name in names.split()} | {
    name + suffix: unit
    for unit, names in _PER_BOX.items()
    for name in names
    for suffix in ("", "_mean", "_scatter")
}


def _measured(*names: str) -> tuple[str, ...]:
    return tuple(column for name in names for column in (name, f"{name}_err"))


_MOBILITIES = _measured("u1", "u2", "gamma1", "gamma2", "gamma1_dissipative", "hall_angle")


def _of_sweeps(*own: str) -> tuple[str, ...]:
    return ("study", "pinscape", "drag", "period", *own, "peak_lag", "cycles", *_RUN)


STUDY_TABLES = {
    "mobility": _of_sweeps("time", "lag", *_MOBILITIES, *_measured("unpinning_rate"), "segment", "duration"),
    "fits": _of_sweeps(
        "quantity", "model", *_measured("alpha", "v_star"), "status", "points", "lag_min", "lag_max"
    ),
    "loops": _of_sweeps("half_cycle", *_measured("area")),
    "landmarks": _of_sweeps(*_measured(*_LANDMARKS), "status", "read_from"),
    "boxes": _of_sweeps(
        "realisation", *_LANDMARKS, "power_law_alpha", "power_law_v_star", "sigmoid_alpha", "sigmoid_v_star"
    ),
    "holds": _of_sweeps(
        "segment", "lag", "start", "duration", *_MOBILITIES, *_measured("drift"), "stationary", "status"
    ),
    "paths": _of_sweeps("vortex", "time", "lag", "x", "y"),
    "relaxation": ("study", "pinscape", "drag", "lag", "time", *_measured("speed"), *_RUN),
}


DISC_TABLES = {
    "spin": (*_DISC, "realisation", "time", "spin", "fluid_spin", "inside", "moved", *_RUN),
    "glitches": (
        *_DISC,
        "realisation",
        "epoch",
        "size",
        "rise_time",
        "moved",
        "waiting_time",
        "steady",
        *_RUN,
    ),
    "glitch_fits": (
        *(*_DISC, "quantity", "range", "law", *_measured("parameter"), "median", "log_likelihood", "p_value"),
        *("cutoff", "points", "rejected", *_RUN),
    ),
}


def column_type(name: str) -> str:
    return next((alias for alias, names in _TYPES.items() if name in names.split()), "float64")


def unit_of(name: str, given: Mapping[str, str]) -> str:
    """A standard error has the unit of its value. `given` holds a pinscape's, a model's or a law's own."""
    for units in (given, UNITS):
        for key in (name, name.removesuffix("_err")):
            if key in units:
                return units[key]
    raise KeyError(f"the column {name} has no unit: add it here, or pass it in `units`")
