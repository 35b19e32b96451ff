"""What a fitted estimator holds: a sample and a fit for each column."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

from sklearn.utils.parallel import Parallel, delayed

from .._core.fit import Fit
from .._core.fitter import LEAST_CASES, Fitter
from .._core.recipe import Recipe
from .._core.sample import Sample
from ..exceptions import FitError, SmallSampleWarning

FORMAT = 1  # of pickles; docs/architecture.md says how to change it


@dataclass
class State:
    """The fits are made on first use: a chunk of a stream alone may be sorted, tiny or constant."""

    recipe: Recipe
    samples: list[Sample]
    labels: list[str]
    one_dimensional: bool
    n_jobs: int | None = None
    _fits: list[Fit] | None = None

    @property
    def fits(self) -> list[Fit]:
        return self._fits or self.solve()

    def solve(self) -> list[Fit]:
        jobs = [
            (sample, self.recipe, label)
            for sample, label in zip(self.samples, self.labels, strict=True)
        ]
        if len(jobs) == 1 or self.n_jobs == 1:
            results = [_fit_column(*job) for job in jobs]
        else:
            results = Parallel(n_jobs=self.n_jobs)(delayed(_fit_column)(*job) for job in jobs)
        self._fits = fits = [fit for fit, _ in results]
        self.samples = [sample for _, sample in results]
        self._warn(fits)
        return fits

    def _warn(self, fits: list[Fit]) -> None:
        if max(fit.sample.n for fit in fits) < min(LEAST_CASES, len(fits)):
            message = (
                f"The input has {len(fits)} columns of only {fits[0].sample.n:.4g} cases, so every "
                "fit is a conservative stand-in. A row must be a case: transpose it."
            )
            warnings.warn(message, SmallSampleWarning, stacklevel=4)
            return
        for label, fit in zip(self.labels, fits, strict=True):
            for notice in fit.notices:
                prefix = "" if self.one_dimensional else f"{label}: "
                warnings.warn(prefix + notice.message, notice.category, stacklevel=4)

    def part(self, recipe: Recipe) -> "State":
        """The same fits, as those of the density alone or the null alone."""
        dropped: dict[str, Any] = {"_density" if recipe.density is None else "_null_fit": None}
        fits = [replace(fit, _curve=None, **dropped) for fit in self.fits]
        return replace(self, recipe=recipe, _fits=fits)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "format": FORMAT}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        if stored.pop("format") > FORMAT:
            raise ValueError("This estimator was saved by a newer skfdr. Upgrade to load it.")
        vars(self).update(stored)


def check_usable(sample: Sample, label: str) -> None:
    finite = sample.finite
    if not len(finite.low):
        raise ValueError(
            f"{label} has no case to fit: it is empty, or every value is NaN, infinite or has "
            "sample weight zero. Drop the column, or check how its z-values were computed."
        )
    if finite.low[0] == finite.high[-1]:
        what = "has only 1 sample" if finite.n == 1 else "is constant"
        raise ValueError(
            f"{label} {what}, at {finite.low[0]:g}. A column needs the z-values of many cases: "
            "drop it, or transpose the input if its rows are studies."
        )


def _fit_column(sample: Sample, recipe: Recipe, label: str) -> tuple[Fit, Sample]:
    """The fit, and the bounded sample from which `partial_fit` can go on."""
    check_usable(sample, label)
    try:
        fit = Fitter(sample).fit(recipe)
    except FitError as error:
        raise FitError(f"{label}: {error}") from None
    return fit, fit.sample if fit.sample.n == sample.n else sample.shrunk()
