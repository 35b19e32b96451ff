"""Dask arrays: reduce them to bounded samples on the workers, and map over them lazily."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._core.sample import Sample
from .._core.types import Array
from .._input import as_floats, is_dask
from .._optional import require

FAN_IN = 8


def summarise(X: Any, weight: Any, of_block: Callable[[Array, Any], list[Sample]]) -> list[Sample]:
    """Only samples travel, and a lost worker's are recomputed from its blocks."""
    dask = require("dask", "dask")
    X = _whole_rows(X)
    blocks = X.to_delayed().ravel()
    weights = _weight_blocks(weight, X.chunks[0])
    parts = [dask.delayed(of_block)(*pair) for pair in zip(blocks, weights, strict=True)]
    while len(parts) > 1:
        parts = [dask.delayed(merge)(*parts[i : i + FAN_IN]) for i in range(0, len(parts), FAN_IN)]
    return parts[0].compute()


def merge(*parts: list[Sample]) -> list[Sample]:
    return [Sample.merge(column) for column in zip(*parts, strict=True)]


def map_rows(function: Callable[[Array], Array], X: Any, dtype: Any) -> Any:
    return _whole_rows(X).map_blocks(function, dtype=dtype, meta=np.empty((0, 0), dtype))


def _weight_blocks(weight: Any, rows: tuple[int, ...]) -> Any:
    """A weight, or the weights of its rows, for each block."""
    if not (weight is None or (is_dask(weight) and weight.ndim)):
        (weight,) = as_floats(sample_weight=weight)
    if weight is None or not weight.ndim:
        return [weight] * len(rows)
    weight = require("dask.array", "dask").asarray(weight)
    if weight.ndim > 1 or abs(weight.shape[0] - sum(rows)) > 0:  # a length may be unknown: NaN
        raise ValueError(
            f"sample_weight must have shape ({sum(rows)},), one a row, not {weight.shape}."
        )
    return weight.rechunk((rows,)).to_delayed()


def _whole_rows(X: Any) -> Any:
    return X if X.numblocks[1] == 1 else X.rechunk({1: -1})
