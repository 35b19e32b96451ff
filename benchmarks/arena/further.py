"""More models. Those written here and those drawn with seed 2024 helped to tune the default."""

import numpy as np

from .scenarios import R2, Scenario

WRITTEN = [
    Scenario("slightly_wide", 5000, ((0.03, -3.7, 1.3), (0.03, 3.7, 1.3)), sigma=1.06),
    Scenario("slightly_shifted", 3000, ((0.08, -3, R2),), delta=-0.1),
    Scenario("slightly_narrow", 4000, ((0.05, 3, 1.3),), sigma=0.9),
    Scenario("equal_effects", 8000, ((0.08, 4, 1),)),
    Scenario("lopsided", 12_000, ((0.15, 2.8, 1.3), (0.01, -5, 2)), 0.15, 1.1),
    Scenario("very_wide", 6000, ((0.04, -8, 3), (0.04, 7, 3)), -0.8, 2.2),
    Scenario("few_strong", 15_000, ((0.002, -6, 1.5), (0.003, 5, 1.2))),
    Scenario("heavy_inflated", 30_000, ((0.08, 0, 3.5), (0.02, 0, 8)), sigma=1.25),
    Scenario("faint", 20_000, ((0.10, 0, 1.8),)),
    Scenario("small_wide", 500, ((0.10, 4.5, 1.8),), sigma=1.3),
]


def drawn(count: int, seed: int = 2024) -> list[Scenario]:
    """Random models: 500 to 40,000 cases, 1.5% to 25% nonnull, and N(0, 1) true in 40% of them."""
    rng = np.random.default_rng(seed)

    def log_uniform(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    models = []
    for index in range(count):
        n = int(log_uniform(500, 40_000))
        nulls = [
            (0, 1),
            (rng.normal(0, 0.07), log_uniform(0.92, 1.15)),
            (rng.normal(0, 0.3), log_uniform(0.7, 1.7)),
        ]
        delta, sigma = nulls[rng.choice(3, p=[0.4, 0.2, 0.4])]
        share, split = max(log_uniform(0.015, 0.25), 40 / n), rng.choice([0.001, 0.3, 0.5])
        shapes = [(side * rng.uniform(2.2, 4.5), rng.uniform(1, 2)) for side in (-1, 1)]
        if rng.random() < 0.3:  # effects that peak at zero
            shapes = [(0, rng.uniform(4, 8)), (0, rng.uniform(2, 4))]
        nonnull = tuple(
            (share * part, delta + sigma * mean, sigma * sd)
            for part, (mean, sd) in zip((split, 1 - split), shapes, strict=True)
        )
        models.append(Scenario(f"drawn_{seed}_{index}", n, nonnull, delta, sigma))
    return models
