"""Users' input as numeric columns, and those as samples."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from joblib import cpu_count, effective_n_jobs
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_array, validate_data

from .._core.sample import Sample
from .._core.types import Array
from . import distributed

_LARGE_MAP = 1 << 20  # rows from which a memory-mapped file is never copied whole
_MAX_THREADS = min(cpu_count(), 8)


class NotNumericError(ValueError, TypeError):
    """A ValueError, as all bad input is here, and the TypeError that scikit-learn expects."""


@dataclass(frozen=True)
class Columns:
    values: Any  # two-dimensional: NumPy or Dask
    one_dimensional: bool
    in_memory: bool

    @property
    def result_dtype(self) -> type:
        return np.float32 if self.values.dtype == np.float32 else np.float64

    def samples(self, weight: Any, exact: bool, threads: int) -> list[Sample]:
        if distributed.is_dask(self.values):
            return distributed.summarise(self.values, weight, bounded_samples)
        if exact and self.in_memory:
            weight = read_weights(weight, len(self.values))
            return [Sample.exact(column, weight) for column in self.values.T]
        return bounded_samples(self.values, weight, threads)


def bounded_samples(values: Array, weight: Any, threads: int = 1) -> list[Sample]:
    weight = read_weights(weight, len(values))
    return [Sample.bounded(column, weight, threads) for column in values.T]


def threads_for(n_jobs: int | None) -> int:
    """Within a column. Like BLAS, the default obeys the limit that joblib sets in its workers."""
    if n_jobs is not None:
        return effective_n_jobs(n_jobs)
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return min(int(limit), _MAX_THREADS) if limit.isdigit() and int(limit) else _MAX_THREADS


def read_columns(estimator: BaseEstimator, X: Any, reset: bool) -> Columns:
    values = _numeric(X)
    one_dimensional = values.ndim == 1
    if values.ndim > 2:
        raise ValueError(f"The input must have 1 or 2 dimensions, not {values.ndim}. Flatten it.")
    if one_dimensional and not reset and estimator.n_features_in_ > 1:
        raise ValueError(
            f"The fit had {estimator.n_features_in_} columns, but this input is 1-D. Reshape your "
            "data so that a row is a case and a column is a study."
        )
    if one_dimensional:
        values = values[:, None]
    validate_data(
        estimator, X if hasattr(X, "columns") else values, reset=reset, skip_check_array=True
    )
    mapped = isinstance(X, np.memmap) and len(X) > _LARGE_MAP
    return Columns(values, one_dimensional, not (mapped or distributed.is_dask(X)))


def _numeric(X: Any) -> Any:
    if distributed.is_dask(X):
        if not hasattr(X, "chunks") or X.dtype.kind not in "fiu":
            raise ValueError("Dask input must be a numeric array. Convert it with to_dask_array().")
        return X
    if np.isscalar(X) or getattr(X, "ndim", None) == 0:
        X = np.reshape(X, 1)
    if isinstance(X, np.ma.MaskedArray):
        X = np.ma.filled(X.astype(float), np.nan)
    if type(X) in (np.ndarray, np.memmap) and X.dtype.kind in "fiu" and X.shape[1:] != (0,):
        return np.asarray(X)  # integers too: they are converted a block at a time
    try:
        if any(getattr(dtype, "kind", "") in ("m", "M") for dtype in _dtypes(X)):
            raise TypeError("dates and durations are not z-values")
        return check_array(
            X,
            dtype=[np.float64, np.float32],
            ensure_2d=False,
            ensure_all_finite=False,
            ensure_min_samples=0,
        )
    except (TypeError, ValueError) as error:
        for label, column in _labelled_columns(X):
            if not _is_numeric(column):
                raise NotNumericError(
                    f"{label} is not numeric ({error}). Pass only z-values, with NaN for a missing "
                    "one, and keep names in the index."
                ) from error
        raise


def _dtypes(X: Any) -> list[Any]:
    return list(X.dtypes) if hasattr(X, "columns") else [getattr(X, "dtype", None)]


def _labelled_columns(X: Any) -> list[tuple[str, Any]]:
    if hasattr(X, "columns"):
        return [(f"Column {name!r}", X[name]) for name in X.columns]
    array = X if isinstance(X, np.ndarray) else np.asarray(X, dtype=object)
    if array.ndim == 2:
        return [(f"Column {index}", column) for index, column in enumerate(array.T)]
    return [("Column 0", array)] if array.ndim == 1 else []


def _is_numeric(column: Any) -> bool:
    array = np.asarray(column)
    if array.dtype.kind not in "OUS":
        return array.dtype.kind not in "mM"
    try:
        array.astype(float)
    except (TypeError, ValueError):
        return False
    return True


def read_weights(weight: Any, n_rows: int) -> Array | None:
    if weight is None:
        return None
    weight = np.asarray(weight, dtype=np.float64)
    if weight.ndim == 0:
        weight = np.broadcast_to(weight, n_rows)
    if weight.shape != (n_rows,):
        raise ValueError(
            f"sample_weight must have shape ({n_rows},), one a row, not {weight.shape}."
        )
    if n_rows and not 0 <= weight.min() <= weight.max() < np.inf:
        raise ValueError("sample_weight counts cases, so it must be finite and not negative.")
    return weight
