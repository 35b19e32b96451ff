"""Simulated studies, each returned with the truth."""

from numbers import Integral

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, ndtri
from scipy.stats import norm
from sklearn.utils import Bunch, check_scalar

from skfdr._estimators.parameters import generator
from skfdr.stats._arguments import Seed

_NONNULL_FRACTION = 0.1
_NONNULL_MEAN = 3.0


def make_two_groups(n_cases: int = 1500, *, random_state: Seed = None) -> Bunch:
    """Simulate model (3.9): 90% of z from N(0, 1), and 10% around effects from N(3, 1).

    As in the paper, the nonnull effects are evenly spaced quantiles of N(3, 1), the same in
    every run. The cases come in random order.

    Parameters
    ----------
    n_cases : int, default=1500
        The number of cases.
    random_state : int, Generator or RandomState, optional
        The seed.

    Returns
    -------
    Bunch
        With one value for each case in `z`, `is_null`, `effect` (the mean of z) and `fdr` (the
        true local fdr, for a null N(0, 1) and a nonnull density of mean 3 and variance 2).

    Examples
    --------
    >>> from skfdr.datasets import make_two_groups
    >>> study = make_two_groups(random_state=0)
    >>> study.z.shape, int(study.is_null.sum())
    ((1500,), 1350)
    """
    return _two_groups(n_cases, 0.0, generator(random_state))


def make_jittered_null(n_cases: int = 1500, *, random_state: Seed = None) -> Bunch:
    """Simulate model (5.29): model (3.9) with null effects drawn from N(0, 0.5^2).

    The null density is then N(0, 1.12^2), so the theoretical null finds too much.

    Parameters
    ----------
    n_cases : int, default=1500
        The number of cases.
    random_state : int, Generator or RandomState, optional
        The seed.

    Returns
    -------
    Bunch
        With one value for each case in `z`, `is_null`, `effect` (the mean of z) and `fdr` (the
        true local fdr, by (5.30)).

    Examples
    --------
    >>> from skfdr.datasets import make_jittered_null
    >>> study = make_jittered_null(100_000, random_state=0)
    >>> round(float(study.z[study.is_null].std()), 1)
    1.1
    """
    return _two_groups(n_cases, 0.5, generator(random_state))


def make_expression(
    n_genes: int = 2000,
    n_arrays: int | tuple[int, int] = (10, 10),
    *,
    nonnull_fraction: float = 0.1,
    effect_size: float = 1.5,
    random_state: Seed = None,
) -> Bunch:
    """Simulate log expression in two groups, for independent genes of unequal variance.

    Parameters
    ----------
    n_genes : int, default=2000
        The number of genes.
    n_arrays : int or pair of int, default=(10, 10)
        The numbers of control and treated arrays, or their total, which is split evenly.
    nonnull_fraction : float, default=0.1
        The fraction of genes that differ between the groups.
    effect_size : float, default=1.5
        The mean size of a difference, in standard deviations of its gene. Sizes are uniform
        from half to one and a half times this, and are as often up as down.
    random_state : int, Generator or RandomState, optional
        The seed.

    Returns
    -------
    Bunch
        `X` (genes by arrays), `groups` ("control" or "treated" for each array), and for each
        gene `is_null` and `effect` (the true mean of treated minus control).

    Examples
    --------
    >>> from skfdr.datasets import make_expression
    >>> study = make_expression(500, (2, 3), random_state=0)
    >>> study.X.shape, study.groups.tolist()
    ((500, 5), ['control', 'control', 'treated', 'treated', 'treated'])
    """
    if isinstance(n_arrays, int | np.integer):
        n_arrays = (n_arrays // 2, n_arrays - n_arrays // 2)
    if np.shape(n_arrays) != (2,) or min(n_arrays) < 1:
        raise ValueError(f"n_arrays must give two groups of at least 1 array, not {n_arrays}.")
    if not 0 <= nonnull_fraction <= 1:
        raise ValueError(f"nonnull_fraction must be between 0 and 1, not {nonnull_fraction}.")
    if not 0 < effect_size < np.inf:
        raise ValueError(
            f"effect_size must be positive, not {effect_size}. For no signal, pass "
            "nonnull_fraction=0."
        )
    rng = generator(random_state)
    is_null = _draw_is_null(n_genes, "n_genes", nonnull_fraction, rng)
    groups = np.repeat(["control", "treated"], n_arrays)
    # Scaled inverse chi-square variances, the model behind the moderated t.
    sd = 0.5 * np.sqrt(8 / rng.chisquare(8, n_genes))
    size = effect_size * sd * rng.uniform(0.5, 1.5, n_genes)
    effect = np.where(is_null, 0.0, size * rng.choice([-1, 1], n_genes))
    means = rng.normal(8, 1.5, (n_genes, 1)) + np.outer(effect, groups == "treated")
    return Bunch(X=rng.normal(means, sd[:, None]), groups=groups, is_null=is_null, effect=effect)


def _draw_is_null(
    n_cases: int, name: str, nonnull_fraction: float, rng: np.random.Generator
) -> NDArray[np.bool_]:
    check_scalar(n_cases, name, Integral, min_val=1)
    return rng.permutation(n_cases) >= round(nonnull_fraction * n_cases)


def _two_groups(n_cases: int, jitter: float, rng: np.random.Generator) -> Bunch:
    is_null = _draw_is_null(n_cases, "n_cases", _NONNULL_FRACTION, rng)
    n_nonnull = np.count_nonzero(~is_null)
    effect = rng.normal(0, jitter, n_cases)
    effect[~is_null] = _NONNULL_MEAN + ndtri((rng.permutation(n_nonnull) + 0.5) / n_nonnull)
    z = rng.normal(effect)
    log_null = np.log1p(-_NONNULL_FRACTION) + norm.logpdf(z, 0, np.hypot(1, jitter))
    log_nonnull = np.log(_NONNULL_FRACTION) + norm.logpdf(z, _NONNULL_MEAN, np.sqrt(2))
    return Bunch(z=z, is_null=is_null, effect=effect, fdr=expit(log_null - log_nonnull))
