"""Carrying the labels of pandas input to the result, without importing pandas."""

import sys
from typing import Any

from sklearn import get_config
from sklearn.base import BaseEstimator


def is_pandas(value: Any) -> bool:
    """Tell whether `value` is a pandas Series or DataFrame."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


def indexed_like(transformer: BaseEstimator, X: Any, values: Any, name: Any) -> Any:
    """Give `values` as a Series with the index of `X` if that is from pandas, else unchanged."""
    # scikit-learn cannot make a polars frame of a Series, and has no getter for set_output.
    chosen = getattr(transformer, "_sklearn_output_config", {})
    if not is_pandas(X) or chosen.get("transform", get_config()["transform_output"]) == "polars":
        return values
    return sys.modules["pandas"].Series(values, X.index, name=name, copy=False)
