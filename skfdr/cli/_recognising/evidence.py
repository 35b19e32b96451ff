"""The first pass over the table: the numbers in the chosen columns, and the groups."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from skfdr.cli._errors import CommandError, counted, quoted
from skfdr.cli._progress import progress_bar
from skfdr.cli._reading.numbers import (
    MISSING,
    BadCellError,
    Floats,
    NumberFormat,
    decimal_mark,
    is_number,
    is_text,
)
from skfdr.cli._reading.table import Block, Table
from skfdr.cli._recognising.columns import Columns, Role
from skfdr.cli._recognising.groups import (
    Group,
    Labels,
    identifier_column,
    plink_test_column,
    split,
    suspected_contrast_column,
)

_Reader = Callable[[list[str]], Floats]
_PROBED_ROWS = 2000
_TOTALS = ("total", "totals", "grand total", "sum", "mean", "average")
_READERS = {
    Role.P: NumberFormat.log_p_values,
    Role.LOG10_P: NumberFormat.log10_p_values,
    Role.DF: NumberFormat.positive_numbers,
    Role.STANDARD_ERROR: NumberFormat.positive_numbers,
}


@dataclass(frozen=True)
class Evidence:
    """What the table says about each row. P-values are held as natural logarithms."""

    table: Table
    columns: Columns
    values: dict[Role, Floats]
    lines: NDArray[np.int64]
    groups: list[Group]
    identifier: int | None
    decimal: str
    notes: list[str]
    hints: list[str]


def read_evidence(
    table: Table, columns: Columns, group_by: Sequence[int], missing: Sequence[str]
) -> Evidence:
    """Read the chosen columns. `missing` lists further spellings of a missing value."""
    positions = columns.positions
    spellings = MISSING | {text.strip().casefold() for text in missing}
    probes = {role: table.sample.column(i)[:_PROBED_ROWS] for role, i in positions.items()}
    readers = {role: _reader(role, probe, spellings) for role, probe in probes.items()}
    decimal = "," if "," in map(decimal_mark, probes.values()) else "."
    identifier = identifier_column(table, beside=next(iter(positions.values())))
    labels = Labels(_distinct(*group_by, plink_test_column(table)))
    suspect = None if labels.columns else suspected_contrast_column(table, identifier)
    suspected = Labels(_distinct(suspect))
    parts: dict[Role, list[Floats]] = {role: [] for role in positions}
    line_parts = []
    with progress_bar("Reading", table.file.n_lines - table.layout.lines_above_data) as progress:
        for block in table.blocks():
            for role, column in positions.items():
                parts[role].append(_numbers(table, block, column, readers[role]))
            for each in (labels, suspected):
                each.add(map(block.column, each.columns))
            line_parts.append(block.lines)
            progress.update(len(block.lines))
    values = {role: np.concatenate(parts.pop(role)) for role in positions}
    lines = np.concatenate(line_parts)
    groups, notes = split(table, labels, len(lines))
    if decimal == ",":
        notes.append("decimal commas")
    if len(table.names) == 1 and (n_blank := lines[-1] - lines[0] + 1 - len(lines)):
        notes.append(f"{counted(n_blank, 'blank line')} left out (NA keeps a row's place)")
    if block.cells[-1, 0].strip(" :").casefold() in _TOTALS:
        notes.append("the last row is a total, and is not scored")
        for numbers in values.values():
            numbers[-1] = np.nan
    hints = list(columns.hints)
    if suspect is not None and 1 < len(suspected.levels) <= len(lines) / 2:
        hints.append(
            f"The table seems to stack {len(suspected.levels):,} contrasts, which were fitted as "
            f"one. To fit each separately, add --group {table.label(suspect)}."
        )
    return Evidence(table, columns, values, lines, groups, identifier, decimal, notes, hints)


def _distinct(*columns: int | None) -> list[int]:
    return [column for column in dict.fromkeys(columns) if column is not None]


def _reader(role: Role, probe: list[str], missing: frozenset[str]) -> _Reader:
    """How to read a column that starts with the cells `probe`."""
    in_words = role is Role.EFFECT and not any(map(is_number, probe)) and any(map(is_text, probe))
    method = NumberFormat.directions if in_words else _READERS.get(role, NumberFormat.numbers)
    return partial(method, NumberFormat(decimal_mark(probe), missing))


def _numbers(table: Table, block: Block, column: int, read: _Reader) -> Floats:
    cells = block.column(column)
    try:
        return read(cells)
    except BadCellError as error:
        text = cells[error.position]
        cell = quoted(text)
        # Leaving out rows because of their values would filter the list, and bias the null.
        if text.strip()[:1] in ("<", ">"):
            remedy = "export exact values, since a bound cannot be scored"
        elif is_number(text) and "p-value" in str(error):
            remedy = "correct it or choose another column (-log10 p is known by the name LOG10_P)"
        else:
            remedy = f"correct it, or add --na={cell} to leave such rows unscored"
        where = f"line {block.lines[error.position]}, column {table.label(column)}"
        raise CommandError(f"{where}: {cell} {error}; {remedy}") from None
