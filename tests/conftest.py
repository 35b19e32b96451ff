import os
from pathlib import Path

import pytest
from hypothesis import settings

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
