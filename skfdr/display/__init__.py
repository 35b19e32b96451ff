"""Pictures of a fitted :class:`~skfdr.LocalFDR`. They need the ``plot`` extra."""

from .._storage.codec import publish as _publish
from ._cutoff import CutoffDisplay
from ._influence import InfluenceDisplay
from ._null import CentralMatchDisplay, HistogramDisplay, NullQQDisplay
from ._power import PowerDisplay, ProjectionDisplay, SampleSizeDisplay
from ._rates import FDRDisplay, TangentSecantDisplay

__all__ = [
    "CentralMatchDisplay",
    "CutoffDisplay",
    "FDRDisplay",
    "HistogramDisplay",
    "InfluenceDisplay",
    "NullQQDisplay",
    "PowerDisplay",
    "ProjectionDisplay",
    "SampleSizeDisplay",
    "TangentSecantDisplay",
]

_publish(__name__)
