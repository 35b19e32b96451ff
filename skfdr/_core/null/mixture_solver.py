"""Penalised maximum likelihood for a mixture of fixed normals, with a free location and scale."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv

from ..types import Array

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

    f is the sum of counts times normals. Those whose `tied` is 1 shift with delta and scale with
    sigma. The rest stay put, so that far outliers have no pull on the null. The prior keeps every
    count positive, which makes the solution a smooth function of the data.
    """

    x: Array
    y: Array
    means: Array
    sds: Array
    tied: Array
    prior: Array
    cost: Array

    def placed(self, delta: float, sigma: float) -> tuple[Array, Array]:
        """The components' means and sds."""
        scale = 1 + (sigma - 1) * self.tied
        return delta * self.tied + scale * self.means, scale * self.sds

    def kernels(self, delta: float, sigma: float, x: Array | None = None) -> tuple[Array, Array]:
        """Each point's distance in sds from each component, and sqrt(2 pi) times its density."""
        means, sds = self.placed(delta, sigma)
        distance = ((self.x if x is None else x)[:, None] - means) / sds
        # The floor spares the exponential its slow underflow, and the logs a zero.
        return distance, np.exp(np.maximum(-0.5 * distance * distance, -200)) / sds

    def start(self, delta: float, sigma: float) -> Array:
        """Counts after a few EM steps, which put each within reach of Newton's method."""
        kernels = self.kernels(delta, sigma)[1]
        counts = self.prior * (0.1 / self.prior.sum())
        counts[0] = 0.9
        for _ in range(3):
            counts = (counts * ((self.y / (kernels @ counts)) @ kernels) + self.prior) / self.cost
        return counts

    def solve(self, counts: Array, delta: float, sigma: float, free: bool) -> Solution:
        """Newton steps with the outer-product information; delta and sigma move if `free`."""
        x, y, prior, cost = self.x, self.y, self.prior, self.cost
        root_y, size, pull = np.sqrt(y), len(counts), self.tied / self.sds
        scores = np.empty((size + 2 * free, len(y)))
        shares = scores[:size]

        def objective(counts: Array, fitted: Array) -> float:
            return y @ np.log(fitted) - cost @ counts + prior @ np.log(counts)

        distance, kernels = self.kernels(delta, sigma)
        fitted = kernels @ counts
        value, gain = objective(counts, fitted), np.inf
        for _ in range(MAX_STEPS):
            np.divide((kernels * counts).T, fitted, out=shares)
            if free:
                scores[-2] = pull @ (shares * distance.T)
                scores[-1] = scores[-2] * ((x - delta) / sigma) - self.tied @ shares
            gradient = scores @ y
            surplus = cost * counts - gradient[:size]
            gradient[:size] = prior - surplus
            scores *= root_y
            information = scores @ scores.T
            diagonal = information.ravel()[:: len(gradient) + 1]
            diagonal[:size] += np.maximum(prior, surplus)  # the primal-dual weight of the barrier
            diagonal += 1e-9
            step = dposv(information, gradient)[1]
            gain = gradient @ step
            old_counts, old_delta, old_sigma = counts, delta, sigma
            floor = value - 1e-13 * abs(value)
            for _ in range(30):
                change = step[:size]  # relative; a fall of over half is bent to stay positive
                counts = old_counts * np.maximum(1 + change, 0.25 / np.maximum(-change, 0.5))
                if free:
                    delta = old_delta + old_sigma * min(max(step[-2], -1), 1)
                    sigma = old_sigma * math.exp(min(max(step[-1], -0.3), 0.3))
                    distance, kernels = self.kernels(delta, sigma)
                fitted = kernels @ counts
                value = objective(counts, fitted)
                if value >= floor:
                    break
                step /= 2
            if gain < TOLERANCE:
                break
        return Solution(counts, delta, sigma, value, information, bool(gain < 100 * TOLERANCE))
