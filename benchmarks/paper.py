"""Tables 1 to 4 and Figure 7 of the paper, ours beside its: python -m benchmarks.paper

The studies for Table 2 are downloaded, or read from the folder given as --data.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from skfdr import (
    CentralMatchingNull,
    LocalFDR,
    MixtureDensity,
    TailFDR,
    TheoreticalNull,
    TruncatedNormalNull,
    datasets,
)
from skfdr.compat import locfdr

DENSITY = MixtureDensity(df=7, bins=np.linspace(-4.1, 7.5, 59))
NULLS = {"theoretical": TheoreticalNull(), "empirical": CentralMatchingNull()}
TRIALS = 1000  # the paper's 100 and 250 leave noise as large as the differences of interest
Row = tuple[str, np.ndarray, list[float]]  # a label, our values, the paper's


def simulate(make, trials):
    return [make(random_state=seed).z for seed in range(trials)]


def table_1(studies) -> list[Row]:
    paper = {
        "theoretical": ([0.285, 0.060], [0.085, 0.015]),
        "empirical": ([0.232, 0.040], [0.076, 0.011]),
    }
    rows = []
    for name, null in NULLS.items():
        models = [LocalFDR(DENSITY, null).fit(z) for z in studies]
        values = {"Efdr": [m.power().efdr for m in models], "p1": [1 - m.null_.p0_ for m in models]}
        for (label, v), theirs in zip(values.items(), paper[name], strict=True):
            rows.append((f"{label}, {name} null", np.array([np.mean(v), np.std(v)]), theirs))
    efdr = [locfdr(z, DENSITY.bins, nulltype=2, plot=0).Efdr for z in studies]
    for name, key in (("theoretical", "Efdrtheo"), ("empirical", "Efdr")):
        v = [each[key] for each in efdr]
        rows.append(
            (
                f"Efdr, {name} null, `compat.locfdr`",
                np.array([np.mean(v), np.std(v)]),
                paper[name][0],
            )
        )
    return rows


def table_2(prostate, hiv) -> list[Row]:
    multiples, edges = [1.5, 2, 2.5, 3], np.linspace(-4.1, 4.1, 42)
    studies = (
        (
            "Prostate",
            prostate,
            {"nulltype": 0, "type": 1},
            MixtureDensity(7, "polynomial", 119),
            "theoretical",
            [0.68, 0.54, 0.44, 0.38, 0.34],
        ),
        (
            "HIV",
            hiv,
            {"nulltype": 2, "bre": edges},
            MixtureDensity(7, bins=edges),
            "empirical",
            [0.45, 0.31, 0.23, 0.18, 0.14],
        ),
    )
    rows = []
    for name, z, settings, density, null, paper in studies:
        result = locfdr(z, mult=multiples, plot=0, **settings)
        efdr = result.Efdr["Efdrtheo" if null == "theoretical" else "Efdr"]
        rows.append((f"{name}, `compat.locfdr`", efdr * result.mult, paper))
        power = LocalFDR(density, NULLS[null]).fit(z).power()
        rows.append((f"{name}, `Power.project`", power.project([1, *multiples]), paper))
    return rows


def table_3(studies) -> list[Row]:
    methods = {
        "central matching": (
            CentralMatchingNull(DENSITY),
            [[0.021, 0.056, 0.062], [1.020, 0.029, 0.033], [0.924, 0.013, 0.015]],
        ),
        "MLE": (
            TruncatedNormalNull(2),
            [[0.044, 0.031, 0.032], [1.035, 0.031, 0.031], [0.933, 0.009, 0.011]],
        ),
    }
    rows = []
    for method, (null, paper) in methods.items():
        names = ("delta", "sigma", "p0")
        fits = (null.fit(z) for z in studies)
        values = np.array(
            [[(getattr(f, f"{n}_"), getattr(f, f"{n}_se_")) for n in names] for f in fits]
        )
        for name, (estimate, se), theirs in zip(
            names, values.transpose(1, 2, 0), paper, strict=True
        ):
            rows.append(
                (
                    f"{name}, {method}",
                    np.array([estimate.mean(), estimate.std(), se.mean()]),
                    theirs,
                )
            )
    return rows


def table_4(studies) -> list[Row]:
    at = np.arange(1.5, 4.1, 0.5)
    paper = {
        "theoretical": [
            [0.05, 0.08, 0.09, 0.08, 0.10, 0.11],
            [0.05, 0.09, 0.10, 0.10, 0.13, 0.15],
            [0.05, 0.05, 0.05, 0.06, 0.07, 0.10],
        ],
        "empirical": [
            [0.04, 0.09, 0.16, 0.25, 0.38, 0.50],
            [0.04, 0.10, 0.16, 0.25, 0.38, 0.51],
            [0.10, 0.15, 0.23, 0.32, 0.42, 0.52],
        ],
    }
    rows = []
    for name, null in NULLS.items():
        local = [LocalFDR(DENSITY, null).fit(z) for z in studies]
        tail = [TailFDR(DENSITY, null, "right", "fitted").fit(z) for z in studies]
        ours = {
            "local": np.std([np.log(m.transform(at)) for m in local], axis=0),
            "formula": np.mean([m.log_standard_error(at) for m in local], axis=0),
            "tail": np.std([np.log(m.transform(at)) for m in tail], axis=0),
        }
        rows += [
            (f"{kind}, {name} null", v, p)
            for (kind, v), p in zip(ours.items(), paper[name], strict=True)
        ]
    return rows


def figure_7(studies, path: Path) -> None:
    z = np.linspace(-4, 6, 101)
    null, nonnull = 0.9 * stats.norm.pdf(z, 0, 1.25**0.5), 0.1 * stats.norm.pdf(z, 3, 2**0.5)
    figure = Figure(figsize=(7, 4), layout="constrained")
    ax = figure.subplots()
    ax.plot(z[::2], (null / (null + nonnull))[::2], ".", color="black", label="true fdr")
    for (name, estimator), style, color in zip(
        NULLS.items(), ("--", "-"), ("#D55E00", "#0072B2"), strict=True
    ):
        mean = np.mean(
            [LocalFDR(DENSITY, estimator).fit(seen).transform(z) for seen in studies], axis=0
        )
        ax.plot(z, mean, style, color=color, label=f"{name} null")
    ax.set(xlabel="z", ylabel="mean estimated fdr")
    ax.legend()
    figure.savefig(path, dpi=100)
    null = CentralMatchingNull(DENSITY)
    delta, sigma = np.mean([(null.fit(seen).delta_, null.sigma_) for seen in studies], axis=0)
    print(f"\nFigure 7 is in {path}. Mean delta {delta:.2f} (0.02), sigma {sigma:.2f} (1.14).")


def show(title: str, columns: list[str], rows: list[Row], digits: int) -> None:
    print(f"\n{title}\n\n| | {' | '.join(columns)} |\n{'|---' * (len(columns) + 1)}|")
    for label, ours, paper in rows:
        cells = (f"{a:.{digits}f} ({b:.{digits}f})" for a, b in zip(ours, paper, strict=True))
        print(f"| {label} | {' | '.join(cells)} |")


def real_studies(folder: Path | None) -> list[np.ndarray]:
    if folder is None:
        return [datasets.fetch_prostate().z, datasets.fetch_hiv().z]
    return [np.loadtxt(folder / f"{name}_z.txt") for name in ("prostate", "hiv")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder with prostate_z.txt and hiv_z.txt")
    parser.add_argument(
        "--figure", type=Path, default=Path(__file__).parents[1] / "docs" / "images" / "figure7.png"
    )
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    studies = simulate(datasets.make_two_groups, TRIALS)
    print("The paper's values are in brackets.")
    show("Table 1", ["Mean", "Sd"], table_1(studies), 3)
    try:
        show(
            "Table 2", ["c = 1", "1.5", "2", "2.5", "3"], table_2(*real_studies(arguments.data)), 2
        )
    except OSError as error:
        print(f"\nTable 2 is left out: {error}")
    show("Table 3", ["Mean", "Sd", "Formula"], table_3(studies), 3)
    show("Table 4", ["z = 1.5", "2", "2.5", "3", "3.5", "4"], table_4(studies), 2)
    figure_7(simulate(datasets.make_jittered_null, 250), arguments.figure)


if __name__ == "__main__":
    main()
