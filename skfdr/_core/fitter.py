"""One column from sample to fit: screen it, estimate, build the rate, and check the result."""

from dataclasses import replace

from ..exceptions import SmallSampleWarning
from .doubts import doubts_about_null
from .estimation import Estimation
from .fit import Curve, Fit
from .local import LocalCurve
from .recipe import Recipe
from .sample import Sample
from .screening import find_piles, infinite_pile, suspect_input, unsigned_input
from .tail import EmpiricalTail, FittedTail
from .types import Notice

LEAST_CASES = 200  # section 2: "at least in the hundreds"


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
        notices += [*fit.notices, *doubts_about_null(fit)]
        if recipe.rate in ("empirical", "fitted") and recipe.tail != "right":
            notices += unsigned_input(self._raw)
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
    theoretical = recipe.null is not None and recipe.null.kind == "theoretical"
    assumed = "N(0, 1)" if theoretical else "a wide stand-in null"
    message = (
        f"Only {sample.finite.n:.4g} cases, where at least {LEAST_CASES} are needed to estimate "
        f"from. The fit is a conservative one with {assumed}, and its power figures mean little. "
        "For a short list, Benjamini-Hochberg's adjusted p-values are the better tool."
    )
    return [Notice(SmallSampleWarning, message)]
