"""The fitted model of one column."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .density import Density, Histogram
from .estimation import NullFit
from .local import LocalCurve
from .mixture import Mixture
from .normal import Null
from .recipe import Recipe
from .sample import Sample
from .screening import Pile
from .tail import EmpiricalTail, FittedTail
from .two_groups import complete_null, fit_given_null
from .types import Array, Cached, Notice

Curve = LocalCurve | EmpiricalTail | FittedTail


@dataclass(frozen=True)
class Fit(Cached):
    """`sample` is bounded, and lacks the piles that were set aside."""

    recipe: Recipe
    sample: Sample
    trusted: bool
    _density: Density | None
    _null_fit: NullFit | None
    _curve: Curve | None
    notices: tuple[Notice, ...]
    placeholders: tuple[Pile, ...] = ()

    @property
    def density(self) -> Density:
        assert self._density is not None
        return self._density

    @property
    def null_fit(self) -> NullFit:
        assert self._null_fit is not None
        return self._null_fit

    @property
    def curve(self) -> Curve:
        assert self._curve is not None
        return self._curve

    @cached_property
    def null(self) -> Null:
        return self.null_fit.null

    @cached_property
    def histogram(self) -> Histogram:
        return self.density.histogram(self.sample)

    @cached_property
    def mixture(self) -> Mixture:
        """A density of null noise plus effects. The slopes of Lindsey's go wild at its ends."""
        if isinstance(self.density, Mixture):
            return self.density
        return fit_given_null(self.sample, self.null).mixture

    @cached_property
    def _completed_null(self) -> tuple[Mixture, float]:
        return complete_null(self.sample, self.null)

    def null_covariance(self) -> Array:
        """Of (p0, delta, sigma)."""
        covariance = self.null_fit.covariance()
        unknown = np.isnan(np.diag(covariance)[:3])
        jacobian = np.array([[self.null.p0_uncapped, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0.5, 0.5]])
        known = jacobian @ np.nan_to_num(covariance) @ jacobian.T
        return np.where(unknown & unknown[:, None], np.nan, known)

    def log_density(self, z: Array) -> Array:
        return self.density.log_pdf(z) - self.density.log_total

    def log_completed_null(self, z: Array) -> Array:
        mixture, log_total = self._completed_null
        return mixture.log_pdf(z) - log_total

    def score_terms(self) -> dict[Hashable, Callable[[Array], Array]]:
        """The log densities whose mean is the score, each under a key for what it depends on."""
        terms: dict[Hashable, Callable[[Array], Array]] = {}
        if self._density is not None:
            terms[id(self._density)] = self.log_density
        if self._null_fit is not None:
            terms[id(self.sample), self.null] = self.log_completed_null
        return terms

    def is_placeholder(self, z: Array) -> Array:
        found = np.zeros(len(z), dtype=bool)
        for pile in self.placeholders:
            found |= (z >= pile.low) & (z <= pile.high)
        return found

    def rate(self, z: Array) -> Array:
        rate = self.curve.rate(z)
        if self.placeholders:
            rate[self.is_placeholder(z)] = 1
        return rate

    def discoveries(self, threshold: float) -> tuple[float, float]:
        """How many of the fitted cases have a rate of at most `threshold`, left and right."""
        z = self.sample.points
        found = self.sample.weight * (self.curve.rate(z) <= threshold)
        return float(found[z < self.null.delta].sum()), float(found[z >= self.null.delta].sum())

    def cutoffs(self, threshold: float) -> tuple[float, float]:
        """Going out from the null's centre, where the rate first falls to `threshold`."""

        def first(side: int) -> float:
            lower, upper = 0.0, 40.0
            for _ in range(4):
                u = np.linspace(lower, upper, 1025)
                found = np.flatnonzero(
                    self.curve.rate(self.null.unstandardize(side * u)) <= threshold
                )
                if not len(found):
                    return side * np.inf
                lower, upper = u[max(found[0] - 1, 0)], u[found[0]]
            return float(self.null.unstandardize(np.float64(side * upper)))  # type: ignore[arg-type]

        return first(-1), first(1)
