"""The second pass over the table: every input cell, and the new columns, written safely."""

import bz2
import csv
import gzip
import io
import lzma
import os
import secrets
import shutil
import stat
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import IO, Any

from skfdr.cli._errors import CommandError, quoted
from skfdr.cli._progress import progress_bar
from skfdr.cli._reading.layout import SPACES
from skfdr.cli._reading.numbers import Floats
from skfdr.cli._reading.table import Table
from skfdr.cli._vocabulary import OUTPUT_COLUMNS, SUPERSEDED
from skfdr.cli._writing.workbook import MAX_SHEET_ROWS, write_workbook

_COMPRESSORS: dict[str, Callable[[IO[bytes]], AbstractContextManager[Any]]] = {
    # No name or time in the header, so that the same table gives the same bytes.
    ".gz": lambda stream: gzip.GzipFile("", "wb", compresslevel=3, fileobj=stream, mtime=0),
    ".bz2": lambda stream: bz2.BZ2File(stream, "wb"),
    ".xz": lambda stream: lzma.LZMAFile(stream, "wb", preset=1),  # noqa: SIM115
}
_UNWRITABLE = (".xls", ".ods", ".zip", ".zst", ".parquet", ".feather", ".json")


def check_destinations(source: str, output: Path | None, report: Path | None) -> None:
    """Refuse, before any work, a destination that is the input or cannot be written."""
    if output is not None and output.suffix.lower() in _UNWRITABLE:
        raise CommandError(f"cannot write {output.suffix} files: end -o in .csv, .tsv or .xlsx")
    if output is not None and report is not None and output.resolve() == report.resolve():
        raise CommandError("-o and --report name the same file: give each its own")
    for path in filter(None, (output, report)):
        if path.is_dir():
            raise CommandError(f"{quoted(str(path), 200)} is a folder: name a file in it")
        if not path.resolve().parent.is_dir():
            raise CommandError(f"there is no folder {quoted(str(path.parent), 200)}: create it")
    read = _identity(sys.stdin if source == "-" else Path(source))
    if read is not None and read in map(_identity, filter(None, (output or sys.stdout, report))):
        raise CommandError("the output would overwrite the input: name another file")


def _identity(file: Path | IO[str]) -> tuple[int, int] | None:
    """What two names of one regular file have in common."""
    with suppress(OSError, ValueError):
        status = file.stat() if isinstance(file, Path) else os.fstat(file.fileno())
        if stat.S_ISREG(status.st_mode):
            return status.st_dev, status.st_ino
    return None


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A stream whose content takes the place of `path` only once it is complete."""
    if path.exists() and not path.is_file():  # A pipe or a device must not be replaced.
        with path.open("wb") as stream:
            yield stream
        return
    target = path.resolve()
    draft = target.with_name(f".skfdr-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, draft)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        raise CommandError(f"cannot write {quoted(str(path), 200)}: {error.strerror}") from error
    finally:
        draft.unlink(missing_ok=True)


def kept_names(names: Sequence[str]) -> list[str]:
    """The input's column names, changed only where one of ours needs the name."""
    kept = list(names)
    for position, name in enumerate(names):
        if name.strip().casefold() in OUTPUT_COLUMNS:
            while kept[position] in (*names, *kept[:position]):
                kept[position] += SUPERSEDED
    return kept


def write_table(table: Table, scores: Sequence[Floats], decimal: str, path: Path | None) -> None:
    """Write the table with the three columns of `scores`, to `path` or to standard output."""
    names = [*kept_names(table.names), *OUTPUT_COLUMNS]
    blocks = _scored_blocks(table, scores, decimal)
    if path is None:
        _print(_texts(names, blocks, _delimiter(table, "", decimal)))
        return
    suffix = path.suffix.lower()
    if suffix == ".xlsx" and len(scores[0]) >= MAX_SHEET_ROWS:
        raise CommandError(f"a worksheet holds only {MAX_SHEET_ROWS:,} rows: end -o in .csv")
    with replacing(path) as stream:
        if suffix == ".xlsx":
            write_workbook(stream, names, blocks, decimal)
            return
        compress = _COMPRESSORS.get(suffix)
        kind = Path(path.stem).suffix.lower() if compress else suffix
        with compress(stream) if compress else nullcontext(stream) as packed:
            for text in _texts(names, blocks, _delimiter(table, kind, decimal)):
                packed.write(text.encode())


def _print(texts: Iterable[str]) -> None:
    """Write UTF-8 whatever the locale. A notebook's standard output takes only text."""
    binary = getattr(sys.stdout, "buffer", None)
    sys.stdout.flush()
    for text in texts:
        if binary is None:
            sys.stdout.write(text)
        else:
            binary.write(text.encode())
    sys.stdout.flush()


def _delimiter(table: Table, suffix: str, decimal: str) -> str:
    if suffix in (".tsv", ".tab"):
        return "\t"
    if suffix == ".csv" or table.layout.delimiter == ",":
        return ";" if decimal == "," else ","
    return "\t" if table.layout.delimiter == SPACES else table.layout.delimiter


def _scored_blocks(
    table: Table, scores: Sequence[Floats], decimal: str
) -> Iterator[list[list[str]]]:
    start, n_rows = 0, len(scores[0])
    with progress_bar("Writing", n_rows) as progress:
        for block in table.blocks():
            rows = slice(start, start + len(block.lines))
            start = rows.stop
            if start > n_rows:
                break
            yield [*block.cells.T.tolist(), *(_as_text(each[rows], decimal) for each in scores)]
            progress.update(len(block.lines))
    if start != n_rows:
        raise CommandError("the input changed while it was being read: run again")


def _as_text(values: Floats, decimal: str) -> list[str]:
    """Ten significant digits, and spellings of NaN and infinity that both R and pandas read."""
    # One large format operation is twice as fast as one for each value.
    text = "%.10g\n" * len(values) % tuple((values + 0.0).tolist())
    if "n" in text:
        text = text.replace("nan", "NA").replace("inf", "Inf")
    return text.replace(".", decimal).split("\n")[:-1]


def _texts(names: list[str], blocks: Iterable[list[list[str]]], delimiter: str) -> Iterator[str]:
    yield _delimited([[name] for name in names], delimiter)
    for columns in blocks:
        yield _delimited(columns, delimiter)


def _delimited(columns: list[list[str]], delimiter: str) -> str:
    n_rows = len(columns[0])
    text = "\n".join(map(delimiter.join, zip(*columns, strict=True))) + "\n"
    n_separators = text.count(delimiter) + text.count("\n")
    # The csv module is several times slower, and is needed only if a cell must be quoted.
    if '"' in text or n_separators != n_rows * len(columns):
        buffer = io.StringIO()
        writer = csv.writer(buffer, delimiter=delimiter, lineterminator="\n")
        writer.writerows(zip(*columns, strict=True))
        text = buffer.getvalue()
    return text
