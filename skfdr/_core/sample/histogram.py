"""Bins for a sample, and whether expected counts follow the observed ones."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from ..types import Array
from .cells import Sample


@dataclass(frozen=True)
class Histogram:
    """Bins with the z that stands for each (3.5), and observed and expected (5.2) counts."""

    x: Array
    edges: Array
    counts: Array
    expected: Array

    @property
    def widths(self) -> Array:
        """An open end bin counts as wide as its z implies."""
        return 2 * np.minimum(self.x - self.edges[:-1], self.edges[1:] - self.x)


def equal_edges(sample: Sample, lower: float, upper: float, n_bins: int) -> Array:
    """About `n_bins` equal bins. For rounded data they are whole steps, or counts would zigzag."""
    grid, width = sample.grid_within(lower, upper), (upper - lower) / n_bins
    if grid is None or grid[2] > 8 * width:
        return np.linspace(lower, upper, n_bins + 1)
    least, _, step = grid
    width = step * max(round(width / step), 1)
    first = least - step / 2 - width * math.floor((least - lower) / width)
    return first + width * np.arange(math.ceil((upper - first) / width) + 1)


def whole_line_histogram(
    sample: Sample, log_tail: Callable[[Array, bool], Array], from_sds: Callable[[Array], Array]
) -> Histogram:
    """Equal bins within 8 sds of the centre, then widening ones as far as the data go."""
    lower, center, upper = from_sds(np.array([-8.0, 0.0, 8.0]))
    near = equal_edges(sample, lower, upper, 128)
    offsets = (upper - lower) / 2 * (1.15 ** np.arange(19) - 1)
    left, right = near[0] - offsets, near[-1] + offsets
    finite = sample.finite
    edges = np.concatenate(
        [left[1:][left[:-1] > finite.low[0]][::-1], near, right[1:][right[:-1] < finite.high[-1]]]
    )
    below, above = (np.exp(log_tail(edges[1:-1], right)) for right in (False, True))
    x = (edges[1:] + edges[:-1]) / 2
    mass = np.where(
        x < center, np.diff(below, prepend=0, append=1), -np.diff(above, prepend=1, append=0)
    )
    return Histogram(x, edges, sample.counts(edges), sample.n * mass)


def pearson(observed: Array, expected: Array) -> float:
    """Pearson's statistic, damped for near-empty bins."""
    return float(np.sum((observed - expected) ** 2 / (expected + 1)))


def misfits(statistic: float, freedom: int) -> bool:
    """Whether a Pearson statistic is large both for its degrees of freedom and beyond chance."""
    return freedom > 0 and statistic > 1.5 * freedom and chdtrc(freedom, statistic) < 1e-3
