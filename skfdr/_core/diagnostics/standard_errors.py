"""Standard errors and intervals of a rate: by section 5 where it applies, else by resampling."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from ..blocks import slices
from ..policy.models import RateModel
from ..types import Array
from . import influence as closed_form
from .resampling import added_case_influence

Resampler = Callable[[RateModel], list[RateModel]]

_FAR = 1e6  # sds from the null; the rate is 0 there and its log has no digits to differentiate
_GRID = np.linspace(-10, 10, 801)


def influence(model: RateModel, z: Array) -> Array:
    """d log rate(z) / d count: a row for each z, a column for each bin."""
    compute = closed_form.influence if closed_form.has_closed_form(model) else added_case_influence
    usable = _usable(model, z)
    result = np.full((len(z), len(model.histogram.x)), np.nan)
    if usable.any():
        result[usable] = compute(model, z[usable])
    return result


def covariance(model: RateModel, z: Array, of_counts: Array | None) -> Array:
    """(5.31). By default the counts are independent, which gives (5.9) and (5.12)."""
    slopes = influence(model, z)
    return _weighted(model, slopes, of_counts) @ slopes.T


def log_standard_error(
    model: RateModel, z: Array, of_counts: Array | None, resample: Resampler
) -> Array:
    if of_counts is not None:
        slopes = influence(model, z)
        return np.sqrt(np.maximum((_weighted(model, slopes, of_counts) * slopes).sum(axis=1), 0))
    if not closed_form.has_closed_form(model):
        models = resample(model)
        return _smooth(
            model, z, lambda at: np.std([f.curve.log_ratio(at) for f in models], axis=0, ddof=1)
        )
    variance = np.full(len(z), np.nan)
    usable = np.flatnonzero(_usable(model, z))
    for part in slices(len(usable), 4096):
        at = z[usable[part]]
        binned = closed_form.influence(model, at) ** 2 @ model.histogram.expected  # (5.23)
        variance[usable[part]] = binned + closed_form.unbinned_variance(model, at)
    return np.sqrt(np.maximum(variance, 0))


def confidence_interval(model: RateModel, z: Array, level: float, resample: Resampler) -> Array:
    """The low and high ends, as two columns."""
    rate, log_rate = model.rate(z), model.curve.log_rate(z)
    models = [] if closed_form.has_closed_form(model) else resample(model)
    center = np.where(log_rate < 0, log_rate, model.curve.log_ratio(z))  # before the cap at 1
    margin = ndtri(0.5 + level / 2) * log_standard_error(model, z, None, lambda _: models)
    ends = [center - margin, center + margin]
    if models:  # shrinking skews the resamples, so take in their percentiles too

        def percentile(q: float) -> Array:
            return _smooth(
                model, z, lambda at: np.quantile([f.curve.log_rate(at) for f in models], q, 0)
            )

        ends = [
            np.fmin(ends[0], percentile(0.5 - level / 2)),
            np.fmax(ends[1], percentile(0.5 + level / 2)),
        ]
    low, high = np.exp(np.minimum(ends, 0))
    if model.stands_in:  # the rate is only an upper bound
        low = 0 * rate
    ruled_out = model.is_placeholder(z)
    if model.settings.is_local:
        ruled_out |= model.null.extremity(z, model.tail) < 0
    return np.column_stack([np.where(ruled_out, 1, np.fmin(low, rate)), np.fmax(high, rate)])


def _usable(model: RateModel, z: Array) -> Array:
    return np.abs(model.null.standardize(z)) < _FAR


def _weighted(model: RateModel, slopes: Array, of_counts: Array | None) -> Array:
    expected = model.histogram.expected
    if of_counts is None:
        return slopes * expected  # (5.32)
    if of_counts.shape != (len(expected),) * 2:
        raise ValueError(
            f"count_covariance must have a row and a column for each of the {len(expected)} bins "
            f"of density_.bin_edges_, not shape {of_counts.shape}."
        )
    return slopes @ of_counts


def _smooth(model: RateModel, z: Array, function: Callable[[Array], Array]) -> Array:
    """A costly smooth function of z, from a grid near the null and directly beyond it."""
    u = model.null.standardize(z)
    values = np.interp(
        u, _GRID, function(model.null.unstandardize(_GRID)), left=np.nan, right=np.nan
    )
    beyond = np.flatnonzero((np.abs(u) > _GRID[-1]) & _usable(model, z))
    for part in slices(len(beyond), 4096):
        values[beyond[part]] = function(z[beyond[part]])
    return values
