"""A small sheet of text that knows how to write a typed cell back into a model's tables."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...errors import InputError, require, to_number
from ...model.scenario import Scenario
from .site_changes import label_of
from .stage_changes import rename_stage
from .structure import BY_STAGE, Tables

HERE = "Model"  # the place in a message that is about the edited cell itself


@dataclass
class Draft:
    """A scenario's tables while they are changed, and its settings that name their entries."""

    scenario: Scenario
    tables: Tables
    renamed: dict[str, str] = field(default_factory=dict)  # stages, sites or removal methods

    def rename_stage(self, position: int, name: str) -> None:
        self.renamed[self.tables["stages"][position]] = name
        rename_stage(self.tables, position, name)

    def not_at(self, key: str) -> str:
        """A sentence on the sites that replace this table with their own, if any do."""
        own = [
            label_of(self.tables, name) for name, site in self.tables.get("sites", {}).items() if key in site
        ]
        return f" This does not reach {', '.join(own)}, where the model file gives another." * bool(own)


@dataclass(frozen=True)
class Column:
    """With a `key`, it stands for that key of a table. `read` turns typed text into its value."""

    label: str
    key: str = ""
    read: Callable[[str], Any] = str
    default: Any = ""
    choices: Sequence[str] = ()
    wide: bool = False

    def write(self, table: Tables, text: str) -> None:
        """An emptied cell goes back to its default; a default of None means that it needs a value."""
        if not text and self.default is not None:
            table.pop(self.key, None)
        elif self.choices:
            table[self.key] = require(text.lower(), self.choices, "choice", HERE)
        else:
            table[self.key] = self.read(text)

    def shown(self, table: Tables) -> str:
        value = table.get(self.key, self.default)
        if isinstance(value, list):
            return "by stage" if self.key in BY_STAGE else " to ".join(f"{end:.6g}" for end in value)
        return cell_text(value)


@dataclass(frozen=True)
class Worksheet:
    """The first column names each row; it can be changed only where rows can be added."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    write: Callable[[int, int, str], None]
    add: Callable[[str], None] | None = None
    remove: Callable[[int], None] | None = None
    item: str = ""  # what a new row is
    note: str = ""
    row_choices: Mapping[int, Sequence[str]] = field(default_factory=dict)


def cell_text(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else "" if value is None else str(value)


def read_number(text: str) -> float:
    return to_number(text, HERE)


def read_cell(text: str) -> float | str:
    """A number, or else a formula, which may start with = as in a spreadsheet."""
    text = text.removeprefix("=").replace("−", "-").replace("×", "*").strip()
    return read_number(text) if re.fullmatch(r"[-+]?[\d.,]+([eE][-+]?\d+)?", text) else text


def read_span(text: str) -> list[float]:
    ends = re.split(r"\s+to\s+|\s*[;–]\s*|,\s+|\s+|(?<=\d)-", text)
    if len(ends) != 2:
        raise InputError('give two numbers, such as "0.4 to 0.9".')
    return list(map(read_number, ends))


def settings_sheet(title: str, table: Tables, settings: Sequence[Column], note: str = "") -> Worksheet:
    return Worksheet(
        title,
        [Column("Setting"), Column("Value", wide=True)],
        [[setting.label, setting.shown(table)] for setting in settings],
        lambda row, _, text: settings[row].write(table, text),
        note=note,
        row_choices={row: setting.choices for row, setting in enumerate(settings) if setting.choices},
    )
