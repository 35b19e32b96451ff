"""Power diagnostics, section 3."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..null.normal import Null
from ..policy.models import RateModel
from ..types import Array

_BEYOND_NOISE = 7  # a log likelihood ratio that noise seldom gives


@dataclass(frozen=True, eq=False)
class NonnullCases:
    """Where the nonnull cases lie, and their fdr. The public `Power` describes the fields."""

    has_signal: bool
    efdr: float
    efdr_left: float
    efdr_right: float
    centers: Array = field(repr=False)
    fdr: Array = field(repr=False)
    nonnull_counts: Array = field(repr=False)
    _widths: Array = field(repr=False)
    _null: Null = field(repr=False)
    _n: float = field(repr=False)

    @property
    def nonnull_density(self) -> Array:
        """The density f1 of the nonnull cases at `centers`. (3.3)"""
        return self._shares / self._widths

    @property
    def _shares(self) -> Array:
        return self.nonnull_counts / (self.nonnull_counts.sum() if self.has_signal else np.nan)

    def cdf(self, t: ArrayLike) -> float | Array:
        """Return G1(t), the share of nonnull cases whose fdr is at most `t`. (3.10)

        Parameters
        ----------
        t : float or array-like
            Thresholds on the fdr.

        Returns
        -------
        float or ndarray
            One share for each threshold.
        """
        share = np.minimum((self.fdr <= np.asarray(t)[..., None]) @ self._shares, 1)
        return share if share.ndim else float(share)

    def project(self, c: ArrayLike, method: str = "scale") -> float | Array:
        """Return the Efdr of a study with `c` times as many subjects.

        Parameters
        ----------
        c : float or array-like
            Multiples of the present size.
        method : {"scale", "moments"}, default="scale"
            "scale" moves nonnull counts out by sqrt(c), as (3.17) and Table 2 do. "moments" is
            (3.16), which scales the effects but not the noise around them.

        Returns
        -------
        float or ndarray
            One Efdr for each multiple.
        """
        if method not in ("scale", "moments"):
            raise ValueError(f'method must be "scale" or "moments", not {method!r}.')
        multiples = as_multiples(c)
        efdr = [self._efdr_at(c, method) if self.has_signal else np.nan for c in multiples.ravel()]
        return np.reshape(efdr, multiples.shape) if multiples.ndim else efdr[0]

    def _efdr_at(self, c: float, method: str) -> float:
        fdr, counts = self._moved(c, method)
        return float(np.average(fdr, weights=counts))

    def _moved(self, c: float, method: str) -> tuple[Array, Array]:
        """The fdr of the nonnull counts once they are moved by (3.17) or (3.16), and the counts."""
        null, sides = self._null, []
        offset = self.centers - null.delta
        for side, sigma in ((offset < 0, null.sigma_left), (offset >= 0, null.sigma_right)):
            x, counts = offset[side], self.nonnull_counts[side]
            if not counts.any():
                continue
            mean, stretch = np.average(x, weights=counts), math.sqrt(c)
            if method == "moments":
                variance = max(np.average((x - mean) ** 2, weights=counts), sigma**2)
                stretch = math.sqrt(c - (c - 1) * sigma**2 / variance)
            moved = null.delta + math.sqrt(c) * mean + stretch * (x - mean)
            sides.append((moved, counts / (self._widths[side] * stretch), counts))
        z, counts = (np.concatenate([side[part] for side in sides]) for part in (0, 2))
        nonnull_rate = sum(np.interp(z, moved, rate, left=0, right=0) for moved, rate, _ in sides)
        null_rate = self._n * null.p0 * np.exp(null.log_pdf(z))
        kept = counts > 0
        return null_rate[kept] / (null_rate + nonnull_rate)[kept], counts[kept]


def as_multiples(c: ArrayLike) -> Array:
    multiples = np.asarray(c, dtype=float)
    if not (np.isfinite(multiples) & (multiples > 0)).all():
        raise ValueError(f"c must be positive and finite, not {c!r}.")
    return multiples


def null_share_of(null: Null, fdr: Array) -> Array:
    """The fdr, but for p0 before its cap: the peak that a cap leaves uncovered is not signal."""
    return np.minimum(fdr * (null.p0_uncapped / null.p0), 1)


def power(model: RateModel) -> NonnullCases:
    histogram, null = model.histogram, model.null
    x = histogram.x
    fdr = np.exp(model.curve.log_rate(x))
    null_share = null_share_of(null, fdr)
    counts = (1 - null_share) * histogram.expected
    has_signal = bool(counts.sum() >= 0.5 and _evidence(model, null_share) > _BEYOND_NOISE)

    def efdr(side: Array) -> float:
        enough = has_signal and counts[side].sum() >= min(1, counts.sum() / 2)
        return float(np.average(fdr[side], weights=counts[side])) if enough else np.nan

    sides = np.ones(len(x), dtype=bool), x < null.delta, x >= null.delta
    overall, left, right = map(efdr, sides)
    counts = counts if has_signal else np.zeros(len(x))
    return NonnullCases(
        has_signal, overall, left, right, x, fdr, counts, histogram.widths, null, model.sample.n
    )


def _evidence(model: RateModel, fdr: Array) -> float:
    """The log likelihood ratio of some signal to none."""
    histogram = model.histogram
    counts, expected = histogram.counts, histogram.expected
    evidence = counts @ -np.log(np.maximum(fdr, 1e-20)) - (1 - fdr) @ expected
    if model.settings.null.fits_center_only:  # the fit must then beat any normal
        mean = float(np.average(histogram.x, weights=counts))
        sd = math.sqrt(np.average((histogram.x - mean) ** 2, weights=counts)) or model.null.sigma
        log_normal = Null.normal(mean, sd).log_pdf(histogram.x) + np.log(histogram.widths)
        log_normal += math.log(model.sample.n) - np.logaddexp.reduce(log_normal)
        evidence = min(evidence, counts @ (np.log(np.maximum(expected, 1e-300)) - log_normal))
    return float(evidence)
