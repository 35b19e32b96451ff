"""What the fits gave: the new columns, the fitted estimators, and what they had to say."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from skfdr import (
    CentralMatchingNull,
    Finding,
    LocalFDR,
    TheoreticalNull,
    TruncatedNormalNull,
)
from skfdr.cli._errors import Caution
from skfdr.cli._reading.numbers import Floats
from skfdr.cli._recognising.groups import Group
from skfdr.cli._recognising.rows import Facts
from skfdr.exceptions import SkfdrWarning

NULLS: dict[str, Callable[[], Any]] = {
    "auto": lambda: None,
    "theoretical": TheoreticalNull,
    "central-matching": CentralMatchingNull,
    "truncated-normal": TruncatedNormalNull,
}

Remark = Finding | Caution


@dataclass(frozen=True)
class Settings:
    """What the user chose about the fit."""

    null: str
    threshold: float

    def estimator(self, tail: str = "two-sided") -> LocalFDR:
        """The local fdr with these settings."""
        return LocalFDR(null=NULLS[self.null](), threshold=self.threshold, tail=tail)


@dataclass(frozen=True)
class Fit:
    """The outcome for one group. `model` is None if the group could not be fitted."""

    group: Group
    method: str
    tail: str
    model: LocalFDR | None
    remarks: list[Remark]


@dataclass(frozen=True)
class Analysis:
    """The columns to add, with NaN where a row has no value, and the fits behind them."""

    scores: dict[str, Floats]
    fits: list[Fit]
    settings: Settings
    facts: Facts = field(default_factory=list)  # What a study compared and adjusted for.

    @property
    def z(self) -> Floats:
        return self.scores["z_value"]

    @property
    def local_fdr(self) -> Floats:
        return self.scores["local_fdr"]

    @property
    def tail_fdr(self) -> Floats:
        return self.scores["tail_fdr"]


@contextmanager
def collecting() -> Iterator[list[Remark]]:
    """Keep the warnings from showing. On leaving, the list holds what they said."""
    remarks: list[Remark] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SkfdrWarning)
        yield remarks
    remarks += [as_remark(each.message) for each in caught]


def as_remark(raised: Exception | str) -> Remark:
    """The finding behind a warning or an error, or else its own words."""
    return getattr(raised, "finding", None) or Caution("", str(raised))
