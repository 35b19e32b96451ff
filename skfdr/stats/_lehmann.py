"""The relation (2.10) between local and tail-area false discovery rates."""

import numpy as np
from numpy.typing import ArrayLike

from skfdr._input import as_floats
from skfdr.stats._arguments import Floats, as_probability, reject


def lehmann_fdr(tail_fdr: ArrayLike, alpha: ArrayLike) -> Floats:
    """Give the local fdr at the edge of a list with a given tail-area Fdr, by (2.10).

    Parameters
    ----------
    tail_fdr : array-like
        Tail-area false discovery rates.
    alpha : float or array-like
        The power in (2.9): the nonnull tail area is the null's to the power `alpha`. It is
        below 1 where there is signal, and smaller for stronger signal.

    Returns
    -------
    ndarray
        Local false discovery rates, whose odds are those of `tail_fdr` divided by `alpha`.

    Examples
    --------
    >>> from skfdr.stats import lehmann_fdr
    >>> lehmann_fdr([0.01, 0.1], alpha=0.5).round(3).tolist()
    [0.02, 0.182]
    """
    tail_fdr, alpha = as_floats(tail_fdr=tail_fdr, alpha=alpha)
    tail_fdr = as_probability("tail_fdr", tail_fdr)
    reject(alpha, (alpha <= 0) | np.isinf(alpha), "alpha must be positive and finite")
    return tail_fdr / (tail_fdr + alpha * (1 - tail_fdr))


def lehmann_alpha(local_fdr: ArrayLike, tail_fdr: ArrayLike) -> Floats:
    """Give the Lehmann power that links a local fdr to the Fdr at the same z, by (2.10).

    Parameters
    ----------
    local_fdr, tail_fdr : array-like
        The two false discovery rates.

    Returns
    -------
    ndarray
        The odds of `tail_fdr` over the odds of `local_fdr`. NaN where both rates are 0 or both
        are 1, since any power fits those.

    Examples
    --------
    >>> from skfdr.stats import lehmann_alpha
    >>> round(float(lehmann_alpha(local_fdr=0.2, tail_fdr=0.105)), 2)
    0.47
    """
    local_fdr, tail_fdr = as_floats(local_fdr=local_fdr, tail_fdr=tail_fdr)
    local_fdr = as_probability("local_fdr", local_fdr)
    tail_fdr = as_probability("tail_fdr", tail_fdr)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return tail_fdr * (1 - local_fdr) / (local_fdr * (1 - tail_fdr))
