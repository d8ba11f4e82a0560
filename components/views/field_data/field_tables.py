"""A table of field records on the page, with a choice of column for each role."""

import hashlib
from collections.abc import Generator, Mapping

from demography.estimation.field_tables import is_simulated
from demography.files.tables import Sheet, read_table
from demography.files.tables.columns import Role, guess_columns

from ...drawing import controls
from ...drawing.blocks import Block, Text
from ...drawing.downloads import File
from ...page import Page
from ..shared import questions

Answers = Mapping[str, str]
_MOST_COLUMNS = 200


def table_in(page: Page, file: File, answers: Answers) -> Generator[Block, None, tuple[Sheet, Block] | None]:
    """The table and a note on how it was read, or None after a question. Use it with `yield from`."""
    sheet = yield from questions.asking(
        page, answers, lambda given: read_table(file.content, file.name, given)
    )
    if not sheet:
        return None
    origin = f". {sheet.title}" if is_simulated(sheet) else f" in {sheet.source}."
    return sheet, Text(" ".join([f"Your records: {sheet.shape[0] - 1:,} rows{origin}", *sheet.notes]), "note")


def pick(page: Page, name: str, label: str, choices: Mapping[str, str], default: str) -> str:
    """A choice among things that come and go with the data or the model. One that has gone is no error."""
    key = page.key(name)
    value = page.state[key] if page.state.get(key) in choices else default
    page.add(controls.labelled(label, controls.dropdown(key, value, choices)))
    return value


def about(sheet: Sheet) -> str:
    """Part of a key, so that a choice holds only for tables with the same headers."""
    return hashlib.sha256("\n".join(sheet.header).encode(errors="replace")).hexdigest()[:6]


def pick_columns(page: Page, sheet: Sheet, roles: Mapping[str, Role]) -> dict[str, int]:
    guessed, chosen = guess_columns(sheet, roles), {}
    headers = {str(i): header or f"Column {i + 1}" for i, header in enumerate(sheet.header[:_MOST_COLUMNS])}
    for name, role in roles.items():
        choices = {"none": "None" if role.optional else "Choose…"} | headers
        column = pick(page, f"_{name}_{about(sheet)}", role.label, choices, str(guessed.get(name, "none")))
        if column != "none":
            chosen[name] = int(column)
    return chosen
