"""Count values into the cells of a bounded sample in one pass, with no sort."""

import numpy as np

from ..blocks import CACHE_BLOCK, slices
from ..types import Array

LEAST_SHIFT = 39  # finer cells would not fit in the processor's cache
_ONE, _SIXTEEN = np.array([1.0, 16.0]).view(np.int64).tolist()


def tally(z: Array, shift: int) -> tuple[Array, Array, Array, Array]:
    """Each cell's least and greatest value and its count; then the values left out.

    Those are NaN and any with abs(z) + 1 of 16 or more. A cell is as `Sample` defines it.
    """
    size = (_SIXTEEN - _ONE) >> shift
    # Each magnitude has three slots: for negative values, for zero, and for positive ones.
    low, high = np.full(3 * size, np.inf), np.full(3 * size, -np.inf)
    counts, far = np.zeros(3 * size), [np.empty(0)]
    for part in slices(len(z), CACHE_BLOCK):
        values = np.asarray(z[part], dtype=np.float64)
        magnitude = np.abs(values)
        magnitude += 1
        slot = magnitude.view(np.int64)
        slot -= _ONE
        slot >>= shift
        if slot.max() >= size:
            near = slot < size
            far.append(values[~near])
            values, slot = values[near], slot[near]
        slot *= 3
        slot += (values >= 0).view(np.int8) + (values > 0).view(np.int8)
        np.minimum.at(low, slot, values)
        np.maximum.at(high, slot, values)
        np.add.at(counts, slot, 1.0)
    order = np.concatenate([np.arange(0, 3 * size, 3)[::-1], [1], np.arange(2, 3 * size, 3)])
    order = order[counts[order] > 0]
    return low[order], high[order], counts[order], np.concatenate(far)
