"""A table of field records on the page: uploaded or pasted, with a choice of column for each role."""

import hashlib
from collections.abc import Callable, Generator, Mapping

from demography.estimation.columns import Role, guess_columns, is_simulated
from demography.files.importing import PASTED
from demography.files.tables import Sheet, read_tables

from .. import controls
from ..blocks import Block, Folded, Table, Text
from ..page import Page
from ..tags import button
from . import questions

Answers = Mapping[str, str]
_MOST_COLUMNS = 200


def read_table(
    page: Page, invitation: str, hint: str, example: Callable[[], str], layout: Table
) -> Generator[Block, None, tuple[Sheet, Answers, Block] | None]:
    """The table, the answers given about it, and its controls, folded away. Use it with `yield from`.

    Gives None after showing what to do first.
    """
    files = [(file.name, file.content) for file in page.upload("_file", "Choose a CSV or Excel file")]
    if not files and (text := page.area("_text", "Or paste from a spreadsheet", "", hint, 4)).strip():
        files = [(PASTED, text.encode(errors="replace"))]
        page.add(button("Clear", {page.key("_text"): None}, "link"))
    if not files:
        page.add(button("Try a simulated example", {page.key("_text"): example()}, "link"))
        yield from (Text(invitation), page.options(), layout)
        return None
    (name, content), box = files[0], page.options()
    answers = questions.answers_about(page, [content])
    sheets = yield from questions.asking(page, answers, lambda given: read_tables(content, name, given))
    if not sheets:
        yield box
        return None
    names = {str(position): sheet.name for position, sheet in enumerate(sheets)}
    sheet = sheets[int(pick(page, "_sheet", "Sheet", names, "0")) if len(sheets) > 1 else 0]
    if answers:
        page.add(questions.start_again(page, answers))
    title = f"{sheet.title} ({sheet.shape[0] - 1:,} rows)" if is_simulated(sheet) else sheet.source
    notes = [Text(" ".join(sheet.notes), "note")] if sheet.notes else []
    return sheet, answers, Folded(f"{title}: see or change the data", [box, *notes])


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
