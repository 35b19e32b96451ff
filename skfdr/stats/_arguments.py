"""Conversion and checking of arguments."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Seed = int | np.random.Generator | np.random.RandomState | None


def as_floats(**arguments: Any) -> tuple[Floats, ...]:
    """Convert the named arguments to float64 arrays of one shape."""
    indexed = {name: value.index for name, value in arguments.items() if hasattr(value, "iloc")}
    for (first, one), (second, other) in pairwise(indexed.items()):
        if not one.equals(other):
            raise ValueError(
                f"{first} and {second} have different indexes, so their rows would be paired "
                f"wrongly. Align them, as with {second}.reindex({first}.index)."
            )
    arrays = {name: _as_float_array(name, value) for name, value in arguments.items()}
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = " and ".join(f"{name} has shape {array.shape}" for name, array in arrays.items())
        raise ValueError(f"{shapes}: give one number, or one value for each case.") from None


def _as_float_array(name: str, value: ArrayLike) -> Floats:
    # NumPy would read None as NaN, and drop an imaginary part.
    if value is None or np.iscomplexobj(value):
        raise ValueError(f"{name} must hold real numbers, not {value!r:.60}.")
    try:
        if hasattr(value, "isna") and hasattr(value, "to_numpy"):  # NumPy cannot read pandas' NA
            value = value.to_numpy(np.float64, na_value=np.nan)
        return np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers, with NaN for missing: {error}") from None


def reject(values: Floats, wrong: ArrayLike, rule: str, remedy: str = "") -> None:
    """Raise a ValueError that states `rule` if any of `values` is marked `wrong`."""
    positions = np.flatnonzero(wrong)
    if positions.size == 0:
        return
    found = f"{values.flat[positions[0]]}"
    if values.size > 1:
        found += f" at position {positions[0]} ({positions.size} of {values.size} values are wrong)"
    raise ValueError(f"{rule}, but got {found}. {remedy}".strip())


def check_probability(name: str, values: Floats, remedy: str = "") -> None:
    """Raise a ValueError unless every value is NaN or in [0, 1]."""
    reject(values, (values < 0) | (values > 1), f"{name} must be between 0 and 1", remedy)


def check_df(name: str, df: Floats, *, allow_infinite: bool = False) -> None:
    """Raise a ValueError unless every value is NaN or a number of degrees of freedom."""
    reject(df, df <= 0, f"{name} must be positive", "Use NaN for a case that was not tested.")
    if not allow_infinite:
        reject(df, np.isinf(df), f"{name} must be finite")
