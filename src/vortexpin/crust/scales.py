"""The physical scales that turn the model's σ, v0 and t0 into cgs."""

from collections.abc import Mapping, Sequence

import astropy.units as u

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.units import CIRCULATION, DENSITY, NEUTRON_CIRCULATION, SPEED, Amount, quantity

Origin = Mapping[str, str | float]


class Scales:
    """The physical scales of a medium, which convert a law from the units σ, v0 and t0 = σ/v0 to cgs.

    Parameters
    ----------
    sigma : Quantity or str
        The pins' width σ, such as "30 fm".
    v0 : Quantity or str
        The rms pinning force per length of vortex, divided by ρκ to make a speed, such as "1e5 cm/s".
    kappa : Quantity or str, default h/2mₙ, as for neutrons
        The quantum of circulation κ, such as "9.97e-4 cm2/s".
    density : Quantity or str, optional
        The superfluid's mass density ρ. Only forces per length of vortex need it.
    origin : dict, optional
        Notes on where the scales came from. Every law that is put in these units carries them.
    warnings : list of str, optional
        Caveats, which every such law carries too.

    Examples
    --------
    >>> f"{vp.Scales(sigma='5 nm', v0='20 cm/s', kappa='9.97e-4 cm2/s').t0:.1e}"
    '2.5e-08 s'
    """

    def __init__(
        self,
        sigma: Amount,
        v0: Amount,
        kappa: Amount = NEUTRON_CIRCULATION,
        density: Amount | None = None,
        *,
        origin: Origin | None = None,
        warnings: Sequence[str] = (),
    ) -> None:
        self.sigma = quantity("sigma", sigma, u.cm)
        self.v0 = quantity("v0", v0, SPEED)
        self.kappa = quantity("kappa", kappa, CIRCULATION)
        self.density = None if density is None else quantity("density", density, DENSITY)
        self.origin = {name: checks.plain(value) for name, value in (origin or {}).items()}
        self.warnings = (warnings,) if isinstance(warnings, str) else tuple(warnings)

    @property
    def t0(self) -> u.Quantity:
        return (self.sigma / self.v0).to(u.s)

    def rate(self, timescale: Amount) -> float:
        """dv/dt in v0/t0, for a lag that changes by v0 in `timescale`."""
        return float(self.t0 / quantity("timescale", timescale, u.s))

    def __repr__(self) -> str:
        return f"Scales(sigma='{self.sigma:.4g}', v0='{self.v0:.4g}', kappa='{self.kappa:.4g}')"


def checked_scales(scales: object) -> Scales:
    if not isinstance(scales, Scales):
        raise InputError(
            f"scales is a {type(scales).__name__}. Give Scales(sigma, v0), or a zone's scales(...)."
        )
    return scales
