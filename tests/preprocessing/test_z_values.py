import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.utils import estimator_checks

from skfdr.preprocessing import ZValues

VALUES = np.array([0.2, 0.5, 0.9, np.nan])
PER_CASE = np.array([4.0, 9.0, 30.0, 5.0])


@pytest.fixture
def frame():
    return pd.DataFrame({"a": VALUES, "dof": PER_CASE, "b": -VALUES}, index=list("wxyz"))


@estimator_checks.parametrize_with_checks(
    [ZValues(), ZValues("t", df=10)],
    expected_failed_checks=lambda _: {"check_fit1d": "1-D input is accepted"},
)
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings("ignore:X (has|does not have valid) feature names")
@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_dataframe_column_names_consistency,
        estimator_checks.check_get_feature_names_out_error,
        estimator_checks.check_transformer_get_feature_names_out,
        estimator_checks.check_transformer_get_feature_names_out_pandas,
        estimator_checks.check_set_output_transform_pandas,
        estimator_checks.check_set_output_transform_polars,
    ],
)
def test_names_and_set_output(check):
    check("ZValues", ZValues())


@pytest.mark.parametrize(
    ("model", "right_tail"),
    [
        (ZValues(), stats.norm.sf(VALUES)),
        (ZValues("t", df=PER_CASE), stats.t.sf(VALUES, PER_CASE)),
        (ZValues("p"), VALUES),
        (ZValues("two-sided-p"), VALUES),
        (ZValues("two-sided-p", sign=[2, -3, 1, 1]), [0.1, 0.75, 0.45, np.nan]),
        (ZValues("correlation", n=12), stats.beta(5, 5, -1, 2).sf(VALUES)),
        (ZValues("estimate", se=PER_CASE), stats.norm.sf(VALUES / PER_CASE)),
        (ZValues("estimate", se=0.5, df=7), stats.t.sf(2 * VALUES, 7)),
        (ZValues("f", df=(2, PER_CASE)), stats.f.sf(VALUES, 2, PER_CASE)),
        (ZValues("chi2", df=1), stats.chi2.sf(VALUES, 1)),
        (ZValues("permutation", permuted=np.arange(1, 10) / 10), 1 - VALUES),
    ],
)
def test_each_kind_matches_scipy(model, right_tail):
    expected = stats.norm.isf(right_tail)
    assert_allclose(model.fit_transform(VALUES), expected, atol=1e-12)
    both = model.fit_transform(np.c_[VALUES, VALUES].astype(np.float32))
    assert both.dtype == np.float32
    assert_allclose(both, np.c_[expected, expected], atol=1e-6)


def test_log_p_values():
    log_p = stats.norm.logsf([1, 50])
    assert_allclose(ZValues("p", log=True).fit_transform(log_p), [1, 50])
    model = ZValues("two-sided-p", sign=[-1, 1], log=True)
    assert_allclose(model.fit_transform(log_p + np.log(2)), [-1, 50])


@pytest.mark.parametrize(
    ("model", "value"),
    [(ZValues("two-sided-p"), 1), (ZValues("chi2", 3), 0), (ZValues("f", (2, 9)), 1e-9)],
)
def test_unsigned_kinds_have_a_floor(model, value):
    assert_array_equal(model.fit_transform([value, np.nan]), [-3, np.nan])
    assert model.set_params(floor=None).fit_transform([value])[0] < -5


def test_signed_kinds_have_no_floor():
    assert ZValues("p").fit_transform([1 - 1e-9])[0] < -5
    assert ZValues("two-sided-p", sign=[-1]).fit_transform([1e-9])[0] < -5
    assert_array_equal(ZValues().fit_transform([-np.inf, -9]), [-np.inf, -9])


def test_a_named_column_is_consumed_and_follows_its_rows(frame):
    z = stats.norm.ppf(stats.t.cdf(VALUES, PER_CASE))
    expected = pd.DataFrame({"a": z, "b": -z}, frame.index)
    model = ZValues("t", df="dof").set_output(transform="pandas").fit(frame[:2])
    pd.testing.assert_frame_equal(model.transform(frame[::-1]), expected[::-1])
    assert_allclose(model.fit_transform(pl.DataFrame(frame.to_dict("list"))), expected)
    assert_allclose(ZValues("t", df="x1").fit_transform(frame.to_numpy()), expected)


def test_df_for_each_cell():
    t, df = np.arange(6.0).reshape(3, 2), np.arange(3.0, 9).reshape(3, 2)
    assert_allclose(stats.norm.cdf(ZValues("t", df).fit_transform(t)), stats.t.cdf(t, df))


def test_a_series_keeps_its_labels(frame):
    series = frame["a"]
    pd.testing.assert_series_equal(ZValues().fit_transform(series), series)
    pd.testing.assert_series_equal(ZValues().fit_transform(series.astype("Float64")), series)
    as_frame = ZValues().set_output(transform="pandas").fit_transform(series)
    assert as_frame.index.equals(series.index)
    for column in series, pl.Series(VALUES):
        as_polars = ZValues().set_output(transform="polars").fit_transform(column)
        assert_array_equal(as_polars.to_numpy(), VALUES[:, None])


def test_output_is_a_copy():
    assert not np.shares_memory(ZValues().fit_transform(VALUES), VALUES)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (ZValues("student"), "kind must be one of"),
        (ZValues("t"), "needs the parameter df"),
        (ZValues(df=10), "does not use df"),
        (ZValues("t", 10, log=True), "does not use log"),
        (ZValues("p", log="no"), "True or False"),
        (ZValues("f", df=3), "needs a pair"),
        (ZValues("chi2", 1, floor=3), "floor must be"),
        (ZValues("t", df="df"), "no column 'df'"),
        (ZValues("t", df=[3, 4, 5]), "let df name a column"),
        (ZValues("t", df=pd.Series(PER_CASE, list("zyxw"))), "different indexes"),
        (ZValues("p"), "In column 'dof': p must be between 0 and 1"),
    ],
)
def test_bad_parameters_are_named(frame, model, message):
    with pytest.raises(ValueError, match=message):
        model.fit_transform(frame)


def test_bad_tables_are_named(frame):
    with pytest.raises(ValueError, match="'gene' must hold numbers"):
        ZValues().fit(frame.assign(gene="TP53"))
    with pytest.raises(ValueError, match="no column of statistics"):
        ZValues("t", df="dof").fit(frame[["dof"]])
    with pytest.raises(ValueError, match="Reshape your data"):
        ZValues().fit(frame.to_numpy()).transform(VALUES)


@pytest.mark.parametrize(
    "change",
    [
        {"kind": "chi2", "df": 3, "permuted": None},
        {"kind": "p", "permuted": None},
        {"permuted": np.arange(-9, 10) / 10},
    ],
)
def test_set_params_after_a_fit_takes_whole_effect(change):
    model = ZValues("permutation", permuted=np.arange(1, 10) / 10).fit(VALUES).set_params(**change)
    fresh = ZValues(**model.get_params())
    assert_array_equal(model.transform(VALUES), fresh.fit_transform(VALUES))
    with pytest.raises(ValueError, match="needs the parameter se"):
        model.set_params(kind="estimate").transform(VALUES)
