"""The CPU that a command takes from start to end, against that of importing every command."""

import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from demography.cli import commands

from .harness import Result

_ROUNDS = 6  # the first compiles the bytecode, and the quickest counts
_TARGETS = {"analyze indigo": 0.5, "--help": 0.15}


def run() -> Iterable[Result]:
    everything = "; ".join(f"import demography.cli.{name}" for name in commands())
    tasks = [["-c", everything], *(["-m", "demography", *call.split()] for call in _TARGETS)]
    with tempfile.TemporaryDirectory() as bytecode:
        rounds = [[_cpu_seconds(task, bytecode) for task in tasks] for _ in range(_ROUNDS)]
    baseline, *times = map(min, zip(*rounds, strict=True))
    for (call, target), own in zip(_TARGETS.items(), times, strict=True):
        detail = f"{own:.2f} against {baseline:.2f} s"
        yield Result(f"vitalrates {call}", own / baseline, target, "×", at_most=True, detail=detail)


def _cpu_seconds(arguments: list[str], bytecode: str) -> float:
    """The user and system time of a new Python."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    root = Path(__file__).parents[1]
    cached = os.environ | {"PYTHONPYCACHEPREFIX": bytecode, "PYTHONDONTWRITEBYTECODE": ""}
    subprocess.run([sys.executable, *arguments], cwd=root, env=cached, stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
