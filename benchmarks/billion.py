"""Fit generated values on two Dask workers: python -m benchmarks.billion [n_cases]"""

import resource
import sys
import time

import dask
import dask.array as da
from distributed import Client, LocalCluster

from skfdr import LocalFDR

from .timing import study

SHARD = 4_000_000


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def main(n: int) -> None:
    shards = [
        da.from_delayed(dask.delayed(study)(SHARD, seed), (SHARD,), float)
        for seed in range(n // SHARD)
    ]
    z = da.concatenate(shards)
    options = {"host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        start = time.perf_counter()
        z.mean().compute()
        middle = time.perf_counter()
        model = LocalFDR().fit(z)
        end = time.perf_counter()
        peaks = [peak_megabytes(), *client.run(peak_megabytes).values()]
    print(model.summary())
    ratio = (end - middle) / (middle - start)
    print(f"Fit: {end - middle:.0f} s, {ratio:.1f} times generating the values and their mean")
    print("Peak MB of the client and each worker:", *map(round, peaks))


if __name__ == "__main__":
    main(int(float(sys.argv[1])) if sys.argv[1:] else 10**9)
