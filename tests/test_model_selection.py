import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import GridSearchCV, KFold

from benchmarks.arena.scenarios import SCENARIOS
from skfdr import LocalFDR, LocalFDRCV, MixtureDensity, TruncatedNormalNull
from skfdr.exceptions import FallbackWarning, FitError, SmallSampleWarning
from skfdr.model_selection import default_param_grid
from tests.helpers import draw

FOLDS = KFold(5, shuffle=True, random_state=0)
poor_candidates = pytest.mark.filterwarnings(
    "ignore::UserWarning", "ignore::sklearn.exceptions.FitFailedWarning"
)


@poor_candidates
@pytest.mark.parametrize("name", ["efron_3_9", "dense", "global_null"])
def test_the_search_picks_a_good_x0(name):
    scenario, grid = next(s for s in SCENARIOS if s.name == name), [0.75, 1, 1.5, 2, 2.5, 3, 4]

    def sigma(x0, z):
        try:
            return TruncatedNormalNull(x0).fit(z).sigma_
        except FitError:
            return np.inf

    errors = []
    for replicate in range(40):
        z = scenario.draw(replicate)[0]
        x0 = GridSearchCV(TruncatedNormalNull(), {"x0": grid}, cv=FOLDS).fit(z).best_params_["x0"]
        errors.append([sigma(each, z) - 1 for each in (x0, *grid)])
    chosen, *fixed = np.sqrt(np.mean(np.square(errors), axis=0))
    assert chosen <= 1.3 * min(fixed)


@poor_candidates
def test_the_score_prefers_enough_df_despite_an_outlier():
    search = GridSearchCV(MixtureDensity(), {"df": [2, 8, 60]}, cv=FOLDS).fit(
        np.append(draw(0), 1e6)
    )
    assert search.best_params_ == {"df": 8}


@poor_candidates
@pytest.mark.parametrize("n", [3000, 100_000])
def test_local_fdr_cv_scores_as_grid_search_does(n):
    z = np.sort(draw(0, n))
    ours, theirs = (
        LocalFDRCV().fit(z),
        GridSearchCV(LocalFDR(), default_param_grid(), cv=FOLDS).fit(z),
    )
    assert ours.cv_results_["params"] == theirs.cv_results_["params"]
    for key in ("split0_test_score", "mean_test_score", "std_test_score"):
        assert_allclose(ours.cv_results_[key], theirs.cv_results_[key], atol=1e-6)
    assert ours.best_params_ == theirs.best_params_
    assert_array_equal(ours.transform(z), theirs.transform(z))
    assert ours.null_.sigma_ == theirs.best_estimator_.null_.sigma_
    assert ours.power().has_signal


def test_failing_candidates_are_left_out(z):
    with pytest.warns(FallbackWarning, match="1 of 2"):
        assert LocalFDRCV(param_grid={"null__x0": [(50, 60), 2]}).fit(z).best_index_ == 1
    with pytest.raises(FitError, match="No candidate"):
        LocalFDRCV(param_grid={"null__x0": [(50, 60)]}).fit(z)


def test_too_few_cases_are_not_searched(z):
    with pytest.warns(SmallSampleWarning):
        assert np.isnan(LocalFDRCV().fit(z[-30:]).best_score_)


def test_parameters_of_different_nulls_do_not_mix():
    with pytest.raises(ValueError, match="No null has all"):
        LocalFDR().set_params(null__x0=2, null__p0=1)
