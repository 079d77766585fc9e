"""The unit of every column that a table can have, in the rigid model's σ, v0 and t0."""

from collections.abc import Mapping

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


def unit_of(name: str, given: Mapping[str, str]) -> str:
    """A standard error has the unit of its value. `given` holds a pinscape's, a model's or a law's own."""
    for units in (given, UNITS):
        for key in (name, name.removesuffix("_err")):
            if key in units:
                return units[key]
    raise KeyError(f"the column {name} has no unit: add it here, or pass it in `units`")
