"""How a file was read, for every kind of record: the columns, open to correction, and the rows left out."""

from collections.abc import Collection, Iterator, Sequence

from demography import formats
from demography.errors import quoted
from demography.estimation.summary import Caution, ColumnUse, ReadingSummary
from demography.files.tables import Sheet

from ...drawing import controls
from ...drawing.blocks import Block, DataTable, Folded, Text
from ...drawing.tags import Tree
from ...page import Page
from ..shared.questions import answer_key

_MOST_COLUMNS = 200
_MOST_NAMED = 12
_TYPED = {  # answers that no list of choices can cover: a label and an example for each
    "fates": ("What words for a fate mean: alive, dead, censored or drop", "eaten=dead; gone=drop"),
    "no-tag": ("Values that stand for no tag", "0, 999"),
    "end": ("Living animals with no exit date were followed until", "2024-06-30"),
}


def headers(sheet: Sheet) -> dict[str, str]:
    """As choices."""
    return {header: header for header in sheet.header[:_MOST_COLUMNS] if header}


def columns(page: Page, sheet: Sheet, uses: Sequence[ColumnUse], beside: Sequence[Tree] = ()) -> Block:
    """Which column was taken for what. Roles that no column has are folded away. Call it with no control queued."""
    choices = {"none": "None"} | headers(sheet)

    def offered(use: ColumnUse) -> None:
        taken = use.headers[0] if use.headers else "none"
        sample = f" ({', '.join(value[:12] for value in use.examples[:2])}, …)" * bool(use.examples)
        field = controls.dropdown(
            answer_key(page, use.answer), taken, choices | {taken: choices.get(taken, taken) + sample}
        )
        page.add(controls.labelled(f"Column of {use.role}", field, classes="wide"))

    single = [use for use in uses if use.answer and not use.several]
    said = [
        f"{formats.capital(use.role)} from {formats.listed([quoted(name) for name in use.headers[:_MOST_NAMED]])}"
        + f", and {len(use.headers) - _MOST_NAMED} more" * (len(use.headers) > _MOST_NAMED)
        + "."
        for use in uses
        if use.headers and use not in single
    ]
    for use in single:
        if use.headers:
            offered(use)
    for control in beside:
        page.add(control)
    blocks = [page.options(), *[Text(" ".join(said), "note")] * bool(said)]
    if lacking := [use for use in single if not use.headers]:
        for use in lacking:
            offered(use)
        blocks.append(
            page.options(folded=f"No column was taken for: {', '.join(use.role for use in lacking)}")
        )
    return Folded("", blocks)


def typed_answers(page: Page, asks: Collection[str]) -> list[Tree]:
    """A field for each of these answers that is typed, so that even a guess without doubt can be corrected."""
    fields = []
    for name, (label, example) in _TYPED.items():
        if name in asks:
            key = answer_key(page, name)
            field = controls.field(key, page.state.get(key, ""), placeholder=example)
            fields.append(controls.labelled(label, field, classes="wide"))
    return fields


def losses(summary: ReadingSummary) -> Iterator[Block]:
    """The rows left out, and the notes that need a look."""
    rows = [
        [formats.capital(each.reason), f"{each.records:,}", str(each.first_row)] for each in summary.left_out
    ]
    yield (
        DataTable("Left out", ["Reason", "Records", "The first is in row"], rows)
        if rows
        else Text("No row was left out.", "note")
    )
    yield from (Text(note, "caution") for note in summary.notes if isinstance(note, Caution))


def plain_notes(summary: ReadingSummary) -> list[Block]:
    return [Text(note, "note") for note in summary.notes if not isinstance(note, Caution)]


def pick(page: Page, name: str, label: str, choices: dict[str, str], default: str) -> str:
    """A choice among things that come and go with the data or the model. One that has gone is no error."""
    key = page.key(name)
    value = page.state[key] if page.state.get(key) in choices else default
    page.add(controls.labelled(label, controls.dropdown(key, value, choices)))
    return value
