"""Late imports of the packages that extras bring."""

from importlib import import_module
from typing import Any


def require(module: str, extra: str) -> Any:
    """Import `module`, or say which extra installs it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f"This needs {module.partition('.')[0]}, which comes with skfdr's '{extra}' extra: "
            f'run pip install ".[{extra}]" in a clone of skfdr.'
        ) from error
