"""Checks on a finished fit: signs that its assumptions do not hold."""

import math

from ..exceptions import MisfitWarning, SuspectInputWarning, ZeroAssumptionWarning
from .fit import Fit
from .normal import Null
from .tail import EmpiricalTail
from .two_groups import TwoGroupsFit
from .types import Notice


def doubts_about_null(fit: Fit) -> list[Notice]:
    recipe = fit.recipe.null
    if recipe is None or recipe.kind == "theoretical" or not fit.trusted:
        return []
    if abs(fit.null.delta) > 3 * max(fit.null.sigma, 1):
        message = (
            f"The values centre on {fit.null.delta:.3g}, so they do not look like z-values. "
            "Convert statistics with ZValues, and expression levels with TwoSampleZ."
        )
        return [Notice(SuspectInputWarning, message)]
    return _zero_assumption(fit) + _inflated_unsigned(fit)


def _inflated_unsigned(fit: Fit) -> list[Notice]:
    """A multiple of a chi-square, as z, is shifted to the right and skewed."""
    delta = fit.null.delta
    if fit.recipe.tail != "right" or delta < 0.1 or not isinstance(fit.null_fit, TwoGroupsFit):
        return []
    if delta < 3 * math.sqrt(fit.null_covariance()[1, 1]):
        return []
    message = (
        f"The null is shifted to {delta:.2g}. If the statistics are unsigned, they are inflated: "
        "their null is then skewed, and the rates can be three times too low. Restore the signs "
        "and use both tails, or divide the statistics by their inflation factor first."
    )
    return [Notice(MisfitWarning, message)]


def _zero_assumption(fit: Fit) -> list[Notice]:
    """An empirical null that explains away a large share of what N(0, 1) would call signal."""
    recipe, sample = fit.recipe, fit.sample
    null = fit.null
    if math.hypot(null.delta, null.sigma) < 1.15:
        return []

    def benjamini_hochberg(null: Null) -> float:
        curve = EmpiricalTail.fit(sample, null, recipe.tail)
        return float(sample.weight[curve.rate(sample.points) <= 0.1].sum())

    theoretical = benjamini_hochberg(Null.normal(0, 1))
    if theoretical < 0.05 * sample.n:
        return []
    if recipe.rate == "local":
        found, rule = sum(fit.discoveries(0.2)), "fdr <= 0.2"
    else:
        found, rule = benjamini_hochberg(null), "Fdr <= 0.1"
    if theoretical < (2 if theoretical >= 0.25 * sample.n else 10) * found:
        return []
    message = (
        f"The zero assumption, that the central cases are null, is in doubt. The empirical null "
        f"N({null.delta:.3g}, {null.sigma:.3g}^2) finds {found:.0f} cases at {rule}, where "
        f"Benjamini-Hochberg with the theoretical null N(0, 1) finds {theoretical:.0f} of "
        f"{sample.n:.0f} at 0.1. Either the statistics are inflated or most cases are nonnull, and "
        "the data cannot tell which. If you expect most to be, pass null=TheoreticalNull()."
    )
    return [Notice(ZeroAssumptionWarning, message)]
