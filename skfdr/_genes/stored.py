"""The lasting names, in pickles, of the dataclasses that a fitted study holds."""

from .._linear import confounding, counts, design, factors, model, spectrum, variances
from ..stats._moderation import VariancePrior

TYPES: dict[str, type] = {
    "study/model": model.Model,
    "study/scores": model.Scores,
    "study/adjustment": model.Adjustment,
    "study/design": design.Design,
    "study/variable": design.Variable,
    "study/counts": counts.CountModel,
    "study/factors": factors.Factors,
    "study/spectrum": spectrum.Spectrum,
    "study/confounding": confounding.Confounding,
    "study/moderation": variances.Moderation,
    "study/trend": variances.Trend,
    "study/variance-prior": VariancePrior,
}
