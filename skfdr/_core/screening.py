"""Checks on a sample before anything is fitted to it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..exceptions import PileWarning, SuspectInputWarning
from .sample import Sample
from .types import Array, Notice

PILE_SHARE, PILE_CASES = 0.01, 10
FAR = 4.0  # robust sds
UNSIGNED_FLOOR = -3.0  # where ZValues cuts off unsigned statistics


@dataclass(frozen=True)
class Pile:
    """Far more cases at one value than at its neighbours."""

    low: float
    high: float
    excess: float
    role: str  # "central"; "placeholder", given rate 1; or "ceiling", real signal cut off

    def notice(self, n: float, removed: bool) -> Notice:
        if self.role == "ceiling":
            outcome = "They continue a long tail, so they are taken for signal at a clipped value."
        elif not removed:
            outcome = (
                "Explicit settings fit them as they are, which distorts the result. Set them to "
                "NaN, or use the defaults, which set such a pile aside."
            )
        else:
            outcome = "They look like untested cases or p = 1, and are set aside for the fit."
            if self.role == "placeholder":
                outcome += " Their rate is 1. If they are real signal, pass the unclipped values."
        return Notice(
            PileWarning,
            f"A pile of {self.excess:,.0f} cases ({self.excess / n:.0%}) sits at the one value "
            f"z = {self.low:.4g}. {outcome}",
        )


def _least_pile(sample: Sample) -> float:
    return max(PILE_SHARE * sample.n, PILE_CASES)


def find_piles(sample: Sample) -> tuple[list[Pile], Sample]:
    """The piles, and the sample with each but a ceiling cut down to the level around it."""
    least = _least_pile(sample)
    if sample.weight.max() < least:
        return [], sample

    def level_under(cell: int, neighbours: Array) -> float | None:
        # The third highest, so that two piles side by side do not hide each other.
        level = np.sort(neighbours)[-3] if len(neighbours) > 3 else np.inf
        return (
            level if sample.weight[cell] - level >= max(least, level + 5 * np.sqrt(level)) else None
        )

    heavy = np.flatnonzero((sample.weight >= least) & np.isfinite(sample.low)).tolist()
    levels = {cell: level_under(cell, sample.weight[max(cell - 4, 0) : cell + 5]) for cell in heavy}
    cells = [cell for cell in heavy if levels[cell] is not None]
    if len(cells) > 3:  # a discrete statistic has many ties: a pile must stand out even from them
        levels = {cell: level_under(cell, sample.weight[cells]) for cell in cells}
        cells = [cell for cell in cells if levels[cell] is not None]
    if not cells:
        return [], sample
    weight = sample.weight.copy()
    weight[cells] = [levels[cell] for cell in cells]
    weight[cells] *= weight[cells] > 1  # among untied cases, none is expected at exactly that value
    cleaned = sample.reweighted(weight)
    center, scale = cleaned.center_and_scale
    offset, piles = (sample.points - center) / scale, []
    for cell in cells:
        excess, distance = float(sample.weight[cell] - weight[cell]), abs(offset[cell])
        role = "central" if distance < 2 else "placeholder"
        start = min(distance - 1, FAR)
        leading_up = weight[np.sign(offset[cell]) * offset > start].sum() - cleaned.n * ndtr(-start)
        if distance > 3 and leading_up >= excess / 4:
            role, weight[cell] = "ceiling", sample.weight[cell]
        piles.append(Pile(float(sample.low[cell]), float(sample.high[cell]), excess, role))
    return piles, sample.reweighted(weight)


def infinite_pile(sample: Sample) -> list[Notice]:
    count = sample.n - sample.finite.n
    if count < _least_pile(sample):
        return []
    message = (
        f"A pile of {count:,.0f} cases ({count / sample.n:.0%}) has infinite z, and so rate 0. "
        "That is right for p = 0. If they come from p = 1 or from untested cases, set them to NaN."
    )
    return [Notice(PileWarning, message)]


def suspect_input(sample: Sample) -> Notice | None:
    """Signs that the values are not the z of all the cases."""
    finite = sample.finite
    if finite.n < 20:  # any pattern could be chance
        return None
    least, greatest = finite.low[0], finite.high[-1]
    center, scale = sample.center_and_scale
    gap = np.abs(finite.low[max(finite.low.searchsorted(0) - 1, 0) :][:2]).min()
    if least >= 0 and greatest <= 1:
        problem = (
            "Every value lies between 0 and 1: these look like p-values, not z-values. "
            "Convert them with ZValues."
        )
    elif gap > 1.2 and _starts_abruptly(finite, gap):
        problem = (
            f"No abs(z) is below {gap:.3g}: the list looks filtered to the significant rows. "
            "False discovery rates need every case that was tested, so pass the whole table."
        )
    elif 0 <= least < 0.1 * scale and center < 2 * scale:
        problem = (
            "No value is negative: these look like absolute z-values, or another unsigned "
            "statistic. Restore the signs, or convert their p-values with ZValues."
        )
    else:
        return None
    return Notice(SuspectInputWarning, problem)


def _starts_abruptly(sample: Sample, gap: float) -> bool:
    """A cut leaves many abs(z) just above the least, where a shifted normal has a thin tail."""
    size = Sample.exact(np.abs(sample.points), sample.weight)
    tenth, median = size.quantile([0.1, 0.5])
    return bool(tenth - gap < 0.25 * (median - gap))


def unsigned_input(sample: Sample) -> list[Notice]:
    floored = sample.low[0] == UNSIGNED_FLOOR and sample.grid_within(UNSIGNED_FLOOR, 0) is None
    message = (
        f"The least z is exactly {UNSIGNED_FLOOR:g}, as ZValues leaves unsigned statistics. Their "
        'left tail is p near 1, which must not be a discovery: pass tail="right".'
    )
    return [Notice(SuspectInputWarning, message)] if floored else []
