"""The ranges that statistics must lie in."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Seed = int | np.random.Generator | np.random.RandomState | None

_DOUBLE_ROUNDING = 1e-10
_SINGLE_ROUNDING = 4 * float(np.finfo(np.float32).eps)


def reject(values: Floats, wrong: ArrayLike, rule: str, remedy: str = "") -> None:
    """Raise a ValueError that states `rule` if any of `values` is marked `wrong`."""
    positions = np.flatnonzero(wrong)
    if positions.size == 0:
        return
    found = f"{values.flat[positions[0]]}"
    if values.size > 1:
        found += f" at position {positions[0]} ({positions.size} of {values.size} values are wrong)"
    raise ValueError(f"{rule}, but got {found}. {remedy}".strip())


def within(values: Floats, low: float, high: float, rule: str, remedy: str = "") -> Floats:
    """Give `values`, with those that rounding took out of range put back. Reject any others."""
    outside = (values < low) | (values > high)
    if not outside.any():
        return values
    clipped = np.clip(values, low, high)
    with np.errstate(over="ignore", invalid="ignore"):
        was_single = values.astype(np.float32) == values
        excess = np.abs(values - clipped)
    reject(values, excess > np.where(was_single, _SINGLE_ROUNDING, _DOUBLE_ROUNDING), rule, remedy)
    return clipped


def as_probability(name: str, values: Floats, remedy: str = "") -> Floats:
    """Raise a ValueError unless every value is NaN or, but for rounding, in [0, 1]."""
    return within(values, 0, 1, f"{name} must be between 0 and 1", remedy)


def check_df(name: str, df: Floats, *, allow_infinite: bool = False) -> None:
    """Raise a ValueError unless every value is NaN or a number of degrees of freedom."""
    reject(df, df <= 0, f"{name} must be positive", "Use NaN for a case that was not tested.")
    if not allow_infinite:
        reject(df, np.isinf(df), f"{name} must be finite")
