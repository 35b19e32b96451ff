"""Forecasts from a small study against what larger ones list: python -m benchmarks.sample_size

Both are drawn from the yeast and leukaemia studies in the shared folder, and scored by the
moderated t and LocalFDR(). Effects are either planted in samples of one condition, so that the real
genes are known, or are those between two conditions, where only the list's length is known.
"""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from skfdr import LocalFDR, Power, TwoSampleZ

from .real.trials import contrasts

SIZES = {3: (6, 12), 5: (10, 20), 10: (20,)}  # samples a group: the pilot, and the larger studies
REPLICATES = 20
NAMES = {"yeast": "yeast", "all": "leukaemia"}
METHODS = ("effects", "effects, no design", "moments", "scale")

# The share of genes that are real, and their effects in standard errors of the pilot.
PLANTED = {
    "few, strong": (0.03, lambda rng, n: rng.choice([-1, 1], n) * rng.normal(4.5, 1, n)),
    "many, of all sizes": (0.3, lambda rng, n: rng.normal(0, 4, n)),
    "modest, all alike": (0.1, lambda rng, n: rng.choice([-2.5, 2.5], n)),
    "mostly faint": (0.15, lambda rng, n: rng.laplace(0, 1.8, n)),
}

Draw = Callable[[int], np.ndarray]  # a matrix with this many samples in each group


def planted(
    X: np.ndarray, kind: str, pilot: int, rng: np.random.Generator
) -> tuple[Draw, np.ndarray]:
    share, sizes = PLANTED[kind]
    real = rng.random(len(X)) < share
    effect = real * sizes(rng, len(X)) * X.std(axis=1, ddof=1) * np.sqrt(2 / pilot)

    def draw(n: int) -> np.ndarray:
        return rng.choice(X, 2 * n, replace=False, axis=1) + np.outer(effect, np.repeat([0, 1], n))

    return draw, real


def contrasted(pair: tuple[np.ndarray, np.ndarray], rng: np.random.Generator) -> Draw:
    return lambda n: np.hstack([rng.choice(X, n, replace=False, axis=1) for X in pair])


def analyse(X: np.ndarray) -> tuple[np.ndarray, Power, Power]:
    """The list, and the power without and with the design."""
    n = X.shape[1] // 2
    test = TwoSampleZ(np.repeat([0, 1], n), "moderated")
    z = test.fit_transform(X)
    model = LocalFDR().fit(z)
    power = model.power()
    return model.predict(z), power, power.with_design(n, 2 * n - 2 + test.prior_df_)


def trials(draw: Draw, pilot: int) -> Iterator[tuple[float, list[np.ndarray], Power, Power]]:
    """For each pilot and larger size: the multiple, the larger studies' lists, the forecasts."""
    lists = {n: [analyse(draw(n))[0] for _ in range(REPLICATES)] for n in SIZES[pilot]}
    for _ in range(REPLICATES):
        _, plain, designed = analyse(draw(pilot))
        yield from ((n / pilot, lists[n], plain, designed) for n in lists)


def share_errors(draw: Draw, real: np.ndarray, pilot: int) -> Iterator[list[float]]:
    """Each method's error in the share found, and then whether the range holds the truth."""
    for c, lists, plain, designed in trials(draw, pilot):
        truth = np.median([listed[real].mean() for listed in lists])
        shares = [designed.share_found(c), plain.share_found(c)]
        shares += [plain.share_found(c, method) for method in METHODS[2:]]
        low, high = designed.share_range(c)
        yield [*(np.array(shares) - truth), low <= truth <= high]


def size_ratios(draw: Draw, pilot: int) -> Iterator[list[float]]:
    """Each method's forecast of the list's length, as a multiple of the truth."""
    for c, lists, plain, designed in trials(draw, pilot):
        sizes = [designed.list_size(c), plain.list_size(c)]
        sizes += [plain.share_found(c, m) * plain.nonnull_counts.sum() for m in METHODS[2:]]
        yield list(np.array(sizes) / np.median([listed.sum() for listed in lists]))


def with_signal(rows: list[list[float]]) -> tuple[np.ndarray, str]:
    """Leave out the pilots that saw no signal, and so made no forecast."""
    table = np.array(rows)
    silent = np.isnan(table[:, 0])
    return table[~silent], f"{silent.mean():.0%}"


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |")


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    rng, studies, errors = np.random.default_rng(0), contrasts(), defaultdict(list)
    for kind in PLANTED:
        for X, _ in studies.values():
            for pilot in SIZES:
                errors[kind] += share_errors(*planted(X, kind, pilot, rng), pilot)
    print("Error in the share found, in points: mean size (mean, + is too hopeful)")
    print_row("Planted effects", *METHODS, "90% range holds", "no forecast")
    errors["all"] = [row for kind in PLANTED for row in errors[kind]]
    for kind, rows in errors.items():
        table, silent = with_signal(rows)
        cells = [f"{np.abs(e).mean():.0f} ({e.mean():+.0f})" for e in 100 * table.T[:-1]]
        print_row(kind, *cells, f"{table[:, -1].mean():.0%}", silent)

    print("\nForecast list over the true one: median (quartiles)")
    print_row("Pilot", *METHODS, "no forecast")
    for name, pair in studies.items():
        for pilot in SIZES:
            table, silent = with_signal(list(size_ratios(contrasted(pair, rng), pilot)))
            quartiles = np.quantile(table, [0.5, 0.25, 0.75], axis=0).T
            cells = ["{:.2f} ({:.2f} to {:.2f})".format(*each) for each in quartiles]
            print_row(f"{NAMES[name]}, {pilot} a group", *cells, silent)


if __name__ == "__main__":
    main()
