"""One line in single precision, for the length of a chunk of time.

Everything is in the line's own frame (e1, e2), and is measured from where each node began the chunk. So
single precision is enough however far the line has travelled.
"""

from typing import NamedTuple

import numpy as np

from vortexpin.core.vector.lanes import WIDTH, aligned_zeros
from vortexpin.models.line.propagator import MOST_TAPS

# The rows of `fields`, after a spare one. REAL is 1 at a node and 0 in the padding, and KEY holds the two
# integers of a node's noise. The others are pairs: along e1, and then along e2.
(
    MOVED,
    HALFWAY,
    FIRST_PUSH,
    SENT_A,
    SENT_B,
    SENT_C,
    FIRST_BEND,
    LIST_CENTRE,
    KEY,
    REAL,
) = range(1, 21, 2)
SLOT = 3 * WIDTH  # one nucleus for each node of a vector: two offsets and a strength


class Workspace(NamedTuple):
    fields: np.ndarray  # rows of `stride`, with room between them for the periodic ends
    slots: np.ndarray  # `capacity` slots for each vector of nodes
    counts: np.ndarray  # the nuclei in each node's list
    longest: np.ndarray  # the longest list of each vector
    found: np.ndarray  # for the nuclei's `gather`
    nodes: int
    stride: int
    capacity: int


def workspace(nodes: int, capacity: int) -> Workspace:
    vectors = -(-nodes // WIDTH)
    stride = (vectors + 1) * WIDTH + 2 * MOST_TAPS
    fields = aligned_zeros((REAL + 1) * stride)
    fields[REAL * stride :][:nodes] = 1
    counts, longest = np.zeros(vectors * WIDTH, dtype=np.int64), np.zeros(vectors, dtype=np.int64)
    slots = aligned_zeros(vectors * capacity * SLOT)
    return Workspace(fields, slots, counts, longest, np.empty((capacity + 1, 4)), nodes, stride, capacity)


def set_noise_keys(work: Workspace, key: np.ndarray) -> None:
    first, second = work.fields.view(np.int32)[KEY * work.stride : REAL * work.stride].reshape(2, -1)
    first[: work.nodes], second[: work.nodes] = key[0] + np.arange(work.nodes, dtype=np.int32), key[1]
