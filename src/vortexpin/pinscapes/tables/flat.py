"""A periodic box with no pins."""

import numpy as np

from vortexpin.pinscapes.box import Box, box_sides
from vortexpin.pinscapes.tables.pinscape import Pinscape


def flat_pinscape(side: Box = 100.0) -> Pinscape:
    """Φ = 0 in a box of one side, or of (Lx, Ly). Only other vortices push a vortex there."""
    return Pinscape(np.zeros((8, 8)), box_sides(side), {"kind": "flat"})
