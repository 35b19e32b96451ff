"""How far the hidden factors go with the target, learned from the genes that look null."""

from dataclasses import dataclass

import numpy as np

from ..stats._arguments import Floats
from .factors import Spectrum

_WIDTHS = np.array([1.0, 3.0, 6.0, 15.0, 40.0])  # of the null, and of the nonnull genes
_STEPS = 20
_MOST_DF = 200.0
_ALIGNMENT = 0.3


@dataclass(frozen=True)
class Confounding:
    slopes: Floats
    """Factors by the target's contrasts: the false effect of a unit loading."""
    slope_variances: Floats
    null_variance: float
    """Of a null gene's effect, as a multiple of what its residuals suggest."""


def fit_confounding(
    effects: Floats, loadings: Floats, df: float, spectrum: Spectrum
) -> Confounding:
    """Regress the genes' effects on their loadings, both in units of the genes' noise."""
    shares = spectrum.strengths / (1 + spectrum.strengths)
    slopes, width = _mixture_regression(effects, loadings, min(df, _MOST_DF))
    expected = 1 + shares @ np.mean(slopes**2, axis=1)
    ceiling = spectrum.mean_variance(spectrum.df // 2)
    null_variance = min(width / expected, ceiling)
    signal = width - null_variance * expected
    error = (_ALIGNMENT * signal + width / len(effects)) / np.mean(loadings**2, axis=0)
    trust = 1 / (1 + error * spectrum.df)
    return Confounding(slopes * trust[:, None], error * trust, float(null_variance))


def _mixture_regression(effects: Floats, loadings: Floats, df: float) -> tuple[Floats, float]:
    """EM for errors that are a null t or one of several wider ones. Gives the null's variance."""
    n_contrasts = effects.shape[1]
    weights = np.ones(len(effects))
    mix = np.append(0.8, np.full(len(_WIDTHS) - 1, 0.2 / (len(_WIDTHS) - 1)))
    for step in range(_STEPS):
        weighted = loadings.T * weights
        slopes = np.linalg.lstsq(weighted @ loadings, weighted @ effects, rcond=None)[0]
        squares = np.sum((effects - loadings @ slopes) ** 2, axis=1)
        width = (np.mean(weights * squares) if step else np.median(squares)) / n_contrasts
        spread = width * df * _WIDTHS[:, None] ** 2 + squares
        logs = df * np.log(_WIDTHS[:, None]) - (df + n_contrasts) / 2 * np.log(spread)
        belongs = mix[:, None] * np.exp(logs - logs.max(axis=0)) + 1e-300
        belongs /= belongs.sum(axis=0)
        mix = belongs.mean(axis=1)
        weights = (df + n_contrasts) * width * np.sum(belongs / spread, axis=0)
    return slopes.astype(float), float(width)
