"""Lindsey's method: the mixture density by Poisson regression on histogram counts, (4.4)."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._findings import failure
from ..sample import Sample
from ..sample.histogram import Histogram, equal_edges, pearson
from ..types import Array, Cached
from .bases import Basis
from .poisson import fit_poisson

AUTO_BINS = 119
AUTO_REACH = 7.0  # robust sds about the median that automatic bins may span
KNOT_LEVEL = 0.01
TAIL_POWER = 3.0  # beyond the bins, tail mass falls as this power of the distance
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class Lindsey(Cached):
    """A fitted density. `outside` is the weight left and right of the edges, in no bin."""

    basis: Basis
    coef: Array
    edges: Array
    counts: Array
    outside: Array
    converged: bool = True

    is_smooth = False  # it has kinks where the tails are joined on

    @property
    def n(self) -> float:
        return float(self.counts.sum() + self.outside.sum())

    @property
    def support(self) -> tuple[float, float]:
        return self.edges[0], self.edges[-1]

    @property
    def centers(self) -> Array:
        return (self.edges[1:] + self.edges[:-1]) / 2

    @cached_property
    def expected(self) -> Array:
        """(5.2)"""
        return np.exp(self.basis.combine(self.coef, self.centers)) * np.diff(self.edges)

    def histogram(self, sample: Sample) -> Histogram:
        """The bins, and an open one on each side where cases lie outside them."""
        reach = np.diff(self.edges)[[0, -1]] * (-0.5, 0.5)
        x = np.concatenate([self.edges[:1] + reach[0], self.centers, self.edges[-1:] + reach[1]])
        edges = np.concatenate([[-np.inf], self.edges, [np.inf]])
        first, last = int(self.outside[0] == 0), len(x) - int(self.outside[1] == 0)
        counts, expected = (np.insert(self.outside, 1, c) for c in (self.counts, self.expected))
        kept = slice(first, last)
        return Histogram(x[kept], edges[first : last + 1], counts[kept], expected[kept])

    @property
    def is_sound(self) -> bool:
        """False where the likelihood has no maximum: f sinks to 0 in a gap between cases."""
        first, last = np.flatnonzero(self.counts)[[0, -1]]
        return self.converged and self.expected[first : last + 1].min() > 1e-8

    def misfit(self) -> tuple[float, int]:
        """Pearson's statistic and its df, without the end bins, which hold the overflow."""
        observed, expected = self.counts[1:-1], self.expected[1:-1]
        return pearson(observed, expected), len(observed) - self.basis.df

    @cached_property
    def _end_limits(self) -> tuple[Array, Array]:
        """The end centres, and how high log f may rise past them, where no count holds it down."""
        ends = self.centers[[0, -1]]
        return ends, self.basis.combine(self.coef, ends) + 2

    def _log_inside(self, z: Array) -> Array:
        (first, last), (left, right) = self._end_limits
        ceiling = np.where(z < first, left, np.where(z > last, right, np.inf))
        return np.minimum(self.basis.combine(self.coef, z), ceiling) - math.log(self.n)

    @cached_property
    def _tails(self) -> tuple[Array, Array]:
        """The mass and scale of the left and right tails, which meet the fit at the edges.

        A tail holds the weight seen outside, and a quarter of a case for what was not: too little
        to disturb the paper's tail areas. Where the fit is very low at the edge it holds less.
        """
        height = np.exp(np.maximum(self._log_inside(self.edges[[0, -1]]), -600))
        unseen = np.minimum(0.25 / self.n, height * (self.edges[-1] - self.edges[0]))
        mass = self.outside / self.n + unseen
        return mass, TAIL_POWER * mass / height

    def log_pdf(self, z: Array) -> Array:
        inside = np.clip(z, *self.support)
        scale = self._tails[1][(z > inside).astype(int)]
        return self._log_inside(inside) - (TAIL_POWER + 1) * _log1p_ratio(np.abs(z - inside), scale)

    def _integral(self, lower: Array, upper: Array) -> Array:
        half = (upper - lower) / 2
        z = (lower + half)[:, None] + half[:, None] * _NODES
        return half * (np.exp(self._log_inside(z.ravel())).reshape(z.shape) @ _WEIGHTS)

    @cached_property
    def _segments(self) -> tuple[Array, Array]:
        """Fine cuts of the range; and the mass of the left tail, each segment, the right tail."""
        cuts = np.linspace(*self.support, 2049)
        return cuts, np.insert(self._tails[0], 1, self._integral(cuts[:-1], cuts[1:]))

    @property
    def log_total(self) -> float:
        return math.log(self._segments[1].sum())

    def log_tail(self, z: Array, right: bool) -> Array:
        cuts, masses = self._segments
        inside = np.clip(z, *self.support)
        segment = cuts[1:-1].searchsorted(inside)
        if right:
            held = np.cumsum(masses[::-1])[::-1][segment + 2] + self._integral(
                inside, cuts[segment + 1]
            )
        else:
            held = np.cumsum(masses)[segment] + self._integral(cuts[segment], inside)
        mass, scale = (values[(z > inside).astype(int)] for values in self._tails)
        log_beyond = -TAIL_POWER * _log1p_ratio(np.abs(z - inside), scale)
        outward = z > inside if right else z < inside
        return np.where(
            outward, np.log(held) + log_beyond, np.log(held - mass * np.expm1(log_beyond))
        )

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        cuts, masses = self._segments
        piece = rng.choice(len(masses), size, p=masses / masses.sum())
        z = np.interp(piece - rng.random(size), np.arange(len(cuts)), cuts)
        left, right = self._tails[1]
        scale = np.select([piece == 0, piece == len(cuts)], [-left, right])
        return z + scale * rng.pareto(TAIL_POWER, size)

    def influence(self, quantity: Callable[[Lindsey], Array], x: Array) -> Array:
        """d(quantity) / d(count at x), a row for each of its elements: A G^-1 X' of (5.4).

        A, the derivative by the coefficients, is taken by central differences. They are exact for
        what is linear in the coefficients, as log f and the match (4.5) are, and serve tail areas
        (5.13) and the split normal alike.
        """

        def slope(field: str, direction: Array, step: float) -> Array:
            value = getattr(self, field)
            ahead, behind = (replace(self, **{field: value + s * direction}) for s in (step, -step))
            return (quantity(ahead) - quantity(behind)) / (2 * step)

        design = self.basis.matrix(self.centers)
        by_coef = np.column_stack([slope("coef", unit, 1e-4) for unit in np.eye(len(self.coef))])
        root = np.linalg.pinv(design * np.sqrt(self.expected)[:, None], rcond=1e-10)
        by_count = by_coef @ root @ root.T @ design.T
        by_count += slope("counts", self.counts / self.counts.sum(), 1e-5 * self.n)[
            :, None
        ]  # via N
        influence = by_count[:, self.edges[1:-1].searchsorted(x, side="right")]
        for side, beyond in enumerate([x < self.edges[0], x > self.edges[-1]]):
            if self.outside[side] > 0:
                step = 1e-3 * self.outside[side]
                influence[:, beyond] = slope("outside", np.eye(2)[side], step)[:, None]
        return influence


