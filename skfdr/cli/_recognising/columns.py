"""Which columns of a table hold the evidence, from their names and from the user's flags."""

from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import combinations

import numpy as np

from skfdr.cli import _vocabulary as vocabulary
from skfdr.cli._errors import CommandError, quoted
from skfdr.cli._reading.numbers import Floats, is_number, is_text, loose_numbers
from skfdr.cli._reading.table import Table
from skfdr.cli._vocabulary import key, tag

_P_NAMES = (*vocabulary.LOG10_P, *vocabulary.P)
_SIGNED_NAMES = (*vocabulary.EFFECT, *vocabulary.T, *vocabulary.Z)
_LISTED = 12
_PROBED_ROWS = 500
_HOW_TO_CHOOSE = "choose with --z COLUMN, --t COLUMN --df N, or --p COLUMN --sign COLUMN"


class Role(Enum):
    """What a column holds."""

    Z = auto()
    T = auto()
    STATISTIC = auto()
    DF = auto()
    P = auto()
    LOG10_P = auto()
    EFFECT = auto()
    STANDARD_ERROR = auto()
    CASE_FREQUENCY = auto()
    CONTROL_FREQUENCY = auto()


@dataclass(frozen=True)
class Flags:
    """The user's choice of columns."""

    z: str | None = None
    t: str | None = None
    df: str | None = None
    p: str | None = None
    sign: str | None = None


@dataclass(frozen=True)
class Columns:
    """The columns to read, by role, and the degrees of freedom if a flag gave their number."""

    positions: dict[Role, int]
    df: float | None = None
    hints: list[str] = field(default_factory=list)


def choose_columns(table: Table, flags: Flags) -> Columns:
    """Follow the flags, and recognise whatever they leave open."""
    finder = _Finder(table)
    if flags.z is not None:
        z = named_column(table, flags.z, "--z")
        hint = (
            f"{table.label(z)} looks like t statistics, which as z give false discoveries: use --t."
        )
        return Columns({Role.Z: z}, hints=[hint] if z in finder.named(vocabulary.T) else [])
    if flags.t is not None or flags.df is not None:
        return _from_t(finder, flags)
    if flags.p is not None or flags.sign is not None:
        return _from_p(finder, flags)
    return Columns(_recognise(finder))


def named_column(table: Table, name: str, flag: str) -> int:
    """The position of the column that a flag names, in any letter case, or numbers from 1."""
    for simplify in (str, lambda text: text.strip().casefold(), key):
        found = [i for i, each in enumerate(table.names) if simplify(each) == simplify(name)]
        if len(found) == 1:
            return found[0]
        if found:
            raise CommandError(
                f"{flag} fits {_listed(table, found)}: give the column's number instead"
            )
    if name.isdecimal() and 1 <= int(name) <= len(table.names):
        return int(name) - 1
    likely_first = sorted(
        range(len(table.names)), key=lambda i: not vocabulary.is_statistic(table.names[i])
    )
    raise CommandError(
        f"{flag}: there is no column {quoted(name)}; the table has {_listed(table, likely_first)}"
    )


def _listed(table: Table, columns: list[int]) -> str:
    more = f" and {len(columns) - _LISTED} more" if len(columns) > _LISTED else ""
    return ", ".join(map(table.label, columns[:_LISTED])) + more


