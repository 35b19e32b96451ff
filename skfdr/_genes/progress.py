"""A progress bar for work that may be long."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from .._linear.blocks import Advance, unwatched
from .._optional import require

_DELAY_SECONDS = 3.0


@contextmanager
def progress_bar(progress: bool | None, step: str, total: int) -> Iterator[Advance]:
    """With None, the bar appears once the work has proved long, if tqdm is installed."""
    if not (progress or (progress is None and find_spec("tqdm"))):
        yield unwatched
        return
    delay = 0 if progress else _DELAY_SECONDS
    with require("tqdm", "progress").tqdm(
        desc=step, total=total, delay=delay, mininterval=0.5
    ) as bar:
        yield bar.update
