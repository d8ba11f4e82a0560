"""How long work reports its progress."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Progress = Callable[[float], None]  # takes the share that is done, from 0 to 1

_watcher: ContextVar[Callable[[], None]] = ContextVar("watcher", default=lambda: None)


def quiet(share: float) -> None:
    """For a caller that does not watch."""


def part_of(progress: Progress, index: int, count: int) -> Progress:
    """The progress of one of `count` equal parts."""
    return lambda share: progress((index + share) / count)


def checkpoint() -> None:
    """A place at which work may be stopped. The inner loops pass one, whether or not progress is reported."""
    _watcher.get()()


@contextmanager
def watched(watcher: Callable[[], None]) -> Iterator[None]:
    """Calls `watcher` at each checkpoint that this thread passes. It stops the work by raising."""
    before = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(before)
