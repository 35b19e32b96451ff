"""The estimators that start from a matrix of genes by samples: thin layers on `skfdr._linear`."""

from .._storage.codec import register
from .linear_model import LinearModelZ
from .scorer import GeneScorer
from .stored import TYPES

__all__ = ["GeneScorer", "LinearModelZ"]

register(TYPES)
