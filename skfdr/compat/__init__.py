"""A drop-in for R's locfdr, so that a published analysis can be rerun."""

from .._storage.codec import publish as _publish
from ._locfdr import locfdr
from ._result import LocfdrResult, Table

__all__ = ["LocfdrResult", "Table", "locfdr"]

_publish(__name__)
