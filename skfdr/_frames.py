"""Kept until the estimators' base class reads through `skfdr._input`."""

from ._input import indexed_like

__all__ = ["indexed_like"]
