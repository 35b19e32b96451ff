"""What `locfdr` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.types import Array


class Table(dict):
    """A dict of named rows or columns that also indexes as an R matrix or named vector does.

    Examples
    --------
    >>> from skfdr.compat import Table
    >>> table = Table(mlest=Table(delta=0.1, sigma=1.2))
    >>> table["mlest"]["sigma"], table["mlest", "sigma"], table[0, 1]
    (1.2, 1.2, 1.2)
    """

    def __missing__(self, key: Any) -> Any:
        if isinstance(key, tuple):
            return self[key[0]][key[1]]
        if isinstance(key, int):
            return list(self.values())[key]
        raise KeyError(f"{key!r} is none of {list(self)}")

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        entries = np.array([np.asarray(entry) for entry in self.values()], dtype=dtype)
        return entries if isinstance(self[0], Mapping) else entries.T


@dataclass(frozen=True, repr=False)
class LocfdrResult:
    """The parts of R's result, under R's names. NaN stands for R's NA.

    Attributes
    ----------
    fdr : ndarray
        Each case's local fdr.
    fp0 : Table
        Rows thest, theSD, mlest, mleSD, cmest and cmeSD, each with delta, sigma and p0. With
        ``nulltype=3`` they have delta, sigleft, p0 and sigright.
    Efdr : Table
        Efdr, Eleft and Eright, then the same for the theoretical null: Efdrtheo, Eleft0, Eright0.
    cdf1 : ndarray of shape (99,)
        The nonnull cdf of fdr (3.10) at 0.01, ..., 0.99.
    mat : Table
        A column for each quantity of the bins. ``pandas.DataFrame(mat)`` makes a frame of it.
    z_2 : ndarray of shape (2,)
        Where the fdr crosses 0.2 on the left and right.
    mult : ndarray or None
        Efdr for c = 1 and each multiple asked for, as a ratio to that for c = 1.

    Examples
    --------
    >>> from skfdr.compat import locfdr
    >>> from skfdr.datasets import make_two_groups
    >>> list(locfdr(make_two_groups(random_state=0).z, plot=0).fp0)
    ['thest', 'theSD', 'mlest', 'mleSD', 'cmest', 'cmeSD']
    """

    fdr: Array
    fp0: Table
    Efdr: Table
    cdf1: Array
    mat: Table
    z_2: Array
    mult: Array | None

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name.replace(".", "_")]

    def __repr__(self) -> str:
        found = np.count_nonzero(self.fdr <= 0.2)
        return f"<LocfdrResult: {found} of {len(self.fdr)} cases at fdr <= 0.2>"
