"""What a fit says about one case beyond its fdr: its Bayes factor and its effect."""

import math

import numpy as np

from .fit import Fit
from .tail import FittedTail
from .types import Array


def log_bayes_factor(fit: Fit, z: Array, p1: float) -> Array:
    """log f1 / f0: the posterior odds of nonnull over the prior odds. (2.14), (2.15)"""
    log_fdr = np.where(fit.is_placeholder(z), 0, fit.curve.log_rate(z))
    with np.errstate(divide="ignore"):
        return np.log(-np.expm1(log_fdr)) - log_fdr + math.log(fit.null.p0 / p1)


def posterior_mean(fit: Fit, z: Array) -> Array:
    """Tweedie's formula, z + sigma^2 d log f / dz."""
    null, density, step = fit.null, fit.mixture, 1e-4 * fit.null.sigma
    with np.errstate(invalid="ignore"):
        slope = (density.log_pdf(z + step) - density.log_pdf(z - step)) / (2 * step)
    sigma = null.sigma_on(z - null.delta)
    return np.where(fit.is_placeholder(z), null.delta, z + sigma**2 * np.nan_to_num(slope))


def lehmann_alpha(fit: Fit, z: Array) -> Array:
    """The ratio of the odds of Fdr to the odds of fdr, in the tail that z lies in. (2.10)"""
    left, right = (
        FittedTail(fit.null, tail, fit.density).log_ratio(z) for tail in ("left", "right")
    )
    logs = np.array([np.where(z < fit.null.delta, left, right), fit.curve.log_rate(z)])
    logs[(logs >= 0) | np.isinf(logs)] = np.nan
    tail, local = logs - np.log(-np.expm1(logs))
    return np.exp(tail - local)
