"""The report's pictures."""

from collections.abc import Iterator
from typing import Any, cast

from skfdr import Power
from skfdr._optional import require
from skfdr.cli._analysing.analysis import Fit, collecting


def plots(fit: Fit) -> Iterator[tuple[str, Any]]:
    """A caption and a matplotlib figure for each picture of a fitted group."""
    from skfdr import display  # Late, so that a run with no report does not wait for it.

    model: Any = fit.model
    with collecting():  # The page has said so already.
        has_signal = cast(Power, model.power()).has_signal
    drawn: Any = display.HistogramDisplay.from_estimator(model, ax=_axes())
    yield "The z-values. The null should follow the central peak.", drawn.figure_

    if fit.along is None:
        drawn = display.FDRDisplay.from_estimator(model, ax=_axes(), tail_fdr="pooled")
        yield "The chance of a false lead at each z-value: local_fdr, and tail_fdr.", drawn.figure_
    elif not any(fit.covariates.values()):  # tail_fdr is then not the curve that would be drawn.
        drawn = display.FDRDisplay.from_estimator(model, ax=_axes(), tail_fdr=None)
        yield "The chance of a false lead at each z-value: local_fdr.", drawn.figure_
    for position, (name, is_used) in enumerate(fit.covariates.items(), 1):
        if is_used:
            drawn = display.CutoffDisplay.from_estimator(fit.along, column=position, ax=_axes())
            yield f"The z-value that a discovery needs, along {name}.", drawn.figure_

    drawn = display.NullQQDisplay.from_estimator(model, ax=_axes())
    yield "Null rows lie on the line, and real effects bend away from it.", drawn.figure_
    if has_signal:
        drawn = display.PowerDisplay.from_estimator(model, ax=_axes())
        without = " with no covariate" * any(fit.covariates.values())
        yield f"The share of real effects that each threshold finds{without}.", drawn.figure_


def _axes() -> Any:
    figure = require("matplotlib.figure", "cli").Figure(figsize=(5.6, 4), layout="constrained")
    return figure.subplots()
