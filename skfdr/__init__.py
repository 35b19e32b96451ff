"""Efron's false discovery rate methods as scikit-learn estimators."""

from ._core.power import Power
from ._estimators import (
    AutoNull,
    CentralMatchingNull,
    LocalFDR,
    MixtureDensity,
    Summary,
    TailFDR,
    TheoreticalNull,
    TruncatedNormalNull,
)
from ._genes import GeneScorer, LinearModelZ
from ._version import __version__
from .feature_selection import SelectLocalFDR
from .model_selection import LocalFDRCV
from .preprocessing import TwoSampleZ, ZValues

__all__ = [
    "AutoNull",
    "CentralMatchingNull",
    "GeneScorer",
    "LinearModelZ",
    "LocalFDR",
    "LocalFDRCV",
    "MixtureDensity",
    "Power",
    "SelectLocalFDR",
    "Summary",
    "TailFDR",
    "TheoreticalNull",
    "TruncatedNormalNull",
    "TwoSampleZ",
    "ZValues",
    "__version__",
]
