"""Which arrays of an experiment are compared with which."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from skfdr._input import as_labels, column_names, is_pandas
from skfdr.stats._moments import Rows


@dataclass(frozen=True)
class Design:
    """The positions of the arrays in each group. If paired, partners are at the same place."""

    first: Rows
    second: Rows
    paired: bool

    def permuted(self, rng: np.random.Generator) -> "Design":
        """Draw a relabelling that is as likely as this one under the null."""
        if self.paired:
            first, second = rng.permuted([self.first, self.second], axis=0)
        else:
            shuffled = rng.permutation(np.union1d(self.first, self.second))
            first, second = np.split(shuffled, [self.first.size])
        return Design(first, second, self.paired)


def labels_of_columns(name: str, labels: Any, X: Any, shape: tuple[int, int]) -> np.ndarray:
    """Give one label for each column of X. A Series indexed by the columns is matched by name."""
    columns = column_names(X)
    indexed = is_pandas(labels) and labels.index.is_unique
    if indexed and columns is not None and set(labels.index) == set(columns):
        labels = labels.loc[columns]
    array = as_labels(labels, name)
    if array.shape != shape[1:]:
        hint = " X must be genes by arrays: transpose it." if array.shape == shape[:1] else ""
        raise ValueError(
            f"{name} must have one label for each of the {shape[1]} columns of X, but has shape "
            f"{array.shape}.{hint}"
        )
    return array


def two_classes(groups: np.ndarray, reference: Any) -> np.ndarray:
    """Give the two labels, with the reference first."""
    classes = np.unique(groups)
    if classes.size != 2:
        raise ValueError(
            f"groups must have exactly 2 different labels, but has {classes.size}: "
            f"{classes[:10].tolist()}. Keep the arrays of the two groups to compare."
        )
    if reference is not None and reference not in classes.tolist():
        raise ValueError(f"reference must be one of {classes.tolist()}, not {reference!r}.")
    return classes[::-1] if reference == classes[1] else classes


def match_pairs(first: Rows, second: Rows, pairs: np.ndarray | None) -> Design:
    """Pair the arrays by their labels in `pairs`, or else by their order in each group."""
    if first.size != second.size:
        raise ValueError(
            f"A paired test needs groups of equal size, not {first.size} and {second.size}. "
            "Drop the arrays that have no partner."
        )
    if pairs is not None:
        first, second = (group[np.argsort(pairs[group])] for group in (first, second))
        if np.any(pairs[first] != pairs[second]) or np.unique(pairs).size != first.size:
            raise ValueError("Each label in pairs must occur exactly once in each group.")
    return Design(first, second, paired=True)
