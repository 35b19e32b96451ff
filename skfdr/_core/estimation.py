"""Estimate the density and the null that a recipe asks for, from one sample."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy.special import ndtr

from ..exceptions import (
    FallbackWarning,
    MisfitWarning,
    NonNormalCenterWarning,
    NullProportionWarning,
)
from .central import CentralFit, fit_central
from .density import Density, misfits
from .lindsey import Lindsey, fit_lindsey
from .normal import Null
from .recipe import DensityRecipe, NullRecipe, Recipe
from .sample import NORMAL_IQR, Sample
from .truncated import TruncatedFit, fit_truncated
from .two_groups import TwoGroupsFit, fit_given_null, fit_near, fit_two_groups
from .types import Array, Notice

T = TypeVar("T")


@dataclass(frozen=True)
class FixedNull:
    """A null that was not fitted: given (variance 0), or a stand-in (NaN, as nothing is known)."""

    null: Null
    log_p0_variance: float = 0.0
    shape_variance: float = 0.0

    def influence(self, x: Array) -> Array:
        return np.zeros((4, len(x)))

    def covariance(self) -> Array:
        return np.diag([self.log_p0_variance, *[self.shape_variance] * 3])


NullFit = FixedNull | CentralFit | TruncatedFit | TwoGroupsFit


def is_stand_in(fit: NullFit) -> bool:
    return isinstance(fit, FixedNull) and math.isnan(fit.shape_variance)


@dataclass(frozen=True)
class Estimate:
    density: Density | None
    null_fit: NullFit | None
    notices: tuple[Notice, ...]


class Estimation:
    """Fits recipes to one sample, each piece once, so that a grid of recipes shares the work.

    With `trusted` false the sample is too small or too odd to learn a null from, and every recipe
    gets a conservative one. A resample takes the verdict on the centre from the `original` fit: its
    counts are twice as noisy as the test expects.
    """

    def __init__(self, sample: Sample, trusted: bool, original: NullFit | None = None) -> None:
        self.sample, self.trusted, self._original = sample, trusted, original
        self._done: dict[object, object] = {}

    def estimate(self, recipe: Recipe) -> Estimate:
        if recipe.null is None:
            return self._density_alone(recipe.density or DensityRecipe())
        null, shared = recipe.null, recipe.density or DensityRecipe()
        if null.kind == "central" and not shared.explicit:
            shared = null.density or shared
        lindsey = None
        if self.trusted and (shared.explicit or null.kind == "central"):
            lindsey = self._lindsey(shared)
        key = (null, shared if null.kind in ("central", "theoretical") else None)
        null_fit, notices = self._once(key, lambda: self._null(null, lindsey))
        notices = notices + _p0_notices(null_fit)
        if lindsey is not None:
            return Estimate(lindsey, null_fit, _lindsey_notices(lindsey) + notices)
        if recipe.density is None:
            return Estimate(None, null_fit, notices)
        fit = null_fit if isinstance(null_fit, TwoGroupsFit) else self._given(null_fit.null)
        if self.trusted and not notices and recipe.rate != "empirical":
            notices = _mixture_notices(fit)
        return Estimate(fit.mixture, null_fit, notices)

    def _once(self, key: object, compute: Callable[[], T]) -> T:
        if key not in self._done:
            self._done[key] = compute()
        return self._done[key]  # type: ignore[return-value]

    @cached_property
    def bounded(self) -> Sample:
        return self.sample.shrunk()

    @cached_property
    def _joint(self) -> TwoGroupsFit:
        if self._original is None:
            return fit_two_groups(self.bounded)
        fit = fit_near(self.bounded, self._original.null)
        return replace(fit, follows_center=not is_stand_in(self._original))

    def _given(self, null: Null) -> TwoGroupsFit:
        shape = replace(null, p0_uncapped=1.0)
        return self._once(shape, lambda: fit_given_null(self.bounded, shape))

    def _lindsey(self, recipe: DensityRecipe) -> Lindsey:
        bins = np.array(recipe.bins) if isinstance(recipe.bins, tuple) else recipe.bins
        return self._once(recipe, lambda: fit_lindsey(self.sample, bins, recipe.basis, recipe.df))

    def _density_alone(self, recipe: DensityRecipe) -> Estimate:
        if not self.trusted:
            return Estimate(self._given(self._stand_in().null).mixture, None, ())
        if not recipe.explicit and self._joint.follows_center:
            return Estimate(self._joint.mixture, None, _mixture_notices(self._joint))
        lindsey = self._lindsey(recipe)
        return Estimate(lindsey, None, _lindsey_notices(lindsey))

    def _stand_in(self) -> FixedNull:
        """All cases null, under a normal at least as wide as the data and as N(0, 1)."""
        center, scale = self.sample.center_and_scale
        if not self.trusted:  # the middle of a filtered or folded sample is not the null's
            quartiles = self.sample.finite.quantile([0.25, 0.75])
            scale = 2 * float(np.abs(quartiles).max()) / NORMAL_IQR
        sigma = max(scale * (1 + 2 / math.sqrt(self.sample.n)), 1.0)
        return FixedNull(Null.normal(center, sigma), np.nan, np.nan)

    def _null(
        self, recipe: NullRecipe, lindsey: Lindsey | None
    ) -> tuple[NullFit, tuple[Notice, ...]]:
        if recipe.kind == "theoretical":
            return self._theoretical(recipe, lindsey), ()
        if not self.trusted:
            return self._stand_in(), ()
        if recipe.kind == "central" and lindsey is not None:
            matched = lindsey if recipe.density is None else self._lindsey(recipe.density)
            return fit_central(
                self.sample, matched, recipe.levels, "split" if recipe.split else "normal"
            ), ()
        if recipe.interval is not None:
            return self._truncated(*recipe.interval), ()
        if not self._joint.follows_center:
            return self._stand_in(), (_NOT_NORMAL,)
        if recipe.kind == "truncated":
            return self._truncated(*_zero_interval(self._joint)), ()
        return self._joint, ()

    def _truncated(self, lower: float, upper: float) -> TruncatedFit:
        if grid := self.sample.grid_within(lower, upper):
            # A rounded value at an end stands for the cases up to half a step beyond it.
            first, last, step = grid
            lower = first - step / 2 if first - step < lower else lower
            upper = last + step / 2 if last + step > upper else upper
        return fit_truncated(self.sample, lower, upper)

    def _theoretical(self, recipe: NullRecipe, lindsey: Lindsey | None) -> NullFit:
        if recipe.p0 is not None:
            return FixedNull(Null.normal(0, 1, recipe.p0))
        if not self.trusted:
            return FixedNull(Null.normal(0, 1), np.nan)
        if lindsey is not None:
            return fit_central(self.sample, lindsey, recipe.levels, "theoretical")
        # A mixture's p0 cannot exceed 1, so a plain count must show when the peak is too high.
        n, inside = self.sample.n, self.sample.moments(-0.75, 0.75)[0]
        expected = n * (2 * ndtr(0.75) - 1)
        if inside > expected + 3 * math.sqrt(expected):
            return FixedNull(Null.normal(0, 1, inside / expected), 1 / inside - 1 / n)
        return self._given(Null.normal(0, 1))


def _zero_interval(fit: TwoGroupsFit) -> tuple[float, float]:
    """Where (4.8) nearly holds: 1.25 to 3 sds each way, as far as the fdr stays above 0.9."""
    null, u = fit.null, np.linspace(1.25, 3, 36)

    def end(side: int) -> float:
        z = null.unstandardize(side * u)
        log_odds = np.maximum.accumulate(fit.mixture.log_pdf(z) - null.log_pdf(z))
        return float(np.interp(math.log(null.p0 / 0.9), log_odds, z))

    return end(-1), end(1)


_NOT_NORMAL = Notice(
    NonNormalCenterWarning,
    "The centre of the histogram is not normal: it is flat, spiked, lopsided, coarsely rounded or "
    "has two peaks, so no null can be estimated from it. A wide stand-in is used, and only far "
    "outliers can be discoveries. Look at the histogram: groups of cases may need fitting "
    "separately, or the statistics may not be z-values. To trust N(0, 1) instead, pass "
    "null=TheoreticalNull().",
)


def _p0_notices(fit: NullFit) -> tuple[Notice, ...]:
    p0 = fit.null.p0_uncapped
    if p0 < 1.005 or math.log(p0) < 3 * math.sqrt(fit.covariance()[0, 0]):
        return ()
    message = (
        f"The estimate of p0 is {p0:.3g}, above 1 by more than noise, and is capped at 1. The null "
        "is too wide for the centre of the data, so the rates are too high. Try the default null."
    )
    return (Notice(NullProportionWarning, message),)


def _lindsey_notices(fit: Lindsey) -> tuple[Notice, ...]:
    statistic, freedom = fit.misfit()
    if not fit.is_sound:
        problem = "The Poisson regression has no finite solution, as outliers leave bins empty"
    elif misfits(statistic, freedom):
        problem = (
            f"The density with df={fit.basis.df} does not follow the histogram (chi-square "
            f"{statistic:.3g} on {freedom} degrees of freedom)"
        )
    else:
        return ()
    remedy = (
        'so rates from it are unreliable. Try a larger df, bins="auto", or the default density.'
    )
    return (Notice(MisfitWarning, f"{problem}, {remedy}"),)


def _mixture_notices(fit: TwoGroupsFit) -> tuple[Notice, ...]:
    if not fit.follows_center:
        message = (
            f"The null N({fit.null.delta:.3g}, {fit.null.sigma:.3g}^2) does not follow the centre "
            "of the histogram, so the rates are unreliable. Try the default null. If that warns "
            "too, no normal null fits: check the test behind the z, and trust only their ranking."
        )
        return (Notice(MisfitWarning, message),)
    if not fit.converged:
        message = (
            "The mixture fit did not converge, and its last step is used. Look at the histogram."
        )
        return (Notice(FallbackWarning, message),)
    return ()
