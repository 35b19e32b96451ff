"""How the null and the density fit the data."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.special import ndtri

from .._core.diagnostics.power import null_share_of
from .._core.null.normal import Null
from .._core.policy.models import RateModel
from .._core.sample.histogram import equal_edges
from .._core.types import Array
from ._base import BLUE, GREY, ORANGE, VERMILION, Display, cases_beyond, view, z_label


def _null_label(null: Null) -> str:
    return f"null: {null.p0:.2f} N({round(null.delta, 2) + 0:.2f}, {null.sigma:.2f}²)"


def _curves(fit: RateModel, ends: Array) -> tuple[Array, Array, Array, Array, Array]:
    """Bin edges and counts; and on a fine grid, the counts that f and p0 f0 expect of a bin."""
    edges = equal_edges(fit.sample, ends[0], ends[1], int(np.clip(2 * fit.sample.n**0.4, 20, 100)))
    z, size = np.linspace(ends[0], ends[1], 400), fit.sample.n * (edges[1] - edges[0])
    mixture, null = np.exp(fit.density.log_pdf(z)), fit.null.p0 * np.exp(fit.null.log_pdf(z))
    return edges, np.diff(fit.sample.rank(edges)), z, size * mixture, size * null


@dataclass(eq=False, repr=False)
class HistogramDisplay(Display):
    """The histogram with the null, the mixture, the nonnull counts and the cutoffs (Figure 1).

    Parameters
    ----------
    edges, counts, nonnull_counts : ndarray
        The bins, their counts, and the estimated nonnull part of those (3.7).
    z, mixture, null : ndarray
        A grid, and on it the counts that f and p0 f0 expect.
    null_label : str
        The legend of the null.
    cutoffs : pair of float
        Where the fdr falls to `threshold`.
    threshold : float
        The fdr of a discovery.
    beyond : pair of float
        The number of cases out of view, left and right.

    Examples
    --------
    >>> from skfdr import LocalFDR, datasets, display
    >>> model = LocalFDR().fit(datasets.make_two_groups(random_state=0).z)
    >>> display.HistogramDisplay.from_estimator(model).ax_.get_ylabel()
    'cases'
    """

    edges: Array
    counts: Array
    z: Array
    mixture: Array
    null: Array
    nonnull_counts: Array
    null_label: str
    cutoffs: tuple[float, float]
    threshold: float
    beyond: tuple[float, float]

    @classmethod
    def _from_fit(cls, fit: RateModel, threshold: float) -> "HistogramDisplay":
        edges, counts, z, mixture, null = _curves(fit, view(fit))
        x = (edges[1:] + edges[:-1]) / 2
        nonnull = (1 - null_share_of(fit.null, fit.curve.rate(x))) * np.interp(x, z, mixture)
        label, beyond = _null_label(fit.null), cases_beyond(fit, edges)
        return cls(
            edges,
            counts,
            z,
            mixture,
            null,
            nonnull,
            label,
            fit.cutoffs(threshold),
            threshold,
            beyond,
        )

    def _draw(self, ax: Any) -> None:
        ax.stairs(self.counts, self.edges, fill=True, color=GREY, label="all cases")
        ax.stairs(
            self.nonnull_counts, self.edges, fill=True, color=ORANGE, label="nonnull, estimated"
        )
        ax.plot(self.z, self.mixture, color="black", label="mixture f")
        ax.plot(self.z, self.null, "--", color=BLUE, label=self.null_label)
        shown = [cutoff for cutoff in self.cutoffs if self.z[0] < cutoff < self.z[-1]]
        top = 1.35 * max(self.counts.max(), self.mixture.max())  # room for the legend
        if shown:
            ax.vlines(shown, 0, 0.45 * top, VERMILION, ":", label=f"fdr = {self.threshold:g}")
        ax.set(xlim=self.z[[0, -1]], ylim=(0, top), xlabel=z_label(self.beyond), ylabel="cases")


@dataclass(eq=False, repr=False)
class CentralMatchDisplay(Display):
    """The density and the null on the log scale, where a normal is a parabola (Figure 5).

    Parameters
    ----------
    centers, counts : ndarray
        The bins and their counts.
    z, mixture, null : ndarray
        A grid, and on it the counts that f and p0 f0 expect.
    null_label : str
        The legend of the null.
    beyond : pair of float
        The number of cases out of view, left and right.

    Examples
    --------
    >>> from skfdr import CentralMatchingNull, LocalFDR, datasets, display
    >>> model = LocalFDR(null=CentralMatchingNull()).fit(datasets.make_two_groups(random_state=0).z)
    >>> display.CentralMatchDisplay.from_estimator(model).ax_.get_yscale()
    'log'
    """

    centers: Array
    counts: Array
    z: Array
    mixture: Array
    null: Array
    null_label: str
    beyond: tuple[float, float]

    @classmethod
    def _from_fit(cls, fit: RateModel, threshold: float) -> "CentralMatchDisplay":
        edges, counts, z, mixture, null = _curves(fit, view(fit))
        return cls(
            (edges[1:] + edges[:-1]) / 2,
            counts,
            z,
            mixture,
            null,
            _null_label(fit.null),
            cases_beyond(fit, edges),
        )

    def _draw(self, ax: Any) -> None:
        filled = self.counts > 0
        ax.plot(
            self.centers[filled],
            self.counts[filled],
            "o",
            color="grey",
            markersize=3,
            label="counts",
        )
        ax.plot(self.z, self.mixture, color="black", label="mixture f")
        ax.plot(self.z, self.null, "--", color=BLUE, label=self.null_label)
        ax.set(yscale="log", ylim=(0.3, 4 * max(self.counts.max(), 1)), xlim=self.z[[0, -1]])
        ax.set(xlabel=z_label(self.beyond), ylabel="cases (log scale)")


@dataclass(eq=False, repr=False)
class NullQQDisplay(Display):
    """The sorted z-values against the quantiles of the fitted null. Null cases follow the line.

    Parameters
    ----------
    expected, observed : ndarray
        The null's quantiles and the data's. Of many cases, the middle ones are thinned.
    limits : ndarray of shape (2,)
        The ends of the observed axis. Cases beyond are drawn as triangles on its edge.

    Examples
    --------
    >>> from skfdr import LocalFDR, datasets, display
    >>> model = LocalFDR().fit(datasets.make_two_groups(random_state=0).z)
    >>> display.NullQQDisplay.from_estimator(model).ax_.get_ylabel()
    'observed z'
    """

    expected: Array
    observed: Array
    limits: Array

    _has_z_axis: ClassVar[bool] = False

    @classmethod
    def _from_fit(cls, fit: RateModel, threshold: float) -> "NullQQDisplay":
        sample, null = fit.sample, fit.null
        outer = np.unique(np.geomspace(1, max(sample.n / 2, 1), 300).round()) - 0.5
        ranks = np.concatenate([outer, sample.n - outer[::-1]]).clip(0.01 * min(sample.n, 1))
        observed = sample.points[sample.cumulative[1:-1].searchsorted(ranks, side="right")]
        level, left = np.minimum(ranks / sample.n, 1 - 1e-12), null.sigma_left / null.sigma
        u = np.where(level < left / 2, ndtri(level / left), -ndtri((1 - level) / (2 - left)))
        return cls(null.unstandardize(u), observed, view(fit))

    def _draw(self, ax: Any) -> None:
        low, high = self.limits
        ax.plot(*[self.expected[[0, -1]]] * 2, "--", color=BLUE, label="fitted null")
        inside = (self.observed >= low) & (self.observed <= high)
        ax.plot(
            self.expected[inside],
            self.observed[inside],
            ".",
            color="black",
            markersize=4,
            label="cases",
        )
        for beyond, edge, marker, word in (
            (self.observed < low, low, "v", "below"),
            (self.observed > high, high, "^", "above"),
        ):
            if beyond.any():
                x = self.expected[beyond]
                ax.plot(
                    x,
                    np.full(len(x), edge),
                    marker,
                    color=VERMILION,
                    markersize=4,
                    label=f"{word} {edge:.3g}",
                )
        ax.set(xlabel="quantile of the fitted null", ylabel="observed z")
