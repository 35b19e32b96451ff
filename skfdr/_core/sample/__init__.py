"""The data as the mathematics sees them."""

from .cells import EXACT, MAX_CELLS, NORMAL_IQR, Sample

__all__ = ["EXACT", "MAX_CELLS", "NORMAL_IQR", "Sample"]
