"""From the chosen columns to z-values. Where a name leaves doubt, the p-values settle it."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.stats import rankdata

from skfdr import stats
from skfdr.cli._errors import CommandError, counted
from skfdr.cli._reading.numbers import Floats
from skfdr.cli._recognising.columns import Role, as_difference, is_ratio
from skfdr.cli._recognising.evidence import Evidence
from skfdr.cli._recognising.groups import Group
from skfdr.exceptions import FallbackWarning

_COMPARED_ROWS = 5000
# Tools floor their p-values at about the smallest float, where z is 37.
_LARGEST_COMPARED_Z = 30
# So many effects in one direction are no accident: the test or the table is one-sided.
_ONE_SIDED_ROWS = 20


@dataclass(frozen=True)
class Converted:
    """A group's z-values, how they were made, and the tails in which signal can lie."""

    z: Floats
    method: str
    tail: str = "two-sided"


def to_z_values(evidence: Evidence, group: Group) -> Converted:
    """The z-values of one group's rows."""
    return _Converter(evidence, group).convert()


class _Converter:
    def __init__(self, evidence: Evidence, group: Group) -> None:
        table, positions = evidence.table, evidence.columns.positions
        self.values = {role: values[group.rows] for role, values in evidence.values.items()}
        self.labels = {role: table.label(column) for role, column in positions.items()}
        self.effect_name = table.names[positions[Role.EFFECT]] if Role.EFFECT in positions else ""
        self.df = evidence.columns.df

    def convert(self) -> Converted:
        values, labels = self.values, self.labels
        if Role.P in values:
            _warn_of_rounded_zeros(values[Role.P])
            return self._with_p(values[Role.P], f"p-values in {labels[Role.P]}")
        if Role.LOG10_P in values:
            return self._with_p(values[Role.LOG10_P], f"log10 p-values in {labels[Role.LOG10_P]}")
        if Role.Z in values:
            return Converted(values[Role.Z], f"{labels[Role.Z]}, taken as z-values")
        df = values.get(Role.DF, self.df)
        on_df = "taken as normal" if self.df is None else f"with {self.df:g} degrees of freedom"
        if Role.DF in values:
            on_df = f"with the degrees of freedom in {labels[Role.DF]}"
        if Role.T in values and df is not None:
            z = stats.z_from_t(values[Role.T], df)
            return Converted(z, f"t statistics in {labels[Role.T]}, {on_df}")
        effect, source = self._effect()
        return Converted(
            stats.z_from_estimate(effect, values[Role.STANDARD_ERROR], df),
            f"{source} over its standard error {labels[Role.STANDARD_ERROR]}, {on_df}",
        )

    def _with_p(self, log_p: Floats, p_source: str) -> Converted:
        role = next((r for r in (Role.Z, Role.T, Role.STATISTIC) if r in self.values), None)
        directions = self._directions()
        if role is None:
            return _from_p(log_p, p_source, directions)
        statistic, label = self.values[role], self.labels[role]
        compared, size = _comparable(statistic, log_p)
        # A likelihood ratio can fall just below 0, but then its p-value is 1.
        if not ((compared < 0) & (size > 0)).any():
            one_df = _is_near(np.sqrt(np.abs(compared)), size) or _is_near(compared, size)
            if role is Role.STATISTIC and not one_df:
                return _unsigned(log_p, p_source, f"{label} is not a test of one direction")
            return _from_p(log_p, p_source, directions)
        is_two_sided = _rank_correlation(np.abs(compared), size) > 0.9
        is_one_sided = not is_two_sided and abs(_rank_correlation(compared, size)) > 0.9
        if role is Role.Z:
            if not (is_two_sided or is_one_sided):
                raise CommandError(
                    f"{label} and the {p_source} are not from the same test: "
                    "choose with --z COLUMN, or with --p COLUMN --sign COLUMN"
                )
            return Converted(statistic, f"{label}, taken as z-values")
        if role is Role.STATISTIC and _is_equal(np.abs(compared), size):
            return _from_verified_z(statistic, log_p, f"{label}, confirmed as z by the {p_source}")
        if is_one_sided:
            return _unsigned(log_p, p_source, "the p-values are one-sided")
        if is_two_sided:
            directions.insert(0, (statistic, label))
        return _from_p(log_p, p_source, directions)

    def _effect(self) -> tuple[Floats, str]:
        effect, label = self.values[Role.EFFECT], self.labels[Role.EFFECT]
        source = f"the log of {label}" if is_ratio(effect, self.effect_name) else label
        return as_difference(effect, self.effect_name), source

    def _directions(self) -> list[tuple[Floats, str]]:
        """Values with the sign of the effect, and their sources, best first."""
        values = self.values
        directions = [self._effect()] if Role.EFFECT in values else []
        if Role.CASE_FREQUENCY in values:
            difference = values[Role.CASE_FREQUENCY] - values[Role.CONTROL_FREQUENCY]
            directions.append((difference, "the allele frequencies"))
        return directions


