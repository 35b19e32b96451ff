"""The default's error against the true fdr, beside the peers': python -m benchmarks.accuracy

arena/peers.json holds the same measures on the same 40 replicates, each peer at its defaults:
R locfdr 1.1-8 under three nulls, Debian 12's fdrtool and qvalue, statsmodels 0.15 (local_fdr with
NullDistribution), and the true fdr itself ("oracle"). On the further models, skfdr.compat.locfdr
stands in for R.
"""

import json
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.stats import gmean

from skfdr import LocalFDR
from skfdr.compat import locfdr

from .arena import further
from .arena.scenarios import SCENARIOS, Scenario, measure

REPLICATES = 40
PEERS = json.loads((Path(__file__).parent / "arena" / "peers.json").read_text())


def measures(scenario: Scenario, method: Callable[[np.ndarray], np.ndarray]) -> dict[str, float]:
    def attempt(z: np.ndarray) -> np.ndarray | None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            try:
                return method(z)
            except ValueError:  # a failed fit is one of the things measured
                return None

    return measure(scenario, [(r, attempt(scenario.draw(r)[0])) for r in range(REPLICATES)])


def our_measures(scenario: Scenario) -> dict[str, float]:
    return measures(scenario, LocalFDR().fit_transform)


def locfdr_measures(scenario: Scenario) -> dict[str, float]:
    if scenario.name in PEERS:
        return PEERS[scenario.name]["locfdr_mle"]
    return measures(scenario, lambda z: locfdr(z, plot=0).fdr)


def headline(ratios: dict[str, float]) -> float:
    """Geometric mean of the ratio, over the arena's models with signal where locfdr never fails.

    A null narrower than N(0, 1) is left out, as the default is conservative there by design.
    """
    fair = [s for s in SCENARIOS if s.nonnull and not PEERS[s.name]["locfdr_mle"]["failed"]]
    return float(gmean([ratios[s.name] for s in fair if s.sigma >= 1]))


def table(scenarios: list[Scenario]) -> dict[str, float]:
    print(
        "\n| Model | RMSE | locfdr | Ratio | Best peer | FDP (oracle) | Power (oracle) | Failed |"
    )
    print("|---" * 8 + "|")
    ratios = {}
    for s in scenarios:
        ours, theirs, oracle = our_measures(s), locfdr_measures(s), measures(s, s.true_fdr)
        peers = [(m["rmse"], name) for name, m in PEERS.get(s.name, {}).items() if name != "oracle"]
        best = "{:.3f} {}".format(*min(peers)) if peers else ""
        ratios[s.name] = ours["rmse"] / theirs["rmse"]
        lists = (f"{ours[key]:.2f} ({oracle[key]:.2f})" for key in ("fdp", "power"))
        errors = f"{ours['rmse']:.3f}", f"{theirs['rmse']:.3f}", f"{ratios[s.name]:.2f}"
        print("|", " | ".join([s.name, *errors, best, *lists, f"{ours['failed']:.0%}"]), "|")
    return ratios


def coverage(scenario: Scenario, runs: int = 200) -> float:
    """How often the default's 95% interval at z = 3 holds the true fdr."""
    models = (LocalFDR().fit(scenario.draw(r)[0]) for r in range(runs))
    low, high = np.squeeze([model.confidence_interval([3.0]) for model in models]).T
    return float(np.mean((low <= scenario.true_fdr(3.0)) & (scenario.true_fdr(3.0) <= high)))


def main() -> None:
    print(f"\nHeadline ratio {headline(table(SCENARIOS)):.2f}")
    table(further.WRITTEN)
    unseen = [s for s in further.drawn(100, seed=2026) if s.sigma >= 1]
    ratios = np.array([our_measures(s)["rmse"] / locfdr_measures(s)["rmse"] for s in unseen])
    print(
        f"\n{len(ratios)} random models: geometric mean ratio {gmean(ratios):.2f}, "
        f"{(ratios > 1.15).sum()} above 1.15, worst {ratios.max():.2f}"
    )
    for scenario in SCENARIOS:
        if scenario.name in ("efron_3_9", "weak"):
            print(f"Coverage at z = 3, {scenario.name}: {coverage(scenario):.0%}")


if __name__ == "__main__":
    main()
