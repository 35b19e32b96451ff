"""What the models and diagnostics need of a rate."""

from typing import Protocol

from ..types import Array


class Curve(Protocol):
    def rate(self, z: Array) -> Array:
        """A new array, which the caller may change."""

    def log_rate(self, z: Array) -> Array: ...

    def log_ratio(self, z: Array) -> Array:
        """The log rate before it is capped at 1: what standard errors describe."""
