"""The steps of a run, and how it ends."""

import os
import sys
import tempfile
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from skfdr.cli._analysing.analysis import Settings, analyse
from skfdr.cli._arguments import parse_arguments
from skfdr.cli._demo import demo_text
from skfdr.cli._errors import one_line
from skfdr.cli._reading.opening import open_table
from skfdr.cli._recognising.columns import Flags
from skfdr.cli._recognising.evidence import read_evidence
from skfdr.cli._vocabulary import OUTPUT_COLUMNS
from skfdr.cli._writing.destination import check_destinations, replacing
from skfdr.cli._writing.report import report_html
from skfdr.cli._writing.summary import as_text, fit_text, input_facts
from skfdr.cli._writing.table import check_format, write_table

# What a shell reports for a program that SIGINT or SIGPIPE ended.
_INTERRUPTED = 130
_PIPE_CLOSED = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `skfdr` command.

    Parameters
    ----------
    argv : sequence of str, optional
        The arguments, without the program's name. By default, those of this process.

    Returns
    -------
    int
        The exit status: 0 on success, 1 for an input or output that cannot be used, and 2 for
        a mistake in the flags.

    Examples
    --------
    >>> from skfdr.cli import main
    >>> main(["--demo"])
    Data: 6,000 simulated genes ...
    Discoveries: ...
    0
    """
    try:
        arguments = parse_arguments(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    settings = Settings(arguments.null, arguments.threshold)
    try:
        if arguments.demo:
            print(demo_text(settings), flush=True)
        else:
            with tempfile.TemporaryDirectory(prefix="skfdr-") as scratch:
                _score(arguments, settings, Path(scratch))
    except KeyboardInterrupt:
        return _fail("interrupted", _INTERRUPTED)
    except BrokenPipeError:
        _abandon_standard_output()
        return _PIPE_CLOSED
    except MemoryError:
        return _fail("out of memory: split the table by contrast, or use a larger machine")
    except OSError as error:
        return _fail(f"{error.filename or 'input or output'}: {error.strerror or error}")
    except (ValueError, ImportError) as error:
        return _fail(str(error))
    except Exception as error:
        return _fail(f"unexpected {error!r}: this is a fault in skfdr, so please report it")
    return 0


def _score(arguments: Namespace, settings: Settings, scratch: Path) -> None:
    check_destinations([arguments.input], arguments.output, arguments.report)
    table = open_table(arguments.input, scratch, arguments.sheet, arguments.encoding)
    flags = Flags(arguments.z, arguments.t, arguments.df, arguments.p, arguments.sign)
    evidence = read_evidence(table, flags, arguments.group, arguments.na)
    check_format(evidence, len(OUTPUT_COLUMNS), arguments.output)
    analysis = analyse(evidence, settings)

    name = "standard input" if arguments.input == "-" else Path(arguments.input).name
    summary = [
        as_text(input_facts(name, evidence)),
        *(fit_text(analysis, fit, evidence) for fit in analysis.fits),
        *(as_text([("Hint", hint)]) for hint in evidence.hints),
    ]
    print(*summary, sep="\n", file=sys.stderr)

    # The report comes first, so that a reader who closes the pipe early still gets it.
    if arguments.report is not None:
        page = report_html(name, evidence, analysis)
        with replacing(arguments.report) as stream:
            stream.write(page.encode(errors="replace"))
    scores = analysis.z, analysis.local_fdr, analysis.tail_fdr
    write_table(evidence, dict(zip(OUTPUT_COLUMNS, scores, strict=True)), arguments.output)


def _fail(message: str, status: int = 1) -> int:
    print(f"skfdr: error: {one_line(message)}", file=sys.stderr)
    return status


def _abandon_standard_output() -> None:
    """Otherwise Python would flush the closed pipe on exit, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
