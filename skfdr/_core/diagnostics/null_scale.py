"""Between z and the scale on which a null, normal or not, is N(0, 1)."""

import numpy as np
from scipy.special import ndtri_exp

from ..null.normal import Null
from ..types import Array


def normal_scores(null: Null, z: Array) -> Array:
    """The standard normal values with the tail areas that `z` has under `null`."""
    left, right = (null.log_p_value(null.extremity(z, tail), tail) for tail in ("left", "right"))
    # The default null is an upper bound, whose two tails may add up to more than 1.
    nearer = np.minimum(left, right) - np.logaddexp(left, right)
    return np.where(left < right, 1, -1) * ndtri_exp(nearer)


def null_quantiles(null: Null, scores: Array) -> Array:
    """The inverse of `normal_scores`, by bisection on asinh(z), which spans any likely scale."""
    low, high = np.full(len(scores), -100.0), np.full(len(scores), 100.0)
    for _ in range(60):
        middle = (low + high) / 2
        short = normal_scores(null, np.sinh(middle)) < scores
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.sinh(high)
