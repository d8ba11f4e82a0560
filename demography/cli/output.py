"""Printing results as readable tables or as strict JSON."""

import dataclasses
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..analysis.growth import growth
from ..analysis.warnings import biology_warnings
from ..model.scenario import Scenario


def print_json(result: object) -> None:
    print(json.dumps(plain(result), allow_nan=False))


def plain(value: Any) -> Any:
    """`value` in JSON's own types. What is infinite or not defined becomes null."""
    if dataclasses.is_dataclass(value):
        value = {field.name.rstrip("_"): getattr(value, field.name) for field in dataclasses.fields(value)}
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


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"\nWarning: {warning}")
