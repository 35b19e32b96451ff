"""Logs of beta and gamma tail areas too small for a double.

Each is a leading term times a continued fraction, and holds only far from the centre.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import betaln, gammaln

from skfdr.stats._arguments import Floats

# SciPy's tail areas lose digits before they underflow, so hand over well ahead of that.
FAR_TAIL = 1e-200

# Beyond FAR_TAIL, 30 standard deviations out, each level gains about four digits.
_LEVELS = 10


def log_beta_left_tail(log_odds: Floats, a: Floats, b: Floats | float) -> Floats:
    """Give log P(Beta(a, b) <= x) from log(x / (1 - x)), which stays exact as x nears 0 or 1."""
    odds = np.exp(log_odds)
    leading = -a * np.logaddexp(0, -log_odds) - (b - 1) * np.logaddexp(0, log_odds)
    fraction = _log_fraction(
        odd=lambda m: odds / (a + 2 * m) * (m + 1 - b) * ((a + m) / (a + 2 * m + 1)),
        even=lambda m: odds / (a + 2 * m + 1) * (m + 1) * ((a + b + m) / (a + 2 * m + 2)),
    )
    return leading - np.log(a) - betaln(a, b) + fraction


def log_gamma_left_tail(x: Floats, a: Floats) -> Floats:
    """Give log P(Gamma(a) <= x)."""
    fraction = _log_fraction(
        odd=lambda m: -x * (a + m) / ((a + 2 * m) * (a + 2 * m + 1)),
        even=lambda m: x * (m + 1) / ((a + 2 * m + 1) * (a + 2 * m + 2)),
    )
    return a * np.log(x) - x - gammaln(a + 1) + fraction


def log_gamma_right_tail(x: Floats, a: Floats) -> Floats:
    """Give log P(Gamma(a) >= x)."""
    fraction = _log_fraction(odd=lambda m: (m + 1 - a) / x, even=lambda m: (m + 1) / x)
    return (a - 1) * np.log(x) - x - gammaln(a) + fraction


def _log_fraction(odd: Callable[[int], Floats], even: Callable[[int], Floats]) -> Floats:
    """Give the log of 1 / (1 + odd(0) / (1 + even(0) / (1 + odd(1) / ...)))."""
    rest = np.zeros(1)
    for level in reversed(range(_LEVELS)):
        rest = odd(level) / (1 + even(level) / (1 + rest))
    return -np.log1p(rest)
