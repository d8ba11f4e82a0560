"""A table of field records on the page: uploaded or pasted, with a choice of column for each role."""

import hashlib
from collections.abc import Callable, Generator, Mapping
from dataclasses import replace

from demography.estimation.field_tables import is_simulated
from demography.files.importing import PASTED
from demography.files.tables import Sheet, read_tables
from demography.files.tables.columns import Role, guess_columns

from ...drawing import controls
from ...drawing.blocks import Block, DataTable, Folded, Text
from ...drawing.downloads import File
from ...drawing.tags import button
from ...page import Page
from . import questions

Answers = Mapping[str, str]
_MOST_COLUMNS = 200
_PRIVATE = (
    "Your records are never in a link, and are not kept on the server once you remove or stop using them."
)


def given_file(page: Page, hint: str, paste: bool = True) -> File | None:
    """What was uploaded, or else pasted. Queues the controls for both."""
    if files := page.upload("_file", "Choose a file"):
        return files[0]
    if not paste or not (text := page.area("_text", "Or paste from a spreadsheet", "", hint, 4)).strip():
        return None
    page.add(button("Clear", {page.key("_text"): None}, "link"))
    return File(PASTED, text.encode(errors="replace"))


def welcome(page: Page, invitation: str, example: Mapping[str, str], layout: DataTable) -> list[Block]:
    """The first screen of a view of field data. `example` is the edits that load the simulated one."""
    page.add(button("Try a simulated example", dict(example)))
    return [Text(invitation), page.options(), replace(layout, caption=f"{layout.caption} {_PRIVATE}")]


def read_table(
    page: Page, invitation: str, hint: str, example: Callable[[], str], layout: DataTable
) -> Generator[Block, None, tuple[Sheet, Answers, Block] | None]:
    """The table, the answers given about it, and its controls, folded away. Use it with `yield from`.

    Gives None after showing what to do first.
    """
    if not (file := given_file(page, hint)):
        yield from welcome(page, invitation, {page.key("_text"): example()}, layout)
        return None
    name, content, box = file.name, file.content, page.options()
    answers = questions.answers_about(page, [content])
    sheets = yield from questions.asking(page, answers, lambda given: read_tables(content, name, given))
    if not sheets:
        yield box
        return None
    names = {str(position): sheet.name for position, sheet in enumerate(sheets)}
    sheet = sheets[int(pick(page, "_sheet", "Sheet", names, "0")) if len(sheets) > 1 else 0]
    if answers:
        page.add(questions.start_again(page, answers))
    origin = f". {sheet.title}" if is_simulated(sheet) else f" in {sheet.source}"
    notes = [Text(" ".join(sheet.notes), "note")] if sheet.notes else []
    return sheet, answers, Folded(f"Your records: {sheet.shape[0] - 1:,} rows{origin}", [box, *notes])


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
