"""What is learned from all the genes together, and each gene's test given that."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..stats._arguments import Floats
from ..stats._z_values import z_from_f, z_from_t
from .blocks import Advance, Genes, block_rows, dense_rows, excerpt_rows, unwatched
from .confounding import Confounding, fit_confounding
from .counts import CountModel, fit_counts
from .design import Design
from .factors import Spectrum, fit_spectrum, noise_trend, variance_from_samples
from .least_squares import Estimates, Regression, concatenated
from .variances import Moderation, Trend, fit_moderation

LEAST_GENES_FOR_FACTORS = 50
_LEAST_TYPICAL = 200


@dataclass(frozen=True)
class Scores:
    """A value for each gene, NaN where it has no test."""

    effect: Floats
    standard_error: Floats
    z: Floats
    mean: Floats


@dataclass(frozen=True)
class Factors:
    spectrum: Spectrum
    noise: Trend
    confounding: Confounding

    def of_samples(self, design: Design) -> Floats:
        """Samples by factors, scaled so that the loadings have the variance of a gene's noise."""
        along_target = design.contrasts()[0] @ self.confounding.slopes.T
        return (self.spectrum.directions + along_target) * np.sqrt(self.spectrum.strengths)

    def target_correlation(self) -> float:
        """The largest correlation of a factor with the target, given the covariates."""
        square = np.sum(self.confounding.slopes**2, axis=1)[self.spectrum.shares > 0.5].max(
            initial=0
        )
        return float(np.sqrt(square / (1 + square)))

    def null_variance(self, variance: Floats, estimates: Estimates) -> Floats:
        """Rescale the genes' variances, and add the doubt about the factors' slopes."""
        doubt = self.confounding.slope_variances * self.spectrum.strengths
        scale = self.confounding.null_variance * self.noise(estimates.mean)
        return scale * variance + estimates.loadings**2 @ doubt


@dataclass(frozen=True)
class Adjustment:
    """All that is taken out of a gene's values before its target is tested."""

    design: Design
    counts: CountModel | None = None
    factors: Factors | None = None

    def prepared(self, values: Floats) -> tuple[Floats, Floats | None]:
        """Give the values on the model's scale, and their weights."""
        if self.counts is None:
            return values, None
        logs = self.counts.log2(values)
        return logs, self.counts.weights(Regression(self.design).fitted(logs))

    def estimate(
        self, genes: Genes, advance: Advance = unwatched
    ) -> tuple[Estimates, NDArray[np.intp]]:
        """Regress every gene, and count the samples that tie at its lowest value."""
        hidden = None if self.factors is None else self.factors.of_samples(self.design)
        regression = Regression(self.design, hidden)
        parts, ties = [], []
        for rows in block_rows(*genes.shape):
            values, weights = self.prepared(dense_rows(genes, rows))
            parts.append(regression.estimate(values, weights))
            ties.append(_ties(values))
            advance(len(values))
        return concatenated(parts), np.concatenate(ties)


@dataclass(frozen=True)
class Model:
    adjustment: Adjustment
    moderation: Moderation

    def score(self, genes: Genes, advance: Advance) -> Scores:
        return self.test(self.adjustment.estimate(genes, advance)[0])

    def test(self, estimates: Estimates) -> Scores:
        variance, df = self.moderation.posterior(estimates.mean, estimates.variance, estimates.df)
        if (factors := self.adjustment.factors) is not None:
            variance = factors.null_variance(variance, estimates)
        is_constant = ~(estimates.variance > 0) & (estimates.explained == 0)
        variance[is_constant] = np.nan
        error = np.sqrt(variance * estimates.effect_variance)
        if self.adjustment.design.is_signed:
            z = z_from_t(estimates.effect / error, df)
        else:
            z = z_from_f(
                estimates.explained / estimates.target_df / variance, estimates.target_df, df
            )
        return Scores(estimates.effect, error, z, estimates.mean)


def fit_model(
    genes: Genes,
    design: Design,
    n_factors: int | None,
    *,
    counts: bool = False,
    trend: bool = False,
    advance: Advance = unwatched,
) -> tuple[Model, Scores]:
    """Also give the scores of these genes. `n_factors=None` chooses the number.

    With counts or factors the variances follow a trend, whatever `trend` says.
    """
    adjustment = Adjustment(design)
    if counts or n_factors != 0:
        some = dense_rows(genes, excerpt_rows(*genes.shape))
        if counts:
            adjustment = replace(adjustment, counts=fit_counts(some, design))
        if n_factors != 0:
            factors = _fit_factors(*adjustment.prepared(some), design, n_factors)
            adjustment = replace(adjustment, factors=factors)
    estimates, ties = adjustment.estimate(genes, advance)
    has_trend = trend or counts or adjustment.factors is not None
    typical = _typical(ties, genes.shape[1]) if has_trend else None
    model = Model(
        adjustment, fit_moderation(estimates.mean, estimates.variance, estimates.df, typical)
    )
    return model, model.test(estimates)


def _fit_factors(
    values: Floats, weights: Floats | None, design: Design, n_factors: int | None
) -> Factors | None:
    plain = Regression(design)
    first = plain.estimate(values)
    n_contrasts = design.tested.shape[1]
    usable = (first.variance > 0) & (first.target_df == n_contrasts)
    usable &= 2 * first.df >= design.residual_df
    if np.count_nonzero(usable) < max(LEAST_GENES_FOR_FACTORS, (n_factors or 0) + 2):
        return None
    values, mean = values[usable], first.mean[usable]
    weights = None if weights is None else weights[usable]
    typical = _typical(_ties(values), values.shape[1])

    residuals = np.nan_to_num(values - plain.fitted(values), copy=False)
    if weights is not None:
        residuals *= np.sqrt(weights)
    # A sample that is often missing must not look like a precise one.
    residuals /= np.sqrt(np.maximum(1 - np.isnan(values).mean(axis=0), 0.1))
    residuals = design.residuals(residuals)
    spectrum = fit_spectrum(residuals, mean, typical, design.residual_df, n_factors)
    if not spectrum.strengths.size:
        return None

    size = np.sqrt(spectrum.strengths)
    second = Regression(design, spectrum.directions * size).estimate(values, weights)
    moderation = fit_moderation(mean, second.variance, second.df, typical)
    variance, df = moderation.posterior(mean, second.variance, second.df)
    trend = noise_trend(residuals, mean, variance, spectrum)
    noise = np.sqrt(variance * trend(mean) / second.precision)[typical, None]
    effects = second.effects[typical] @ design.contrasts()[1].T / noise
    loadings = second.loadings[typical] * size / noise
    return Factors(
        spectrum,
        trend,
        fit_confounding(
            effects,
            loadings,
            float(np.median(df)),
            spectrum,
            variance_from_samples(spectrum, design),
        ),
    )


def _ties(values: Floats) -> NDArray[np.intp]:
    return np.count_nonzero(values == np.fmin.reduce(values, axis=1)[:, None], axis=1)


def _typical(ties: NDArray[np.intp], n_samples: int) -> NDArray[np.bool_]:
    """Mark the genes that are detected in most samples. The others' noise is far from normal."""
    enough = min(_LEAST_TYPICAL, len(ties)) - 1
    return ties <= max(n_samples // 4, np.partition(ties, enough)[enough])
