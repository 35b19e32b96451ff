"""Count values into the cells of a bounded sample in one pass, with no sort."""

import numpy as np

from ..blocks import CACHE_BLOCK, slices
from ..types import Array

LEAST_SHIFT = 39  # finer cells would not fit in the processor's cache
_ONE, _SIXTEEN = np.array([1.0, 16.0]).view(np.int64).tolist()
_INT = np.iinfo(np.int64)
_PILOT, _TRIMMED = 2048, 4


def likely_shift(z: Array, most_cells: int) -> int | None:
    """Guess from a few values the least shift that meets the bound. None if they are often tied."""
    pilot = np.sort(np.asarray(z[:: len(z) // _PILOT], dtype=np.float64))
    pilot = pilot[np.abs(pilot) < 15]
    if np.count_nonzero(np.diff(pilot)) < 0.99 * np.count_nonzero(pilot) or len(pilot) < _PILOT / 2:
        return None
    ends = pilot[[_TRIMMED, -_TRIMMED - 1]]
    first, last = np.sign(ends) * ((np.abs(ends) + 1).view(np.int64) - _ONE)
    return int((last - first) / most_cells).bit_length()


def tally(z: Array, shift: int) -> tuple[Array, Array, Array, Array]:
    """Each cell's least and greatest value and its count; then the values left out.

    Those are 0, NaN and any with abs(z) + 1 of 16 or more. A cell is as `Sample` defines it.
    """
    size = (_SIXTEEN - _ONE) >> shift
    # Within a sign, floats' bits are ordered as their magnitudes, and integers compare faster.
    inner, outer = (np.full(2 * size, start) for start in (_INT.max, _INT.min))
    counts, left_out = np.zeros(2 * size, np.int64), [np.empty(0)]
    for part in slices(len(z), CACHE_BLOCK):
        values = np.asarray(z[part], dtype=np.float64)
        magnitude = np.abs(values)
        magnitude += 1
        slot = magnitude.view(np.int64)
        if slot.max() >= _SIXTEEN or (values == 0).any():
            kept = (slot < _SIXTEEN) & (values != 0)
            left_out.append(values[~kept])
            values, slot = values[kept], slot[kept]
        bits = values.view(np.int64)
        slot -= _ONE
        slot >>= shift
        slot ^= bits >> 63  # negative values count down from -1
        slot += size
        np.minimum.at(inner, slot, bits)
        np.maximum.at(outer, slot, bits)
        np.add.at(counts, slot, 1)
    filled = np.flatnonzero(counts)
    ends = inner[filled].view(np.float64), outer[filled].view(np.float64)
    weight = counts[filled].astype(np.float64)
    return np.minimum(*ends), np.maximum(*ends), weight, np.concatenate(left_out)
