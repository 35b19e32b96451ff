import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from skfdr import CentralMatchingNull, LocalFDR, MixtureDensity, TheoreticalNull
from skfdr.datasets import make_two_groups
from skfdr.exceptions import NoSignalWarning
from tests.helpers import draw, quiet_fit

GRID = np.linspace(-8, 25, 6601)
NONNULL = stats.norm(3, 2**0.5)


def true_efdr(nonnull):
    f0, f1 = 0.9 * stats.norm.pdf(GRID), 0.1 * nonnull.pdf(GRID)
    return np.average(f0 / (f0 + f1), weights=f1)


@pytest.fixture(scope="module")
def model():
    return LocalFDR().fit(make_two_groups(200_000, random_state=0).z)


def test_power_is_near_the_truth(model):
    power = model.power()
    # The zero assumption gives the null the nonnull cases nearest to it, so these run a little low.
    assert power.efdr == pytest.approx(true_efdr(NONNULL), abs=0.06)
    assert power.nonnull_counts.sum() == pytest.approx(20_000, rel=0.1)
    assert power.cdf(0.2) == pytest.approx(NONNULL.sf(model.cutoffs_[1]), abs=0.06)
    assert_allclose(power.cdf([-1, 1]), [0, 1])
    assert_allclose(power.nonnull_density, NONNULL.pdf(power.centers), atol=0.035)
    assert power.efdr_right == pytest.approx(power.efdr, abs=0.005)


@pytest.mark.parametrize("c", [1.5, 2, 3])
def test_projections_are_near_the_larger_study(model, c):
    power = model.power()
    assert power.project(c) == pytest.approx(
        true_efdr(stats.norm(3 * c**0.5, (2 * c) ** 0.5)), abs=0.05
    )
    assert power.project(c, "moments") == pytest.approx(
        true_efdr(stats.norm(3 * c**0.5, (c + 1) ** 0.5)), abs=0.05
    )


@pytest.mark.parametrize("method", ["scale", "moments"])
def test_required_multiple_inverts_the_projection(model, method):
    power = model.power()
    assert power.project(1, method) == pytest.approx(power.efdr, abs=1e-3)
    assert power.required_multiple(power.project(2.7, method), method) == pytest.approx(2.7)
    with pytest.raises(ValueError, match="positive"):
        power.project(0, method)


@pytest.mark.parametrize(
    "parts", [(), (MixtureDensity(df=7), TheoreticalNull()), (None, CentralMatchingNull())], ids=str
)
def test_no_signal_is_said(parts):
    models = [quiet_fit(LocalFDR(*parts), draw(seed, share=0)) for seed in range(20)]
    silent = [model for model in models if "undefined" in str(model.summary())]
    assert len(silent) >= 19
    with pytest.warns(NoSignalWarning):
        power = silent[0].power()
    assert np.isnan(
        [power.efdr, power.cdf(0.2), power.project(2), power.required_multiple(0.2)]
    ).all()
    with pytest.warns(NoSignalWarning):
        assert np.isnan(silent[0].bayes_factor([3.0]))


def test_bayes_factor(model):
    z = np.array([2.5, 3, 4, 5])
    assert_allclose(model.bayes_factor(z), NONNULL.pdf(z) / stats.norm.pdf(z), rtol=0.15)
    assert 700 < model.bayes_factor([40.0], log=True) < 810


def test_posterior_mean_is_tweedies(model):
    z = np.linspace(-2, 6, 17)
    f0, f1 = 0.9 * stats.norm.pdf(z), 0.1 * NONNULL.pdf(z)
    assert_allclose(model.posterior_mean(z), f1 / (f0 + f1) * (z + 3) / 2, atol=0.15)
    assert_allclose(model.posterior_mean([1e6, np.inf, np.nan]), [1e6, np.inf, np.nan], rtol=1e-3)


def test_posterior_mean_cures_the_winners_curse():
    study = make_two_groups(20_000, random_state=1)
    top = np.argsort(study.z)[-200:]
    assert (study.z - study.effect)[top].mean() > 1
    assert abs((LocalFDR().fit(study.z).posterior_mean(study.z) - study.effect)[top].mean()) < 0.2


def test_lehmann_alpha_is_recovered():
    rng = np.random.default_rng(0)
    z = stats.norm.ppf(rng.random(300_000) ** np.where(rng.random(300_000) < 0.1, 1 / 0.2, 1))
    model = LocalFDR(null=TheoreticalNull(p0=0.9)).fit(z)
    assert_allclose(model.lehmann_alpha([-3.0, -4.0]), 0.2, atol=0.03)


def test_posterior_mean_rises_with_z_whatever_the_density():
    z = np.sort(draw(26))
    model = LocalFDR(MixtureDensity(7, "polynomial", 119), TheoreticalNull()).fit(z)
    means = model.posterior_mean(z)
    assert (np.diff(means) > -1e-9).all()
    assert z[0] < means[0] < 0


@pytest.mark.parametrize("density", [None, MixtureDensity(df=7)])
def test_the_peak_over_a_capped_null_is_not_signal(density):
    rng = np.random.default_rng(0)
    z = np.append(rng.normal(0, 0.75, 8000), rng.normal(4.5, 1, 100))
    model = quiet_fit(LocalFDR(density, "theoretical"), z)
    assert model.null_.p0_uncapped_ > 1.2
    assert model.power().nonnull_counts.sum() == pytest.approx(100, rel=0.5)
    text = " ".join(str(model.summary()).split())
    assert "p0 1.000" not in text
    assert "capped at 1" in text
    assert "cannot be counted" in text
