"""What the rates and diagnostics need of a fitted null."""

from typing import Protocol

from ..types import Array
from .normal import Null


class NullFit(Protocol):
    @property
    def null(self) -> Null: ...

    def covariance(self) -> Array:
        """Of `null.parameters`. NaN on the diagonal where it is not known."""


class DifferentiableNullFit(NullFit, Protocol):
    """One that section 5 covers."""

    def influence(self, x: Array) -> Array:
        """d(null.parameters) / d(count at x)."""
