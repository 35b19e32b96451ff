"""Accuracy by refitting, for the estimators that have no closed form."""

from contextlib import suppress

import numpy as np

from ..exceptions import FitError
from .estimation import Estimation
from .fit import Fit
from .fitter import assemble
from .sample import Sample
from .types import Array


def _refit(fit: Fit, sample: Sample) -> Fit:
    return assemble(Estimation(sample, fit.trusted, fit.null_fit), fit.recipe)


def bootstrap(fit: Fit, n_resamples: int, rng: np.random.Generator) -> list[Fit]:
    """Fits to multinomial resamples of the counts. (5.10)"""
    sample, fits = fit.sample, []
    for _ in range(n_resamples):
        weight = rng.multinomial(max(round(sample.n), 1), sample.weight / sample.weight.sum())
        resample = sample.reweighted(weight.astype(float))
        with suppress(FitError):
            if len(resample.finite.low):
                fits.append(_refit(fit, resample))
    if len(fits) < 0.9 * n_resamples:
        raise FitError(
            f"The fit failed in {n_resamples - len(fits)} of {n_resamples} resamples, so its "
            "accuracy cannot be stated. Try the default null and density."
        )
    return fits


def added_case_influence(fit: Fit, z: Array) -> Array:
    """The change in log rate(z) for each case added to a bin, for each bin of the histogram."""
    base = _refit(fit, fit.sample).curve.log_ratio(z)
    columns = []
    for x, expected in zip(fit.histogram.x, fit.histogram.expected, strict=True):
        cases = 0.1 * np.sqrt(expected + 0.01)  # a tenth of the count's own noise
        sample = Sample.merge([fit.sample, Sample.exact(np.array([x]), np.array([cases]))])
        columns.append((_refit(fit, sample).curve.log_ratio(z) - base) / cases)
    return np.column_stack(columns)
