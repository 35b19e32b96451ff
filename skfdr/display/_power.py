"""Power, now and in a larger study."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._core.diagnostics.power import power
from .._core.policy.models import RateModel
from .._core.types import Array
from .._estimators.power import power_of
from ._base import Display
from ._pen import Pen

_NO_SIGNAL = "No nonnull cases are estimated,\nso power is undefined."
_MULTIPLE = "samples, as a multiple of this study's"


@dataclass(eq=False, repr=False)
class PowerDisplay(Display):
    """The share of the nonnull cases that each fdr threshold finds (Figure 4).

    Parameters
    ----------
    t, share : ndarray
        Thresholds, and the share at each (3.10).
    efdr : float
        The mean fdr of the nonnull cases; NaN if there is no signal.
    threshold : float
        The threshold to mark.

    Examples
    --------
    >>> from skfdr import LocalFDR, datasets, display
    >>> model = LocalFDR().fit(datasets.make_two_groups(random_state=0).z)
    >>> display.PowerDisplay.from_estimator(model).efdr == model.power().efdr
    True
    """

    t: Array
    share: Array
    efdr: float
    threshold: float

    _has_z_axis: ClassVar[bool] = False

    @classmethod
    def _from_fit(cls, fit: RateModel, threshold: float) -> "PowerDisplay":
        result, t = power(fit), np.union1d(np.linspace(0, 1, 501), threshold)
        return cls(t, np.asarray(result.cdf(t)), result.efdr, threshold)

    def _draw(self, pen: Pen) -> None:
        pen.frame("fdr threshold", "share of nonnull cases found", x=(0, 1), y=(0, 1.03))
        if np.isnan(self.efdr):
            pen.say(_NO_SIGNAL)
            return
        found = np.interp(self.threshold, self.t, self.share)
        pen.curve(self.t, self.share, f"mean nonnull fdr {self.efdr:.2f}")
        label = f"{found:.0%} found at fdr \N{LESS-THAN OR EQUAL TO} {self.threshold:g}"
        pen.add("plot", self.threshold, found, "o", label=label)


@dataclass(eq=False, repr=False)
class ProjectionDisplay(Display):
    """The Efdr that a larger study would have (Table 2).

    `from_estimator` takes the option `multiples`; by default 1 to 4.

    Parameters
    ----------
    multiples, by_scale, by_moments : ndarray
        Multiples of the number of subjects, and Efdr at them by (3.17) and by (3.16).

    Examples
    --------
    >>> from skfdr import LocalFDR, datasets, display
    >>> model = LocalFDR().fit(datasets.make_two_groups(random_state=0).z)
    >>> display.ProjectionDisplay.from_estimator(model, multiples=[1, 2, 3]).by_scale.shape
    (3,)
    """

    multiples: Array
    by_scale: Array
    by_moments: Array

    _has_z_axis: ClassVar[bool] = False

    @classmethod
    def _from_fit(
        cls, fit: RateModel, threshold: float, multiples: ArrayLike | None = None
    ) -> "ProjectionDisplay":
        result, c = power(fit), np.linspace(1, 4, 31) if multiples is None else np.ravel(multiples)
        return cls(c, np.asarray(result.project(c)), np.asarray(result.project(c, "moments")))

    def _draw(self, pen: Pen) -> None:
        labels = _MULTIPLE, "mean fdr of the nonnull cases"
        if np.isnan(self.by_scale).all():
            pen.frame(*labels)
            pen.say(_NO_SIGNAL)
            return
        pen.curve(self.multiples, self.by_scale, "if z grows, noise and all")
        pen.add("plot", self.multiples, self.by_moments, "--", label="if only the effects grow")
        pen.frame(*labels, y=(0, 1.1 * max(self.by_scale.max(), self.by_moments.max())))


@dataclass(eq=False, repr=False)
class SampleSizeDisplay(Display):
    """The share of the real genes that a larger study would list, with its 90% range.

    `from_estimator` takes the option `multiples`, by default 1 to 8, and the `n_per_group` and `df`
    of :meth:`skfdr.Power.with_design`. With `n_per_group`, the axis counts samples.

    Parameters
    ----------
    multiples, share, low, high : ndarray
        Multiples of the number of samples, and at each the share listed and the ends of its range.
    threshold : float
        The fdr of a discovery.
    n_per_group : float or None, default=None
        The present number of samples in each group.

    Examples
    --------
    >>> from skfdr import LocalFDR, datasets, display
    >>> model = LocalFDR().fit(datasets.make_two_groups(random_state=0).z)
    >>> display.SampleSizeDisplay.from_estimator(model, n_per_group=20).ax_.get_xlabel()
    'samples in each group'
    """

    multiples: Array
    share: Array
    low: Array
    high: Array
    threshold: float
    n_per_group: float | None = None

    _has_z_axis: ClassVar[bool] = False

    @classmethod
    def _from_fit(
        cls,
        fit: RateModel,
        threshold: float,
        multiples: ArrayLike | None = None,
        n_per_group: float | None = None,
        df: float | None = None,
    ) -> "SampleSizeDisplay":
        result = power_of(fit, threshold)
        if n_per_group is not None:
            result = result.with_design(n_per_group, df)
        elif df is not None:
            raise ValueError("df needs n_per_group, the number of samples in each group.")
        c = np.geomspace(1, 8, 25) if multiples is None else np.ravel(multiples)
        share, low, high = np.array([result.share_found(c), *result.share_range(c)])
        return cls(c, share, low, high, threshold, n_per_group)

    def _draw(self, pen: Pen) -> None:
        x = self.multiples * (self.n_per_group or 1)
        xlabel = _MULTIPLE if self.n_per_group is None else "samples in each group"
        pen.frame(xlabel, "share of nonnull cases found", x=(0, x.max()), y=(0, 1.03))
        if np.isnan(self.share).all():
            pen.say(_NO_SIGNAL)
            return
        pen.curve(x, self.share, f"found at fdr \N{LESS-THAN OR EQUAL TO} {self.threshold:g}")
        pen.add("fill_between", x, self.low, self.high, label="90% range", alpha=0.2, linewidth=0)
