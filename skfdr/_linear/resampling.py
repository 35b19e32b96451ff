"""Studies that might have been: the same samples and real effects, with the target dealt anew."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from ..stats._arguments import Floats
from .blocks import Genes, dense_rows, excerpt_rows
from .model import Model, Scores, fit_model

_LEAST_RATE = 1e-300


def resampled_scores(
    model: Model, genes: Genes, fdr: Floats, n_resamples: int, rng: np.random.Generator
) -> Iterator[Scores]:
    """Analyse each such study from the start. Every gene keeps its correlations with the others.

    A gene is real with probability 1 - fdr, and then its effect moves to the new target. That is a
    random direction among the samples, of which a small study has many more than permutations.
    """
    rows = excerpt_rows(*genes.shape)
    adjustment, design = model.adjustment, model.adjustment.design
    values, fdr = dense_rows(genes, rows), fdr[rows]
    estimates = adjustment.estimate(values)[0]
    tested = ~np.isnan(fdr) & (estimates.target_df == design.tested.shape[1])
    contrasts, scale = design.contrasts()
    effects = estimates.effects[tested] @ scale.T
    noise = np.sqrt(model.moderation.posterior(estimates.mean, estimates.variance, estimates.df)[0])
    values = adjustment.prepared(values[tested])[0]
    n_factors = 0 if adjustment.factors is None else len(adjustment.factors.spectrum.strengths)

    for _ in range(n_resamples):
        is_real = rng.random(len(values)) > fdr[tested]
        direction = rng.normal(size=contrasts.shape)
        other = replace(design, tested=replace(design, tested=direction).contrasts()[0])
        # An estimate took all the noise along the old target, so a real gene gets some back.
        left = noise[tested][is_real, None] * rng.normal(size=effects[is_real].shape)
        study = values.copy()
        study[is_real] += (left - effects[is_real]) @ contrasts.T
        study[is_real] += effects[is_real] @ other.tested.T
        yield fit_model(study, other, n_factors, trend=adjustment.counts is not None)[1]


def interval(fdr: Floats, resampled: Floats, level: float) -> tuple[Floats, Floats]:
    """Span the resamples' percentiles and the normal interval of log fdr, which holds the fdr."""
    low, high = np.quantile(resampled, [(1 - level) / 2, (1 + level) / 2], axis=0)
    error = np.log(np.maximum(resampled, _LEAST_RATE)).std(axis=0, ddof=1)
    factor = np.exp(np.minimum(ndtri((1 + level) / 2) * error, -np.log(_LEAST_RATE)))
    return np.minimum(low, fdr / factor), np.minimum(np.maximum(high, fdr * factor), 1)
