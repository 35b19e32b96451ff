"""What was pickled in any format so far opens and gives the same values."""

import gzip
import pickle

import pytest
from numpy.testing import assert_allclose

from skfdr import LocalFDR
from skfdr._estimators import state
from tests.stored_estimators import FOLDER


@pytest.mark.parametrize("number", range(1, state.FORMAT + 1))
def test_stored_estimators_still_work(number):
    stored = pickle.loads(gzip.decompress((FOLDER / f"format{number}.pickle.gz").read_bytes()))
    assert len(stored) >= 13
    for pickled, X, expected in stored:
        estimator = pickle.loads(pickled)
        assert_allclose(estimator.transform(X), expected, rtol=1e-6)
        if hasattr(estimator, "summary"):
            assert "Discoveries" in str(estimator.summary())


def test_a_newer_format_is_refused(z, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(state, "FORMAT", state.FORMAT + 1)
        pickled = pickle.dumps(LocalFDR().fit(z))
    with pytest.raises(ValueError, match="newer skfdr"):
        pickle.loads(pickled)
