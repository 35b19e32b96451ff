"""The panels that locfdr's `plot` argument asks for."""

import numpy as np

from .._core.types import Array
from .._optional import require
from ..display import FDRDisplay, HistogramDisplay, PowerDisplay
from ._result import LocfdrResult


def draw(
    result: LocfdrResult, edges: Array, null_counts: Array, fdr: Array, plot: int, main: str
) -> None:
    pyplot = require("matplotlib.pyplot", "plot")
    mat, none = result.mat, (0.0, 0.0)
    x, nonnull, cutoffs = mat["x"], mat["p1f1"], (result.z_2[0], result.z_2[1])
    displays: list[HistogramDisplay | FDRDisplay | PowerDisplay] = [
        HistogramDisplay(
            edges, mat["counts"], x, mat["f"], null_counts, nonnull, "null", cutoffs, 0.2, none
        )
    ]
    if plot in (2, 4):
        one_sided = np.minimum(mat[2], mat[3])  # the names of these columns depend on nulltype
        displays.append(FDRDisplay(x, fdr, one_sided, None, None, 0.2, none, edges, nonnull))
    if plot in (3, 4):
        efdr = np.average(fdr, weights=nonnull) if nonnull.any() else np.nan
        displays.append(PowerDisplay(np.arange(1, 100) / 100, result.cdf1, efdr, 0.2))
    size = (5.5 * len(displays), 4)
    axes = pyplot.subplots(1, len(displays), figsize=size, squeeze=False, layout="constrained")[1][
        0
    ]
    for display, ax in zip(displays, axes, strict=True):
        display.plot(ax)
    axes[0].set_title(main)
