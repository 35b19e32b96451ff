"""Penalised maximum likelihood for a mixture of fixed normals, with a free location and scale."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv

from .types import Array

MAX_STEPS = 200
TOLERANCE = 1e-2  # on twice the gain that the last step expects, in log likelihood


class Solution(NamedTuple):
    counts: Array  # the expected number of cases in each component
    delta: float
    sigma: float
    objective: float
    information: Array  # of (log counts, delta / sigma, log sigma)
    converged: bool


@dataclass(frozen=True)
class Problem:
    """Maximise sum(y log f(x)) + sum(prior log counts - cost counts).

    f is the sum of counts times N(delta + sigma means, (sigma sds)^2). The prior keeps every count
    positive, so the solution is a smooth function of the data.
    """

    x: Array
    y: Array
    means: Array
    sds: Array
    prior: Array
    cost: Array

    def kernels(self, delta: float, sigma: float) -> tuple[Array, Array, Array]:
        u = (self.x - delta) / sigma
        distance = (u[:, None] - self.means) / self.sds
        return u, distance, np.exp(-0.5 * distance * distance) / self.sds + 1e-200

    def start(self, delta: float, sigma: float) -> Array:
        """Counts after a few EM steps, which put each within reach of Newton's method."""
        kernels = self.kernels(delta, sigma)[2]
        counts = self.prior * (0.1 / self.prior.sum())
        counts[0] = 0.9
        for _ in range(3):
            counts = (counts * ((self.y / (kernels @ counts)) @ kernels) + self.prior) / self.cost
        return counts

    def solve(self, counts: Array, delta: float, sigma: float, free: bool) -> Solution:
        """Newton steps with the outer-product information; delta and sigma move if `free`."""
        y, prior, cost = self.y, self.prior, self.cost
        n, root_y, size = y.sum(), np.sqrt(y)[:, None], len(counts)
        scores = np.empty((len(y), size + 2 * free))
        shares = scores[:, :size]

        def objective(counts: Array, sigma: float, fitted: Array) -> float:
            return y @ np.log(fitted) - n * math.log(sigma) - cost @ counts + prior @ np.log(counts)

        u, distance, kernels = self.kernels(delta, sigma)
        fitted = kernels @ counts
        value, gain = objective(counts, sigma, fitted), np.inf
        for _ in range(MAX_STEPS):
            np.multiply(kernels, counts, out=shares)
            shares /= fitted[:, None]
            if free:
                scores[:, -2] = (shares * distance) @ (1 / self.sds)
                scores[:, -1] = scores[:, -2] * u - 1
            gradient = y @ scores
            surplus = cost * counts - gradient[:size]
            gradient[:size] = prior - surplus
            scores *= root_y
            information = scores.T @ scores
            diagonal = information.ravel()[:: len(gradient) + 1]
            diagonal[:size] += np.maximum(prior, surplus)  # the primal-dual weight of the barrier
            diagonal *= 1 + 1e-12
            step = dposv(information, gradient)[1]
            gain = gradient @ step
            old_counts, old_delta, old_sigma, floor = (
                counts,
                delta,
                sigma,
                value - 1e-13 * abs(value),
            )
            for _ in range(30):
                change = step[:size]  # relative; a fall of over half is bent to stay positive
                counts = old_counts * np.where(
                    change > -0.5, 1 + change, 0.25 / np.maximum(-change, 0.5)
                )
                if free:
                    delta = old_delta + old_sigma * step[-2]
                    sigma = old_sigma * math.exp(min(max(step[-1], -0.3), 0.3))
                    u, distance, kernels = self.kernels(delta, sigma)
                fitted = kernels @ counts
                value = objective(counts, sigma, fitted)
                if value >= floor:
                    break
                step /= 2
            if gain < TOLERANCE:
                break
        return Solution(counts, delta, sigma, value, information, bool(gain < 100 * TOLERANCE))
