"""Poisson regression by Newton's method with backtracking."""

import numpy as np

from ..types import Array

MAX_STEPS = 100


def fit_poisson(design: Array, counts: Array, offset: Array | float = 0.0) -> tuple[Array, bool]:
    """Maximum likelihood coefficients of log E[counts], and whether the solver converged.

    Long runs of empty bins can put the maximum at infinity. The likelihood still converges, and
    that is what is tested.
    """

    def log_likelihood(coef: Array) -> tuple[float, Array]:
        log_mean = design @ coef + offset
        with np.errstate(over="ignore"):
            mean = np.exp(log_mean)
            return float(counts @ log_mean - mean.sum()), mean

    root = np.sqrt(counts + 0.5)
    smoothed = np.linalg.lstsq(
        design * root[:, None], root * (2 * np.log(root) - offset), rcond=None
    )
    flat = np.linalg.lstsq(design, np.full(len(counts), np.log(counts.mean())) - offset, rcond=None)
    coef = max(smoothed[0], flat[0], key=lambda start: log_likelihood(start)[0])
    value, mean = log_likelihood(coef)
    rounding = 1e-13 * abs(value)
    for _ in range(MAX_STEPS):
        # The SVD of the weighted design, not its Gram matrix, whose condition is the square.
        _, singular, axes = np.linalg.svd(design * np.sqrt(mean)[:, None], full_matrices=False)
        gradient = design.T @ (counts - mean)
        step = axes.T @ (axes @ gradient / np.maximum(singular, 1e-10 * singular[0]) ** 2)
        gain = float(gradient @ step)
        for length in 0.5 ** np.arange(50):
            new_value, new_mean = log_likelihood(coef + length * step)
            if new_value >= value + 1e-4 * length * gain - rounding:
                break
        else:
            return coef, False
        coef, value, mean = coef + length * step, new_value, new_mean
        if gain < 1e-10 + 1e-6 * rounding:
            return coef, True
    return coef, False
