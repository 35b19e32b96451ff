import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from skfdr.datasets import make_expression
from skfdr.exceptions import FitError
from skfdr.preprocessing import TwoSampleZ

GROUPS = [0, 0, 0, 1, 1, 1, 1]


def matrices():
    """The inputs behind limma_values.json. NumPy never changes the stream of RandomState."""
    rng = np.random.RandomState(0)
    noise = rng.normal(size=(30, 7))
    unequal = noise * np.exp(rng.normal(0, 0.6, (30, 1))) + np.outer(np.arange(30) < 6, GROUPS) * 3
    missing = np.where(rng.uniform(size=noise.shape) < 0.1, np.nan, unequal)
    missing[0] = [0.5, np.nan, np.nan, 2, np.nan, np.nan, np.nan]
    missing[1, :3] = np.nan
    nearly_constant = unequal.copy()
    nearly_constant[7] *= 1e-6
    return {
        "unequal variances": unequal,
        "equal variances": noise / noise.std(axis=1, keepdims=True),
        "missing values": missing,
        "a nearly constant gene": nearly_constant,
    }


@pytest.mark.parametrize("case", matrices())
def test_matches_limma(case):
    limma = json.loads(Path(__file__).with_name("limma_values.json").read_text())[case]
    model = TwoSampleZ(GROUPS, "moderated")
    assert_allclose(model.fit_transform(matrices()[case]), limma["z"], rtol=1e-8)
    assert_allclose(model.prior_df_, limma["prior_df"], rtol=1e-8)
    assert_allclose(model.prior_variance_, limma["prior_variance"], rtol=1e-8)


def test_recovers_the_simulated_prior_and_null():
    study = make_expression(50_000, (3, 3), random_state=0)
    model = TwoSampleZ(study.groups, "moderated")
    z = model.fit_transform(study.X)
    assert_allclose([model.prior_df_, model.prior_variance_], [8, 0.25], rtol=0.08)
    assert_allclose(z[study.is_null].std(), 1, atol=0.015)


def test_genes_with_no_variance_leave_the_prior_alone():
    X = matrices()["unequal variances"]
    z = TwoSampleZ(GROUPS, "moderated").fit_transform(np.vstack([X, np.full(7, 0.1), GROUPS]))
    assert_allclose(z[:-2], TwoSampleZ(GROUPS, "moderated").fit_transform(X))
    assert np.isnan(z[-2])
    assert 0 < z[-1] < np.inf


def test_prior_needs_genes_and_the_moderated_test():
    with pytest.raises(FitError, match="at least 2 genes"):
        TwoSampleZ(GROUPS, "moderated").fit([np.arange(7)])
    assert not hasattr(TwoSampleZ(GROUPS).fit([np.arange(7)]), "prior_df_")