def _from_p(log_p: Floats, p_source: str, directions: list[tuple[Floats, str]]) -> Converted:
    if not directions:
        return _unsigned(log_p, p_source, "no column gives a direction")
    sign, source = directions[0]
    for fallback, _ in directions[1:]:
        sign = np.where((np.abs(sign) > 0) | np.isnan(fallback), sign, fallback)
    n_up, n_down = np.count_nonzero(sign > 0), np.count_nonzero(sign < 0)
    if n_up + n_down == 0 or (n_up * n_down == 0 and n_up + n_down >= _ONE_SIDED_ROWS):
        return _unsigned(log_p, p_source, f"{source} does not show both directions")
    if n_undirected := np.count_nonzero(np.isnan(sign) & (log_p < 0)):
        _warn(
            f"Left unscored: {counted(n_undirected, 'row')} with a p-value but no direction in "
            f"{source}. --p without --sign scores every p-value."
        )
    z = stats.z_from_two_sided_p(log_p, sign, log=True)
    return Converted(z, f"two-sided {p_source}, with the sign of {source}")


def _unsigned(log_p: Floats, p_source: str, reason: str) -> Converted:
    method = f"{p_source}, unsigned, so that only a large z is a discovery ({reason})"
    return Converted(stats.z_from_p(log_p, log=True), method, tail="right")


def _from_verified_z(z: Floats, log_p: Floats, method: str) -> Converted:
    if n_withheld := np.count_nonzero(np.isnan(log_p) & ~np.isnan(z)):
        method += (
            f"; the p-value is withheld in {counted(n_withheld, 'row')}, as DESeq2 does for "
            "outliers, and only --z scores such rows"
        )
    return Converted(np.where(np.isnan(log_p), np.nan, z), method)


def _comparable(statistic: Floats, log_p: Floats) -> tuple[Floats, Floats]:
    """Some of the statistics, and the absolute z that their p-values imply if two-sided."""
    rows = np.flatnonzero(np.isfinite(statistic) & np.isfinite(log_p))
    rows = rows[:: len(rows) // _COMPARED_ROWS + 1]
    size = stats.z_from_two_sided_p(log_p[rows], 1, log=True)
    moderate = size < _LARGEST_COMPARED_Z
    return statistic[rows][moderate], size[moderate]


def _is_equal(one: Floats, other: Floats) -> bool:
    """Equal but for rounding, so that a t statistic does not pass for a z-value."""
    return np.isclose(one, other, rtol=1e-3, atol=6e-3).sum() >= 0.999 * len(one)


def _is_near(one: Floats, other: Floats) -> bool:
    """Nearer than a chi-square on two degrees of freedom is to one on a single degree."""
    return np.isclose(one, other, rtol=0, atol=0.05).sum() >= len(one) / 2


def _rank_correlation(one: Floats, other: Floats) -> float:
    """Spearman's correlation, or 1 where the values are too few or alike to contradict it."""
    if min(len(np.unique(one)), len(np.unique(other))) < 3:
        return 1.0
    return float(np.corrcoef(rankdata(one), rankdata(other))[0, 1])


def _warn_of_rounded_zeros(log_p: Floats) -> None:
    if n_zeros := np.count_nonzero(np.isneginf(log_p)):
        millionths = np.exp(log_p[np.isfinite(log_p)]) * 1e6
        if np.allclose(millionths, np.maximum(millionths.round(), 1), rtol=0, atol=1e-6):
            _warn(
                f"The p-values have few decimals, and are 0 in {counted(n_zeros, 'row')}. A p of 0 "
                "counts as certain, which overstates one that was only rounded to 0: export "
                "more digits, or use the test statistic with --z or --t."
            )


def _warn(message: str) -> None:
    warnings.warn(message, FallbackWarning, stacklevel=2)
