"""locfdr's conventions for curves over the bins."""

import numpy as np

from .._core.types import Array


def fdr_curve(x: Array, null_counts: Array, f: Array, mode: float) -> Array:
    """min(1, p0 f0 / f), and 1 throughout the span that holds every 1 and the mode."""
    fdr = np.minimum(null_counts / f, 1)
    ones = np.append(x[fdr == 1], mode)
    fdr[(x >= ones.min()) & (x <= ones.max())] = 1
    return fdr


def expected_fdr(x: Array, fdr: Array, counts: Array, mode: float) -> list[float]:
    """Efdr (3.8) overall, left and right."""
    nonnull = (1 - fdr) * counts
    return [
        float(np.average(fdr[side], weights=nonnull[side])) if nonnull[side].any() else 1.0
        for side in (np.ones(len(x), dtype=bool), x <= mode, x >= mode)
    ]


def nonnull_cdf(fdr: Array, nonnull: Array) -> Array:
    """(3.10)"""
    held = (fdr <= np.arange(1, 100)[:, None] / 100) @ nonnull
    return held / held[-1] if held[-1] else np.full(99, np.nan)


def projected_efdr(x: Array, null_counts: Array, nonnull: Array, c: float) -> float:
    """(3.17)"""
    moved = np.interp(x, np.sqrt(c) * x, nonnull)
    if not moved.any():
        return np.nan
    moved *= nonnull.sum() / moved.sum()
    kept = moved > 0
    return float(np.average(null_counts[kept] / (null_counts + moved)[kept], weights=moved[kept]))


def crossings(x: Array, fdr: Array) -> Array:
    """Where the curve, read as z against fdr on each side of its peak, is 0.2."""
    peak = int(np.argmax(fdr))

    def crossing(x: Array, fdr: Array) -> float:
        if not fdr[0] < 0.2 <= fdr[-1]:
            return np.nan
        order = np.argsort(fdr, kind="stable")
        return float(np.interp(0.2, fdr[order], x[order]))

    return np.array(
        [crossing(x[: peak + 1], fdr[: peak + 1]), crossing(x[peak:][::-1], fdr[peak:][::-1])]
    )