class _Finder:
    """Looks for names among the columns that hold numbers."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.keys = {key(name) for name in table.names}
        scored_before = {key(name) for name in vocabulary.OUTPUT_COLUMNS} <= self.keys
        self.numeric = {
            i: name
            for i, name in enumerate(table.names)
            if self._holds_numbers(i) and not (scored_before and vocabulary.is_output(name))
        }

    def _holds_numbers(self, column: int) -> bool:
        cells = self.table.sample.column(column)
        if vocabulary.is_statistic(self.table.names[column]) or len(self.table.names) == 1:
            return any(map(is_number, cells))
        probe = cells[:_PROBED_ROWS]
        return sum(map(is_number, probe)) > sum(map(is_text, probe))

    def values(self, column: int) -> Floats:
        """The column's first values."""
        return loose_numbers(self.table.sample.column(column)[:_PROBED_ROWS])

    def named(self, names: tuple[str, ...]) -> list[int]:
        """The columns with one of these names."""
        return [i for i, name in self.numeric.items() if key(name) in names]

    def tagged(self, stems: tuple[str, ...]) -> dict[int, str]:
        """The columns whose name adds something to one of `stems`, and what it adds."""
        return {
            i: found
            for i, name in self.numeric.items()
            if (found := tag(name, stems)) and key(name) not in vocabulary.NUMERIC
        }

    def one(self, candidates: list[int], what: str, remedy: str) -> int | None:
        """The only candidate, if there is any."""
        if len(candidates) > 1:
            raise CommandError(
                f"several columns could hold {what}: {_listed(self.table, candidates)}; {remedy}"
            )
        return candidates[0] if candidates else None

    def raw_p_candidates(self) -> list[int]:
        """Every column whose name suggests p-values and no adjustment."""
        return [
            i
            for i, name in self.numeric.items()
            if tag(name, _P_NAMES) is not None and not vocabulary.is_adjusted(name)
        ]

    def p(self) -> int | None:
        """The column of raw p-values. A name like PValue_A counts only beside one like logFC_A."""
        metal = (vocabulary.METAL_LOG_P,) if "markername" in self.keys else ()
        plain = self.named(vocabulary.P) or self.named((*vocabulary.LOG10_P, *metal))
        contrasts = set(self.tagged(_SIGNED_NAMES).values())
        raw = self.raw_p_candidates()
        paired = [i for i, each in self.tagged(_P_NAMES).items() if each in contrasts and i in raw]
        candidates = sorted(plain + paired)
        remedy = "choose with --p COLUMN --sign COLUMN"
        if len(candidates) > 1 and (effect := self.effects(candidates[0])):
            example = self.table.label(candidates[0]), self.table.label(effect[0])
            remedy = "choose as in --p {} --sign {}".format(*example)
        return self.one(candidates, "the p-values", remedy)

    def effects(self, p: int | None) -> list[int]:
        """The columns of effects that go with the p-values in column `p`, differences first."""
        contrast = None if p is None else tag(self.table.names[p], _P_NAMES)
        found = [i for i, each in self.tagged(_SIGNED_NAMES).items() if each == contrast]
        found = found or self.named(vocabulary.EFFECT)
        # Several fold changes for one p-value are the coefficients of one unsigned test.
        if not found and len(others := self.tagged((*vocabulary.FOLD_CHANGE, "beta"))) == 1:
            found = list(others)
        return sorted(found, key=lambda i: tag(self.numeric[i], vocabulary.DIFFERENCE) is None)

    def effect(self, p: int | None) -> int | None:
        """The column of effects. Several will do if their directions agree."""
        found = self.effects(p)
        signs = [np.sign(as_difference(self.values(i), self.numeric[i])) for i in found]
        if any(np.mean(one * other < 0) > 0.1 for one, other in combinations(signs, 2)):
            self.one(found, "the direction", "choose with --sign COLUMN")
        return found[0] if found else None


def is_ratio(effect: Floats, name: str) -> bool:
    """Whether no effect is 1 rather than 0, as for an odds ratio."""
    if (effect < 0).any() or not (effect > 0).any():
        return False
    if "log" in key(name) or tag(name, (*vocabulary.DIFFERENCE, *vocabulary.T, *vocabulary.Z)):
        return False
    if tag(name, vocabulary.RATIO) is not None:
        return True
    return key(name) not in vocabulary.NUMERIC and 0.5 < float(np.median(effect[effect > 0])) < 2


def as_difference(effect: Floats, name: str) -> Floats:
    """The effects on a scale where no effect is 0."""
    with np.errstate(divide="ignore"):
        return np.log(effect) if is_ratio(effect, name) else effect


def _from_t(finder: _Finder, flags: Flags) -> Columns:
    table = finder.table
    if flags.t is not None:
        t: int | None = named_column(table, flags.t, "--t")
    else:
        candidates = finder.named(vocabulary.T) or _bare(finder)
        t = finder.one(candidates, "the t statistics", "choose with --t COLUMN")
    if t is None:
        raise CommandError("--df goes with t statistics: name their column with --t")
    if flags.df is not None and is_number(flags.df):
        df = float(loose_numbers([flags.df])[0])
        if not df > 0:
            raise CommandError(f"--df must be positive, not {flags.df}")
        return Columns({Role.T: t}, df=df)
    if flags.df is not None:
        return Columns({Role.T: t, Role.DF: named_column(table, flags.df, "--df")})
    if (df_column := _df(finder)) is not None:
        return Columns({Role.T: t, Role.DF: df_column})
    if (p := finder.p()) is not None:
        return Columns({Role.T: t, _p_role(table, p): p})
    raise _no_df(table, t)


def _from_p(finder: _Finder, flags: Flags) -> Columns:
    table = finder.table
    p = finder.p() if flags.p is None else named_column(table, flags.p, "--p")
    if p is None:
        raise CommandError("--sign goes with p-values: name their column with --p")
    if vocabulary.is_adjusted(table.names[p]):
        raise CommandError(
            f"{table.label(p)} looks like adjusted p-values, which would give wrong rates: "
            "choose the raw ones, or rename the column if it is raw"
        )
    positions = {_p_role(table, p): p}
    if flags.sign is not None:
        return Columns({**positions, Role.EFFECT: named_column(table, flags.sign, "--sign")})
    hints = [
        f"--p alone ignores direction. For a two-sided test, add --sign {table.label(effect)}."
        for effect in finder.effects(p)[:1]
    ]
    return Columns(positions, hints=hints)


