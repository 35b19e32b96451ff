"""Central matching: the null from the fitted log density near its peak, (4.5) to (4.6)."""

import math
from dataclasses import dataclass
from typing import ClassVar, TypeVar

import numpy as np
from scipy.optimize import brentq

from ..._findings import failure
from ..density.lindsey import Lindsey
from ..sample import Sample
from ..types import Array
from .normal import LOG_ROOT_2PI, Null

Self = TypeVar("Self", bound="CentralFit")


@dataclass(frozen=True)
class CentralFit:
    """A null matched to `density` at the bin centres `x`."""

    least_bins: ClassVar[int]
    density: Lindsey
    x: Array

    @classmethod
    def between(
        cls: type[Self], sample: Sample, density: Lindsey, levels: tuple[float, float]
    ) -> Self:
        """Match at the centres between two quantiles of the sample."""
        lower, upper = sample.finite.quantile(levels)
        x = density.centers[(density.centers > lower) & (density.centers < upper)]
        if len(x) < cls.least_bins:
            raise failure(
                "too-few-central-bins", "more-bins", bins=len(x), lower=lower, upper=upper
            )
        return cls(density, x)

    @property
    def null(self) -> Null:
        return self._match(self.density)

    def influence(self, x: Array) -> Array:
        """d(null.parameters) / d(count at x). (5.7), (5.25)"""
        return self.density.influence(lambda density: self._match(density).parameters, x)

    def covariance(self) -> Array:
        """Of `null.parameters`. (5.24)"""
        density = self.density
        beyond = np.nextafter(density.edges[[0, -1]], [-np.inf, np.inf])
        influence = self.influence(np.append(density.centers, beyond))
        return (influence * np.append(density.expected, density.outside)) @ influence.T

    def _match(self, density: Lindsey) -> Null:
        raise NotImplementedError


class HeightMatch(CentralFit):
    """The theoretical null N(0, 1), of which only p0 is matched."""

    least_bins = 1

    def _match(self, density: Lindsey) -> Null:
        log_f, log_f0 = density.log_pdf(self.x), Null.normal(0, 1).log_pdf(self.x)
        return Null.normal(0, 1, _exp(np.logaddexp.reduce(log_f) - np.logaddexp.reduce(log_f0)))


class NormalMatch(CentralFit):
    """A quadratic fitted to log f. (4.5), (4.6)"""

    least_bins = 3

    def _match(self, density: Lindsey) -> Null:
        u = self.x - self.x.mean()
        height, slope, curvature = _least_squares([u**0, u, u**2], density.log_pdf(self.x))
        sigma = _sigma(curvature)
        log_p0 = height + (slope * sigma) ** 2 / 2 + LOG_ROOT_2PI + math.log(sigma)
        return Null.normal(self.x.mean() + slope * sigma**2, sigma, _exp(log_p0))


@dataclass(frozen=True)
class SplitMatch(CentralFit):
    """A quadratic on each side of the peak."""

    least_bins = 4
    peak: float | None = None  # None is the density's mode

    def _match(self, density: Lindsey) -> Null:
        peak = _mode(density, self.x) if self.peak is None else self.peak
        u = self.x - peak
        height, *curvatures = _least_squares(
            [u**0, np.minimum(u, 0) ** 2, np.maximum(u, 0) ** 2], density.log_pdf(self.x)
        )
        left, right = map(_sigma, curvatures)
        return Null(peak, left, right, _exp(height + LOG_ROOT_2PI + math.log((left + right) / 2)))


def _least_squares(columns: list[Array], target: Array) -> Array:
    return np.linalg.lstsq(np.column_stack(columns), target, rcond=None)[0]


def _sigma(curvature: float) -> float:
    if not curvature < -1e-300:
        raise failure("centre-not-concave", "another-null")
    return (-2 * curvature) ** -0.5


def _exp(log_p0: float) -> float:
    if abs(log_p0) > 50:
        raise failure("matched-null-far", "another-null")
    return math.exp(log_p0)


def _mode(density: Lindsey, x: Array) -> float:
    step = 0.01 * (x[1] - x[0])

    def slope(z: float) -> float:
        return float(np.diff(density.log_pdf(z + np.array([-step, step])))[0])

    if not slope(x[0]) > 0 > slope(x[-1]):
        raise failure("no-peak-to-split", "another-null")
    return float(brentq(slope, x[0], x[-1], xtol=1e-14))
