"""The pieces fitted to one sample, each once, so that a grid of settings shares the work."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ..density.bases import BASES
from ..density.lindsey import Lindsey, fit_lindsey
from ..null.normal import Null
from ..null.protocol import NullFit
from ..null.two_groups import TwoGroupsFit, fit_given_null, fit_near, fit_two_groups
from ..null.unfitted import StandIn
from ..sample import Sample
from .settings import DensitySettings

T = TypeVar("T")


class Workspace:
    """For a resample, `original` is the null of the real data."""

    def __init__(self, sample: Sample, original: NullFit | None = None) -> None:
        self.sample, self.original = sample, original
        self._done: dict[Hashable, Any] = {}

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self._done:
            self._done[key] = compute()
        return self._done[key]

    @cached_property
    def bounded(self) -> Sample:
        return self.sample.shrunk()

    @cached_property
    def two_groups(self) -> TwoGroupsFit:
        if self.original is None:
            return fit_two_groups(self.bounded)
        # A resample's counts are twice as noisy as the test of the centre expects.
        fit = fit_near(self.bounded, self.original.null)
        return replace(fit, follows_center=not isinstance(self.original, StandIn))

    def mixture_around(self, null: Null) -> TwoGroupsFit:
        shape = replace(null, p0_uncapped=1.0)
        return self.once(shape, lambda: fit_given_null(self.bounded, shape))

    def lindsey(self, settings: DensitySettings) -> Lindsey:
        bins = np.array(settings.bins) if isinstance(settings.bins, tuple) else settings.bins
        return self.once(
            settings, lambda: fit_lindsey(self.sample, bins, BASES[settings.basis], settings.df)
        )
