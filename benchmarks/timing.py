"""Measuring helpers. Rivals alternate within one run, so that both meet the same load."""

import time
import tracemalloc
from collections.abc import Callable

import numpy as np


def study(n: int, seed: int = 0) -> np.ndarray:
    """N(0, 1) with 5% of the cases from N(3, 2), in random order."""
    rng = np.random.default_rng(seed)
    z = rng.standard_normal(n)
    nonnull = rng.random(n) < 0.05
    z[nonnull] = 3 + 2**0.5 * z[nonnull]
    return z


def median_seconds(*rivals: Callable[[], object], repeats: int) -> np.ndarray:
    seconds = np.empty((repeats + 1, len(rivals)))
    for row in seconds:
        for index, work in enumerate(rivals):
            start = time.perf_counter()
            work()
            row[index] = time.perf_counter() - start
    return np.median(seconds[1:], axis=0)  # the first round warms up


def peak_bytes(work: Callable[[], object]) -> int:
    """What Python and NumPy allocate at the peak, the result included."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
