"""Transformers that turn test statistics and expression matrices into z-values."""

from skfdr.preprocessing._two_sample import TwoSampleZ
from skfdr.preprocessing._z_values import ZValues

__all__ = ["TwoSampleZ", "ZValues"]
