"""From a study's matrix to a table of genes, in one transformer."""

import warnings
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._estimators import CovariateFDR, LocalFDR, Summary, TailFDR
from .._estimators.parameters import (
    generator,
    invalid,
    is_count,
    is_number,
    probability,
    with_default,
)
from .._input import input_names, unfitted_on_failure
from .._linear.model import Scores
from .._linear.resampling import interval, resampled_scores
from .._storage.codec import Stored
from ..exceptions import SkfdrWarning
from .linear_model import LinearModelZ, matrix_tags
from .matrix import Matrix
from .progress import progress_bar
from .summary import describe_list, describe_study

COLUMNS = ("effect", "standard_error", "p_value", "z_value", "local_fdr", "tail_fdr")


class GeneScorer(Stored, TransformerMixin, BaseEstimator):
    """Score every gene of a study: its effect, p-value and false discovery rates.

    This is :class:`LinearModelZ`, then :class:`LocalFDR` and :class:`TailFDR` on its z-values.
    X is genes by samples, or an AnnData. The output has a row for each gene, in the order of X:

    ==================  ========================================================================
    ``effect``          The adjusted difference of means on the scale of X, or log2 fold change
                        for counts. For a quantity, the slope. For several groups, the largest
                        difference between two.
    ``standard_error``  Of the effect.
    ``p_value``         Of the moderated t test, two-sided, or of the F test for several groups.
    ``z_value``         The same test as a z-value.
    ``local_fdr``       The chance that this gene is null.
    ``tail_fdr``        The q-value: the share of null genes in the list that ends at this one.
    ==================  ========================================================================

    Parameters
    ----------
    target : array-like of shape (n_samples,) or str
        Each sample's group, or a quantity such as dose, as in :class:`LinearModelZ`.
    covariates : DataFrame, dict or array-like with a row for each sample, default=None
        What to adjust for, such as batch, age or, for paired samples, the subject.
    n_factors : int or "auto", default="auto"
        How many hidden factors to estimate and adjust for.
    counts : bool, default=False
        Whether X holds raw counts.
    reference : label, default=None
        The group whose mean is subtracted.
    estimator : LocalFDR or CovariateFDR, default=None
        None is ``LocalFDR()``. Its density, null and tail serve for ``tail_fdr`` too. For several
        groups, its tail is set to "right". A :class:`CovariateFDR` is given each gene's mean
        expression as its covariate.
    progress : bool, default=None
        Whether to show a progress bar. None shows one after three seconds, if the `progress`
        extra is installed.

    Attributes
    ----------
    linear_model_ : LinearModelZ
        The fitted model of the genes.
    estimator_ : LocalFDR or CovariateFDR
        The fitted local fdr.
    classes_, n_factors_, factors_, size_factors_, n_features_in_, feature_names_in_
        Those of `linear_model_`.
    diagnostics_ : tuple of Finding
        What `linear_model_` and `estimator_` noticed and warned of.

    Examples
    --------
    >>> import pandas as pd
    >>> from skfdr import GeneScorer
    >>> from skfdr.datasets import make_expression
    >>> study = make_expression(random_state=0)
    >>> table = GeneScorer(study.groups).fit_transform(pd.DataFrame(study.X))
    >>> list(table.columns)
    ['effect', 'standard_error', 'p_value', 'z_value', 'local_fdr', 'tail_fdr']
    >>> best = table.sort_values("p_value").index[:10]
    >>> bool(study.is_null[best].any())
    False
    """

    def __init__(
        self,
        target: Any,
        covariates: Any = None,
        n_factors: int | str = "auto",
        counts: bool = False,
        reference: Any = None,
        estimator: Any = None,
        *,
        progress: bool | None = None,
    ) -> None:
        self.target = target
        self.covariates = covariates
        self.n_factors = n_factors
        self.counts = counts
        self.reference = reference
        self.estimator = estimator
        self.progress = progress

    def set_params(self, **params: Any) -> "GeneScorer":
        """Set parameters. A nested one, such as ``estimator__null__x0``, creates its estimator.

        Parameters
        ----------
        **params : dict
            Parameters, nested ones as ``estimator__name``.

        Returns
        -------
        self
            The estimator.
        """
        return super().set_params(**with_default(self, params, "estimator", LocalFDR))

    def fit(self, X: Any, y: None = None) -> "GeneScorer":
        """Fit the model of the genes, and the false discovery rates of their z-values.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_genes, n_samples), or AnnData
            All the genes of the study.
        y : None
            Ignored.

        Returns
        -------
        self
            The fitted transformer.
        """
        self._fit(X)
        return self

    def transform(self, X: Any) -> Any:
        """Score each gene, using only its own values and what `fit` learned.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_genes, n_samples), or AnnData
            Any genes, measured on the samples seen in `fit`.

        Returns
        -------
        ndarray or DataFrame of shape (n_genes, 6)
            A pandas DataFrame or an AnnData gives a DataFrame indexed by the genes' names.
        """
        check_is_fitted(self)
        return self._table(*self.linear_model_._scores(X))

    def fit_transform(self, X: Any, y: None = None) -> Any:
        """Fit, and score each gene, reading X once.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_genes, n_samples), or AnnData
            All the genes of the study.
        y : None
            Ignored.

        Returns
        -------
        ndarray or DataFrame of shape (n_genes, 6)
            As from `transform`.
        """
        return self._table(*self._fit(X))

    def predict(self, X: Any) -> Any:
        """Tell which genes are discoveries: those with a local fdr up to the estimator's threshold.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_genes, n_samples), or AnnData
            Any genes, measured on the samples seen in `fit`.

        Returns
        -------
        ndarray or Series of bool, of shape (n_genes,)
            False for a gene with no test.
        """
        check_is_fitted(self)
        return self._discoveries(*self.linear_model_._scores(X))

    def fit_predict(self, X: Any, y: None = None) -> Any:
        """Fit, and tell which genes are discoveries.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_genes, n_samples), or AnnData
            All the genes of the study.
        y : None
            Ignored.

        Returns
        -------
        ndarray or Series of bool, of shape (n_genes,)
            As from `predict`.
        """
        return self._discoveries(*self._fit(X))

    def confidence_interval(
        self, X: Any, level: float = 0.95, *, n_resamples: int = 100, random_state: Any = 0
    ) -> tuple[Any, Any]:
        """Give an interval for each gene's local fdr that allows for correlation between genes.

        The target is dealt anew to the samples, and the whole analysis is repeated. So it takes
        `n_resamples` times as long as `fit`, for up to 30,000 genes.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_genes, n_samples), or AnnData
            The study that was fitted.
        level : float, default=0.95
            The confidence level.
        n_resamples : int, default=100
            The number of repeats.
        random_state : int, Generator or RandomState, default=0
            Their seed.

        Returns
        -------
        low, high : ndarray or Series of shape (n_genes,)
            The ends, which always enclose the estimate.
        """
        check_is_fitted(self)
        if not (is_number(level) and 0 < level < 1):
            raise invalid("level", level, "a number between 0 and 1, such as 0.95")
        if not is_count(n_resamples, 20):
            raise invalid("n_resamples", n_resamples, "an integer of at least 20")
        matrix, scores = self.linear_model_._scores(X)
        z, fitted = np.sort(scores.z), np.sort(self._fitted_scores.z)
        if z.shape != fitted.shape or not np.allclose(z, fitted, atol=1e-6, equal_nan=True):
            raise ValueError("X must be the whole study that was fitted, with all its genes.")
        model, fdr = self.linear_model_._model, _rates(self.estimator_, scores)
        curves = []
        with progress_bar(self.progress, "Resamples", n_resamples) as advance:
            rng = generator(random_state)
            for other in resampled_scores(model, matrix.genes, fdr, n_resamples, rng):
                curves.append(_rates(_fitted_quietly(self.estimator_, other), scores))
                advance(1)
        low, high = interval(fdr, np.array(curves), level)
        return matrix.like_input(self, low, "low"), matrix.like_input(self, high, "high")

    def power(self) -> Any:
        """Diagnose how well the study finds its nonnull genes, and what more samples would do.

        Returns
        -------
        Power
            That of `estimator_`, or for a `CovariateFDR` that of its fit without the covariate.
            For two groups it knows their size, as from :meth:`Power.with_design`.
        """
        check_is_fitted(self)
        local, model = self.estimator_, self.linear_model_
        power: Any = (local.estimator_ if isinstance(local, CovariateFDR) else local).power()
        if model.classes_ is None or len(model.classes_) != 2:
            return power
        df = model._model.adjustment.design.residual_df + model.prior_df_
        return power.with_design(model.n_features_in_ / 2, df)

    def summary(self) -> Summary:
        """Say what was compared, what was adjusted for, and what was found.

        Returns
        -------
        Summary
            It prints as text in a terminal and as a table in a notebook.
        """
        check_is_fitted(self)
        adjustment, scores = self.linear_model_._model.adjustment, self._fitted_scores
        listed = _rates(self.estimator_, scores) <= self._threshold
        rows = describe_study(adjustment, self.linear_model_.n_factors != 0)
        rows += describe_list(scores.z, listed, adjustment.design.target, self._threshold)
        rows += [("Warning", found.message) for found in self.linear_model_.diagnostics_]
        ((title, of_rates),) = (
            copy(self.estimator_).set_params(threshold=self._threshold).summary().sections
        )
        of_rates = tuple(
            (label, text.replace("x1", "mean expression") if label == "Covariates" else text)
            for label, text in of_rates
        )
        return Summary((("GeneScorer", tuple(rows)), (title, of_rates)))

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Give the names of the six output columns.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The names of the samples, which are only checked.

        Returns
        -------
        ndarray of str
            The names.
        """
        input_names(self, input_features)
        return np.array(COLUMNS, dtype=object)

    def __sklearn_tags__(self) -> Tags:
        return matrix_tags(super().__sklearn_tags__(), self.counts)

    def _fit(self, X: Any) -> tuple[Matrix, Scores]:
        with unfitted_on_failure(self):
            if not isinstance(self.estimator, LocalFDR | CovariateFDR | None):
                raise invalid("estimator", self.estimator, "None, a LocalFDR or a CovariateFDR")
            shared = {k: v for k, v in self.get_params(deep=False).items() if k != "estimator"}
            model = LinearModelZ(**shared)
            matrix, scores = model._fit_scores(X)
            self.__dict__.pop("feature_names_in_", None)
            self.__dict__.update({k: v for k, v in vars(model).items() if k.endswith("_")})
            self.linear_model_, self._fitted_scores = model, scores
            self._fit_rates(scores)
        return matrix, scores

    def _fit_rates(self, scores: Scores) -> None:
        local = LocalFDR() if self.estimator is None else clone(self.estimator)
        if not self._is_signed:
            local.set_params(tail="right")
        self.estimator_ = local.fit(_cases(local, scores))
        self.diagnostics_ = (*self.linear_model_.diagnostics_, *local.diagnostics_)
        self._tail = None
        if isinstance(local, LocalFDR):
            tail = TailFDR(local.density, local.null, tail=local.tail, n_jobs=local.n_jobs)
            self._tail = _fitted_quietly(tail, scores)  # the same z have just been judged

    @property
    def _is_signed(self) -> bool:
        return self.linear_model_._model.adjustment.design.is_signed

    @property
    def _threshold(self) -> float:
        """A new threshold needs no new fit."""
        source = self.estimator_ if self.estimator is None else self.estimator
        return probability("threshold", source.threshold)

    def _discoveries(self, matrix: Matrix, scores: Scores) -> Any:
        listed = _rates(self.estimator_, scores) <= self._threshold
        return matrix.like_input(self, listed, "discovery")

    def _table(self, matrix: Matrix, scores: Scores) -> Any:
        z, local = scores.z, self.estimator_
        p = 2 * ndtr(-np.abs(z)) if self._is_signed else ndtr(-z)
        q = (
            local.q_values(_cases(local, scores))
            if self._tail is None
            else _rates(self._tail, scores)
        )
        columns = [scores.effect, scores.standard_error, p, z, _rates(local, scores), q]
        return matrix.like_input(self, np.column_stack(columns), list(COLUMNS))


def _cases(estimator: Any, scores: Scores) -> np.ndarray:
    uses_mean = isinstance(estimator, CovariateFDR)
    return np.column_stack([scores.z, scores.mean]) if uses_mean else scores.z


def _rates(estimator: Any, scores: Scores) -> np.ndarray:
    return np.ravel(estimator.transform(_cases(estimator, scores)))


def _fitted_quietly(estimator: Any, scores: Scores) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SkfdrWarning)
        return clone(estimator).fit(_cases(estimator, scores))
