"""What every benchmark shares: its result, and timing that stands up to a busy machine."""

import math
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Result:
    """A measured figure and its target, which is a floor unless `at_most` makes it a ceiling."""

    name: str
    measured: float
    target: float
    unit: str = ""
    at_most: bool = False
    detail: str = ""

    @property
    def met(self) -> bool:
        return self.measured <= self.target if self.at_most else self.measured >= self.target


def seconds(task: Callable[[], object]) -> float:
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def best_times(*tasks: Callable[[], object], rounds: int = 7, turn: float = 0.05) -> list[float]:
    """The shortest time of each task, in seconds.

    The tasks take turns, so that a busy spell slows them all. In its turn a task runs once, and
    again until `turn` seconds have passed.
    """
    best = [math.inf] * len(tasks)
    for _ in range(rounds):
        for index, task in enumerate(tasks):
            times = [seconds(task)]
            while sum(times) < turn:
                times.append(seconds(task))
            best[index] = min(best[index], *times)
    return best


def speed_up(name: str, ours: float, baseline: float, target: float) -> Result:
    return Result(
        name, baseline / ours, target, "×", detail=f"{ours * 1e3:.2f} ms against {baseline * 1e3:.1f} ms"
    )


def agreement(difference: float) -> Result:
    return Result("  largest difference from the dense solver", float(difference), 1e-9, at_most=True)


def peak_megabytes() -> float:
    """This process's peak resident memory. On Linux `ru_maxrss` will not do: a child inherits its parent's."""
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
