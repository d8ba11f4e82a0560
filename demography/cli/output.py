"""Printing results as readable tables or as strict JSON."""

import dataclasses
import json
import math
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..analysis.growth import growth
from ..analysis.warnings import biology_warnings
from ..model.scenario import Scenario
from ..progress import Progress


@contextmanager
def progress_of(label: str) -> Iterator[Progress]:
    """Shows the share that is done on a terminal, once the work has taken a second, and clears it afterwards."""
    due, shown = time.monotonic() + 1, ""

    def progress(share: float) -> None:
        nonlocal due, shown
        if time.monotonic() > due and sys.stderr.isatty():
            due, shown = time.monotonic() + 0.2, f"{label}: {share:4.0%}"
            print(shown, end="\r", file=sys.stderr, flush=True)

    try:
        yield progress
    finally:
        print(f"{' ' * len(shown)}\r" * bool(shown), end="", file=sys.stderr)


def print_json(result: object) -> None:
    print(json.dumps(plain(result), allow_nan=False))


def plain(value: Any) -> Any:
    """`value` in JSON's own types. What is infinite or not defined becomes null."""
    if dataclasses.is_dataclass(value):
        value = {field.name.rstrip("_"): getattr(value, field.name) for field in dataclasses.fields(value)}
    if hasattr(value, "model_dump"):  # a table of a file
        value = value.model_dump(exclude_defaults=True, warnings=False)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    print()
    for line in [header, ["-" * width for width in widths], *lines[1:]]:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def model_warnings(scenarios: Sequence[Scenario]) -> list[str]:
    """The warnings on each model's biology; among several, each is led by its place."""
    return [
        f"Model {place} ({scenario.model.name}): {warning}" if len(scenarios) > 1 else warning
        for place, scenario in enumerate(scenarios, 1)
        for warning in biology_warnings(scenario, growth(scenario.projection))
    ]


def print_cautions(cautions: Iterable[str]) -> None:
    """What the model's file says of its results. They go straight after the answer."""
    for caution in cautions:
        print(f"Caution: {caution}")


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"\nWarning: {warning}")
