"""What the displays share: their protocol, colours and view of the z axis."""

from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._core.policy.models import RateModel
from .._core.types import Array
from .._estimators import LocalFDR
from .._optional import require

# Okabe and Ito's palette. Lines also differ in their dashes.
BLUE, ORANGE, VERMILION, GREY = "#0072B2", "#E69F00", "#D55E00", "#CCCCCC"
LEGEND = {"fontsize": "small", "framealpha": 0.85, "edgecolor": "none"}

Self = TypeVar("Self", bound="Display")


@dataclass(eq=False, repr=False)
class Display:
    """Holds arrays, and after `plot` also `ax_`, `figure_` and the labelled `artists_`."""

    _has_z_axis: ClassVar[bool] = True

    @classmethod
    def from_estimator(
        cls: type[Self],
        estimator: Any,
        X: ArrayLike | None = None,
        *,
        column: int | str | None = None,
        ax: Any = None,
        **options: Any,
    ) -> Self:
        """Draw a fitted estimator, which remembers enough of its data.

        Parameters
        ----------
        estimator : LocalFDR, LocalFDRCV, or a Pipeline or search that ends in one
            The fitted estimator.
        X : array-like of shape (n_cases,), default=None
            z-values to mark along the z axis, in a plot that has one.
        column : int or str, default=None
            Which column to draw, if several were fitted.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        **options : dict
            The options that the class lists.

        Returns
        -------
        display
            The drawn display.
        """
        require("matplotlib", "plot")
        model = _local_fdr(estimator)
        display = cls._from_fit(_column_fit(model, column), model.threshold, **options).plot(ax)
        if X is not None and cls._has_z_axis:
            axes = np.ravel(display.ax_)[0]
            marks = np.unique(np.round(np.asarray(X, dtype=float), 3))
            axes.plot(
                marks,
                np.zeros(len(marks)),
                "|k",
                alpha=0.3,
                scalex=False,
                scaley=False,
                transform=axes.get_xaxis_transform(),
            )
        return display

    def plot(self: Self, ax: Any = None) -> Self:
        """Draw the stored arrays.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.

        Returns
        -------
        display
            Itself, with `ax_`, `figure_` and `artists_`, a dict by legend label.
        """
        self.ax_ = self._new_axes() if ax is None else ax
        self._draw(self.ax_)
        self.artists_: dict[str, Any] = {}
        for axes in np.ravel(self.ax_):
            self.figure_ = axes.figure
            handles, labels = axes.get_legend_handles_labels()
            self.artists_.update(zip(labels, handles, strict=True))
            if handles:
                axes.legend(**LEGEND)
        return self

    def _new_axes(self) -> Any:
        return require("matplotlib.pyplot", "plot").subplots(layout="constrained")[1]

    @classmethod
    def _from_fit(cls: type[Self], fit: RateModel, threshold: float) -> Self:
        raise NotImplementedError

    def _draw(self, ax: Any) -> None:
        raise NotImplementedError


def _local_fdr(estimator: Any) -> LocalFDR:
    if hasattr(estimator, "steps"):
        return _local_fdr(estimator[-1])
    for name in ("best_estimator_", "estimator_"):
        if hasattr(estimator, name):
            return _local_fdr(getattr(estimator, name))
    if not isinstance(estimator, LocalFDR):
        raise ValueError(f"A display needs a fitted LocalFDR, not {estimator!r}.")
    return estimator


def _column_fit(model: LocalFDR, column: int | str | None) -> RateModel:
    fits = model._fitted.fits
    if column is None and len(fits) == 1:
        return fits[0]
    names = list(getattr(model, "feature_names_in_", ()))
    if column in names:
        return fits[names.index(column)]
    if isinstance(column, int | np.integer) and 0 <= column < len(fits):
        return fits[column]
    raise ValueError(f"column must be one of {names or list(range(len(fits)))}, not {column!r}.")


def view(fit: RateModel) -> Array:
    """The ends of the z axis: the data within 8 null sds, so that outliers leave it readable."""
    u = fit.null.standardize(fit.sample.points)
    near = u[np.abs(u) < 8]
    if not len(near):  # a null that misses the data altogether
        return fit.sample.finite.quantile([0, 1])
    ends = fit.null.unstandardize(np.array([min(near[0] - 0.3, -4.5), max(near[-1] + 0.3, 4.5)]))
    return np.clip(ends, *fit.density.support)


def z_label(beyond: tuple[float, float]) -> str:
    """An axis label that owns up to the cases out of view."""
    sides = [
        f"{count:,.0f} further {side}"
        for count, side in zip(beyond, ("left", "right"), strict=True)
        if count >= 0.5
    ]
    return f"z  (not shown: {', '.join(sides)})" if sides else "z"


def cases_beyond(fit: RateModel, ends: Array) -> tuple[float, float]:
    return float(fit.sample.rank(ends[0])), fit.sample.n - float(fit.sample.rank(ends[-1], "right"))


def default_z(fit: RateModel, threshold: float) -> float:
    """Where decisions are made: the cutoff on the side with more discoveries."""
    left, right = fit.discoveries(threshold)
    cutoff = fit.cutoffs(threshold)[int(right >= left)]
    return cutoff if np.isfinite(cutoff) else fit.null.delta + 3 * fit.null.sigma
