"""The input table, read in blocks of text cells so that every value survives as typed."""

import csv
import re
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

from skfdr._optional import require
from skfdr.cli._errors import CommandError, counted, quoted
from skfdr.cli._reading.layout import DELIMITER_NAMES, SPACES, Layout, find_layout
from skfdr.cli._reading.source import TextFile, rereadable, survey
from skfdr.cli._reading.workbook import is_workbook, sheet_as_csv

BLOCK_CELLS = 60_000
_SAMPLE_BLOCKS = 10
MAX_COLUMNS = 100_000
MAX_KEPT_BYTES = 500 * 10**6
_BYTES_PER_CELL = 70
_HEAD_ROWS = 200
_MAX_HEAD_LINES = 50_000
_MAX_HEAD_CHARACTERS = 2**22
_NUMERIC_CELL = re.compile(r'(^|[\s,;|"])[+-]?\.?\d')


@dataclass(frozen=True)
class Block:
    """Consecutive rows, and the line of the file on which each starts."""

    cells: NDArray[np.object_]
    lines: NDArray[np.int64]

    def column(self, position: int) -> list[str]:
        """The cells of one column."""
        return self.cells[:, position].tolist()


@dataclass(frozen=True)
class Table:
    """A table on disk. `sheet` names the worksheet, if the text was made from one."""

    file: TextFile
    layout: Layout
    sheet: str | None
    _kept: list[Block] = field(default_factory=list)

    @property
    def names(self) -> tuple[str, ...]:
        """The column names, as typed."""
        return self.layout.names

    @cached_property
    def sample(self) -> Block:
        """The first rows."""
        with closing(self._parse()) as blocks:
            first = list(islice(blocks, _SAMPLE_BLOCKS))
        if not first:
            raise CommandError("the table has no rows below its header")
        return Block(np.vstack([b.cells for b in first]), np.hstack([b.lines for b in first]))

    def label(self, column: int) -> str:
        """How messages refer to a column."""
        name = self.names[column]
        if name.strip() and self.names.count(name) == 1:
            return quoted(name)
        return f"{quoted(name)} (column {column + 1})"

    def notes(self) -> list[str]:
        """How the file was read."""
        layout = self.layout
        if self.sheet is not None:
            form = f"sheet {quoted(self.sheet)}"
        elif len(self.names) == 1:
            form = "plain text"
        else:
            form = f"{DELIMITER_NAMES[layout.delimiter]}-separated"
        header = f"header on line {layout.lines_above_data}" if layout.has_header else "no header"
        notes = [f"{counted(len(self.names), 'column')}, {form}, {header}"]
        if layout.title_lines:
            notes.append(f"{counted(layout.title_lines, 'line')} above the table left out")
        if self.file.encoding_is_guess:
            notes.append(f"not UTF-8, so read as {self.file.encoding} (--encoding names another)")
        return notes

    def blocks(self) -> Iterator[Block]:
        """Every row, except blank rows and repeats of the header. A small table is parsed once."""
        cell_bytes = self.file.n_lines * len(self.names) * _BYTES_PER_CELL
        is_small = self.file.n_characters + cell_bytes <= MAX_KEPT_BYTES
        seen = []
        for block in self._kept or self._parse():
            seen += [block] if is_small else []
            yield block
        self._kept[:] = seen

    def _parse(self) -> Generator[Block, None, None]:
        pandas = require("pandas", "cli")
        layout = self.layout
        # pandas drops surplus cells silently at the start of a chunk: a spare column catches them.
        width = max(layout.widest_row, len(self.names)) + 1
        # In a bare column, only the quotes tell a missing value ("") from a blank line.
        is_bare = len(self.names) == 1
        quoting = csv.QUOTE_MINIMAL if layout.quoted and not is_bare else csv.QUOTE_NONE
        line = layout.lines_above_data + 1
        with self.file.open() as text:
            for _ in range(layout.lines_above_data):
                text.readline()
            try:
                for frame in pandas.read_csv(
                    text,
                    sep=r"\s+" if layout.delimiter == SPACES else layout.delimiter,
                    header=None,
                    names=range(width),
                    index_col=False,
                    dtype=object,
                    na_filter=False,
                    skip_blank_lines=False,
                    skipinitialspace=layout.space_after_delimiter,
                    quoting=quoting,
                    chunksize=max(BLOCK_CELLS // width, 1),
                    low_memory=False,
                ):
                    cells = frame.to_numpy()
                    starts = self._line_starts(cells, line)
                    line = int(starts[-1])
                    block = self._data_rows(Block(cells, starts[:-1]))
                    if is_bare and self.file.has_quotes:
                        block.cells[:, 0] = [cell.strip('"') for cell in block.column(0)]
                    if len(block.lines):
                        yield block
            except pandas.errors.ParserError as error:
                raise self._parser_error(str(error)) from error

    def _line_starts(self, cells: NDArray[np.object_], first: int) -> NDArray[np.int64]:
        """The first line of each row and of the next block. A quoted cell may span lines."""
        spans = np.ones(len(cells), dtype=np.int64)
        if self.file.has_quotes and self.sheet is None and "\n" in "".join(cells.ravel().tolist()):
            for i, row in enumerate(cells.tolist()):
                spans[i] += sum(cell.count("\n") for cell in row)
                if any(map(self._holds_a_row, row)):
                    raise _open_quote(first + int(spans[:i].sum()))
        return first + np.concatenate([[0], np.cumsum(spans)])

    def _holds_a_row(self, cell: str) -> bool:
        enough = max(len(self.names) - 1, 2)
        return "\n" in cell and cell.count(self.layout.delimiter) >= enough

    def _data_rows(self, block: Block) -> Block:
        width = len(self.names)
        cells, lines = block.cells, block.lines
        if idle := self._blank_or_header_rows(block):
            cells, lines = np.delete(cells, idle, axis=0), np.delete(lines, idle)
        for i in np.flatnonzero((cells[:, width:] != "").any(axis=1)).tolist():
            if "".join(cells[i, width:]).strip():
                raise self._ragged(int(lines[i]), "more")
        # With spaces between cells, a gap shifts every later cell into the wrong column.
        may_end_in_empty_text = self.file.has_quotes and not self.layout.ends_in_numbers
        if self.layout.delimiter == SPACES and not may_end_in_empty_text:
            short = np.flatnonzero(cells[:, width - 1] == "")
            if short.size:
                raise self._ragged(int(lines[short[0]]), "fewer")
        return Block(cells[:, :width], lines)

    def _blank_or_header_rows(self, block: Block) -> list[int]:
        header = [name.strip() for name in self.names if name.strip()]
        starts = {"", *header[:1]}
        first_cells = list(map(str.strip, block.column(0)))
        if starts.isdisjoint(first_cells):
            return []
        return [
            i
            for i, cell in enumerate(first_cells)
            if cell in starts and list(filter(None, map(str.strip, block.cells[i]))) in ([], header)
        ]

    def _ragged(self, line: int, comparison: str) -> CommandError:
        return CommandError(
            f"line {line} has {comparison} cells than the table's "
            f"{counted(len(self.names), 'column')}: give each row one cell for each column, "
            f"and put quotes around cells that hold a {DELIMITER_NAMES[self.layout.delimiter]}"
        )

    def _parser_error(self, message: str) -> CommandError:
        above = self.layout.lines_above_data
        if found := re.search(r"fields in line (\d+)", message):
            return self._ragged(above + int(found[1]), "more")
        if found := re.search(r"inside string starting at row (\d+)", message):
            return _open_quote(above + int(found[1]) + 1)
        return CommandError(f"the input cannot be read as a table ({message.strip()})")


def _open_quote(line: int) -> CommandError:
    return CommandError(f'a quote (") on line {line} is not closed: close it or remove it')


def open_table(name: str, scratch: Path, sheet: str | None, encoding: str | None) -> Table:
    """Find out how to read the file `name`. Temporary copies go to the folder `scratch`."""
    path = rereadable(name, scratch)
    delimiter = None
    if is_workbook(path):
        path, sheet = sheet_as_csv(path, sheet, scratch)
        delimiter, encoding = ",", "utf-8"
    elif sheet is not None:
        raise CommandError("--sheet is for .xlsx workbooks, and the input is not one")
    file = survey(path, encoding)
    with file.open() as text:
        layout = find_layout(list(_head(text)), delimiter)
    if layout.widest_row > MAX_COLUMNS:
        raise CommandError(
            f"the input is beyond the limit of {MAX_COLUMNS:,} columns: give each test a row"
        )
    return Table(file, layout, sheet)


def _head(text: IO[str]) -> Iterator[str]:
    """The first lines: enough to reach the numbers below many comments or missing values."""
    n_with_numbers = n_characters = 0
    for line in islice(text, _MAX_HEAD_LINES):
        yield line
        n_with_numbers += not line.startswith("#") and _NUMERIC_CELL.search(line) is not None
        n_characters += len(line)
        if n_with_numbers >= _HEAD_ROWS or n_characters > _MAX_HEAD_CHARACTERS:
            return
