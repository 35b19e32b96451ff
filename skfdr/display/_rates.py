"""The local and the tail-area rate, side by side."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from .._core.diagnostics import standard_errors
from .._core.diagnostics.resampling import bootstrap
from .._core.policy.models import RateModel
from .._core.rate.tail import FittedTail
from .._core.types import Array
from ._base import BLUE, VERMILION, Display, cases_beyond, default_z, view, z_label


@dataclass(eq=False, repr=False)
class FDRDisplay(Display):
    """The local fdr with a confidence band, and the tail-area Fdr (Figure 2).

    `from_estimator` takes the option ``level=0.95``; None leaves the band out.

    Parameters
    ----------
    z, fdr, tail_fdr : ndarray
        A grid, and on it the local rate and the tail-area rate (2.7) of the nearer tail.
    band : ndarray of shape (n_points, 2) or None
        The pointwise interval of the local rate.
    level : float or None
        Its confidence level.
    threshold : float
        The fdr of a discovery.
    beyond : pair of float
        The number of cases out of view, left and right.

    Examples
    --------
    >>> from skfdr import LocalFDR, datasets, display
    >>> model = LocalFDR().fit(datasets.make_two_groups(random_state=0).z)
    >>> display.FDRDisplay.from_estimator(model, level=0.9).band.shape
    (400, 2)
    """

    z: Array
    fdr: Array
    tail_fdr: Array
    band: Array | None
    level: float | None
    threshold: float
    beyond: tuple[float, float]

    @classmethod
    def _from_fit(
        cls, fit: RateModel, threshold: float, level: float | None = 0.95
    ) -> "FDRDisplay":
        lower, upper = view(fit)
        z, band = np.linspace(lower, upper, 400), None
        if level is not None:
            if not 0 < level < 1:
                raise ValueError(f"level must be between 0 and 1, or None, not {level!r}.")
            band = standard_errors.confidence_interval(
                fit, z, level, lambda f: bootstrap(f, 200, np.random.default_rng(0))
            )
        tails = ("left", "right") if fit.tail == "two-sided" else (fit.tail,)
        tail_fdr = np.min(
            [FittedTail(fit.null, tail, fit.density).rate(z) for tail in tails], axis=0
        )
        return cls(z, fit.curve.rate(z), tail_fdr, band, level, threshold, cases_beyond(fit, z))

    def _draw(self, ax: Any) -> None:
        ax.plot(self.z, self.fdr, color=BLUE, label="local fdr")
        if self.band is not None:
            ax.fill_between(
                self.z,
                *self.band.T,
                color=BLUE,
                alpha=0.2,
                linewidth=0,
                label=f"{self.level:.0%} interval",
            )
        ax.plot(self.z, self.tail_fdr, "--", color="black", label="tail-area Fdr")
        ax.axhline(
            self.threshold, linestyle=":", color=VERMILION, label=f"fdr = {self.threshold:g}"
        )
        ax.set(
            xlim=self.z[[0, -1]],
            ylim=(0, 1.03),
            xlabel=z_label(self.beyond),
            ylabel="false discovery rate",
        )


@dataclass(eq=False, repr=False)
class TangentSecantDisplay(Display):
    """Null tail area against total: fdr is the slope of the tangent, Fdr of the secant (Figure 3).

    `from_estimator` takes the option `z`, the point to mark; by default a cutoff.

    Parameters
    ----------
    mixture_tail, null_tail : ndarray
        F and p0 F0 in the tail that `z` lies in.
    z : float
        The marked point.
    point : pair of float
        F and p0 F0 there.
    fdr : float
        The local rate there.

    Examples
    --------
    >>> from skfdr import LocalFDR, datasets, display
    >>> model = LocalFDR().fit(datasets.make_two_groups(random_state=0).z)
    >>> round(display.TangentSecantDisplay.from_estimator(model).fdr, 2)
    0.2
    """

    mixture_tail: Array
    null_tail: Array
    z: float
    point: tuple[float, float]
    fdr: float

    _has_z_axis: ClassVar[bool] = False

    @classmethod
    def _from_fit(
        cls, fit: RateModel, threshold: float, z: float | None = None
    ) -> "TangentSecantDisplay":
        z = default_z(fit, threshold) if z is None else z
        null, right = fit.null, z >= fit.null.delta
        tail = "right" if right else "left"
        grid = z + (1 if right else -1) * null.sigma * np.append(0, np.linspace(-0.6, 6, 300))
        total = np.exp(fit.density.log_tail(grid, right))
        nulls = null.p0 * np.exp(null.log_p_value(null.extremity(grid, tail), tail))
        fdr = float(np.exp(fit.curve.log_ratio(grid[:1]))[0])
        return cls(np.append(total[1:], 0), np.append(nulls[1:], 0), z, (total[0], nulls[0]), fdr)

    def _draw(self, ax: Any) -> None:
        (x, y), reach = self.point, self.mixture_tail[0]
        ends = np.array([0, reach])
        ax.plot(
            self.mixture_tail, self.null_tail, color="black", label="as z moves in from the tail"
        )
        ax.plot(
            ends,
            y + self.fdr * (ends - x),
            "--",
            color=BLUE,
            label=f"tangent: fdr = {self.fdr:.2f}",
        )
        ax.plot(ends, y / x * ends, ":", color=VERMILION, label=f"secant: Fdr = {y / x:.2f}")
        ax.plot(x, y, "o", color="black", label=f"z = {self.z:.2f}")
        ax.set(
            xlim=(0, reach),
            ylim=(0, self.null_tail[0]),
            xlabel="share of all cases beyond z, F",
            ylabel="share that is null, p0 F0",
        )
