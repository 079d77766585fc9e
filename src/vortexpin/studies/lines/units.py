"""The units of the columns that only this study's tables have. v0 and t0 are the line's own."""

_NAMES = {
    "1": "density steepness jitter vacancies factor lines unresolved loop_width slope heat force_ratio "
    "misfit torque_ratio frame line length spacing slowness gap",
    "v0": "lets_go repins rigid_v0 stops spreads starts",
    "t0": "efold hold_time",
    "ell/t0": "front_speed",
    "E_p": "barrier temperature",
    "ell": "line_length node_spacing z",
    "sigma": "along across side",
}
UNITS = {name: unit for unit, names in _NAMES.items() for name in names.split()}
