"""Excel workbooks, as text."""

import csv
import datetime
import math
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO, Any

from skfdr._optional import require
from skfdr.cli._errors import CommandError, quoted
from skfdr.cli._progress import progress_bar
from skfdr.cli._vocabulary import is_statistic

MAX_UNPACKED_BYTES = 2 * 10**9
_PEEKED_ROWS = 100


def is_workbook(path: Path) -> bool:
    """Whether the file is a zip archive, as every .xlsx is, whatever its name."""
    with path.open("rb") as stream:
        return stream.read(4) == b"PK\x03\x04"


def sheet_as_csv(path: Path, sheet_name: str | None, scratch: Path) -> tuple[Path, str]:
    """Write the sheet with the results to `scratch`. Return that file and the sheet's name."""
    openpyxl = require("openpyxl", "cli")
    copy = scratch / "sheet.csv"
    # openpyxl warns of styles and extensions that it skips, none of which holds a value.
    with path.open("rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            _check_size(stream)
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            sheet = _choose_sheet(book.worksheets, sheet_name)
            _write_csv(sheet, copy)
        except (zipfile.BadZipFile, zlib.error, KeyError, SyntaxError, TypeError) as error:
            raise CommandError(
                "the input is a zip archive but not a sound .xlsx workbook: "
                "unpack it, or save it again as .xlsx or .csv"
            ) from error
    return copy, sheet.title


def _check_size(stream: IO[bytes]) -> None:
    with zipfile.ZipFile(stream) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise CommandError(
                f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB: "
                "save the sheet as .csv"
            )


def _choose_sheet(sheets: Sequence[Any], name: str | None) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # Some writers record a wrong size, which would cut rows off.
    if name is not None:
        fitting = [sheet for sheet in sheets if sheet.title.casefold() == name.casefold()]
        problem = f"has no sheet {quoted(name)}"
    else:
        fitting = [sheet for sheet in sheets if any(map(_is_header, _peek(sheet)))]
        fitting = fitting or [sheet for sheet in sheets if any(map(any, _peek(sheet)))]
        problem = "has several sheets with tables" if fitting else "seems empty"
    if len(fitting) != 1:
        titles = ", ".join(quoted(sheet.title) for sheet in fitting or sheets)
        raise CommandError(f"the workbook {problem}: choose with --sheet from {titles}")
    return fitting[0]


def _peek(sheet: Any) -> Iterable[Sequence[Any]]:
    return sheet.iter_rows(max_row=_PEEKED_ROWS, values_only=True)


def _is_header(row: Sequence[Any]) -> bool:
    return any(isinstance(value, str) and is_statistic(value) for value in row)


def _write_csv(sheet: Any, path: Path) -> None:
    """Write rows of equal length, without the empty columns that surround a table."""
    ragged = path.with_suffix(".ragged")
    first, last = math.inf, 0
    with (
        ragged.open("w+", encoding="utf-8", newline="") as draft,
        path.open("w", encoding="utf-8", newline="") as final,
        progress_bar("Opening", None) as progress,
    ):
        writer = csv.writer(draft)
        for row in sheet.iter_rows():
            cells = [_as_typed(cell) for cell in row]
            if filled := [i for i, cell in enumerate(cells) if cell]:
                first, last = min(first, filled[0]), max(last, filled[-1] + 1)
            writer.writerow(cells)
            progress.update()
        draft.seek(0)
        used = slice(int(min(first, last)), last)
        csv.writer(final).writerows((cells + [""] * last)[used] for cells in csv.reader(draft))


def _as_typed(cell: Any) -> str:
    """A cell's value as text. 1-Mar and 007 are stored as a date and a number with a format."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime):
        if cell.number_format == "d-mmm":
            return f"{value.day}-{value:%b}"
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))
    return str(value)
