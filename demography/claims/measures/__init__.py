"""The quantities that a claim can name. Each takes a scenario, then the arguments in the file.

A function in any module here becomes one through `@measure`.
"""

import importlib
import pkgutil
from collections.abc import Callable
from typing import TypeVar

from pydantic import ConfigDict, validate_call

Measure = Callable[..., float | None]
Function = TypeVar("Function", bound=Measure)
MEASURES: dict[str, Measure] = {}


def measure(function: Function) -> Function:
    checked = validate_call(config=ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False))(function)
    MEASURES[function.__name__.rstrip("_")] = checked
    return function


for _found in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_found.name}")
