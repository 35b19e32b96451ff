"""The `skfdr` command: a table of test results in, the same table with its fdr out.

There are two passes over the table, in blocks. The first takes the few columns that give z-values,
and the second copies every cell to the output, so that a large table is never held in memory.
"""

from skfdr.cli._main import main

__all__ = ["main"]
