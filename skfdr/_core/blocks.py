"""Work on a long array in blocks, so that memory stays bounded and threads can share it."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from .types import Array

T = TypeVar("T")

CACHE_BLOCK = 1 << 15
THREAD_BLOCK = 1 << 20


def slices(length: int, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, length, size)]


def map_blocks(function: Callable[[slice], T], length: int, threads: int) -> Iterator[T]:
    """Yield `function` of each block in order. NumPy releases the GIL, so threads pay."""
    parts = slices(length, THREAD_BLOCK)
    if threads == 1 or len(parts) <= 1:
        yield from map(function, parts)
        return
    with ThreadPoolExecutor(threads) as pool:
        # In waves, or results would queue up faster than the caller uses them.
        for wave in slices(len(parts), 4 * threads):
            yield from pool.map(function, parts[wave])


def apply(function: Callable[[Array], Array], z: Array, out: Array, threads: int = 1) -> Array:
    """Fill `out` with an elementwise function of `z`, which it sees as cache-sized float64."""

    # Threads wait for the GIL between NumPy calls, so they want fewer, longer ones.
    size = CACHE_BLOCK * (4 if threads > 1 and len(z) > THREAD_BLOCK else 1)

    def fill(part: slice) -> None:
        source, target = z[part], out[part]
        for piece in slices(len(source), size):
            with np.errstate(over="ignore"):  # a result beyond float32 is rightly infinite
                target[piece] = function(np.asarray(source[piece], dtype=np.float64))

    for _ in map_blocks(fill, len(z), threads):
        pass
    return out
