"""MLE fitting of the null: a normal fitted to the cases in an interval, (4.8) to (4.13)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from ..._findings import failure
from ..sample import Sample
from ..types import Array
from .normal import Null

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)
_REACH = 14.0  # sds beyond which the integrals lose nothing


@dataclass(frozen=True)
class TruncatedFit:
    null: Null
    interval: tuple[float, float]
    n: float
    n_inside: float

    def _linearized(self) -> tuple[Array, Array, Array]:
        """The mean and covariance of (u, u^2) in the interval, and d(parameters) / d(that mean)."""
        ends = self.null.standardize(np.array(self.interval))
        _, mean, covariance = _family(ends, np.array([0.0, -0.5]))
        # (5.19) and (5.27) in the null's own units, where delta is 0 and sigma 1.
        sigma = self.null.sigma
        by_natural = np.array([[-mean[0], 1 - mean[1]], [sigma, 0], [0, sigma], [0, sigma]])
        return mean, covariance, by_natural @ np.linalg.inv(covariance)

    def influence(self, x: Array) -> Array:
        """d(null.parameters) / d(count at x). (5.18)"""
        mean, _, jacobian = self._linearized()
        inside = (x >= self.interval[0]) & (x <= self.interval[1])
        u = np.where(inside, self.null.standardize(x), 0)
        influence = jacobian @ (np.array([u, u**2]) - mean[:, None]) * inside / self.n_inside
        influence[0] += inside / self.n_inside - 1 / self.n
        return influence

    def covariance(self) -> Array:
        """Of `null.parameters`. (5.26)"""
        _, of_one_case, jacobian = self._linearized()
        covariance = jacobian @ of_one_case @ jacobian.T / self.n_inside
        covariance[0, 0] += 1 / self.n_inside - 1 / self.n
        return covariance


def fit_truncated(sample: Sample, lower: float, upper: float) -> TruncatedFit:
    n_inside, mean, variance = sample.finite.moments(lower, upper)
    if n_inside < 10 or not variance > 1e-20 * mean**2:
        raise failure("too-few-in-interval", "wider-interval", lower=lower, upper=upper)
    sd = math.sqrt(variance)
    natural = _match_moments((np.array([lower, upper]) - mean) / sd)
    if natural is not None and natural[1] < 0:
        delta, sigma = mean - sd * natural[0] / (2 * natural[1]), sd / math.sqrt(-2 * natural[1])
        log_p0 = math.log(n_inside / sample.n) - _log_mass(lower, upper, delta, sigma)  # (4.13)
        if log_p0 < 10:
            null = Null.normal(delta, sigma, math.exp(log_p0))
            return TruncatedFit(null, (float(lower), float(upper)), sample.n, n_inside)
    raise failure("no-peak-in-interval", "wider-interval", lower=lower, upper=upper)


def _log_mass(lower: float, upper: float, delta: float, sigma: float) -> float:
    """log H0 of (4.9), from whichever tail keeps its digits."""
    a, b = (lower - delta) / sigma, (upper - delta) / sigma
    small, large = log_ndtr([-b, -a] if a > 0 else [a, b])
    return float(large + np.log(-np.expm1(small - large)))


def _family(ends: Array, natural: Array) -> tuple[float, Array, Array]:
    """Log normaliser, mean and covariance (5.17) of (u, u^2) under exp(natural @ (u, u^2))."""
    lower, upper = np.clip(ends, min(ends[1], 0) - _REACH, max(ends[0], 0) + _REACH)
    u = (upper + lower) / 2 + (upper - lower) / 2 * _NODES
    statistics = np.array([u, u**2])
    exponent = natural @ statistics
    mass = _WEIGHTS * np.exp(exponent - exponent.max())
    share = mass / mass.sum()
    mean = statistics @ share
    centered = statistics - mean[:, None]
    return exponent.max() + math.log(mass.sum()), mean, (centered * share) @ centered.T


def _match_moments(ends: Array) -> Array | None:
    """Newton's method for the natural parameters that give mean 0 and variance 1. (4.12)"""
    target, natural = np.array([0.0, 1.0]), np.array([0.0, -0.5])
    log_normaliser, mean, covariance = _family(ends, natural)
    for _ in range(50):
        step = np.linalg.lstsq(covariance, target - mean, rcond=None)[0]
        if np.abs(target - mean).max() < 1e-9:
            return natural + step
        loss = log_normaliser - natural @ target
        for length in 0.5 ** np.arange(30):
            trial = natural + length * step
            log_normaliser, mean, covariance = _family(ends, trial)
            if log_normaliser - trial @ target <= loss + 1e-13:
                break
        natural = trial
    return None
