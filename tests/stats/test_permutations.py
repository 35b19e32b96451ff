import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skfdr.stats import z_from_permutations


def z_of_mid_ranks(values):
    return stats.norm.ppf(stats.rankdata(values) / (len(values) + 1))


@given(st.lists(st.integers(-5, 5), min_size=2, max_size=200).filter(lambda v: len(set(v)) > 1))
def test_ties_get_their_mid_rank(values):
    assert_allclose(z_from_permutations(values, values), z_of_mid_ranks(values), atol=1e-12)


def test_many_values_with_a_pile_stay_close_to_their_ranks():
    permuted = np.r_[np.random.default_rng(0).standard_t(3, 200_000), np.zeros(50_000)]
    assert_allclose(z_from_permutations(permuted, permuted), z_of_mid_ranks(permuted), atol=0.005)


def test_beyond_the_range_order_is_kept_and_evidence_is_bounded():
    permuted = np.linspace(-3, 3, 999).reshape(9, 111)
    statistic = np.array([3, 3.001, 4, 50, 1e6, np.inf])
    z = z_from_permutations(statistic, permuted)
    assert np.all(np.diff(z) > 0)
    assert_allclose(stats.norm.sf(z[[0, -1]]), [1 / 1000, 0.5 / 1000])
    assert_allclose(z_from_permutations(-statistic, permuted), -z)


def test_nan_is_left_out_and_infinities_count():
    permuted = np.array([-np.inf, 1, 2, 3, np.inf, np.inf])
    z = z_from_permutations([1, 2, 3, np.nan, 9], np.r_[permuted, np.nan])
    assert_allclose(z[:4], stats.norm.ppf([2 / 7, 3 / 7, 4 / 7, np.nan]))
    assert stats.norm.sf(z[4]) > 2 / 7


def test_input_is_not_reordered():
    permuted = np.array([3.0, 1.0, 2.0])
    assert z_from_permutations(2, permuted) == 0
    assert_array_equal(permuted, [3, 1, 2])


@pytest.mark.parametrize("permuted", [[], [np.nan], [1, 1, np.inf]])
def test_no_spread_is_refused(permuted):
    with pytest.raises(ValueError, match="two different finite values"):
        z_from_permutations([1], permuted)
