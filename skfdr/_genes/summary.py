"""What a study compared and adjusted for, in words."""

import numpy as np

from .._linear.design import Variable
from .._linear.model import Adjustment

Rows = list[tuple[str, str]]


def describe_study(adjustment: Adjustment, sought_factors: bool) -> Rows:
    rows = [("Design", _comparison(adjustment.design.target))]
    if adjustment.counts is not None:
        sizes = adjustment.counts.size_factors
        rows.append(
            (
                "Counts",
                f"normalised for depth and composition (the deepest sample has "
                f"{sizes.max() / sizes.min():.1f} times the shallowest); effects are log2 fold "
                "changes",
            )
        )
    parts = [_covariate(covariate) for covariate in adjustment.design.covariates]
    if adjustment.factors is not None:
        spectrum = adjustment.factors.spectrum
        count, share = len(spectrum.strengths), 1 - 1 / spectrum.mean_variance()
        parts.append(
            f"{count} hidden factor{'s' * (count > 1)}, behind {share:.0%} of a typical gene's "
            "unexplained variation"
        )
    text = "; ".join(parts) or "nothing"
    if sought_factors and adjustment.factors is None:
        text += "; no hidden factors were found"
    return [*rows, ("Adjusted for", text)]


def describe_list(z: np.ndarray, listed: np.ndarray, target: Variable, threshold: float) -> Rows:
    untested = np.count_nonzero(np.isnan(z))
    genes = f"{len(z) - untested:,} tested"
    if untested:
        genes += f"; {untested:,} more are constant or have too few values"
    found = f"{listed.sum():,} genes at local fdr <= {threshold:g}"
    up, down = (np.count_nonzero(listed & side) for side in (z > 0, z < 0))
    if listed.any() and target.levels is None:
        found += f": {up:,} rise and {down:,} fall with {target.name}"
    elif listed.any() and target.levels is not None and len(target.levels) == 2:
        found += f": {up:,} higher and {down:,} lower in {_level(target, 1)}"
    return [("Genes", genes), ("Found", found)]


def _comparison(target: Variable) -> str:
    if target.levels is None:
        return (
            f"{len(target.values)} samples along {target.name}, as a number from "
            f"{target.values.min():g} to {target.values.max():g}; effects are per unit"
        )
    groups = [
        f"{_level(target, position)} ({size} sample{'s' * (size > 1)})"
        for position, size in enumerate(np.bincount(target.values).tolist())
    ]
    if len(groups) == 2:
        return f"{groups[1]} against {groups[0]}"
    return f"{', '.join(groups)}; an effect is the largest difference between two groups"


def _level(target: Variable, position: int) -> str:
    label = (target.levels or ())[position]
    return label if isinstance(label, str) else f"group {label}"


def _covariate(covariate: Variable) -> str:
    kind = "as a number" if covariate.levels is None else f"{len(covariate.levels)} levels"
    return f"{covariate.name} ({kind})"
