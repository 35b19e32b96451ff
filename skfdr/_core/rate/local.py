"""The local false discovery rate as a function of z, (2.6)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..density.protocol import Density
from ..null.normal import Null
from ..types import Array, Cached
from .lookup import Lookup

REACH, COARSE, FINE = 16, 16, 16  # the table: sds each way, exact nodes an sd, steps a node
_STENCIL = np.arange(-2, 4)
_QUINTIC = np.linalg.solve(np.vander(_STENCIL).T, np.vander(np.arange(FINE) / FINE, 6).T)
_NODES = np.arange(-REACH * COARSE - 2, REACH * COARSE + 4) / COARSE
_WINDOWS = np.arange(len(_NODES) - 5)[:, None] + np.arange(6)
_MIDDLE = REACH * COARSE * FINE


@dataclass(frozen=True)
class LocalCurve(Cached):
    null: Null
    density: Density
    tail: str

    def log_ratio(self, z: Array) -> Array:
        """log(p0 f0 / f), which section 5 differentiates. It may exceed 0."""
        with np.errstate(invalid="ignore"):
            ratio = math.log(self.null.p0) + self.null.log_pdf(z) - self.density.log_pdf(z)
        return np.where(np.isinf(self.null.standardize(z)), -np.inf, ratio)

    def log_rate(self, z: Array) -> Array:
        """log fdr, by direct evaluation."""
        log_fdr = np.minimum(self.log_ratio(z), 0)
        # Beyond the bins only convention shapes f, and that must not raise the fdr.
        for edge, side in zip(self.density.support, (-1, 1), strict=True):
            if np.isfinite(edge) and side * (edge - self.null.delta) > 0:
                at_edge = self.log_ratio(np.array([edge]))
                np.minimum(log_fdr, at_edge, out=log_fdr, where=side * z > side * edge)
        if self.tail != "two-sided":
            log_fdr[self.null.extremity(z, self.tail) < 0] = 0
        return log_fdr

    def rate(self, z: Array) -> Array:
        if not self.density.is_smooth:
            return np.exp(self.log_rate(z))
        return self._lookup.at(z, self.log_rate)

    @cached_property
    def _lookup(self) -> Lookup:
        """The log ratio is smooth enough to refine."""
        coarse = self.log_ratio(self.null.unstandardize(_NODES))
        values = np.exp(np.minimum((coarse[_WINDOWS] @ _QUINTIC).ravel()[: 2 * _MIDDLE + 1], 0))
        if self.tail != "two-sided":
            values[slice(_MIDDLE) if self.tail == "right" else slice(_MIDDLE + 1, None)] = 1
        return Lookup(values, self.null.delta, COARSE * FINE / self.null.sigma)
