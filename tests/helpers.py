import warnings

import numpy as np

from skfdr.exceptions import SkfdrWarning


def draw(seed, n=5000, share=0.05):
    rng = np.random.default_rng(seed)
    z = rng.standard_normal(n)
    k = round(share * n)
    z[:k] = rng.normal(3, 2**0.5, k)
    return z


def quiet_fit(estimator, z, **options):
    """For simulations, in which a correct warning fires now and then."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SkfdrWarning)
        return estimator.fit(z, **options)


def categories(model):
    return {notice.category for notice in model.diagnostics_}


def codes(model):
    return {found.code for found in model.diagnostics_}
