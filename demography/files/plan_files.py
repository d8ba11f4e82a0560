"""Reading and writing plan files."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ..management.plans.file import Plan
from .model_files import toml_tables
from .studies import EXAMPLES, STUDIES
from .text import decode, read_bytes
from .toml_layout import toml_text


def load_plan(source: str | PathLike[str] | Mapping[str, Any]) -> Plan:
    """A plan, checked on its own. `evaluate_plan` checks it against a model.

    Args:
        source: The path of a plan file; the same tables as a dict; or a built-in model's name, for its example.
    """
    if isinstance(source, Mapping):
        return Plan.from_dict({"format": 1, **source})
    example = example_plan(source) if isinstance(source, str) else None
    return example or read_plan(decode(read_bytes(Path(source)), str(source)), str(source))


def example_plan(study: str) -> Plan | None:
    paths = (path for folder in (STUDIES, EXAMPLES) for path in folder.glob("plans/*.toml"))
    path = next((path for path in paths if path.stem == study), None)
    return read_plan(path.read_text("utf-8"), path.name) if path else None


def read_plan(text: str, source: str = "plan") -> Plan:
    """A plan from the text of a plan file.

    Args:
        text: TOML.
        source: What an error message calls the text.
    """
    return Plan.from_dict(toml_tables(text, source, "plan file"), source)


def plan_text(plan: Plan) -> str:
    """The text of a plan file.

    Args:
        plan: From `load_plan`.
    """
    return toml_text(plan.as_data())
