"""Tied values that stand for intervals: those of a discrete statistic, and of a clipped one."""

import numpy as np

from ..sample import EXACT, Sample
from ..sample.counts import Ties
from .screening import UNSIGNED_FLOOR

_MOST_VALUES = 40  # with abs(z) up to 3; finer steps than that are as good as none
_LEAST_TIED = 5
_LEAST_CLIP = 1.5
_P_OF_ONE = -4.5  # a one-sided p within a few millionths of 1


def discrete_ties(sample: Sample, tail: str) -> Ties | None:
    """Each value of an exact test's p holds the null probability out to the next value."""
    finite = sample.finite
    z = finite.low
    central = finite.weight[np.abs(z) <= 3]
    if finite.shift != EXACT or not 2 <= len(central) <= _MOST_VALUES or len(z) > 10 * _MOST_VALUES:
        return None
    if np.median(central) < _LEAST_TIED:
        return None
    gaps = np.diff(z[np.abs(z) <= 3])
    if len(gaps) > 2 and np.ptp(gaps) < 0.01 * gaps[0]:  # rounded, or a standardized count
        edges = z[1:] / 2 + z[:-1] / 2
    elif tail == "two-sided":
        edges = np.where(z[:-1] >= 0, z[1:], np.where(z[1:] <= 0, z[:-1], 0))
    else:
        edges = z[1:] if tail == "right" else z[:-1]
    edges = edges.tolist()
    return Ties(tuple(z.tolist()), (-np.inf, *edges), (*edges, np.inf))


def clipped_ties(sample: Sample, tail: str) -> Ties:
    """A pile at the most extreme value holds every case at or beyond it."""
    finite, rows = sample.finite, []
    left, right = (_is_piled(finite, side) and tail != shut for side, shut in _SIDES)
    mirrored = right and np.isclose(finite.low[0], -finite.high[-1], rtol=0.01)
    if left and (mirrored or not _marks_p_of_one(finite)):
        rows.append((float(finite.high[0]), -np.inf, float(finite.high[0])))
    if right:
        rows.append((float(finite.low[-1]), float(finite.low[-1]), np.inf))
    return Ties(*zip(*rows, strict=True))


_SIDES = (-1, "right"), (1, "left")


def _is_piled(finite: Sample, side: int) -> bool:
    (last, *before), z = finite.weight[::-side][:2], side * finite.points[::-side][0]
    return len(before) > 0 and z > _LEAST_CLIP and last >= max(_LEAST_TIED, 2 * before[0])


def _marks_p_of_one(finite: Sample) -> bool:
    """Clipped signal has cases leading up to it. A one-sided p of 1 stands alone on the left."""
    z, size = finite.low[0], finite.weight[0]
    leading_up = finite.rank(z * 2 / 3) - size
    return bool(z == UNSIGNED_FLOOR or (z < _P_OF_ONE and leading_up < 0.02 * size))
