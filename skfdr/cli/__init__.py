"""The `skfdr` command: a table of test results in, the same table with its fdr out.

A table is read twice, in blocks. The first pass takes the few columns that give z-values, and the
second copies every cell to the output, so that memory does not depend on the table's width.
"""

from skfdr.cli._main import main

__all__ = ["main"]
