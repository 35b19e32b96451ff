"""Small types that the whole core shares."""

from dataclasses import dataclass, fields
from typing import Any

from numpy.typing import NDArray

from ..exceptions import SkfdrWarning

Array = NDArray[Any]


@dataclass(frozen=True)
class Notice:
    """Something that a fit noticed. The estimators warn with it and keep it in `diagnostics_`."""

    category: type[SkfdrWarning]
    message: str


class Cached:
    """Base of a dataclass with cached properties, which it leaves out of its pickle."""

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]
