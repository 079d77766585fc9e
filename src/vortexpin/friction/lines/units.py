"""The units of a vortex line among nuclei, in cgs."""

import math
from dataclasses import dataclass

import astropy.units as u
from astropy import constants

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.units import CIRCULATION, DENSITY, NEUTRON_CIRCULATION, Amount, quantity
from vortexpin.crust.table import COHERENCE_LENGTH, NUCLEAR_RADIUS, column_name
from vortexpin.crust.zones import Zone

LOGARITHM = 3.0
WIDTHS = ("nucleus", "core")


@dataclass(frozen=True)
class LineUnits:
    """From the size of a nucleus's energy, its width σ, the nuclei a volume, ρ, κ and the tension's Λ."""

    energy: float
    sigma: float
    nuclei: float
    density: float
    kappa: float
    logarithm: float

    @classmethod
    def of(
        cls,
        energy: Amount,
        sigma: Amount,
        nuclei: Amount,
        density: Amount,
        kappa: Amount = NEUTRON_CIRCULATION,
        logarithm: float = LOGARITHM,
    ) -> "LineUnits":
        return cls(
            float(quantity("The size of the energy", energy, u.erg).value),
            float(quantity("sigma", sigma, u.cm).value),
            float(quantity("nuclei", nuclei, u.cm**-3).value),
            float(quantity("density", density, DENSITY).value),
            float(quantity("kappa", kappa, CIRCULATION).value),
            checks.between("logarithm", logarithm, 0.1, 100),
        )

    @classmethod
    def of_zone(
        cls,
        zone: Zone,
        beta: int = 3,
        sigma: Amount | None = None,
        logarithm: float = LOGARITHM,
        width: str = "nucleus",
    ) -> "LineUnits":
        """One nucleus to a Wigner-Seitz cell. Unless it is given, σ is the radius R_N of a nucleus.

        With the `width` "core", σ² = R_N² + ξ², where ξ is the coherence length.
        """
        has_core = checks.choice("width", width, WIDTHS) == "core"
        if has_core and sigma is not None:
            raise InputError("sigma and width 'core' both set the width of the interaction. Leave one out.")
        where = f"Zone {zone.name} of {zone.table}"
        if ("energy", beta) not in zone.pinning:
            raise InputError(
                f"{where} has no value of {column_name('energy', beta)}, which a line needs. Choose another "
                "beta, or give a crust table that has the value."
            )
        if sigma is None and zone.nuclear_radius is None:
            raise InputError(f"{where} has no {NUCLEAR_RADIUS}. Add that column, or give sigma, as '7 fm'.")
        if has_core and zone.coherence_length is None:
            raise InputError(f"{where} has no {COHERENCE_LENGTH}. Add that column, or leave the width out.")
        core = zone.coherence_length if has_core else None
        return cls.of(
            abs(zone.pinning["energy", beta]) * u.MeV,
            math.hypot(zone.nuclear_radius or 0, core or 0) * u.fm if sigma is None else sigma,
            3 / (4 * math.pi * (zone.wigner_seitz_radius * u.fm) ** 3),
            zone.free_neutron_density * u.fm**-3 * constants.m_n,
            logarithm=logarithm,
        )

    @property
    def tension(self) -> float:
        return self.density * self.kappa**2 * self.logarithm / (4 * math.pi)

    @property
    def steepness(self) -> float:
        """ε = σ/ℓ."""
        return self.energy / (self.tension * self.sigma)

    @property
    def pin_density(self) -> float:
        """p = n σ² ℓ."""
        return self.nuclei * self.sigma**3 / self.steepness

    @property
    def force(self) -> float:
        """On a unit of length."""
        return self.steepness * self.energy / self.sigma**2

    @property
    def speed(self) -> float:
        return self.force / (self.density * self.kappa)
