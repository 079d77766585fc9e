"""Mutual friction from vortices in a pinning landscape. docs/python.md describes these names."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Names are imported when first used, so that a command or a job loads only what it needs.
_EXPORTS = {
    "errors": ["VortexpinError", "InputError", "NumericalError"],
    "pinscapes.pinscape": ["Pinscape"],
    "pinscapes.gaussian": ["gaussian_pinscape", "gaussian_realisations"],
    "pinscapes.periodic": ["periodic_pinscape"],
    "pinscapes.traps": ["find_traps"],
    "pinscapes.pin_list": ["pinscape_from_pins"],
    "pinscapes.grid": ["pinscape_from_grid"],
    "pinscapes.lattice": ["lattice_pinscape"],
    "dynamics.schedules": ["Ramp", "Hold"],
    "api": ["sweep", "relax", "drive", "holds", "paths"],
    "analysis.general_vortex": ["GeneralVortex"],
    "kinetics.slow_limit": ["slow_limit", "master_equation"],
    "kinetics.box": ["kinetic_sweep"],
    "kinetics.validity": ["ValidityWarning"],
    "friction.law": ["FrictionLaw"],
    "friction.units": ["Scales"],
    "friction.crust": ["read_crust", "crust_zone"],
    "friction.physical": ["crust_law", "physical_law"],
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'vortexpin' has no attribute {name!r}")
    return getattr(import_module(f"vortexpin.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
