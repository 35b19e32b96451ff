"""The structure matrix X of section 5: bases for the log of the mixture density."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.polynomial import legendre
from scipy.interpolate import CubicSpline, PPoly

from ..types import Array, Cached


@dataclass(frozen=True)
class Basis(Cached):
    """`df` + 1 functions that include the constant. The first and last knots give the range."""

    name: ClassVar[str]
    knots: Array

    @classmethod
    def over(cls, centers: Array, df: int, inner: Array | None = None) -> "Basis":
        """Knots at equal quantiles of the centres, or evenly from `inner[0]` to `inner[1]`."""
        knots = np.quantile(centers, np.linspace(0, 1, df + 1))
        if inner is not None and df > 3:
            margin = (centers[-1] - centers[0]) / (4 * df)
            first, last = np.clip(inner, centers[0] + margin, centers[-1] - margin)
            if last - first > df * (centers[1] - centers[0]):
                knots[1:-1] = np.linspace(first, last, df - 1)
        return cls(knots)

    @property
    def df(self) -> int:
        return len(self.knots) - 1

    @cached_property
    def _unit_knots(self) -> Array:
        return self._to_unit(self.knots)

    def _to_unit(self, z: Array) -> Array:
        return 2 * (z - self.knots[0]) / (self.knots[-1] - self.knots[0]) - 1

    def matrix(self, z: Array) -> Array:
        return self.combine(np.eye(self.df + 1), z)

    def combine(self, coef: Array, z: Array) -> Array:
        """X(z) @ coef, without forming X."""
        raise NotImplementedError


class Polynomial(Basis):
    """The span of (4.4), in Legendre polynomials, which are well conditioned."""

    name = "polynomial"

    def combine(self, coef: Array, z: Array) -> Array:
        return legendre.legval(self._to_unit(z), coef).T


class NaturalSpline(Basis):
    """It is linear beyond its knots, and its coefficients are its values at them."""

    name = "spline"

    @cached_property
    def _pieces(self) -> Array:
        """The cubics of each basis function. Solving for them is slower than using them."""
        return CubicSpline(self._unit_knots, np.eye(self.df + 1), bc_type="natural").c

    def combine(self, coef: Array, z: Array) -> Array:
        x = self._to_unit(z)
        spline = PPoly.construct_fast(self._pieces @ coef, self._unit_knots)
        inside = np.clip(x, -1, 1)
        values = spline(inside)
        beyond = np.flatnonzero(x != inside)
        values[beyond] += (spline(inside[beyond], 1).T * (x - inside)[beyond]).T
        return values


BASES: dict[str, type[Basis]] = {basis.name: basis for basis in (NaturalSpline, Polynomial)}
