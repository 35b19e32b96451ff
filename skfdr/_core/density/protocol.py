"""What the rates and diagnostics need of a fitted mixture density f, (2.5)."""

from typing import Protocol

import numpy as np

from ..sample import Sample
from ..sample.histogram import Histogram
from ..types import Array


class Density(Protocol):
    @property
    def is_smooth(self) -> bool:
        """Whether log f is smooth on the whole line, and so safe to tabulate and differentiate."""

    @property
    def support(self) -> tuple[float, float]:
        """Where the data shaped the curve. Beyond it the curve is only a convention."""

    @property
    def log_total(self) -> float:
        """The log of the integral of exp(log_pdf), which tails added to a fit lift above 0."""

    def log_pdf(self, z: Array) -> Array: ...

    def log_tail(self, z: Array, right: bool) -> Array:
        """The log of the integral of exp(log_pdf) to the right or left of z."""

    def draw(self, size: int, rng: np.random.Generator) -> Array: ...

    def histogram(self, sample: Sample) -> Histogram: ...
