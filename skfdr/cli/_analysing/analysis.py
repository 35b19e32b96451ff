"""Fit each group's z-values, and keep what the fits had to say."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from skfdr import CentralMatchingNull, LocalFDR, TailFDR, TheoreticalNull, TruncatedNormalNull
from skfdr.cli._errors import CommandError, one_line
from skfdr.cli._progress import progress_bar
from skfdr.cli._reading.numbers import Floats
from skfdr.cli._recognising.conversion import Converted, to_z_values
from skfdr.cli._recognising.evidence import Evidence
from skfdr.cli._recognising.groups import Group
from skfdr.exceptions import SkfdrWarning

NULLS: dict[str, Callable[[], Any]] = {
    "auto": lambda: None,
    "theoretical": TheoreticalNull,
    "central-matching": CentralMatchingNull,
    "truncated-normal": TruncatedNormalNull,
}
# The estimators' messages name remedies in Python. These are the same remedies as flags.
_FLAGS = {
    "the default null": "--null auto",
    "TruncatedNormalNull(": "--null truncated-normal",
    "TheoreticalNull(": "--null theoretical",
    "ZValues": "--p COLUMN, with --sign COLUMN if there are directions",
}


@dataclass(frozen=True)
class Settings:
    """What the user chose about the fit."""

    null: str
    threshold: float


@dataclass(frozen=True)
class Fit:
    """The outcome for one group. `model` is None if the group could not be fitted."""

    group: Group
    method: str
    tail: str
    model: LocalFDR | None
    warnings: list[str]


@dataclass(frozen=True)
class Analysis:
    """A z-value and two rates for each row, NaN where it has none, and the fits behind them."""

    z: Floats
    local_fdr: Floats
    tail_fdr: Floats
    fits: list[Fit]
    settings: Settings


def analyse(evidence: Evidence, settings: Settings) -> Analysis:
    """Fit every group. One that fails is left unscored with a warning, unless all do."""
    with progress_bar("Fitting", len(evidence.groups), unit="groups") as progress:

        def convert(group: Group) -> Converted:
            progress.update()
            return to_z_values(evidence, group)

        return analyse_groups(len(evidence.lines), evidence.groups, convert, settings)


def analyse_groups(
    n_rows: int, groups: list[Group], convert: Callable[[Group], Converted], settings: Settings
) -> Analysis:
    """Fit the z-values that `convert` gives for each group."""
    z, local_fdr, tail_fdr = np.full((3, n_rows), np.nan)
    fits = []
    for group in groups:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", SkfdrWarning)
            converted = convert(group)
            z[group.rows] = converted.z
            try:
                model, local_fdr[group.rows], tail_fdr[group.rows] = _fit(converted, settings)
                messages = [each.message for each in converted.cautions]
                messages += [str(each.message) for each in caught]
            except ValueError as error:
                cause = str(error).replace("Column 0", "The z column")
                model, messages = None, [f"No fit to {converted.method}. {cause}"]
        cautions = [_with_flags(message) for message in dict.fromkeys(messages)]
        fits.append(Fit(group, converted.method, converted.tail, model, cautions))
    if all(fit.model is None for fit in fits):
        raise CommandError(fits[0].warnings[0])
    return Analysis(z, local_fdr, tail_fdr, fits, settings)


def _fit(converted: Converted, settings: Settings) -> tuple[LocalFDR, Floats, Floats]:
    null, z, tail = NULLS[settings.null](), converted.z, converted.tail
    model = LocalFDR(null=null, threshold=settings.threshold, tail=tail).fit(z)
    notices: Any = model.diagnostics_
    with warnings.catch_warnings():
        # The same null on the same data would say the same again, with other counts.
        for notice in notices:
            warnings.simplefilter("ignore", notice.category)
        tail_fdr = TailFDR(null=null, tail=tail).fit_transform(z)
    return model, model.transform(z), tail_fdr


def _with_flags(message: str) -> str:
    flags = " or ".join(flag for python, flag in _FLAGS.items() if python in message)
    return one_line(f"{message} On the command line: {flags}." if flags else message)
