"""One column from sample to fitted model: screen it, estimate, and build the rate."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..exceptions import SmallSampleWarning, ZeroAssumptionWarning
from .density import Density, Histogram
from .estimation import Estimation, NullFit
from .local import LocalCurve
from .mixture import Mixture
from .normal import Null
from .recipe import Recipe
from .sample import Sample
from .screening import Pile, find_piles, infinite_pile, suspect_input
from .tail import EmpiricalTail, FittedTail
from .two_groups import complete_null, fit_given_null
from .types import Array, Cached, Notice

Curve = LocalCurve | EmpiricalTail | FittedTail

LEAST_CASES = 200  # section 2: "at least in the hundreds"


@dataclass(frozen=True)
class Fit(Cached):
    """`sample` is bounded, and lacks the piles that were set aside."""

    recipe: Recipe
    sample: Sample
    trusted: bool
    _density: Density | None
    _null_fit: NullFit | None
    _curve: Curve | None
    notices: tuple[Notice, ...]
    placeholders: tuple[Pile, ...] = ()

    @property
    def density(self) -> Density:
        assert self._density is not None
        return self._density

    @property
    def null_fit(self) -> NullFit:
        assert self._null_fit is not None
        return self._null_fit

    @property
    def curve(self) -> Curve:
        assert self._curve is not None
        return self._curve

    @cached_property
    def null(self) -> Null:
        return self.null_fit.null

    @cached_property
    def histogram(self) -> Histogram:
        return self.density.histogram(self.sample)

    @cached_property
    def mixture(self) -> Mixture:
        """A density of null noise plus effects. The slopes of Lindsey's go wild at its ends."""
        if isinstance(self.density, Mixture):
            return self.density
        return fit_given_null(self.sample, self.null).mixture

    @cached_property
    def _completed_null(self) -> tuple[Mixture, float]:
        return complete_null(self.sample, self.null)

    def null_covariance(self) -> Array:
        """Of (p0, delta, sigma)."""
        covariance = self.null_fit.covariance()
        unknown = np.isnan(np.diag(covariance)[:3])
        jacobian = np.array([[self.null.p0_uncapped, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0.5, 0.5]])
        known = jacobian @ np.nan_to_num(covariance) @ jacobian.T
        return np.where(unknown & unknown[:, None], np.nan, known)

    def log_density(self, z: Array) -> Array:
        return self.density.log_pdf(z) - self.density.log_total

    def log_completed_null(self, z: Array) -> Array:
        mixture, log_total = self._completed_null
        return mixture.log_pdf(z) - log_total

    def score_terms(self) -> dict[Hashable, Callable[[Array], Array]]:
        """The log densities whose mean is the score, each under a key for what it depends on."""
        terms: dict[Hashable, Callable[[Array], Array]] = {}
        if self._density is not None:
            terms[id(self._density)] = self.log_density
        if self._null_fit is not None:
            terms[id(self.sample), self.null] = self.log_completed_null
        return terms

    def is_placeholder(self, z: Array) -> Array:
        found = np.zeros(len(z), dtype=bool)
        for pile in self.placeholders:
            found |= (z >= pile.low) & (z <= pile.high)
        return found

    def rate(self, z: Array) -> Array:
        rate = self.curve.rate(z)
        if self.placeholders:
            rate[self.is_placeholder(z)] = 1
        return rate

    def discoveries(self, threshold: float) -> tuple[float, float]:
        """How many of the fitted cases have a rate of at most `threshold`, left and right."""
        z = self.sample.points
        found = self.sample.weight * (self.curve.rate(z) <= threshold)
        return float(found[z < self.null.delta].sum()), float(found[z >= self.null.delta].sum())

    def cutoffs(self, threshold: float) -> tuple[float, float]:
        """Going out from the null's centre, where the rate first falls to `threshold`."""

        def first(side: int) -> float:
            lower, upper = 0.0, 40.0
            for _ in range(4):
                u = np.linspace(lower, upper, 1025)
                found = np.flatnonzero(
                    self.curve.rate(self.null.unstandardize(side * u)) <= threshold
                )
                if not len(found):
                    return side * np.inf
                lower, upper = u[max(found[0] - 1, 0)], u[found[0]]
            return float(self.null.unstandardize(np.float64(side * upper)))  # type: ignore[arg-type]

        return first(-1), first(1)


class Fitter:
    """Fits any number of recipes to one sample, and shares the work among them."""

    def __init__(self, sample: Sample) -> None:
        self._raw = sample
        self._piles, self._cleaned = find_piles(sample)
        self._estimations: dict[tuple[bool, bool], Estimation] = {}

    def fit(self, recipe: Recipe) -> Fit:
        removed = not recipe.explicit
        sample = self._cleaned if removed else self._raw
        notices = [pile.notice(self._raw.n, removed) for pile in self._piles] + infinite_pile(
            sample
        )
        trusted = sample.finite.n >= LEAST_CASES
        if not trusted:
            notices += _too_few(sample, recipe)
        if recipe.null is not None and (suspect := suspect_input(sample)):
            notices.append(suspect)
            trusted = trusted and recipe.explicit
        estimation = self._estimations.setdefault(
            (sample is self._raw, trusted), Estimation(sample, trusted)
        )
        fit = assemble(estimation, recipe)
        notices += [*fit.notices, *_zero_assumption(fit)]
        placeholders = tuple(pile for pile in self._piles if removed and pile.role == "placeholder")
        return replace(fit, notices=tuple(notices), placeholders=placeholders)


def assemble(estimation: Estimation, recipe: Recipe) -> Fit:
    """The fit to a sample that needs no screening."""
    estimate, sample = estimation.estimate(recipe), estimation.sample
    curve: Curve | None = None
    if estimate.null_fit is not None and estimate.density is not None:
        null = estimate.null_fit.null
        if recipe.rate == "local":
            curve = LocalCurve(null, estimate.density, recipe.tail)
        elif recipe.rate == "fitted":
            curve = FittedTail(null, recipe.tail, estimate.density)
        else:
            curve = EmpiricalTail.fit(sample, null, recipe.tail)
    return Fit(
        recipe,
        estimation.bounded,
        estimation.trusted,
        estimate.density,
        estimate.null_fit,
        curve,
        estimate.notices,
    )


def _too_few(sample: Sample, recipe: Recipe) -> list[Notice]:
    given = recipe.null is not None and recipe.null.p0 is not None
    if given and (recipe.density is None or recipe.rate == "empirical"):
        return []  # nothing is estimated
    message = (
        f"Only {sample.finite.n:.4g} cases (counted by sample_weight, if given): at least "
        f"{LEAST_CASES} are needed. A conservative stand-in is used, with a wide null and p0 = 1 "
        "unless they were given. For a short list use Benjamini-Hochberg: "
        "TailFDR(null=TheoreticalNull(p0=1))."
    )
    return [Notice(SmallSampleWarning, message)]


def _zero_assumption(fit: Fit) -> list[Notice]:
    """An empirical null that explains away a large share of what N(0, 1) would call signal."""
    recipe, sample = fit.recipe, fit.sample
    if recipe.null is None or recipe.null.kind == "theoretical" or not fit.trusted:
        return []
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
