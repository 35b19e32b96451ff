"""Small types that the whole core shares."""

from dataclasses import fields
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]


class Cached:
    """Base of a dataclass with cached properties, which it leaves out of its pickle."""

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]
