"""The scored table as an Excel workbook."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import IO, Any

from skfdr._optional import require
from skfdr.cli._reading.numbers import is_number, is_text

MAX_SHEET_ROWS = 2**20


def write_workbook(
    stream: IO[bytes], names: Sequence[str], blocks: Iterable[list[list[str]]], decimal: str
) -> None:
    """Write blocks of columns to one sheet. Whatever a number would alter is kept as text."""
    openpyxl = require("openpyxl", "cli")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("skfdr")

    def text(value: str) -> Any:
        printable = openpyxl.cell.cell.ILLEGAL_CHARACTERS_RE.sub("\N{REPLACEMENT CHARACTER}", value)
        cell = openpyxl.cell.WriteOnlyCell(sheet, printable)
        cell.data_type = "s"  # Never a formula.
        return cell if value else None

    def number(value: str) -> Any:
        exact = _exact_number(value.replace(decimal, "."))
        return text(value) if exact is None else exact

    sheet.append([text(name) for name in names])
    for columns in blocks:
        kinds = [text if any(map(is_text, column)) else number for column in columns]
        for row in zip(*columns, strict=True):
            sheet.append([kind(cell) for kind, cell in zip(kinds, row, strict=True)])
    book.save(stream)


def _exact_number(cell: str) -> float | None:
    """The value, unless it is missing or would change: 007, a 16-digit code, 1e-400, inf."""
    if not is_number(cell) or re.fullmatch(r"0\d+|\d{16,}|.*[^\d.eE+-].*", cell):
        return None
    value = float(cell)
    underflows = value == 0 and re.match(r"[^eE]*[1-9]", cell)
    return value if math.isfinite(value) and not underflows else None