def _log1p_ratio(distance: Array, scale: Array) -> Array:
    return np.log(scale + distance) - np.log(scale)  # the ratio itself could overflow


def fit_counts(
    edges: Array,
    counts: Array,
    family: type[Basis],
    df: int,
    outside: Array | None = None,
    inner: Array | None = None,
    remedy: str = "automatic-bins",
) -> Lindsey:
    """`inner` holds the first and last inner knots, where they are not to be the paper's."""
    filled = np.count_nonzero(counts)
    span = {"bins": len(counts), "lower": edges[0], "upper": edges[-1]}
    if filled <= df:
        raise failure("too-few-filled-bins", remedy, filled=filled, df=df, **span)
    centers = (edges[1:] + edges[:-1]) / 2
    basis = family.over(centers, df, inner)
    coef, converged = fit_poisson(basis.matrix(centers), counts, np.log(np.diff(edges)))
    if not basis.combine(coef, edges[1:-1]).max() < basis.combine(coef, centers).max() + 2:
        raise failure("density-swings", remedy, **span)
    outside = np.zeros(2) if outside is None else outside
    return Lindsey(basis, coef, edges, counts, outside, converged)


def fit_lindsey(
    sample: Sample, bins: Array | int | None, family: type[Basis], df: int | None
) -> Lindsey:
    """None is "auto"."""
    finite, outside, inner = sample.finite, np.zeros(2), None
    if bins is None:
        edges = _auto_edges(finite)
        outside = np.array([sample.rank(edges[0]), sample.n - sample.rank(edges[-1], "right")])
        # Knots that followed the extreme cases would add variance that section 5 does not see.
        inner = finite.quantile([KNOT_LEVEL, 1 - KNOT_LEVEL])
    elif isinstance(bins, int):
        edges = np.linspace(finite.low[0], finite.high[-1], bins + 1)
    else:
        edges = bins
    counts = sample.counts(edges)
    counts[[0, -1]] = np.maximum(counts[[0, -1]] - outside, 0)
    if df is None:  # by N alone: a df chosen by fit would also add unseen variance
        df = int(np.clip(round(7 * (sample.n / 5000) ** 0.15), 7, 20))
        df = min(df, max(int(np.count_nonzero(counts)) // 2, 2))
    return fit_counts(edges, counts, family, df, outside, inner)


def _auto_edges(sample: Sample) -> Array:
    center, scale = sample.center_and_scale
    near = np.abs(sample.points - center) <= AUTO_REACH * scale
    lower, upper = sample.low[near][0], sample.high[near][-1]
    if lower == upper:
        lower, upper = center - scale, center + scale
    return equal_edges(sample, lower, upper, AUTO_BINS)
