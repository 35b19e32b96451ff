"""Weighted least squares of many genes on one design, with missing values and shrunk factors."""

from dataclasses import dataclass, fields

import numpy as np
from scipy.linalg import solve_triangular

from ..stats._arguments import Floats
from .blocks import block_rows
from .design import Design

# A gene's missing values may leave a term with no data. The ridge keeps its equations solvable,
# and that term is then known by a pivot about as small as the ridge.
_RIDGE = 1e-13
_NO_PIVOT = 1e-9
_ROUNDING = 1e-22  # a sum of squares this far below the gene's total is 0


@dataclass(frozen=True)
class Estimates:
    """A row for each gene. Variances are in units of the gene's own."""

    mean: Floats
    effects: Floats
    """The coefficients of the target's columns."""
    effect: Floats
    """The one coefficient, or with several levels the largest difference between two."""
    effect_variance: Floats
    explained: Floats
    """The sum of squares due to the target, on `target_df` degrees of freedom."""
    target_df: Floats
    precision: Floats
    """Of the effects, relative to a gene with no missing values and equal weights."""
    variance: Floats
    df: Floats
    loadings: Floats


class Regression:
    """The columns are the covariates, the factors and the target, in that order.

    A factor's coefficient has a N(0, 1) prior, in units of the gene's own noise. That is a further
    observation of 0 for each factor, so factors cost no degrees of freedom.
    """

    def __init__(self, design: Design, factors: Floats | None = None) -> None:
        n_samples, n_adjusting = design.adjusting.shape
        factors = np.empty((n_samples, 0)) if factors is None else factors
        columns = np.hstack([design.adjusting, factors, design.tested])
        priors = np.eye(factors.shape[1], columns.shape[1], n_adjusting)
        self._basis, triangle = np.linalg.qr(np.vstack([columns, priors]))
        self._unscale = solve_triangular(triangle, np.eye(len(triangle)))
        self._n_samples = n_samples
        self._factors = slice(n_adjusting, n_adjusting + factors.shape[1])
        self._target = slice(self._factors.stop, None)

    def fitted(self, values: Floats) -> Floats:
        """Give each gene's unweighted fit, also at the samples where it is missing."""
        mean, centered, observed = _centered(values)
        coordinates = self._solve(centered, observed, None)[0]
        return mean[:, None] + coordinates @ self._basis[: self._n_samples].T

    def estimate(self, values: Floats, weights: Floats | None = None) -> Estimates:
        """`weights` are the values' precisions, with a mean of 1 in each gene."""
        mean, centered, observed = _centered(values)
        coordinates, roots, rank = self._solve(centered, observed, weights)
        fitted = coordinates @ self._basis.T
        errors = centered - fitted[:, : self._n_samples]
        errors *= observed if weights is None else observed * np.sqrt(weights)
        squares = _sum_of_squares(errors) + _sum_of_squares(fitted[:, self._n_samples :])
        total = _sum_of_squares(centered)
        squares[squares <= _ROUNDING * total] = 0
        df = observed.sum(axis=1) + (len(self._basis) - self._n_samples) - rank.astype(float)
        df[df < 1] = np.nan

        coefficients = coordinates @ self._unscale.T
        explained = _sum_of_squares(np.einsum("gij,gi->gj", roots, coordinates[:, self._target]))
        is_zero = explained <= _ROUNDING * total
        effects = np.where(is_zero[:, None], 0, coefficients[:, self._target])
        pivots = np.diagonal(roots, axis1=1, axis2=2) ** 2
        target_df = (pivots > _NO_PIVOT).sum(axis=1)
        effect, effect_variance = self._headline(effects, roots)
        return Estimates(
            mean=mean,
            effects=effects,
            effect=np.where(target_df > 0, effect, np.nan),
            effect_variance=np.where(target_df > 0, effect_variance, np.nan),
            explained=np.where(is_zero, 0, explained),
            target_df=np.where(target_df > 0, target_df, np.nan),
            precision=pivots.mean(axis=1),
            variance=squares / df,
            df=df,
            loadings=coefficients[:, self._factors],
        )

    def _solve(
        self, centered: Floats, observed: Floats, weights: Floats | None
    ) -> tuple[Floats, Floats, Floats]:
        """Give the fits in the basis, the target's part of the Cholesky factors, and the ranks."""
        of_samples, of_priors = np.split(self._basis, [self._n_samples])
        n_genes, n_terms = len(centered), self._basis.shape[1]
        coordinates = (centered if weights is None else centered * weights) @ of_samples
        roots = np.tile(np.eye(n_terms - self._target.start), (n_genes, 1, 1))
        rank = np.full(n_genes, n_terms)
        uneven = np.flatnonzero(~observed.all(axis=1) | (weights is not None))
        shared = of_priors.T @ of_priors + _RIDGE * np.eye(n_terms)
        for part in block_rows(len(uneven), of_samples.size):
            rows = uneven[part]
            precision = observed[rows] if weights is None else observed[rows] * weights[rows]
            root = np.linalg.cholesky((of_samples.T * precision[:, None]) @ of_samples + shared)
            coordinates[rows] = _solve_cholesky(root, coordinates[rows])
            roots[rows] = root[:, self._target, self._target]
            rank[rows] = (np.diagonal(root, axis1=1, axis2=2) ** 2 > _NO_PIVOT).sum(axis=1)
        return coordinates, roots, rank

    def _headline(self, effects: Floats, roots: Floats) -> tuple[Floats, Floats]:
        unscale = self._unscale[self._target, self._target]
        if len(unscale) == 1:
            return effects[:, 0], (unscale[0, 0] / roots[:, 0, 0]) ** 2
        # The levels' means less the first's, and a square root of their covariance.
        means = np.pad(effects, ((0, 0), (1, 0)))
        spread = np.pad(unscale @ np.linalg.inv(roots).transpose(0, 2, 1), ((0, 0), (1, 0), (0, 0)))
        effect, variance = np.full((2, len(means)), -1.0)
        for one, other in zip(*np.triu_indices(means.shape[1], 1), strict=True):
            size = np.abs(means[:, one] - means[:, other])
            of_pair = _sum_of_squares(spread[:, one] - spread[:, other])
            larger = (size > effect) & (of_pair * _NO_PIVOT < np.sum(unscale**2))
            effect[larger], variance[larger] = size[larger], of_pair[larger]
        return effect, variance


def concatenated(parts: list[Estimates]) -> Estimates:
    names = [field.name for field in fields(Estimates)]
    return Estimates(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def _centered(values: Floats) -> tuple[Floats, Floats, Floats]:
    """Measured from one of its own values, a constant gene is exactly 0. So is what is missing."""
    observed = ~np.isnan(values)
    largest = np.fmax.reduce(values, axis=1)
    centered = values - largest[:, None]
    centered[~observed] = 0
    offset = centered.sum(axis=1) / np.maximum(observed.sum(axis=1), 1)
    centered -= offset[:, None]
    centered[~observed] = 0
    return largest + offset, centered, observed


def _sum_of_squares(rows: Floats) -> Floats:
    return np.einsum("ij,ij->i", rows, rows)


def _solve_cholesky(roots: Floats, right: Floats) -> Floats:
    """NumPy has no triangular solver for a stack of matrices."""
    x = right.copy()
    for i in range(x.shape[1]):
        x[:, i] -= np.einsum("gj,gj->g", roots[:, i, :i], x[:, :i])
        x[:, i] /= roots[:, i, i]
    for i in reversed(range(x.shape[1])):
        x[:, i] /= roots[:, i, i]
        x[:, :i] -= roots[:, i, :i] * x[:, i, None]
    return x
