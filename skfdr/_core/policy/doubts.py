"""Checks on what was fitted: signs that its assumptions do not hold."""

import math

from ..._findings import Finding, finding
from ..density.lindsey import Lindsey
from ..null.normal import Null
from ..null.protocol import NullFit
from ..null.two_groups import TwoGroupsFit
from ..rate.tail import EmpiricalTail
from ..sample.histogram import misfits
from .models import NullModel, RateModel


def doubts_about_lindsey(fit: Lindsey) -> list[Finding]:
    if not fit.is_sound:
        return [finding("density-unbounded", "larger-df")]
    statistic, freedom = fit.misfit()
    if not misfits(statistic, freedom):
        return []
    figures = {"df": fit.basis.df, "chi_square": statistic, "freedom": freedom}
    return [finding("density-misfit", "larger-df", **figures)]


def doubts_about_mixture(fit: TwoGroupsFit) -> list[Finding]:
    if not fit.follows_center:
        null = fit.null
        return [finding("null-misfit", "default-null-or-rank", delta=null.delta, sigma=null.sigma)]
    return [] if fit.converged else [finding("no-convergence", "look-at-histogram")]


def doubts_about_p0(fit: NullFit) -> list[Finding]:
    p0 = fit.null.p0_uncapped
    if p0 < 1.005 or math.log(p0) < 3 * math.sqrt(fit.covariance()[0, 0]):
        return []
    return [finding("p0-above-one", "default-null", p0=p0)]


def doubts_about_empirical_null(model: NullModel) -> list[Finding]:
    if abs(model.null.delta) > 3 * max(model.null.sigma, 1):
        return [finding("not-z-values", "convert-to-z", delta=model.null.delta)]
    return _zero_assumption(model) + _inflated_unsigned(model)


def _inflated_unsigned(model: NullModel) -> list[Finding]:
    """A multiple of a chi-square, as z, is shifted to the right and skewed."""
    delta = model.null.delta
    if model.tail != "right" or delta < 0.1 or not isinstance(model.null_fit, TwoGroupsFit):
        return []
    if delta < 3 * math.sqrt(model.null_covariance()[1, 1]):
        return []
    return [finding("inflated-unsigned", "restore-signs-or-deflate", delta=delta)]


def _zero_assumption(model: NullModel) -> list[Finding]:
    """An empirical null that explains away a large share of what N(0, 1) would call signal."""
    null, sample = model.null, model.sample
    if math.hypot(null.delta, null.sigma) < 1.15:
        return []

    def benjamini_hochberg(null: Null) -> float:
        curve = EmpiricalTail.fit(sample, null, model.tail)
        return float(sample.weight[curve.rate(sample.points) <= 0.1].sum())

    theoretical = benjamini_hochberg(Null.normal(0, 1))
    if theoretical < 0.05 * sample.n:
        return []
    if isinstance(model, RateModel) and model.settings.is_local:
        found, threshold = sum(model.discoveries(0.2)), 0.2
    else:
        found, threshold = benjamini_hochberg(null), 0.1
    if theoretical < (2 if theoretical >= 0.25 * sample.n else 10) * found:
        return []
    return [
        finding(
            "zero-assumption",
            "theoretical-if-mostly-signal",
            found=found,
            threshold=threshold,
            benjamini_hochberg=theoretical,
            cases=sample.n,
            delta=null.delta,
            sigma=null.sigma,
        )
    ]
