"""Central matching: the null from the fitted log density near its peak, (4.5) to (4.6)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ..exceptions import FitError
from .lindsey import Lindsey
from .normal import LOG_ROOT_2PI, Null
from .sample import Sample
from .types import Array

_REMEDY = "Try TruncatedNormalNull(), TheoreticalNull(), the default null, or a larger df."


@dataclass(frozen=True)
class CentralFit:
    """A "theoretical", "normal" or "split" null, matched to `density` at the centres `x`."""

    density: Lindsey
    x: Array
    shape: str
    peak: float | None = None  # of a split normal; None is the density's mode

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
        x, log_f = self.x, density.log_pdf(self.x)
        if self.shape == "theoretical":
            log_f0 = Null.normal(0, 1).log_pdf(x)
            return Null.normal(0, 1, _exp(np.logaddexp.reduce(log_f) - np.logaddexp.reduce(log_f0)))
        if self.shape == "normal":
            u = x - x.mean()
            height, slope, curvature = _least_squares([u**0, u, u**2], log_f)
            sigma = _sigma(curvature)
            log_p0 = height + (slope * sigma) ** 2 / 2 + LOG_ROOT_2PI + math.log(sigma)
            return Null.normal(x.mean() + slope * sigma**2, sigma, _exp(log_p0))
        peak = _mode(density, x) if self.peak is None else self.peak
        u = x - peak
        height, *curvatures = _least_squares(
            [u**0, np.minimum(u, 0) ** 2, np.maximum(u, 0) ** 2], log_f
        )
        left, right = map(_sigma, curvatures)
        return Null(peak, left, right, _exp(height + LOG_ROOT_2PI + math.log((left + right) / 2)))


def fit_central(
    sample: Sample,
    density: Lindsey,
    levels: tuple[float, float],
    shape: str,
    peak: float | None = None,
) -> CentralFit:
    lower, upper = sample.finite.quantile(levels)
    x = density.centers[(density.centers > lower) & (density.centers < upper)]
    if len(x) < {"theoretical": 1, "normal": 3, "split": 4}[shape]:
        raise FitError(
            f"Only {len(x)} bin centres lie between the central quantiles, {lower:.3g} and "
            f"{upper:.3g}: too few to match a null. Try more bins, or the default null."
        )
    return CentralFit(density, x, shape, peak)


def _least_squares(columns: list[Array], target: Array) -> Array:
    return np.linalg.lstsq(np.column_stack(columns), target, rcond=None)[0]


def _sigma(curvature: float) -> float:
    if not curvature < -1e-300:
        raise FitError(
            "The log density is not concave at the centre of the data, so central matching finds "
            f"no normal null there. Look at the histogram. {_REMEDY}"
        )
    return (-2 * curvature) ** -0.5


def _exp(log_p0: float) -> float:
    if abs(log_p0) > 50:
        raise FitError(f"The matched null lies far from the centre of the data. {_REMEDY}")
    return math.exp(log_p0)


def _mode(density: Lindsey, x: Array) -> float:
    step = 0.01 * (x[1] - x[0])

    def slope(z: float) -> float:
        return float(np.diff(density.log_pdf(z + np.array([-step, step])))[0])

    if not slope(x[0]) > 0 > slope(x[-1]):
        raise FitError(f"The density has no peak among the central bins to split at. {_REMEDY}")
    return float(brentq(slope, x[0], x[-1], xtol=1e-14))
