"""A rate read from equally spaced values, which is much faster than computing it."""

from collections.abc import Callable

import numpy as np

from ..types import Array


class Lookup:
    """The middle one of the `values` is at `center`, and there are `per_unit` to a unit of z."""

    def __init__(self, values: Array, center: float, per_unit: float) -> None:
        self._values, self._slopes = values, np.diff(values)
        self._center, self._per_unit, self._middle = center, per_unit, len(values) // 2

    def at(self, z: Array, log_rate: Callable[[Array], Array]) -> Array:
        """`log_rate` serves for NaN, and beyond the values."""
        middle = self._middle
        with np.errstate(invalid="ignore", over="ignore"):
            position = (z - self._center if self._center else z) * self._per_unit
            position += middle
            whole = np.floor(position)  # subtracting floats is twice as fast as integers
            index = whole.astype(np.intp)
            inside = whole.min(initial=0) >= 0 and whole.max(initial=0) < 2 * middle
            beyond = None if inside else np.flatnonzero(~(np.abs(position - middle) < middle))
            position -= whole
            position *= self._slopes.take(index, mode="clip")
            position += self._values.take(index, mode="clip")
        if beyond is not None:
            position[beyond] = np.exp(log_rate(z[beyond]))
        return position
