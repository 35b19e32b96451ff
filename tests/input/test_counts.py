import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import load_digits

from skfdr import SelectLocalFDR, TwoSampleZ
from skfdr._input import looks_like_counts
from skfdr.exceptions import SuspectInputWarning

SHAPE = (1500, 12)


def levels(rng, log_mean=4):
    return rng.lognormal(log_mean, 2, (SHAPE[0], 1))


def sequenced(rng):
    return rng.poisson(levels(rng) * rng.gamma(10, 0.1, SHAPE))


COUNTS = {
    "bulk": sequenced,
    "three against three": lambda rng: sequenced(rng)[:, :6],
    "single cells": lambda rng: sparse.csr_array(rng.poisson(levels(rng, -3), (SHAPE[0], 300))),
    "some shared reads": lambda rng: sequenced(rng) + 0.37 * (rng.random((SHAPE[0], 1)) < 0.3),
    "missing values": lambda rng: np.where(rng.random(SHAPE) < 0.3, np.nan, sequenced(rng)),
    "one Poisson mean": lambda rng: rng.poisson(20, SHAPE),
    "one negative binomial": lambda rng: rng.negative_binomial(5, 0.05, SHAPE),
    "even means": lambda rng: rng.poisson(rng.uniform(5, 500, (SHAPE[0], 1)), SHAPE),
}
OTHERS = {
    "genotypes": lambda rng: rng.binomial(2, rng.uniform(0, 0.5, (SHAPE[0], 1)), SHAPE),
    "binary": lambda rng: sparse.csr_array(rng.random(SHAPE) < 0.1),
    "ratings": lambda rng: rng.integers(1, 8, SHAPE),
    "percentages": lambda rng: np.rint(100 * rng.beta(0.3, 1, SHAPE)),
    "digits": lambda rng: load_digits().data.T,
    "noise pixels": lambda rng: rng.integers(256, size=SHAPE, dtype=np.uint8),
    "dark pixels": lambda rng: np.minimum(rng.exponential(40, SHAPE), 255).astype(np.uint8),
    "grey pixels": lambda rng: np.rint(rng.normal(rng.uniform(90, 150, (SHAPE[0], 1)), 20, SHAPE)),
    "log counts": lambda rng: np.log2(sequenced(rng) + 1),
    "rounded log counts": lambda rng: np.rint(np.log2(sequenced(rng) + 1)),
    "differences": lambda rng: sequenced(rng) - sequenced(rng),
    "constant": lambda rng: np.full(SHAPE, 20),
    "all missing": lambda rng: np.full(SHAPE, np.nan),
}


@pytest.mark.parametrize("kind", [*COUNTS, *OTHERS])
def test_counts_are_told_from_other_whole_numbers(kind):
    for seed in range(5):
        genes = (COUNTS | OTHERS)[kind](np.random.default_rng(seed))
        assert looks_like_counts(genes) == (kind in COUNTS)


def test_real_counts(shared):
    counts = np.load(shared / "real" / "yeast_snf2.npz")["counts"]
    assert looks_like_counts(counts)
    assert looks_like_counts(counts[:, :4])
    assert not looks_like_counts(np.load(shared / "real" / "leukemia_all.npz")["X"])


@pytest.mark.filterwarnings("ignore::skfdr.exceptions.SkfdrWarning")
@pytest.mark.parametrize("container", [np.asarray, sparse.csr_array])
def test_the_warning_says_what_to_do(container):
    genes, groups = container(sequenced(np.random.default_rng(0))), np.arange(12) % 2
    for fit in lambda: TwoSampleZ(groups).fit(genes), lambda: SelectLocalFDR().fit(genes.T, groups):
        with pytest.warns(SuspectInputWarning, match="GeneScorer with counts=True") as caught:
            fit()
        assert [w.filename for w in caught if "raw counts" in str(w.message)] == [__file__]
