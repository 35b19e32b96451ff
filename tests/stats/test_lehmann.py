import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skfdr.stats import lehmann_alpha, lehmann_fdr


@pytest.mark.parametrize("alpha", [0.1, 0.5, 0.9])
def test_relation_holds_in_a_lehmann_mixture(alpha):
    p = np.logspace(-8, -0.1, 20)
    nonnull = stats.beta(alpha, 1)
    tail_fdr = 0.9 * p / (0.9 * p + 0.1 * nonnull.cdf(p))
    local_fdr = 0.9 / (0.9 + 0.1 * nonnull.pdf(p))
    assert_allclose(lehmann_fdr(tail_fdr, alpha), local_fdr)
    assert_allclose(lehmann_alpha(local_fdr, tail_fdr), alpha)


def test_ends_of_the_range():
    assert_array_equal(lehmann_fdr([0, 1, np.nan], 0.5), [0, 1, np.nan])
    assert_array_equal(lehmann_alpha([0, 1, 1], [0, 1, 0.5]), [np.nan, np.nan, 0])


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="alpha must be positive"):
        lehmann_fdr(0.1, 0)
    with pytest.raises(ValueError, match="local_fdr must be between 0 and 1"):
        lehmann_alpha(20, 0.1)
