"""The tail-area false discovery rate as a q-value: the least Fdr of any region that holds z."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..density.protocol import Density
from ..null.normal import Null
from ..sample import EXACT, Sample
from ..types import Array, Cached

MAX_STEPS = 1 << 15


def region(null: Null, extremity: Array, tail: str) -> list[tuple[Array, bool]]:
    """The cases more extreme: for each part, its boundary and whether it lies to the right."""
    sides = {"two-sided": (-1, 1), "left": (-1,), "right": (1,)}[tail]
    return [(null.unstandardize(side * extremity), side > 0) for side in sides]


@dataclass(frozen=True)
class EmpiricalTail:
    """(2.12). It keeps only the steps at which the q-value falls, least extreme first."""

    null: Null
    tail: str
    steps: Array
    log_share: Array  # of the cases at or beyond each step; last, of one beyond them all
    log_q: Array  # 0, then the q-value at each step

    @classmethod
    def fit(cls, sample: Sample, null: Null, tail: str) -> "EmpiricalTail":
        extremity = null.extremity(sample.low, tail)
        if sample.shift != EXACT:
            extremity = np.minimum(extremity, null.extremity(sample.high, tail))
        order = np.argsort(extremity, kind="stable")
        extremity = extremity[order]
        log_share = np.log(np.cumsum(sample.weight[order][::-1])[::-1] / sample.n)
        log_fdr = math.log(null.p0) + null.log_p_value(extremity, tail) - log_share
        best_before = np.minimum.accumulate(np.append(np.inf, log_fdr[:-1]))
        steps = np.flatnonzero(log_fdr < best_before)
        if len(steps) > MAX_STEPS:
            # Keep the most extreme step in each of equal bands of log rank. A q-value then errs
            # only upward, and by less than the factor that a band spans.
            band = np.floor(log_share[steps] / log_share[steps[-1]] * (MAX_STEPS - 1))
            steps = steps[np.append(band[1:] != band[:-1], True)]
        lone = min(-math.log(sample.n), log_share[steps[-1]])
        return cls(
            null,
            tail,
            extremity[steps],
            np.append(log_share[steps], lone),
            np.append(0, log_fdr[steps]),
        )

    def log_rate(self, z: Array) -> Array:
        extremity = self.null.extremity(z, self.tail)
        after = self.steps.searchsorted(extremity)
        log_null = math.log(self.null.p0) + self.null.log_p_value(extremity, self.tail)
        return np.minimum(np.minimum(log_null - self.log_share[after], self.log_q[after]), 0)

    log_ratio = log_rate  # between the steps nothing else is known

    def rate(self, z: Array) -> Array:
        return np.exp(self.log_rate(z))


@dataclass(frozen=True)
class FittedTail(Cached):
    """(2.7)"""

    null: Null
    tail: str
    density: Density

    def log_ratio(self, z: Array) -> Array:
        """log(p0 F0 / F), which section 5 differentiates."""
        return self._log_ratio_at(self.null.extremity(z, self.tail))

    def _log_ratio_at(self, extremity: Array) -> Array:
        log_null = math.log(self.null.p0) + self.null.log_p_value(extremity, self.tail)
        parts = [self.density.log_tail(*part) for part in region(self.null, extremity, self.tail)]
        with np.errstate(invalid="ignore"):
            return np.where(extremity == np.inf, -np.inf, log_null - np.logaddexp.reduce(parts))

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        grid = np.linspace(0 if self.tail == "two-sided" else -12, 12, 4801)
        return grid, np.minimum.accumulate(np.minimum(self._log_ratio_at(grid), 0))

    def log_rate(self, z: Array) -> Array:
        extremity = self.null.extremity(z, self.tail)
        log_q = np.interp(extremity, *self._table)
        beyond = extremity > self._table[0][-1]
        if beyond.any():
            log_q[beyond] = np.minimum(log_q[beyond], self._log_ratio_at(extremity[beyond]))
        return log_q

    def rate(self, z: Array) -> Array:
        return np.exp(self.log_rate(z))
