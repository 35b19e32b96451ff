"""The paper's two studies."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from skfdr import (
    CentralMatchingNull,
    LocalFDR,
    MixtureDensity,
    TailFDR,
    TheoreticalNull,
    TruncatedNormalNull,
)
from skfdr.exceptions import NullProportionWarning

PROSTATE = MixtureDensity(df=7, basis="polynomial", bins=119), TheoreticalNull()
HIV = MixtureDensity(df=7, bins=np.linspace(-4.1, 4.1, 42))


def test_prostate_discoveries(prostate):
    model = LocalFDR(*PROSTATE).fit(prostate)
    fdr = model.transform(prostate)
    for side, count in ((prostate < 0, 25), (prostate > 0, 26)):
        assert (fdr[side] <= 0.195).sum() <= count <= (fdr[side] <= 0.205).sum()
        assert abs((fdr[side] <= 0.2).sum() - count) <= 1
    assert_allclose(model.cutoffs_, [-3.39, 3.39], atol=0.005)
    assert np.sort(fdr[prostate < 0])[:25].mean() == pytest.approx(0.105, abs=0.005)
    assert model.null_.p0_ == pytest.approx(0.941, abs=0.001)
    assert_allclose([model.power().efdr, model.power().cdf(0.2)], [0.65, 0.11], atol=0.005)
    assert model.lehmann_alpha([-3.39]) == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize(
    ("cdf", "expected", "tolerance"), [("fitted", 0.10, 0.01), ("empirical", 0.079, 0.002)]
)
def test_prostate_tail_area(prostate, cdf, expected, tolerance):
    model = TailFDR(*PROSTATE, tail="left", cdf=cdf).fit(prostate)
    assert model.transform([-3.39]) == pytest.approx(expected, abs=tolerance)


def test_hiv_central_matching(hiv):
    model = LocalFDR(HIV, CentralMatchingNull()).fit(hiv)
    null = model.null_
    assert_allclose([null.delta_, null.sigma_, null.p0_], [-0.114, 0.759, 0.932], atol=0.002)
    assert abs(model.predict(hiv).sum() - 151) <= 3
    assert model.power().efdr == pytest.approx(0.455, abs=0.002)


def test_hiv_maximum_likelihood(hiv):
    null = TruncatedNormalNull(x0=2).fit(hiv)
    assert_allclose([null.delta_, null.sigma_, null.p0_], [-0.1234, 0.8153, 0.9703], atol=0.0005)


def test_hiv_rejects_the_theoretical_null(hiv):
    with pytest.warns(NullProportionWarning):
        model = LocalFDR(HIV, TheoreticalNull()).fit(hiv)
    assert model.null_.p0_uncapped_ == pytest.approx(1.18, abs=0.005)


def test_our_normal_null_agrees_with_the_paper_on_hiv(hiv):
    null = LocalFDR(null="normal").fit(hiv).null_
    assert_allclose([null.delta_, null.sigma_, null.p0_], [-0.107, 0.753, 0.931], atol=0.015)
