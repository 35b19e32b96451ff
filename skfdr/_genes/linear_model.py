"""The transformer from a study's matrix and design to z-values."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._estimators.parameters import invalid, is_auto, is_count
from .._findings import Finding, finding, warn_of
from .._input import input_names, unfitted_on_failure
from .._linear.design import Design
from .._linear.model import Scores, fit_model
from .._storage.codec import Stored
from .matrix import Matrix, doubts_about_scale, read_genes
from .progress import progress_bar
from .variables import doubts_about_labels, read_design


class LinearModelZ(Stored, TransformerMixin, BaseEstimator):
    """Test every gene against a target, adjusting for covariates, and give its z-value.

    X is genes by samples, dense or sparse: log expression with NaN for a missing value, or raw
    counts. An AnnData is taken as it is, samples by genes. Variances are moderated as in limma.
    A gene that is constant, or has too few values for a test, gives NaN. :doc:`/studies` explains
    the method.

    Parameters
    ----------
    target : array-like of shape (n_samples,) or str
        What the genes are tested against. With two different values, **a positive z means a
        higher mean in** ``classes_[1]``. With more labels, z is unsigned: only a large positive
        one is signal. More than two numbers are a quantity, such as dose. A Series indexed by the
        columns of X is matched by name. For an AnnData, it may be a name in `obs`.
    covariates : DataFrame, dict or array-like with a row for each sample, default=None
        What to adjust for. Numbers are quantities, and strings and categoricals are labels. For
        paired samples, give the subject as a label. For an AnnData, a list of names in `obs`.
    n_factors : int or "auto", default=0
        How many hidden factors, such as unrecorded batches, to estimate and adjust for.
    counts : bool, default=False
        Whether X holds raw counts. They are corrected for depth and composition, and weighted by
        their precision.
    reference : label, default=None
        The group whose mean is subtracted. None is a categorical's first category, or else the
        label that sorts first.
    progress : bool, default=None
        Whether to show a progress bar. None shows one after three seconds, if the `progress`
        extra is installed.

    Attributes
    ----------
    classes_ : ndarray or None
        The target's labels, with the reference first. None for a quantity.
    n_factors_ : int
        The number of hidden factors.
    factors_ : ndarray of shape (n_samples, n_factors)
        Their values, strongest first, each with mean 0 and variance 1.
    size_factors_ : ndarray of shape (n_samples,) or None
        For counts, each sample's relative depth.
    prior_df_ : float
        How many samples' worth of weight the other genes have in a gene's variance.
    diagnostics_ : tuple of Finding
        What the fit noticed and warned of.
    n_features_in_ : int
        The number of samples.
    feature_names_in_ : ndarray of str
        Their names, if X had any.

    See Also
    --------
    GeneScorer : Goes on to effects and false discovery rates.

    Examples
    --------
    >>> from skfdr import LinearModelZ
    >>> X = [[1.0, 3.2, 5.9, 2.0, 4.1, 7.0],
    ...      [5.0, 5.5, 5.2, 5.1, 4.9, 5.3],
    ...      [2.0, 2.9, 2.2, 2.4, 2.5, 2.1]]
    >>> treated, patient = [0, 0, 0, 1, 1, 1], ["a", "b", "c", "a", "b", "c"]
    >>> LinearModelZ(treated, {"patient": patient}).fit_transform(X).round(1).tolist()
    [[3.4], [-0.6], [-0.2]]
    """

    def __init__(
        self,
        target: Any,
        covariates: Any = None,
        n_factors: int | str = 0,
        counts: bool = False,
        reference: Any = None,
        *,
        progress: bool | None = None,
    ) -> None:
        self.target = target
        self.covariates = covariates
        self.n_factors = n_factors
        self.counts = counts
        self.reference = reference
        self.progress = progress

    def fit(self, X: Any, y: None = None) -> "LinearModelZ":
        """Learn what the genes share: depths, hidden factors and the prior of the variances.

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
        self._fit_scores(X)
        return self

    def transform(self, X: Any) -> Any:
        """Give each gene's z-value, using only its own values and what `fit` learned.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_genes, n_samples), or AnnData
            Any genes, measured on the samples seen in `fit`.

        Returns
        -------
        ndarray or DataFrame of shape (n_genes, 1)
            A pandas DataFrame or an AnnData gives a DataFrame indexed by the genes' names.
        """
        return self._column(*self._scores(X))

    def fit_transform(self, X: Any, y: None = None) -> Any:
        """Fit, and give each gene's z-value, reading X once.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_genes, n_samples), or AnnData
            All the genes of the study.
        y : None
            Ignored.

        Returns
        -------
        ndarray or DataFrame of shape (n_genes, 1)
            As from `transform`.
        """
        return self._column(*self._fit_scores(X))

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Give the name of the one output column, "z".

        Parameters
        ----------
        input_features : array-like of str, default=None
            The names of the samples, which are only checked.

        Returns
        -------
        ndarray of str
            The name.
        """
        input_names(self, input_features)
        return np.array(["z"], dtype=object)

    def __sklearn_tags__(self) -> Tags:
        return matrix_tags(super().__sklearn_tags__(), self.counts)

    def _fit_scores(self, X: Any) -> tuple[Matrix, Scores]:
        with unfitted_on_failure(self):
            if not isinstance(self.counts, bool | np.bool_):
                raise invalid("counts", self.counts, "True or False")
            matrix = read_genes(self, X, self.counts, reset=True)
            design = read_design(self.target, self.covariates, self.reference, matrix)
            n_factors = self._checked_n_factors(design)
            doubts = doubts_about_scale(matrix.genes, self.counts) + doubts_about_labels(design)
            self.diagnostics_ = warn_of(doubts, stacklevel=3)
            with progress_bar(self.progress, "Genes", matrix.genes.shape[0]) as advance:
                self._model, scores = fit_model(
                    matrix.genes, design, n_factors, counts=self.counts, advance=advance
                )
            self._publish()
            self.diagnostics_ += warn_of(self._doubts_about_factors(n_factors), stacklevel=3)
        return matrix, scores

    def _doubts_about_factors(self, wanted: int | None) -> Iterator[Finding]:
        if wanted and self.n_factors_ < wanted:
            yield finding(
                "too-few-factors", "automatic-factors", removed=self.n_factors_, wanted=wanted
            )
        factors, design = self._model.adjustment.factors, self._model.adjustment.design
        if factors is not None and factors.follow_target(design.residual_df):
            r = factors.target_correlation()
            yield finding("factor-follows-target", "compare-without-factors", correlation=r)
        if factors is not None and factors.confounding.n_left_in:
            yield finding("factor-left-in", "name-batches", factors=factors.confounding.n_left_in)

    def _scores(self, X: Any) -> tuple[Matrix, Scores]:
        matrix = self._read(X)
        with progress_bar(self.progress, "Genes", matrix.genes.shape[0]) as advance:
            return matrix, self._model.score(matrix.genes, advance)

    def _read(self, X: Any) -> Matrix:
        check_is_fitted(self)
        return read_genes(self, X, self.size_factors_ is not None, reset=False)

    def _column(self, matrix: Matrix, scores: Scores) -> Any:
        return matrix.like_input(self, scores.z[:, None], ["z"])

    def _checked_n_factors(self, design: Design) -> int | None:
        if is_auto(self.n_factors):
            return None
        if not is_count(self.n_factors, 0):
            raise invalid("n_factors", self.n_factors, 'a count from 0, or "auto"')
        if int(self.n_factors) >= design.residual_df:
            raise ValueError(
                f"n_factors={self.n_factors} is too many: the design leaves {design.residual_df} "
                f'degrees of freedom, so at most {design.residual_df - 1} fit. Try "auto".'
            )
        return int(self.n_factors)

    def _publish(self) -> None:
        adjustment = self._model.adjustment
        design, counts, factors = adjustment.design, adjustment.counts, adjustment.factors
        hidden = design.tested[:, :0] if factors is None else factors.of_samples(design)
        self.classes_ = None if design.target.levels is None else np.array(design.target.levels)
        self.factors_ = hidden / np.sqrt(np.mean(hidden**2, axis=0))
        self.n_factors_ = hidden.shape[1]
        self.size_factors_ = None if counts is None else counts.size_factors.copy()
        self.prior_df_ = float(self._model.moderation.prior.df)


def matrix_tags(tags: Tags, counts: bool) -> Tags:
    tags.input_tags.allow_nan = True
    tags.input_tags.sparse = True
    tags.input_tags.positive_only = counts is True
    return tags
