"""Plain functions from test statistics to z-values, and between the two kinds of fdr.

Arguments broadcast against each other, NaN and masked values give NaN, and results are float64.
"""

from skfdr.stats._lehmann import lehmann_alpha, lehmann_fdr
from skfdr.stats._permutations import z_from_permutations
from skfdr.stats._z_values import (
    z_from_chi2,
    z_from_correlation,
    z_from_estimate,
    z_from_f,
    z_from_p,
    z_from_t,
    z_from_two_sided_p,
)

__all__ = [
    "lehmann_alpha",
    "lehmann_fdr",
    "z_from_chi2",
    "z_from_correlation",
    "z_from_estimate",
    "z_from_f",
    "z_from_p",
    "z_from_permutations",
    "z_from_t",
    "z_from_two_sided_p",
]
