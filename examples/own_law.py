"""A law of your own: vortices that creep by thermal activation, after Alpar et al. 1984 (ApJ 276, 325).

Import this file, or pass it to a command as --plugin, and the name `creep` works wherever ours do.
"""

import math

import vortexpin as vp

MEV_IN_KELVIN = 1.16045e10


class Creep(vp.Friction):
    """A vortex is free for the share exp(−E (1 − |lag|/reach)/kT) of the time."""

    def __init__(self, drag, reach, energy, temperature=1e8):
        self.drag, self.reach, self.energy, self.temperature = drag, reach, energy, temperature

    def hvbk(self, state, lag):
        barrier = self.energy * MEV_IN_KELVIN / self.temperature
        moving = math.exp(-barrier * max(1 - abs(lag) / self.reach, 0))
        return moving * self.free_friction(), 1 - moving / (1 + self.drag**2)

    def free_friction(self):
        return self.drag / (1 + self.drag**2)

    def in_surroundings(self, surroundings):
        return Creep(self.drag, self.reach, self.energy, surroundings.temperature or self.temperature)


def creep(zone, drag, beta=3):
    return Creep(drag, float(zone.scales("force", beta).v0.value), abs(zone.pinning["energy", beta]))


vp.register_law("creep", creep)
