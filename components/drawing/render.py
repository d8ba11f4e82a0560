"""Blocks as components."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from .blocks import Block, Cell, Chart, Controls, DataTable, Editable, Folded, Text, Waiting
from .downloads import as_table, file_name
from .figures import drawn
from .tags import Tree, button, core, tag
from .terms import Marker

_GRAPH = {
    "displaylogo": False,
    "showSendToCloud": False,
    "displayModeBar": False,
    "responsive": True,
}

_JOB_NOTES = {  # the client script shows the one that applies
    "full": "The server's queue is full. Yours starts as soon as there is room.",
    "unreachable": "The server cannot run long work just now. Trying again…",
    "offline": "The connection is lost. The server goes on with this for a short while; trying again…",
    "restarted": "The server was restarted, so this has started again.",
    "dropped": "The server lost touch with this page, so this has started again.",
    "failed": "The server could not finish this. It may have run out of time or memory.",
}
_AS_TABLE = "Show as a table"
_PROJECTOR_SCALE = 1.35  # as in the style sheet


def render(blocks: Iterable[Block], state: Mapping[str, str] = {}, mark: Marker | None = None) -> Tree:
    """In the page's `state`, `numbers` names a figure to show as a table, and `projector` enlarges type."""
    mark = mark or Marker()
    return tag("Div", "blocks", *(_block(block, state, mark) for block in blocks))


def _block(block: Block, state: Mapping[str, str], mark: Marker) -> Tree:
    match block:
        case Text(text, "heading"):
            return tag("H3", "heading", mark(text))
        case Text(text, "problem"):
            return tag("P", "problem", f"{text} {block.hint}".strip(), role="alert")
        case Text(text, kind):
            return tag("P", kind, mark(f"{text} {block.hint}".strip()))
        case Controls(controls):
            return tag("Div", "options", *controls)
        case Folded("", blocks):
            return render(blocks, state, mark)
        case Folded(title, blocks):
            inner = render(blocks, state, mark.aside())
            return tag("Details", "folded", tag("Summary", "", title), inner, open=block.open or None)
        case Chart() if block.title == state.get("numbers"):
            table = as_table(block)
            back = button("Show the figure", {"numbers": None}, "")
            return _card(replace(table, width=block.width), _table(table, "scrolls short"), mark, back)
        case Chart():
            scale = _PROJECTOR_SCALE if state.get("projector") == "1" else 1
            figure, height = drawn(block.figure, scale), round(block.height * scale**0.5)
            graph = core("Graph", figure=figure, config=_GRAPH, style={"height": height})
            if block.sets:
                graph["props"]["id"] = {"sets": " ".join(block.sets)}
            images = (
                tag(
                    "Button",
                    "",
                    f"Download {kind.upper()}",
                    data_image=kind,
                    data_name=file_name(block.title, kind),
                )
                for kind in ("png", "svg")
            )
            described = f'Figure: {block.title}. For its numbers, choose "{_AS_TABLE}" in its menu.'
            picture = tag("Div", "", graph, role="img", aria_label=described)
            return _card(block, picture, mark, button(_AS_TABLE, {"numbers": block.title}, ""), *images)
        case Waiting(label, on_cancel):
            cancel = tag("Button", "button while-running", "Cancel", data_job_action="cancel")
            return tag(
                "Div",
                "card waiting",
                tag("Span", "while-running", f"{label}…"),
                tag("Div", "bar while-running", role="progressbar", aria_label=label),
                *(tag("Span", f"job-note {name}", text, role="status") for name, text in _JOB_NOTES.items()),
                button("Cancel", on_cancel) if on_cancel else cancel,
                tag("Span", "while-stopped", f"{label}: stopped."),
                tag("Button", "button while-stopped", "Start again", data_job_action="start"),
            )
        case Editable(title=""):
            return tag("Section", "absent")
        case Editable():
            return _card(block, block.editor, mark)
        case DataTable():
            return _card(block, _table(block), mark)


def _card(block: Chart | DataTable, content: Tree, mark: Marker, *actions: Tree) -> Tree:
    title, said = tag("H3", "", mark(block.title)), f"{block.caption} {block.hint}".strip()
    caption = tag("P", "caption", mark(said)) if said else None
    sheets = (
        button(f"Download {label}", {"download": f"{kind}:{block.title}"}, "")
        for kind, label in [("csv", "CSV"), ("xlsx", "Excel")]
    )
    # A figure's menu also swaps it for its table, and back.
    classes, label = "card figure" if actions else "card", "Download"
    classes += " lead" * (isinstance(block, Chart) and block.tall)
    summary = tag("Summary", "", label, aria_label=f"{label} {block.title}")
    menu = tag("Details", "menu", summary, tag("Div", "", *actions, *sheets))
    return tag("Section", f"{classes} w{block.width}", title, menu, content, caption)


def _table(table: DataTable, classes: str = "scrolls") -> Tree:
    head = tag("Tr", "", *(_header(name, "col") for name in table.header))
    rows = (
        tag("Tr", "", _header(row[0], "row"), *(tag("Td", "", *_cell(c)) for c in row[1:]))
        for row in table.rows
    )
    whole = tag("Table", "", tag("Thead", "", head) if table.header else None, tag("Tbody", "", *rows))
    return tag("Div", classes, whole, tabIndex=0, role="group", aria_label=table.title)


def _header(cell: str | Cell, scope: str) -> Tree:
    """A cell without words heads nothing."""
    if str(cell).strip():
        return tag("Th", "", *_cell(cell), scope=scope)
    return tag("Td", "", *_cell(cell))


def _cell(cell: str | Cell) -> list[Tree | str | None]:
    if isinstance(cell, str):
        return [cell]
    text = tag("Span", f"badge {cell.badge}", cell.text) if cell.badge else cell.text
    if cell.edits is not None:
        text = button(cell.text, cell.edits, "link")
    return [text, tag("Small", "", cell.detail) if cell.detail else None]
