"""The estimators that start from a matrix of genes by samples: thin layers on `skfdr._linear`."""

from .linear_model import LinearModelZ
from .scorer import GeneScorer

__all__ = ["GeneScorer", "LinearModelZ"]
