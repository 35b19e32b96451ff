import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skfdr.exceptions import FallbackWarning
from skfdr.stats import (
    z_from_chi2,
    z_from_correlation,
    z_from_estimate,
    z_from_f,
    z_from_p,
    z_from_t,
    z_from_two_sided_p,
)


@pytest.fixture(autouse=True)
def precise_mpmath():
    with mp.workdps(50):
        yield


def exact_z(right_tail):
    """Invert the normal tail in mpmath alone."""
    target = mp.log(right_tail)
    return float(mp.findroot(lambda z: mp.log(mp.ncdf(-z)) - target, mp.sqrt(-2 * target)))


def beta_left_tail(numerator, other, a, b):
    x = mp.mpf(numerator) / (mp.mpf(numerator) + other)
    a, b = mp.mpf(a), mp.mpf(b)
    return x**a * (1 - x) ** b / (a * mp.beta(a, b)) * mp.hyp2f1(a + b, 1, a + 1, x, maxterms=10**6)


@pytest.mark.parametrize("df", [1, 2.5, 6, 100, 1000, 20_000])
@pytest.mark.parametrize("t", [0.3, 3, 30, 33, 40, 100, 1e4, 1e120, 1e300])
def test_t_matches_mpmath(t, df):
    expected = exact_z(beta_left_tail(df, mp.mpf(t) ** 2, df / 2, 0.5) / 2)
    assert_allclose(z_from_t([t, -t], df), [expected, -expected], rtol=1e-10)


@pytest.mark.parametrize("df", [1e9, 1e13, 1e20, np.inf])
def test_t_on_many_df_follows_its_expansion(df):
    t = np.array([0.5, 5, 29, 31, 50])
    assert_allclose(z_from_t(t, df), t - (t**3 + t) / (4 * df), rtol=1e-10)


@pytest.mark.parametrize("df", [1, 2, 7.5, 300, 5000])
@pytest.mark.parametrize("x", [1e-300, 1e-20, 0.2, 6, 290, 950, 2000, 5000, 11_000, 1e7])
def test_chi2_matches_mpmath(x, df):
    if x < df:
        expected = -exact_z(mp.gammainc(df / 2, 0, x / 2, regularized=True))
    else:
        expected = exact_z(mp.gammainc(df / 2, x / 2, regularized=True))
    assert_allclose(z_from_chi2(x, df), expected, rtol=1e-10)


@pytest.mark.parametrize(("dfn", "dfd"), [(1, 4), (2, 100), (5, 3000), (400, 900), (3000, 7)])
@pytest.mark.parametrize("f", [1e-250, 1e-8, 0.02, 0.9, 1.1, 15, 300, 1e6, 1e200])
def test_f_matches_mpmath(f, dfn, dfd):
    scaled = mp.mpf(f) * dfn
    if f < 1:
        expected = -exact_z(beta_left_tail(scaled, dfd, dfn / 2, dfd / 2))
    else:
        expected = exact_z(beta_left_tail(dfd, scaled, dfd / 2, dfn / 2))
    assert_allclose(z_from_f(f, dfn, dfd), expected, rtol=1e-10)


@pytest.mark.parametrize("text", ["0.9", "0.01", "1e-300", "1e-400", "1e-100000"])
def test_p_values_match_mpmath(text):
    p = mp.mpf(text)
    for given_p, log in [(float(mp.log(p)), True), (float(p), False)]:
        if given_p != 0:
            assert_allclose(z_from_p(given_p, log=log), exact_z(p), rtol=1e-10)
            assert_allclose(z_from_two_sided_p(given_p, -3, log=log), -exact_z(p / 2), rtol=1e-10)


def test_ends_of_each_range():
    top = stats.norm.ppf(2.0**-53)
    assert_allclose(z_from_p([0, 1]), [np.inf, top])
    assert_allclose(z_from_p([-np.inf, 0], log=True), [np.inf, top])
    assert_array_equal(z_from_two_sided_p([0, 0, 1], [1, -1, -1]), [np.inf, -np.inf, 0])
    assert_array_equal(z_from_t([-np.inf, 0, np.inf], 3), [-np.inf, 0, np.inf])
    assert_array_equal(z_from_correlation([-1, 1], 9), [-np.inf, np.inf])
    for z in z_from_chi2([0, 1e-200, np.inf], 3), z_from_f([0, 1e-200, np.inf], 3, 9):
        assert -np.inf < z[0] < z[1] < z[2] == np.inf


def test_cases_with_no_direction():
    z = z_from_two_sided_p([0.8, 0.8, 1, np.nan], [0, np.nan, np.nan, 0])
    assert_array_equal(z, [0, np.nan, 0, np.nan])
    with pytest.warns(FallbackWarning, match="2 cases have p below 0.05 but a sign of 0"):
        assert_array_equal(z_from_two_sided_p([0, 1e-9], 0), [0, 0])


