"""Influence functions in closed form, section 5: Lemmas 1 and 2, and (5.13) for tail areas."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .estimation import FixedNull
from .fit import Fit
from .lindsey import Lindsey
from .normal import Null
from .tail import EmpiricalTail, FittedTail, region
from .two_groups import TwoGroupsFit
from .types import Array


def has_closed_form(fit: Fit) -> bool:
    """Our own mixture has none, and neither has a null whose interval it chose."""
    null = fit.recipe.null
    assert null is not None
    if null.p0 is not None and fit.recipe.rate == "empirical":
        return True
    chosen_by_mixture = null.kind == "auto" or (null.kind == "truncated" and null.interval is None)
    return isinstance(fit.density, Lindsey) and not chosen_by_mixture


def null_gradient(null: Null, log_f0: Callable[[Null], Array], capped: bool) -> Array:
    """d(log p0 + log_f0) / d(null.parameters), a column for each."""
    shape, step = null.parameters[1:], 1e-5 * null.sigma

    def moved(by: Array) -> Array:
        delta, left, right = shape + by
        return log_f0(Null(delta, left, right, 1.0))

    slopes = [(moved(step * unit) - moved(-step * unit)) / (2 * step) for unit in np.eye(3)]
    return np.column_stack([np.full(len(slopes[0]), 0.0 if capped else 1.0), *slopes])


def influence(fit: Fit, z: Array) -> Array:
    """d log rate(z) / d count, for finite z and each bin of the histogram. (5.4), (5.21)"""
    curve, x = fit.curve, fit.histogram.x
    assert not isinstance(fit.null_fit, TwoGroupsFit)
    # An empirical tail is a step function of the null, so the fitted one gives the slope.
    smooth = (
        FittedTail(fit.null, curve.tail, fit.density) if isinstance(curve, EmpiricalTail) else curve
    )
    if isinstance(curve, EmpiricalTail):
        of_denominator = _count_influence(fit, z)
    else:
        assert isinstance(fit.density, Lindsey)
        of_denominator = -fit.density.influence(
            lambda d: replace(smooth, density=d).log_ratio(z), x
        )
    if isinstance(fit.null_fit, FixedNull):
        return -of_denominator
    gradient = null_gradient(
        fit.null, lambda n: replace(smooth, null=n).log_ratio(z), capped=fit.null.p0_uncapped > 1
    )
    return gradient @ fit.null_fit.influence(x) - of_denominator


def unbinned_variance(fit: Fit, z: Array) -> Array:
    """What the bins miss of the binomial variance of an empirical tail's log share, 1/n - 1/N."""
    if not isinstance(fit.curve, EmpiricalTail):
        return np.zeros(len(z))
    n = fit.sample.n
    binned = _count_influence(fit, z) ** 2 @ fit.histogram.expected
    return 1 / _cases_beyond(fit, z) - 1 / n - binned


def _region_of(fit: Fit, z: Array) -> list[tuple[Array, bool]]:
    return region(fit.null, fit.null.extremity(z, fit.recipe.tail), fit.recipe.tail)


def _cases_beyond(fit: Fit, z: Array) -> Array:
    sample, slack = fit.sample, 1e-9 * fit.null.sigma  # so that rounding keeps the case at z in
    counts = [
        sample.n - sample.rank(edge - slack) if right else sample.rank(edge + slack, "right")
        for edge, right in _region_of(fit, z)
    ]
    return np.clip(np.sum(counts, axis=0), 1, sample.n)


def _count_influence(fit: Fit, z: Array) -> Array:
    """d log(share of cases at or beyond z) / d count."""
    x, width = fit.histogram.x, fit.histogram.widths
    inside = sum(
        np.clip(0.5 + (1 if right else -1) * (x - edge[:, None]) / width, 0, 1)
        for edge, right in _region_of(fit, z)
    )
    expected = np.maximum(inside @ fit.histogram.expected, 1)
    return inside / expected[:, None] - 1 / fit.sample.n
