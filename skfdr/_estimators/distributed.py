"""Dask arrays: reduce them to bounded samples on the workers, and map over them lazily."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._core.sample import Sample
from .._core.types import Array
from .._optional import require

FAN_IN = 8


def is_dask(X: Any) -> bool:
    return type(X).__module__.startswith("dask") and hasattr(X, "to_delayed")


def summarise(X: Any, weight: Any, of_block: Callable[[Array, Any], list[Sample]]) -> list[Sample]:
    """Only samples travel, and a lost worker's are recomputed from its blocks."""
    dask, array = require("dask", "dask"), require("dask.array", "dask")
    X = _whole_rows(X)
    blocks = X.to_delayed().ravel()
    weights = [None] * len(blocks)
    if weight is not None:
        weights = array.asarray(weight).rechunk((X.chunks[0],)).to_delayed()
    parts = [dask.delayed(of_block)(*pair) for pair in zip(blocks, weights, strict=True)]
    while len(parts) > 1:
        parts = [dask.delayed(merge)(*parts[i : i + FAN_IN]) for i in range(0, len(parts), FAN_IN)]
    return parts[0].compute()


def merge(*parts: list[Sample]) -> list[Sample]:
    return [Sample.merge(column) for column in zip(*parts, strict=True)]


def map_rows(function: Callable[[Array], Array], X: Any, dtype: Any) -> Any:
    return _whole_rows(X).map_blocks(function, dtype=dtype, meta=np.empty((0, 0), dtype))


def _whole_rows(X: Any) -> Any:
    return X if X.numblocks[1] == 1 else X.rechunk({1: -1})
