"""Power, now and in a larger study."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._core.diagnostics.power import power
from .._core.policy.models import RateModel
from .._core.types import Array
from ._base import BLUE, VERMILION, Display


def _say_no_signal(ax: Any) -> None:
    ax.text(
        0.5,
        0.5,
        "No nonnull cases are estimated,\nso power is undefined.",
        ha="center",
        va="center",
        transform=ax.transAxes,
    )


@dataclass(eq=False, repr=False)
class PowerDisplay(Display):
    """G1, the share of the nonnull cases that each fdr threshold finds (Figure 4).

    Parameters
    ----------
    t, share : ndarray
        Thresholds, and G1 at them (3.10).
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

    def _draw(self, ax: Any) -> None:
        ax.set(
            xlim=(0, 1),
            ylim=(0, 1.03),
            xlabel="fdr threshold",
            ylabel="share of nonnull cases found",
        )
        if np.isnan(self.efdr):
            _say_no_signal(ax)
            return
        found = np.interp(self.threshold, self.t, self.share)
        ax.plot(self.t, self.share, color=BLUE, label=f"G1 (Efdr = {self.efdr:.2f})")
        ax.plot(
            self.threshold,
            found,
            "o",
            color=VERMILION,
            label=f"{found:.0%} at fdr \N{LESS-THAN OR EQUAL TO} {self.threshold:g}",
        )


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

    def _draw(self, ax: Any) -> None:
        ax.set(
            xlabel="subjects, as a multiple of this study's",
            ylabel="Efdr: mean fdr of nonnull cases",
        )
        if np.isnan(self.by_scale).all():
            _say_no_signal(ax)
            return
        ax.plot(self.multiples, self.by_scale, color=BLUE, label="scaling z (3.17)")
        ax.plot(
            self.multiples,
            self.by_moments,
            "--",
            color=VERMILION,
            label="scaling the effects (3.16)",
        )
        ax.set_ylim(bottom=0)
