"""How long work reports its progress."""

from collections.abc import Callable

Progress = Callable[[float], None]  # takes the share that is done, from 0 to 1


def quiet(share: float) -> None:
    """For a caller that does not watch."""


def part_of(progress: Progress, index: int, count: int) -> Progress:
    """The progress of one of `count` equal parts."""
    return lambda share: progress((index + share) / count)
