"""What to fit: the estimators' parameters, checked, as plain values. None is "auto"."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DensityRecipe:
    df: int | None = None
    basis: str = "spline"
    bins: int | tuple[float, ...] | None = None

    @property
    def explicit(self) -> bool:
        return self != DensityRecipe()


@dataclass(frozen=True)
class NullRecipe:
    kind: str = "auto"  # or "theoretical", "central", "truncated"
    p0: float | None = None
    interval: tuple[float, float] | None = None
    levels: tuple[float, float] = (0.25, 0.75)
    split: bool = False
    density: DensityRecipe | None = None

    @property
    def explicit(self) -> bool:
        return self.kind == "central" or self.p0 is not None or self.interval is not None


@dataclass(frozen=True)
class Recipe:
    """A density, a null, or both and a rate: "local", or a tail area, "empirical" or "fitted"."""

    density: DensityRecipe | None = None
    null: NullRecipe | None = None
    rate: str | None = None
    tail: str = "two-sided"

    @property
    def explicit(self) -> bool:
        """Whether any of the paper's settings was chosen. The data are then taken as they are."""
        return any(part is not None and part.explicit for part in (self.density, self.null))

    @property
    def needs_exact_sample(self) -> bool:
        return self.explicit or self.rate == "empirical"
