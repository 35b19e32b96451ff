"""Reading arrays and data frames, and naming their columns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted, validate_data

from skfdr.stats._arguments import as_floats


def read_matrix(estimator: BaseEstimator, X: Any, **options: Any) -> Any:
    """Call `validate_data`, and name the column if one of a data frame's is not numeric."""
    try:
        return validate_data(estimator, X, **options)
    except (TypeError, ValueError):
        for name in getattr(X, "columns", ()):
            _check_numeric(name, X[name])
        raise


def _check_numeric(name: Any, column: Any) -> None:
    try:
        as_floats(**{f"Column {name!r}": column})
    except ValueError as error:
        raise ValueError(f"{error}. Move labels to the index, or drop them.") from None


def input_names(estimator: BaseEstimator, input_features: Any = None) -> NDArray[np.object_]:
    """Give the names of a fitted estimator's input columns, as scikit-learn would."""
    check_is_fitted(estimator)
    seen = getattr(estimator, "feature_names_in_", None)
    if input_features is None:
        default = [f"x{column}" for column in range(estimator.n_features_in_)]
        return np.asarray(default if seen is None else seen, dtype=object)
    if seen is not None and not np.array_equal(seen, input_features):
        raise ValueError("input_features is not equal to feature_names_in_.")
    if len(input_features) != estimator.n_features_in_:
        raise ValueError(
            "input_features should have length equal to number of features "
            f"({estimator.n_features_in_}), got {len(input_features)}."
        )
    return np.asarray(input_features, dtype=object)
