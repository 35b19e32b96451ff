import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

from tests.helpers import draw

os.environ.setdefault("MPLBACKEND", "Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

SHARED = Path(os.environ.get("SKFDR_SHARED", Path(__file__).parents[2] / "shared"))


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party data, which the repository may not hold."""
    if not (SHARED / "data").is_dir():
        stop = pytest.fail if os.environ.get("SKFDR_REQUIRE_SHARED") else pytest.skip
        stop(f"needs the third-party data in {SHARED}")
    return SHARED


@pytest.fixture(scope="session")
def prostate(shared):
    return np.loadtxt(shared / "data" / "prostate_z.txt")


@pytest.fixture(scope="session")
def hiv(shared):
    return np.loadtxt(shared / "data" / "hiv_z.txt")


@pytest.fixture
def z():
    """5000 cases, the first 5% from N(3, 2)."""
    return draw(0)
