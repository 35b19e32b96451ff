"""Choosing the density's degrees of freedom and the null's interval by cross-validation."""

import warnings
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import rankdata
from sklearn.base import BaseEstimator, MetaEstimatorMixin, TransformerMixin, clone
from sklearn.model_selection import KFold, ParameterGrid, check_cv
from sklearn.utils import Tags
from sklearn.utils.parallel import Parallel, delayed
from sklearn.utils.validation import check_is_fitted

from ._core.policy.fitting import Fitter
from ._core.policy.settings import Settings
from ._core.policy.verdict import LEAST_CASES
from ._core.sample import Sample
from ._core.types import Array
from ._estimators import LocalFDR
from ._estimators.columns import read_columns, read_weights
from ._estimators.distributed import is_dask
from ._estimators.parameters import invalid, is_count, with_default
from ._storage.codec import Stored
from .exceptions import FallbackWarning, FitError

__all__ = ["LocalFDRCV", "default_param_grid"]


def default_param_grid() -> dict[str, list[Any]]:
    """Return a grid for :class:`~skfdr.LocalFDR` or :class:`~skfdr.TailFDR`.

    Its `x0` suit a null within some way of N(0, 1).

    Returns
    -------
    dict
        Candidates for ``density__df`` and ``null__x0``.

    Examples
    --------
    >>> from skfdr.model_selection import default_param_grid
    >>> default_param_grid()
    {'density__df': [5, 7, 10, 14], 'null__x0': [1.0, 1.5, 2.0, 2.5, 3.0]}
    """
    return {"density__df": [5, 7, 10, 14], "null__x0": [1.0, 1.5, 2.0, 2.5, 3.0]}


