"""The glitches that a star makes in the long run: by itself, or when it is unpinned at a steady interval."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from vortexpin.star.history import History
from vortexpin.star.star import Star

LARGE = 1e-7  # Δν/ν, above which a glitch counts as large
_MOST_PIECES = 1000


def by_itself(star: Star, span: float) -> History:
    """For `span` seconds after its spin-up, or the time that it takes to fill if that is longer."""
    filling = star.filling_time()
    pieces = min(math.ceil(span / filling), _MOST_PIECES)
    return _in_pieces(star.spin_up(), max(span, filling) / pieces, pieces)


def imposed(star: Star, waiting_time: float, cycles: int, free_for: str | None = None) -> History:
    """After its spin-up, and then as long again under unpinnings, in which it settles into a cycle."""
    unpinning: dict[str, Any] = {"unpin_at": 0, "free_for": free_for}
    _in_pieces(star.spin_up(), waiting_time, math.ceil(star.filling_time() / waiting_time), **unpinning)
    return _in_pieces(star, waiting_time, cycles, **unpinning)


def _in_pieces(star: Star, length: float, count: int, **unpinning: Any) -> History:
    """A weak zone glitches so often that the steps of one long call would fill the memory."""
    pieces, spin = [], star.spin
    for _ in range(count):
        pieces.append(star.evolve(f"{length} s", times=[0], **unpinning))
        star.spin = spin  # the pieces sample the glitches of today's star, and are not its future

    def joined(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
        shifted = (table.assign(time=table["time"] + n * length) for n, table in enumerate(tables))
        return pd.concat(shifted, ignore_index=True)

    glitches = joined(piece.glitches for piece in pieces)
    return History(
        joined(piece.table.filter(regex="^(time|lag_)") for piece in pieces),
        glitches.assign(waiting_time=glitches["time"].diff()),
        sum(piece.activity for piece in pieces) / count,
        tuple(dict.fromkeys(warning for piece in pieces for warning in piece.warnings)),
    )


def summary(history: History) -> dict[str, float]:
    """The sizes and waiting times are those of the large glitches, or of all if fewer than two are large."""
    glitches = history.glitches
    large = glitches[glitches["size"] > LARGE]
    counted: pd.DataFrame = large if len(large) > 1 else glitches
    return {
        "glitches": len(glitches),
        "large_glitches": len(large),
        "median_size": counted["size"].median(),
        "largest_size": counted["size"].max(),
        "waiting_time": counted["time"].diff().mean(),
        "activity": history.activity,
    }
