"""The kinds of pinscape, by the name that a config gives as `kind`."""

from pkgutil import resolve_name

from vortexpin.config.kinds.base import PinscapeConfig

# Named, not imported: a run's fingerprint follows imports, and a new kind must not redo other kinds' runs.
KINDS = {
    "gaussian": "vortexpin.config.kinds.gaussian:Gaussian",
    "boxless": "vortexpin.config.kinds.boxless:Boxless",
    "periodic": "vortexpin.config.kinds.periodic:Periodic",
    "flat": "vortexpin.config.kinds.flat:Flat",
    "lattice": "vortexpin.config.kinds.lattice:Lattice",
    "parabolic": "vortexpin.config.kinds.parabolic:Parabolic",
    "pins": "vortexpin.config.kinds.from_file:PinList",
    "grid": "vortexpin.config.kinds.from_file:Grid",
    "random_nuclei": "vortexpin.config.kinds.nuclei:RandomNuclei",
    "bcc_nuclei": "vortexpin.config.kinds.nuclei:BccNuclei",
}


def model_of(kind: str) -> type[PinscapeConfig]:
    return resolve_name(KINDS[kind])
