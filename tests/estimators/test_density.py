import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats
from sklearn.linear_model import PoissonRegressor

from skfdr import MixtureDensity
from skfdr.exceptions import FitError, MisfitWarning
from tests.helpers import draw, quiet_fit

SETTINGS = [
    {},
    {"df": 7},
    {"basis": "polynomial"},
    {"df": 7, "basis": "polynomial", "bins": 119},
    {"df": 6, "bins": np.linspace(-3, 5, 41)},
    {"df": 9, "bins": np.sinh(np.linspace(-2.2, 2.8, 50))},
]


@pytest.fixture(params=SETTINGS, ids=range(len(SETTINGS)))
def density(request, z):
    return MixtureDensity(**request.param).fit(z)


def test_it_integrates_to_one_and_to_its_cdf(density):
    grid = np.sinh(np.linspace(-12, 12, 400_001))
    area = integrate.cumulative_trapezoid(density.transform(grid), grid, initial=0)
    assert_allclose(area[::500], density.cdf(grid[::500]), atol=1e-5)
    assert area[-1] == pytest.approx(1, abs=1e-5)
    assert_allclose(density.cdf([-np.inf, np.inf, np.nan]), [0, 1, np.nan])


@pytest.mark.parametrize("side", [-1, 1])
def test_tails_decay_and_stay_finite(density, side):
    log_f = density.score_samples(side * np.geomspace(12, 1e300, 60))
    assert np.isfinite(log_f).all()
    assert (np.diff(log_f) < 0).all()


def test_it_is_near_the_truth(density):
    density, x = quiet_fit(density, draw(0, 50_000)), np.linspace(-2, 4, 25)
    truth = 0.95 * stats.norm.pdf(x) + 0.05 * stats.norm.pdf(x, 3, 2**0.5)
    assert_allclose(density.transform(x), truth, atol=0.015)


def test_draws_follow_it(density):
    assert stats.kstest(density.sample(20_000, random_state=0), density.cdf).pvalue > 1e-3


def test_explicit_settings_are_plain_poisson_regression(z):
    edges = np.linspace(-3, 5, 33)
    counts = np.histogram(z.clip(-3, 5), edges)[0]
    design = np.vander((edges[1:] + edges[:-1] - 2) / 8, 7)[:, :-1]
    glm = PoissonRegressor(alpha=0, solver="newton-cholesky", tol=1e-12).fit(design, counts)
    density = quiet_fit(MixtureDensity(6, "polynomial", edges), z)
    assert_allclose(density.counts_, counts)
    assert_allclose(density.fitted_counts_, glm.predict(design), rtol=1e-6)


def test_auto_follows_data_that_have_no_null():
    truth = stats.gamma(3)
    seen, held_out = truth.rvs((2, 10_000), random_state=0)
    score = quiet_fit(MixtureDensity(), seen).score(held_out)
    assert score == pytest.approx(truth.logpdf(held_out).mean(), abs=0.01)


def test_auto_bins_ignore_an_outlier_that_breaks_fixed_ones(z):
    spoiled, x = np.append(z, 1e6), np.linspace(-3, 5, 9)
    clean = MixtureDensity(df=7).fit(z).transform(x)
    assert_allclose(MixtureDensity(df=7).fit(spoiled).transform(x), clean, rtol=0.01)
    with pytest.raises(FitError, match='bins="auto"'):
        MixtureDensity(df=7, bins=119).fit(spoiled)


def test_auto_bins_follow_rounding(z):
    x = np.linspace(-2, 4, 9)
    rounded, plain = (MixtureDensity(df=7).fit(v).transform(x) for v in (z.round(1), z))
    assert_allclose(rounded, plain, rtol=0.03)


def test_too_few_df_are_reported():
    with pytest.warns(MisfitWarning, match="larger df"):
        MixtureDensity(df=2).fit(draw(0, 50_000))


def test_a_polynomial_that_swings_between_bins_is_refused():
    with pytest.raises(FitError, match="swings"):
        MixtureDensity(7, "polynomial", 119).fit(np.random.default_rng(1).standard_cauchy(3000))