def _recognise(finder: _Finder) -> dict[Role, int]:
    z = finder.one(finder.named(vocabulary.Z), "the z-values", "choose with --z COLUMN")
    t = finder.one(finder.named(vocabulary.T), "the t statistics", "choose with --t COLUMN")
    statistic = next(iter(finder.named(vocabulary.STATISTIC)), None)
    p = finder.p()
    if z is None and t is not None and (df := _df(finder)) is not None:
        return {Role.T: t, Role.DF: df}
    if p is not None:
        statistics = _present({Role.Z: z, Role.T: t, Role.STATISTIC: statistic})
        best = dict(list(statistics.items())[:1])
        return {**best, _p_role(finder.table, p): p, **_directions(finder, p)}
    if z is not None:
        return {Role.Z: z}
    if t is not None:
        raise _no_df(finder.table, t)
    is_signed = statistic is not None and np.mean(finder.values(statistic) < -0.5) > 0.05
    if is_signed and "lfcse" in finder.keys:
        return _present({Role.Z: statistic})  # DESeq2's Wald statistic.
    error = finder.one(finder.named(vocabulary.STANDARD_ERROR), "standard errors", _HOW_TO_CHOOSE)
    if error is not None and not finder.raw_p_candidates():
        effect = finder.effect(None)
        if effect is not None:
            return _present({Role.EFFECT: effect, Role.STANDARD_ERROR: error, Role.DF: _df(finder)})
    return _recognise_bare(finder)


def _directions(finder: _Finder, p: int) -> dict[Role, int]:
    effect = finder.effect(p)
    # PLINK gives no odds ratio for an allele that no control carries, but does give a p-value.
    cases, controls = finder.named(("fa",)), finder.named(("fu",))
    if effect is not None and cases and controls:
        frequencies = {Role.CASE_FREQUENCY: cases[0], Role.CONTROL_FREQUENCY: controls[0]}
        return {Role.EFFECT: effect, **frequencies}
    return _present({Role.EFFECT: effect})


def _bare(finder: _Finder) -> list[int]:
    """The only column, apart from unnamed row labels, empty columns and our own output."""
    table = finder.table
    filled = [
        i
        for i, name in enumerate(table.names)
        if name.strip() and not vocabulary.is_output(name) and "".join(table.sample.column(i))
    ]
    return filled if len(filled) == 1 and filled[0] in finder.numeric else []


def _recognise_bare(finder: _Finder) -> dict[Role, int]:
    table = finder.table
    for column in _bare(finder):
        name = table.names[column]
        if not vocabulary.is_adjusted(name) and tag(name, vocabulary.EFFECT) is None:
            values = loose_numbers(table.sample.column(column))
            like_p = not ((values < 0) | (values > 1)).any()
            named_p = tag(name, _P_NAMES) is not None
            # Adjusting ties p-values together in long runs.
            spread = values[np.isfinite(values)][:: len(values) // _PROBED_ROWS + 1]
            if like_p and not named_p and len(np.unique(spread)) < 0.7 * len(spread):
                label = table.label(column)
                raise CommandError(
                    f"{label} looks like p-values, but is as full of ties as adjusted ones are: "
                    f"if they are raw p-values, add --p {label}"
                )
            if like_p or named_p:
                return {_p_role(table, column): column}
            return {Role.Z: column}
    adjusted = [i for i, name in finder.numeric.items() if vocabulary.is_adjusted(name)]
    others = finder.raw_p_candidates() or [i for i in finder.numeric if i not in adjusted]
    problems = ["no column is clearly a z-value, a t statistic or a raw p-value"]
    if adjusted:
        problems.append(f"adjusted p-values ({_listed(table, adjusted)}) cannot stand in")
    if others:
        problems.append(f"the candidates are {_listed(table, others)}; {_HOW_TO_CHOOSE}")
    else:
        problems.append("export the table again with its test statistics or raw p-values")
    raise CommandError("; ".join(problems))


def _df(finder: _Finder) -> int | None:
    return finder.one(finder.named(vocabulary.DF), "degrees of freedom", "choose with --df")


def _no_df(table: Table, t: int) -> CommandError:
    return CommandError(
        f"the t statistics in {table.label(t)} have neither degrees of freedom nor raw p-values "
        "beside them: add --df NUMBER or --df COLUMN"
    )


def _p_role(table: Table, column: int) -> Role:
    name = table.names[column]
    is_metal = key(name) == vocabulary.METAL_LOG_P and "markername" in map(key, table.names)
    return Role.LOG10_P if is_metal or tag(name, vocabulary.LOG10_P) is not None else Role.P


def _present(positions: dict[Role, int | None]) -> dict[Role, int]:
    return {role: column for role, column in positions.items() if column is not None}
