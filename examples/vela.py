"""A two-component pulsar with Vela's numbers, under three laws of friction.

    python examples/vela.py [vela.png]

docs/pulsar-example.md derives the equations and lists what they assume.
"""

import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import vortexpin as vp

SPIN, SPIN_DOWN = 2 * np.pi * 11.195, 2 * np.pi * -1.5666e-11  # rad/s, rad/s²
SUPERFLUID = 0.016  # the pinned superfluid's share of the moment of inertia
RADIUS, YEAR = 1e6, 3.15576e7  # cm, s
GLITCH = 1e-6 * SPIN  # the crust's jump, for the laws that have no vortices to unpin

ZONE = vp.crust_zone(4)
SCALES = ZONE.scales("force")
LAG_UNIT, T0 = SCALES.v0.value / RADIUS, SCALES.t0.value  # v0 in rad/s, and t0 in s


@dataclass
class Pulsar:
    """Its state is the lag in v0, the crust's spin above steady spin-down in rad/s, and any traps' state."""

    law: str  # linear, periodic or disordered
    entrainment: float = 0.0  # ε_n, which is negative in the crust
    samples: int = 2048  # of traps
    accuracy: float = 1e-4

    def __post_init__(self):
        self.periodic = vp.FrictionLaw.periodic(ZONE.drag)
        self.state = np.zeros(2)
        if self.law == "disordered":
            self.traps = vp.master_equation("attractive", ZONE.drag, samples=self.samples, resolution=0.2)
            self.state = np.r_[self.state, self.traps.pinned()]

    def friction(self, state):
        """The HVBK coefficient B."""
        if self.law == "periodic":
            return self.periodic.hvbk(state[0])[0]
        gamma1 = self.traps.mobilities(state[2:], state[0])[0] if self.law == "disordered" else 1.0
        return gamma1 * ZONE.drag / (1 + ZONE.drag**2)

    def rates(self, time, state):
        lag = state[0] * LAG_UNIT
        superfluid = -2 * SPIN * self.friction(state) * lag  # d/dt of its momentum, Ω_n − ε (Ω_n − Ω_p)
        share = SUPERFLUID / (1 - self.entrainment)
        crust = (SPIN_DOWN - share * superfluid) / (1 - share)
        lag_rate = (superfluid - crust) / (1 - self.entrainment) / LAG_UNIT
        rates = [lag_rate, crust - SPIN_DOWN]
        if self.law == "disordered":
            return np.r_[rates, self.traps.derivative(state[2:], state[0], lag_rate * T0) / T0]
        return rates

    def evolve(self, times):
        """Go on for times[-1] seconds. Returns the lag and the crust's spin, in rad/s, at those times."""
        tolerance, settled = np.array([1e-15, 1e-15]), None
        if self.law == "disordered":
            # A moving fraction of 1e-9 carries the whole spin-down, so it needs a tolerance of its own.
            tolerance = np.r_[1e-9, 1e-12, 1e-30, np.full(self.traps.size - 1, 1e-10)]
        else:
            # The periodic law settles under 1e-16 v0 above its threshold: no solver can follow, so stop.
            steady = brentq(lambda lag: self.rates(0, [lag])[0], 0, 2, xtol=1e-20)

            def settled(time, state):
                return state[0] - steady * (1 - 1e-6)

            settled.terminal = True
        options = {"dense_output": True, "events": settled, "rtol": self.accuracy, "atol": tolerance}
        solution = solve_ivp(self.rates, (0, times[-1]), self.state, "BDF", **options)
        if not solution.success:
            raise RuntimeError(solution.message)
        self.state = solution.y[:, -1]
        lag, crust = solution.sol(np.minimum(times, solution.t[-1]))[:2]
        return pd.DataFrame({"time": times, "lag": lag * LAG_UNIT, "crust": crust})

    def unpin(self):
        """Free every vortex. A law with no state cannot: there, vortices jump outward and cause a GLITCH."""
        if self.law == "disordered":
            self.state[2:] = self.traps.unpin(self.state[2:])
        else:
            self.state += [-GLITCH / SUPERFLUID / LAG_UNIT, GLITCH]


def glitch(pulsar):
    """Sixty years of spin-down from zero lag, and twenty after a sudden unpinning."""
    before = pulsar.evolve(np.linspace(0, 60 * YEAR, 241))
    pulsar.unpin()
    after = pulsar.evolve(np.union1d(np.geomspace(0.01, YEAR, 200), np.linspace(0, 20 * YEAR, 241)))
    return before, after


def main(path="vela.png", samples=2048):
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    lag, spin = figure.subplots(1, 2)
    for law, colour in {"linear": "#E69F00", "periodic": "#009E73", "disordered": "#0072B2"}.items():
        before, after = glitch(Pulsar(law, samples=samples))
        jump = (after.crust - before.crust.iloc[-1]) / SPIN
        print(f"{law}: lag {before.lag.iloc[-1]:.3g} rad/s after 60 yr; then ΔΩ/Ω = {jump.max():.2g}")
        years = np.r_[before.time, before.time.iloc[-1] + after.time] / YEAR
        lag.plot(years, np.r_[before.lag, after.lag], color=colour, label=law)
        spin.semilogx(after.time[1:], 1e6 * jump[1:], color=colour)
    lag.set(xlabel="time [yr]", ylabel=r"lag $\Omega_n-\Omega_p$ [rad/s]")
    spin.set(xlabel="time since the unpinning [s]", ylabel=r"crust's $\Delta\Omega/\Omega$ [$10^{-6}$]")
    lag.set_title(f"zone {ZONE.name}, $v_0$ from an unchecked force per length", fontsize="medium")
    lag.legend(loc="center right", frameon=False)
    figure.savefig(path, dpi=130)


if __name__ == "__main__":
    main(*sys.argv[1:2])
