"""Recognising raw sequencing counts, on which a t test mistakes depth for signal."""

from typing import Any

import numpy as np
from scipy import sparse

from .._findings import Finding, finding, warn_of

_LEAST_GENES = 50
_MOST_GENES, _MOST_SAMPLES = 1000, 200  # looked at, evenly spaced
_LARGEST_CODE = 10  # genotypes, ratings and yes or no stay below this
_BRIGHTEST_PIXELS = (255, 4095, 65535)


def warn_if_counts(genes: Any) -> None:
    """Warn if a dense or sparse matrix of genes by samples holds raw counts."""
    warn_of(doubts_about_logs(genes), stacklevel=3)


def doubts_about_logs(genes: Any) -> list[Finding]:
    return [finding("raw-counts", "treat-as-counts")] if looks_like_counts(genes) else []


def looks_like_counts(genes: Any) -> bool:
    """Counts are whole numbers from 0 with no ceiling, whose noise grows with their size."""
    if genes.shape[0] < _LEAST_GENES:
        return False
    values = _excerpt(genes)
    large = values[values > _LARGEST_CODE]
    # Programs that share out ambiguous reads leave fractions in some genes.
    if 2 * np.count_nonzero(large == np.rint(large)) <= large.size or (values < 0).any():
        return False
    return not _has_ceiling(values, large.max()) and _has_counting_noise(values)


def _excerpt(genes: Any) -> np.ndarray:
    if sparse.issparse(genes) and genes.format not in ("csr", "csc"):
        genes = genes.tocsr()
    n_genes, n_samples = genes.shape
    part = genes[:: -(-n_genes // _MOST_GENES), :: -(-n_samples // _MOST_SAMPLES)]
    values = np.asarray(part.toarray() if sparse.issparse(part) else part, dtype=np.float64)
    return np.where(np.isfinite(values), values, np.nan)


def _has_ceiling(values: np.ndarray, top: float) -> bool:
    """Many pixels or scores reach the top of their scale. The largest count stands alone."""
    n_reaching = np.count_nonzero((values >= top - 0.02 * (top - np.nanmedian(values))).any(axis=1))
    return top in _BRIGHTEST_PIXELS or bool(n_reaching > max(3, 0.02 * len(values)))


def _has_counting_noise(values: np.ndarray) -> bool:
    """A Poisson count has a variance equal to its mean, and biology only adds to it."""
    values = values[np.fmax.reduce(values, axis=1) > np.fmin.reduce(values, axis=1)]
    if len(values) < _LEAST_GENES / 2:
        return False
    values, unit = values / np.nanmax(values), 1 / np.nanmax(values)  # so that cubes stay finite
    mean, variance = np.nanmean(values, axis=1), np.nanvar(values, axis=1, ddof=1)
    if np.median(variance / mean) < 0.4 * unit:
        return False
    # Either the genes differ in level, and their variances follow ...
    order = np.argsort(mean)
    low, *_, high = (np.median(part) for part in np.array_split(variance[order], 4))
    if high > 4 * low:
        return True
    # ... or they are alike, and skewed as counts are: by at least their coefficient of variation.
    deviations = values - np.nanmean(values)
    return bool(np.nanmean(deviations**3) * mean.mean() > 0.7 * np.nanmean(deviations**2) ** 2)
