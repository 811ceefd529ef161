"""Progress of long work, on standard error. Silent until the command line turns it on."""

import sys
import time
from collections.abc import Iterable, Iterator, Sized
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

enabled: ContextVar[bool] = ContextVar("enabled", default=False)

_SECONDS_BETWEEN_LOG_LINES = 5


def track(items: Iterable[Item], description: str, total: int | None = None) -> Iterator[Item]:
    """Yield ``items``, with a bar on a terminal and an occasional line in a log."""
    if not enabled.get():
        yield from items
        return
    if total is None and isinstance(items, Sized):
        total = len(items)
    enabled.set(False)  # Work inside this loop stays quiet: one bar at a time.
    try:
        yield from (_bar if sys.stderr.isatty() else _lines)(items, description, total)
    finally:
        enabled.set(True)


def _bar(items: Iterable[Item], description: str, total: int | None) -> Iterator[Item]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import track as rich_track

    yield from rich_track(
        items, escape(description), total, console=Console(stderr=True), transient=True
    )


def _lines(items: Iterable[Item], description: str, total: int | None) -> Iterator[Item]:
    last = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if time.monotonic() - last >= _SECONDS_BETWEEN_LOG_LINES:
            last = time.monotonic()
            print(f"{description}: {done} of {total or '?'}", file=sys.stderr, flush=True)