class LocalFDRCV(Stored, MetaEstimatorMixin, TransformerMixin, BaseEstimator):
    """:class:`~skfdr.LocalFDR` with its parameters chosen by shuffled cross-validation.

    It scores as ``GridSearchCV`` does, but sorts each fold once and fits each distinct density and
    null once. The fitted attributes and methods of `best_estimator_`, such as `null_`, `power` and
    `summary`, are its own too. Several columns share one choice, by their mean score.

    Parameters
    ----------
    estimator : LocalFDR, default=None
        Holds the parameters that are not searched. None is ``LocalFDR()``.
    param_grid : dict or list of dicts, default=None
        The candidates. None is :func:`~skfdr.model_selection.default_param_grid`.
    cv : int or cross-validation splitter, default=5
        The number of shuffled folds. A splitter is used as it is, so make it shuffle: result
        tables are usually sorted.
    random_state : int or RandomState, default=0
        The seed of the shuffle.
    n_jobs : int, default=None
        The number of folds to work on at once.

    Attributes
    ----------
    best_params_ : dict
        The candidate with the highest mean score.
    best_score_ : float
        That score. NaN if the cases are too few to compare candidates.
    best_index_ : int
        Its place in `cv_results_`.
    best_estimator_ : LocalFDR
        It, fitted to all the cases.
    cv_results_ : dict of arrays
        The parameters and scores, under ``GridSearchCV``'s names.

    Examples
    --------
    >>> from skfdr import LocalFDRCV
    >>> from skfdr.datasets import make_two_groups
    >>> search = LocalFDRCV().fit(make_two_groups(random_state=0).z)
    >>> sorted(search.best_params_)
    ['density__df', 'null__x0']
    >>> search.predict([0.0, 5.0])
    array([False,  True])
    """

    def __init__(
        self,
        estimator: LocalFDR | None = None,
        param_grid: Any = None,
        cv: Any = 5,
        random_state: Any = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.estimator = estimator
        self.param_grid = param_grid
        self.cv = cv
        self.random_state = random_state
        self.n_jobs = n_jobs

    def set_params(self, **params: Any) -> "LocalFDRCV":
        """Set parameters. Setting one of the estimator's creates the default estimator.

        Parameters
        ----------
        **params : dict
            Parameters, the estimator's as ``estimator__name``.

        Returns
        -------
        self
            The search.
        """
        return super().set_params(**with_default(self, params, "estimator", LocalFDR))

    def fit(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> "LocalFDRCV":
        """Score every candidate, and fit the best to all the cases.

        Parameters
        ----------
        X : array-like of shape (n_cases,) or (n_cases, n_studies)
            The z-values, in memory.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_cases,), default=None
            How many cases each row stands for. A row stays whole in one fold.

        Returns
        -------
        self
            The fitted search.
        """
        self.__dict__.pop("best_estimator_", None)
        base = LocalFDR() if self.estimator is None else self.estimator
        if not isinstance(base, LocalFDR):
            raise invalid("estimator", base, "a LocalFDR or None")
        grid = list(
            ParameterGrid(default_param_grid() if self.param_grid is None else self.param_grid)
        )
        candidates = [clone(base).set_params(**clone(params, safe=False)) for params in grid]
        scores = self._cross_validate([each._settings() for each in candidates], X, sample_weight)
        self.cv_results_ = _results(grid, scores)
        self.best_index_ = int(np.argmin(self.cv_results_["rank_test_score"]))
        self.best_params_ = grid[self.best_index_]
        self.best_score_ = float(self.cv_results_["mean_test_score"][self.best_index_])
        self.best_estimator_ = candidates[self.best_index_].fit(X, sample_weight=sample_weight)
        return self

    def _cross_validate(self, candidates: Sequence[Settings], X: Any, sample_weight: Any) -> Array:
        """A row for each candidate, a column for each fold."""
        if is_dask(X):
            raise ValueError(
                "LocalFDRCV needs the cases in memory. Search on a random subset of them."
            )
        values = read_columns(self, X, reset=True).values
        weight = read_weights(sample_weight, len(values))
        folds = (
            KFold(self.cv, shuffle=True, random_state=self.random_state)
            if is_count(self.cv, 0)
            else check_cv(self.cv)
        )
        finite = np.isfinite(values)
        n_cases = finite.sum(axis=0) if weight is None else weight @ finite
        if n_cases.min() < LEAST_CASES or (values == values[0]).all(axis=0).any():
            return np.full(
                (len(candidates), folds.get_n_splits()), np.nan
            )  # the final fit says why
        jobs = (
            delayed(_score_fold)(candidates, values, weight, *fold) for fold in folds.split(values)
        )
        scores, problems = zip(*Parallel(n_jobs=self.n_jobs, prefer="threads")(jobs), strict=True)
        failed = np.isnan(scores).any(axis=0)
        problem = next(filter(None, problems), "")
        if failed.all():
            raise FitError(f"No candidate could be fitted and scored in every fold. {problem}")
        if failed.any():
            message = f"{failed.sum()} of {len(candidates)} candidates failed in a fold: left out."
            warnings.warn(f"{message} {problem}", FallbackWarning, stacklevel=3)
        return np.transpose(scores)

    def transform(self, X: ArrayLike) -> Any:
        """Return fdr(z) by `best_estimator_`.

        Parameters
        ----------
        X : array-like of shape (n_cases,) or (n_cases, n_studies)
            The z-values.

        Returns
        -------
        ndarray of the shape of X
            The local false discovery rates.
        """
        check_is_fitted(self)
        return self.best_estimator_.transform(X)

    def predict(self, X: ArrayLike) -> Any:
        """Tell which cases are discoveries by `best_estimator_`.

        Parameters
        ----------
        X : array-like of shape (n_cases,) or (n_cases, n_studies)
            The z-values.

        Returns
        -------
        ndarray of bool, of the shape of X
            Where the fdr is at most the estimator's threshold.
        """
        check_is_fitted(self)
        return self.best_estimator_.predict(X)

    def score(self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None) -> float:
        """Return the score of `best_estimator_`.

        Parameters
        ----------
        X : array-like of shape (n_cases,) or (n_cases, n_studies)
            Held-out z-values.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_cases,), default=None
            How many cases each row stands for.

        Returns
        -------
        float
            A mean log-likelihood.
        """
        check_is_fitted(self)
        return self.best_estimator_.score(X, sample_weight=sample_weight)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Return the names of the output columns, which are those of the input.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The names of the input columns.

        Returns
        -------
        ndarray of str
            The names.
        """
        check_is_fitted(self)
        return self.best_estimator_.get_feature_names_out(input_features)

    def __getattr__(self, name: str) -> Any:
        shared = (
            hasattr(LocalFDR, name) and not name.startswith(("_", "set_")) and "fit" not in name
        )
        if shared and "best_estimator_" in vars(self):
            return getattr(self.best_estimator_, name)
        raise AttributeError(
            f"{type(self).__name__!r} has no attribute {name!r}" + ". Call fit first" * shared
        )

    def __sklearn_is_fitted__(self) -> bool:
        return "best_estimator_" in vars(self)

    def __sklearn_tags__(self) -> Tags:
        return LocalFDR().__sklearn_tags__()


def _score_fold(
    candidates: Sequence[Settings], values: Array, weight: Array | None, train: Array, test: Array
) -> tuple[Array, str]:
    """Each candidate's score, NaN if it failed; and why one did."""
    scores, problem = np.zeros(len(candidates)), ""
    for z in values.T:
        seen, held_out = (
            Sample.exact(z[rows], None if weight is None else weight[rows])
            for rows in (train, test)
        )
        held_out = held_out.shrunk().finite
        if not (len(seen.finite.low) and len(held_out.low)):
            return scores * np.nan, "A fold has no finite z-value: use fewer folds."
        fitter, known = Fitter(seen), dict[Hashable, float]()
        for index, settings in enumerate(candidates):
            try:
                terms = fitter.fit(settings).score_terms()
            except FitError as error:
                scores[index], problem = np.nan, str(error)
                continue
            known.update({key: held_out.mean_of(terms[key]) for key in terms.keys() - known.keys()})
            scores[index] += np.mean([known[key] for key in terms]) / values.shape[1]
    return scores, problem


def _results(grid: list[dict[str, Any]], scores: Array) -> dict[str, Any]:
    results: dict[str, Any] = {"params": grid}
    for name in sorted({name for params in grid for name in params}):
        column = results[f"param_{name}"] = np.ma.masked_all(len(grid), dtype=object)
        for index, params in enumerate(grid):
            if name in params:
                column[index] = params[name]
    results.update({f"split{fold}_test_score": column for fold, column in enumerate(scores.T)})
    mean = scores.mean(axis=1)
    ranks = rankdata(-np.nan_to_num(mean, nan=-np.inf), method="min").astype(np.int32)
    return {
        **results,
        "mean_test_score": mean,
        "std_test_score": scores.std(axis=1),
        "rank_test_score": ranks,
    }
