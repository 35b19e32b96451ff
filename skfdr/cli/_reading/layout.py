"""The delimiter and the header of a table, found from its first lines."""

import csv
import statistics
from dataclasses import dataclass
from itertools import zip_longest

from skfdr.cli import _vocabulary as vocabulary
from skfdr.cli._errors import CommandError
from skfdr.cli._reading.numbers import is_number, is_text

SPACES = " "
DELIMITER_NAMES = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", SPACES: "space"}
_BODY_ROWS = 50


@dataclass(frozen=True)
class Layout:
    """Where the rows of a table start and how to split them."""

    delimiter: str
    names: tuple[str, ...]
    has_header: bool
    title_lines: int  # Lines with text above the header.
    lines_above_data: int
    widest_row: int
    quoted: bool
    space_after_delimiter: bool
    ends_in_numbers: bool


@dataclass(frozen=True)
class _Row:
    cells: list[str]
    last_line: int


def find_layout(lines: list[str], delimiter: str | None = None) -> Layout:
    """The layout of the table that begins with `lines`."""
    if not any(line.strip() for line in lines):
        raise CommandError("the input is empty: name a table, or try skfdr --demo")
    delimiters = [delimiter] if delimiter else DELIMITER_NAMES
    readings = [reading for each in delimiters if (reading := _read(lines, each))]
    if not readings:
        raise CommandError(
            "the input has no column of numbers: give a table with one row for each test, "
            "separated by commas, tabs, semicolons or spaces"
        )
    return max(readings, key=lambda reading: reading[0])[1]


def _read(lines: list[str], delimiter: str) -> tuple[tuple[int, ...], Layout] | None:
    """The layout if `delimiter` is the delimiter, and how much speaks for it."""
    quoted = delimiter != "\t" or _quotes_are_sound(lines)
    rows = _split(lines, delimiter, quoted)
    body = [row.cells for row in rows if any(map(is_number, row.cells))]
    body = body[len(body) // 2 :][-_BODY_ROWS:]
    numeric = _numeric_columns(body)
    if not numeric:
        return None
    width = statistics.mode(map(len, body))
    position = _header_position(rows, numeric, body, width)
    header = [] if position is None else rows[position].cells
    if position is None:
        first = next(i for i, row in enumerate(rows) if _fits(row.cells, numeric, width))
        titles, data = rows[:first], rows[first:]
        names = [f"column_{i + 1}" for i in range(width)] if width > 1 else ["value"]
        lines_above_data = titles[-1].last_line if titles else 0
    else:
        titles, data = rows[:position], rows[position + 1 :]
        names = _names(header, body, width)
        lines_above_data = rows[position].last_line
    layout = Layout(
        delimiter,
        tuple(names),
        has_header=position is not None,
        title_lines=len(titles),
        lines_above_data=lines_above_data,
        widest_row=max(len(row.cells) for row in data),
        quoted=quoted,
        space_after_delimiter=len(header) > 1 and all(name[:1] == " " for name in header[1:]),
        ends_in_numbers=numeric[-1] == len(names) - 1,
    )
    has_columns = width > 1 and (len(header) > 1 or (len(header) == 1 and numeric == [1]))
    merit = (
        has_columns and len(names) >= width,
        len(names) == width and not vocabulary.NUMERIC.isdisjoint(map(vocabulary.key, header)),
        # 1,5 on every line is one column with decimal commas, not two columns.
        width == 1 and sum(is_text(row.cells[0]) for row in data) < len(data) / 2,
        delimiter != SPACES,
        len(numeric),
    )
    return merit, layout


def _quotes_are_sound(lines: list[str]) -> bool:
    """Tab-separated files are often written with no quoting, so that a quote is just text."""
    try:
        list(csv.reader(lines, delimiter="\t", strict=True))
    except csv.Error:
        return False
    return True


def _split(lines: list[str], delimiter: str, quoted: bool) -> list[_Row]:
    """The rows that are not blank."""
    if delimiter == SPACES:
        lines = [line.strip(" \t\n").replace("\t", " ") for line in lines]
    reader = csv.reader(
        lines,
        delimiter=delimiter,
        skipinitialspace=delimiter == SPACES,
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
    )
    try:
        return [_Row(cells, reader.line_num) for cells in reader if "".join(cells).strip()]
    except csv.Error:
        return []


def _numeric_columns(body: list[list[str]]) -> list[int]:
    columns = zip_longest(*body, fillvalue="")
    return [
        i
        for i, cells in enumerate(columns)
        if sum(map(is_number, cells)) > sum(map(is_text, cells))
    ]


def _cells_at(cells: list[str], columns: list[int]) -> list[str]:
    return [cells[i] for i in columns if i < len(cells)]


def _fits(cells: list[str], numeric: list[int], width: int) -> bool:
    """Whether the row could be data, perhaps with every number missing."""
    has_text = all(map(is_text, _cells_at(cells, numeric)))
    return len(cells) >= width and not has_text


def _header_position(
    rows: list[_Row], numeric: list[int], body: list[list[str]], width: int
) -> int | None:
    """The row that puts names over the columns of numbers, among titles and comments."""
    if rows[0].cells == ["", "0"]:  # What pandas writes above a Series that has no name.
        return 0
    filled = min(sum(map(is_number, _cells_at(cells, numeric))) for cells in body)
    best, best_merit = None, (False, False, 0)
    data_rows = 0
    for position, row in enumerate(rows):
        cells = row.cells
        over_numbers = _cells_at([""] * (len(cells) == width - 1) + cells, numeric)
        n_names = sum(map(is_text, over_numbers))
        is_known = any(is_text(name) and vocabulary.is_statistic(name) for name in over_numbers)
        # Below a row of data, text is more likely a bad cell than an unknown header.
        if is_known or (2 * n_names >= len(numeric) and not data_rows):
            merit = (len(cells) - (cells[0] == "#") in (width - 1, width), is_known, n_names)
            is_repeat = best is not None and cells == rows[best].cells
            if merit >= best_merit and not is_repeat:
                best, best_merit = position, merit
        elif sum(map(is_number, over_numbers)) >= max(filled, len(numeric) / 2):
            data_rows += 1
            if data_rows > (0 if best_merit[1] else 20):
                break
    is_last = best is not None and best == len(rows) - 1
    return None if is_last else best


def _names(header: list[str], body: list[list[str]], width: int) -> list[str]:
    """The header, aligned with the data."""
    if len(header) == width + 1 and header[0] == "#":
        return header[1:]
    last_is_filled = any(cells[-1].strip() for cells in body if len(cells) == width)
    if len(header) == width - 1 and last_is_filled:
        return ["", *header]
    # R's row names again, after a spreadsheet has padded the short header at its end.
    starts_with_text = all(is_text(cells[0]) for cells in body)
    misplaced = starts_with_text and vocabulary.is_statistic(header[0])
    if len(header) == width and not header[-1] and last_is_filled and misplaced:
        return ["", *header[:-1]]
    return header
