"""How the null and the density fit the data."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import ndtri
from scipy.stats import norm

from .._core.diagnostics.null_scale import null_quantiles
from .._core.null.normal import Null
from .._core.policy.models import RateModel
from .._core.types import Array
from ._base import Display, bin_counts, cases_beyond, view, z_label
from ._pen import Pen

_THEORETICAL = "theoretical null N(0, 1)"
_SCORES = np.linspace(-4, 4, 33)


def _is_normal(null: Null, mean: float, sd: float, tolerance: float) -> bool:
    z = mean + sd * _SCORES
    return bool(np.abs(null.log_pdf(z) - norm.logpdf(z, mean, sd)).max() < tolerance)


def _is_theoretical(null: Null) -> bool:
    return _is_normal(null, 0, 1, 1e-9)


def _null_label(null: Null) -> str:
    center, spread = round(null.delta, 2) + 0, null.sigma
    if _is_theoretical(null):
        shape = f"fitted null, centre {center:.2f},\nraised to N(0, 1)" if center else _THEORETICAL
    elif _is_normal(null, null.delta, spread, 0.01):  # a difference that no picture shows
        shape = f"fitted null N({center:.2f}, {spread:.2f}²)"
    else:
        shape = f"fitted null, centre {center:.2f},\nspread {spread:.2f}"
    gap = " " if "\n" in shape else "\n"  # two short lines hide less of the picture than one long
    return f"{shape},{gap}{null.p0:.0%} of cases"


def _curves(fit: RateModel, ends: Array, edges: Array) -> tuple[Array, Array, Array, Array | None]:
    """A fine grid, and on it the counts that f, p0 f0 and p0 N(0, 1) expect of a bin."""
    z, size = np.linspace(ends[0], ends[1], 400), fit.sample.n * (edges[1] - edges[0])
    mixture, null = np.exp(fit.density.log_pdf(z)), fit.null.p0 * np.exp(fit.null.log_pdf(z))
    theoretical = None if _is_theoretical(fit.null) else size * fit.null.p0 * norm.pdf(z)
    return z, size * mixture, size * null, theoretical


def _draw_curves(pen: Pen, display: "HistogramDisplay | CentralMatchDisplay") -> float:
    """Draw the nulls and the mixture, and give their height."""
    z, heights = display.z, [display.counts.max(), display.mixture.max(), display.null.max()]
    pen.curve(z, display.null, display.null_label, linewidth=2)
    if display.theoretical is not None:
        pen.guide("plot", z, display.theoretical, "--", label=_THEORETICAL, color="dimgrey")
        heights.append(display.theoretical.max())
    pen.guide("plot", z, display.mixture, label="all cases, smoothed", color="black", linewidth=1)
    return max(heights)


@dataclass(eq=False, repr=False)
class HistogramDisplay(Display):
    """The histogram with its null, N(0, 1), the nonnull counts and the cutoffs (Figure 1).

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
    theoretical : ndarray or None, default=None
        What as many null cases would give on the grid if they were N(0, 1). None if they are.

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
    theoretical: Array | None = None

    @classmethod
    def _from_fit(cls, fit: RateModel, threshold: float) -> "HistogramDisplay":
        ends = view(fit)
        edges, counts, nonnull = bin_counts(fit, ends)
        z, mixture, null, theoretical = _curves(fit, ends, edges)
        marks = fit.cutoffs(threshold), threshold, cases_beyond(fit, edges)
        label = _null_label(fit.null)
        return cls(edges, counts, z, mixture, null, nonnull, label, *marks, theoretical)

    def _draw(self, pen: Pen) -> None:
        height = _draw_curves(pen, self)
        bars = {"fill": True, "alpha": 0.4}
        pen.guide(
            "stairs", self.counts, self.edges, label="all cases", color="darkgrey", zorder=0, **bars
        )
        pen.add("stairs", self.nonnull_counts, self.edges, label="nonnull, estimated", **bars)
        if shown := [cutoff for cutoff in self.cutoffs if self.z[0] < cutoff < self.z[-1]]:
            label = f"fdr = {self.threshold:g}"
            pen.add("vlines", shown, 0, 0.5 * height, label=label, linestyle=":")
        top = 1.6 * height  # room for the legend
        pen.frame(z_label(self.beyond), "cases", x=self.z[[0, -1]], y=(0, top))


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
    theoretical : ndarray or None, default=None
        What as many null cases would give on the grid if they were N(0, 1). None if they are.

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
    theoretical: Array | None = None

    @classmethod
    def _from_fit(cls, fit: RateModel, threshold: float) -> "CentralMatchDisplay":
        ends = view(fit)
        edges, counts, _ = bin_counts(fit, ends)
        z, mixture, null, theoretical = _curves(fit, ends, edges)
        centers, label = (edges[1:] + edges[:-1]) / 2, _null_label(fit.null)
        return cls(centers, counts, z, mixture, null, label, cases_beyond(fit, edges), theoretical)

    def _draw(self, pen: Pen) -> None:
        height, filled = max(_draw_curves(pen, self), 1), self.counts > 0
        points = self.centers[filled], self.counts[filled]
        pen.guide("plot", *points, ".", label="all cases", color="grey", zorder=1)
        pen.ax.set_yscale("log")
        top = 3 * height**1.2  # room for the legend
        pen.frame(z_label(self.beyond), "cases (log scale)", x=self.z[[0, -1]], y=(0.3, top))


@dataclass(eq=False, repr=False)
class NullQQDisplay(Display):
    """The sorted z-values against the quantiles of the fitted null. Null cases follow the line.

    Parameters
    ----------
    expected, observed : ndarray
        The null's quantiles and the data's. Of many cases, the middle ones are thinned.
    limits : ndarray of shape (2,)
        The ends of the observed axis. Cases beyond are drawn as triangles on its edge.
    theoretical : ndarray or None, default=None
        The same quantiles of N(0, 1). None if that is the null.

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
    theoretical: Array | None = None

    _has_z_axis: ClassVar[bool] = False

    @classmethod
    def _from_fit(cls, fit: RateModel, threshold: float) -> "NullQQDisplay":
        sample, null = fit.sample, fit.null
        outer = np.unique(np.geomspace(1, max(sample.n / 2, 1), 300).round()) - 0.5
        ranks = np.concatenate([outer, sample.n - outer[::-1]]).clip(0.01 * min(sample.n, 1))
        observed = sample.points[sample.cumulative[1:-1].searchsorted(ranks, side="right")]
        scores = ndtri(np.minimum(ranks / sample.n, 1 - 1e-12))
        theoretical = None if _is_theoretical(null) else scores
        return cls(null_quantiles(null, scores), observed, view(fit), theoretical)

    def _draw(self, pen: Pen) -> None:
        (low, high), x, y = self.limits, self.expected, self.observed
        inside, dots = (y >= low) & (y <= high), {"linestyle": "none", "markersize": 4}
        pen.curve(x[inside], y[inside], "cases", marker=".", **dots)
        pen.guide("plot", x[[0, -1]], x[[0, -1]], label="fitted null", color="black", linewidth=1)
        if self.theoretical is not None:
            pen.add("plot", x, self.theoretical, "--", label=_THEORETICAL, linewidth=1)
        for beyond, edge, marker, word in (
            (y < low, low, "v", "below"),
            (y > high, high, "^", "above"),
        ):
            if beyond.any():
                at_edge = x[beyond], np.full(beyond.sum(), edge)
                pen.add("plot", *at_edge, marker=marker, label=f"{word} {edge:.3g}", **dots)
        pen.frame("quantile of the fitted null", "observed z")
