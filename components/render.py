"""Blocks as components."""

from collections.abc import Iterable

from .blocks import Block, Cell, Chart, Controls, Folded, Table, Text, Waiting
from .tags import Tree, button, core, tag

_GRAPH = {
    "displaylogo": False,
    "showSendToCloud": False,
    "displayModeBar": False,
    "responsive": True,
}


def render(blocks: Iterable[Block]) -> Tree:
    return tag("Div", "blocks", *map(_block, blocks))


def _block(block: Block) -> Tree:
    match block:
        case Text(text, "heading"):
            return tag("H3", "heading", text)
        case Text(text, kind):
            return tag("P", kind, text, role="alert" if kind == "problem" else None)
        case Controls(controls):
            return tag("Div", "options", *controls)
        case Folded(title, blocks):
            return tag("Details", "folded", tag("Summary", "", title), render(blocks))
        case Chart():
            graph = core("Graph", figure=block.figure, config=_GRAPH, style={"height": block.height})
            if block.sets:
                graph["props"]["id"] = {"sets": " ".join(block.sets)}
            return _card(block, graph)
        case Waiting(label, on_cancel):
            cancel = tag("Button", "button while-running", "Cancel", data_job_action="cancel")
            return tag(
                "Div",
                "card waiting",
                tag("Span", "while-running", f"{label}…"),
                tag("Div", "bar while-running", role="progressbar", aria_label=label),
                button("Cancel", on_cancel) if on_cancel else cancel,
                tag("Span", "while-stopped", f"{label}: stopped."),
                tag("Button", "button while-stopped", "Start again", data_job_action="start"),
            )
        case Table():
            return _card(block, _table(block))


def _card(block: Chart | Table, content: Tree) -> Tree:
    caption = tag("P", "caption", block.caption) if block.caption else None
    return tag("Section", f"card w{block.width}", tag("H3", "", block.title), content, caption)


def _table(table: Table) -> Tree:
    head = tag("Tr", "", *(tag("Th" if name else "Td", "", name) for name in table.header))
    rows = (
        tag(
            "Tr", "", tag("Th", "", *_cell(row[0]), scope="row"), *(tag("Td", "", *_cell(c)) for c in row[1:])
        )
        for row in table.rows
    )
    whole = tag("Table", "", tag("Thead", "", head), tag("Tbody", "", *rows))
    return tag("Div", "scrolls", whole, tabIndex=0, role="group", aria_label=table.title)


def _cell(cell: str | Cell) -> list[Tree | str | None]:
    if isinstance(cell, str):
        return [cell]
    text = tag("Span", f"badge {cell.badge}", cell.text) if cell.badge else cell.text
    if cell.edits is not None:
        text = button(cell.text, cell.edits, "link")
    return [text, tag("Small", "", cell.detail) if cell.detail else None]
