"""locfdr's conventions for its three nulls."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._core.density.lindsey import Lindsey
from .._core.diagnostics.influence import null_gradient
from .._core.null.central import CentralFit, HeightMatch, NormalMatch, SplitMatch
from .._core.null.normal import Null
from .._core.null.truncated import fit_truncated
from .._core.sample import Sample
from .._core.types import Array


@dataclass(frozen=True)
class BinnedNull:
    """A null, its f0 scaled to the fitted counts, and the standard errors that go with it."""

    null: Null
    f0: Array
    parameter_se: Array  # of null.parameters
    log_fdr_se: Array

    @classmethod
    def missing(cls, n_bins: int) -> "BinnedNull":
        unknown = np.full(n_bins, np.nan)
        return cls(Null.normal(np.nan, np.nan, np.nan), unknown, np.full(4, np.nan), unknown)

    @property
    def counts(self) -> Array:
        return self.null.p0_uncapped * self.f0


def theoretical(sample: Sample, density: Lindsey, levels: tuple[float, float]) -> BinnedNull:
    central = HeightMatch.between(sample, density, levels).x
    inside = np.isin(density.centers, central)
    null = Null.normal(0, 1)
    p0 = density.expected[inside].sum() / _scaled(null, density)[inside].sum()
    influence = np.zeros((4, len(inside)))
    influence[0] = density.influence(lambda d: d.log_pdf(central), density.centers).mean(axis=0)
    return _binned(replace(null, p0_uncapped=float(p0)), influence, density)


def maximum_likelihood(sample: Sample, density: Lindsey, start: Array | None) -> BinnedNull:
    width = 1.0 if sample.n > 500_000 else 4.3 * math.exp(-0.26 * math.log10(sample.n))
    if start is None:
        median, scale = sample.center_and_scale
        first = fit_truncated(sample, median - width * scale, median + width * scale).null
        start = np.array([first.delta, first.sigma])
    fit = fit_truncated(sample, start[0] - width * start[1], start[0] + width * start[1])
    binned = _binned(fit.null, fit.influence(density.centers), density)
    return replace(binned, parameter_se=np.sqrt(np.diag(fit.covariance())))


def central_matching(
    sample: Sample, density: Lindsey, levels: tuple[float, float], split: bool
) -> BinnedNull:
    x = density.centers
    peak = float(x[np.argmax(density.expected)])
    fit: CentralFit = (
        replace(SplitMatch.between(sample, density, levels), peak=peak)
        if split
        else NormalMatch.between(sample, density, levels)
    )
    null = fit.null
    p0 = null.p0_uncapped * np.exp(null.log_pdf(x)).sum() * (x[1] - x[0])
    return _binned(replace(null, p0_uncapped=float(p0)), fit.influence(x), density)


def _scaled(null: Null, density: Lindsey) -> Array:
    log_f0 = null.log_pdf(density.centers)
    return np.exp(log_f0 - np.logaddexp.reduce(log_f0)) * density.expected.sum()


def _binned(null: Null, influence: Array, density: Lindsey) -> BinnedNull:
    x = density.centers
    of_log_f0 = null_gradient(null, lambda n: n.log_pdf(x), capped=False) @ influence
    of_log_fdr: Array = of_log_f0 - density.influence(lambda d: d.log_pdf(x), x)
    parameter_se, log_fdr_se = (np.sqrt(i**2 @ density.expected) for i in (influence, of_log_fdr))
    return BinnedNull(null, _scaled(null, density), parameter_se, log_fdr_se)