def test_pandas_na_is_missing():
    assert_array_equal(z_from_p(pd.Series([0.5, None], dtype="Float64")), [0, np.nan])


def test_correlation_matches_scipy():
    x, y = np.random.default_rng(0).normal(size=(2, 12))
    test = stats.pearsonr(x, x + y, alternative="greater")
    assert_allclose(z_from_correlation(test.statistic, 12), stats.norm.isf(test.pvalue))


def test_estimate_is_normal_or_t():
    assert_array_equal(z_from_estimate([3, -1], [2, 4]), [1.5, -0.25])
    assert_allclose(z_from_estimate(3, 2, [4, 9]), stats.norm.ppf(stats.t.cdf(1.5, [4, 9])))
    with pytest.warns(FallbackWarning, match="standard error of 0"):
        assert_array_equal(z_from_estimate([1, 0, 1], [0, 0, 1]), [np.nan, np.nan, 1])


@pytest.mark.parametrize(
    ("convert", "arguments"),
    [
        (z_from_t, [2, 5]),
        (z_from_t, [np.inf, 5]),
        (z_from_p, [0.1]),
        (z_from_two_sided_p, [0.1, -1]),
        (z_from_correlation, [0.3, 10]),
        (z_from_estimate, [1, 2, 8]),
        (z_from_f, [2, 3, 4]),
        (z_from_chi2, [2, 3]),
    ],
)
def test_nan_in_any_argument_spoils_only_its_case(convert, arguments):
    assert isinstance(convert(*arguments), float)
    for position, value in enumerate(arguments):
        changed = [*arguments[:position], [[value, np.nan]], *arguments[position + 1 :]]
        assert_array_equal(convert(*changed), [[convert(*arguments), np.nan]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: z_from_t([1, 2], [3, 0]), "df must be positive, but got 0.0 at position 1"),
        (lambda: z_from_t([1, 2], [3, 4, 5]), r"df has shape \(3,\)"),
        (lambda: z_from_t(1, None), "df must hold real numbers"),
        (lambda: z_from_t([1j], 3), "t must hold real numbers"),
        (lambda: z_from_t(["high"], 3), "t must hold numbers"),
        (lambda: z_from_p(-3), "pass log=True"),
        (lambda: z_from_p(3, log=True), "log10"),
        (lambda: z_from_two_sided_p(1.2, 1), "between 0 and 1"),
        (lambda: z_from_correlation(1.1, 9), "between -1 and 1"),
        (lambda: z_from_correlation(0.1, 2), "above 2"),
        (lambda: z_from_estimate(1, -1), "se must not be negative"),
        (lambda: z_from_f(-1, 2, 3), "must not be negative"),
        (lambda: z_from_f(1, 2, np.inf), "dfd must be finite"),
        (lambda: z_from_chi2(-1, 2), "must not be negative"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@given(df=st.floats(0.5, 1e7), other_df=st.floats(0.5, 1e7))
def test_z_rises_with_the_statistic_over_the_whole_range(df, other_df):
    values = np.union1d(np.logspace(-300, 300, 200), np.logspace(-2, 4, 300))
    for z in z_from_t(values[values > 1e-3], df), z_from_chi2(values, df):
        assert np.all(np.diff(z) > 0)
    assert np.all(np.diff(z_from_f(values, df, other_df)) > 0)


@given(t=st.floats(1, 1e100), df=st.floats(1, 1e5))
def test_squared_t_is_f_with_twice_the_tail(t, df):
    log_tail = stats.norm.logsf(z_from_t(t, df))
    assert_allclose(stats.norm.logsf(z_from_f(t**2, 1, df)), log_tail + np.log(2), rtol=1e-9)


def test_series_in_different_orders_are_refused():
    p = pd.Series([0.5, 0.01], index=["a", "b"])
    with pytest.raises(ValueError, match="different indexes"):
        z_from_two_sided_p(p.sort_values(), pd.Series([1, -1], index=p.index))


@pytest.mark.parametrize(
    ("convert", "edge", "outward"),
    [
        (z_from_p, 1, 1),
        (z_from_p, 0, -1),
        (lambda p: z_from_p(p, log=True), 0, 1),
        (lambda p: z_from_two_sided_p(p, -1), 1, 1),
        (lambda r: z_from_correlation(r, 9), 1, 1),
        (lambda r: z_from_correlation(r, 9), -1, -1),
        (lambda x: z_from_chi2(x, 2), 0, -1),
        (lambda f: z_from_f(f, 2, 9), 0, -1),
    ],
)
def test_rounding_error_is_forgiven_and_no_more(convert, edge, outward):
    for rounded in edge + outward * 2.3e-16, np.float32(edge + outward * 1.2e-7):
        assert rounded != edge
        assert convert(rounded) == convert(edge)
    for wrong in edge + outward * 1e-8, outward * np.inf:
        with pytest.raises(ValueError, match="must"):
            convert(wrong)
