"""Write the pickles of the current format, once: python -m tests.stored_estimators"""

import gzip
import pickle
from pathlib import Path

import numpy as np

import skfdr
from skfdr._estimators.state import FORMAT
from skfdr.datasets import make_expression
from tests.helpers import draw, quiet_fit

FOLDER = Path(__file__).parent / "data"


def cases():
    """An estimator and its input for every class that a fitted estimator can hold."""
    z, study = draw(0, 300, 0.1).round(2), make_expression(n_genes=250, n_arrays=8, random_state=0)
    spline = skfdr.MixtureDensity(df=6, bins=30)
    for estimator in (
        skfdr.MixtureDensity(),
        skfdr.AutoNull(),
        skfdr.LocalFDR(),
        skfdr.LocalFDR(spline, skfdr.CentralMatchingNull(split=True)),
        skfdr.TailFDR(spline, skfdr.TruncatedNormalNull(2), cdf="fitted"),
        skfdr.TailFDR(null=skfdr.TheoreticalNull(p0=1)),
        skfdr.LocalFDRCV(param_grid={"null__x0": [1.5, 2]}),
        skfdr.ZValues("t", df=9),
        skfdr.ZValues("permutation", permuted=z),
    ):
        yield quiet_fit(estimator, z), z
    piled = np.append(z, np.full(100, -8.2))
    yield quiet_fit(skfdr.LocalFDR(), piled), piled
    yield skfdr.LocalFDR().partial_fit(z), z
    yield (
        skfdr.TwoSampleZ(study.groups, "moderated", n_permutations=5, random_state=0).fit(study.X),
        study.X,
    )
    yield quiet_fit(skfdr.SelectLocalFDR(min_features=3), study.X.T, y=study.groups), study.X.T


if __name__ == "__main__":
    stored = [
        (pickle.dumps(estimator, protocol=4), X, estimator.transform(X)) for estimator, X in cases()
    ]
    with (FOLDER / f"format{FORMAT}.pickle.gz").open("xb") as file:  # never over a released one
        file.write(gzip.compress(pickle.dumps(stored, protocol=4)))
