"""A sheet of a model as an editable grid. `assets/js/grid.js` holds the functions that are named here.

dash-ag-grid evaluates some strings as code. Those are all constants; users' text goes only in the
rows, the headers' names and the lists of choices.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from dash_ag_grid import AgGrid  # importing it also has Dash serve its scripts

from demography.files.editing.cells import CellEdit
from demography.files.editing.worksheet import Column, Worksheet

from ...drawing.blocks import Editable
from ...drawing.tags import Tree, tag

_ROW, _HEADER, _MOST_ROWS = 28, 30, 12  # pixels, pixels, rows in sight

_EVERY_COLUMN = {
    "sortable": False,
    "suppressMovable": True,
    "cellDataType": False,
    "valueGetter": {"function": "gridText(params)"},
    "valueSetter": {"function": "gridTyped(params)"},
    "valueFormatter": {"function": "gridShown(params)"},
    "tooltipValueGetter": {"function": "gridTip(params)"},
    "cellEditorSelector": {"function": "gridEditor(params)"},
    "cellClassRules": {"refused": "gridRefused(params)", "faint": "gridFaint(params)"},
}
_REMOVE = {"colId": "remove", "headerName": "Remove", "pinned": "right", "width": 76, "cellClass": "remove"}


@dataclass(frozen=True)
class Refusal:
    """A change that was not made. `offer` words the button that makes its new names into rates."""

    change: CellEdit
    message: str
    offer: str = ""


def editable(
    view: str, name: str, sheet: Worksheet, refusals: Sequence[Refusal], width: int = 12
) -> Editable:
    """The tree keeps its shape whatever is refused, so that the grid is never rebuilt under the keyboard."""
    refusals = [refusal for refusal in refusals if refusal.change.sheet == name]
    rows = _rows(sheet, refusals)
    columns = [_column(sheet, place, column) for place, column in enumerate(sheet.columns)]
    props = {
        "id": f"grid-{name}",
        "className": "grid",
        "rowData": rows,
        "columnDefs": columns + [_REMOVE] * bool(sheet.remove),
        "defaultColDef": _EVERY_COLUMN,
        "getRowId": "params.data.id",
        "eventListeners": {"cellClicked": ["gridPressed(params)"], "cellKeyDown": ["gridPressed(params)"]},
        "dashGridOptions": {
            "context": {"sheet": name, "view": view},
            "rowHeight": _ROW,
            "headerHeight": _HEADER,
            "animateRows": False,
            "stopEditingWhenCellsLoseFocus": True,
            "enterNavigatesVerticallyAfterEdit": True,
            "suppressStartEditOnTab": True,  # that editor opens late, and can miss the first key
            "suppressScrollOnNewData": True,
            "suppressNoRowsOverlay": True,
            "tooltipShowDelay": 400,
        },
        "style": {"height": _HEADER + _ROW * min(len(rows), _MOST_ROWS) + 18},
    }
    grid = {"namespace": AgGrid._namespace, "type": "AgGrid", "props": props}
    editor = tag("Div", "", grid if rows else None, _messages(view, refusals))
    return Editable(
        sheet.title, [column.label for column in sheet.columns], sheet.rows, width, sheet.note, editor
    )


def buttons(view: str, name: str, sheet: Worksheet, refusals: Sequence[Refusal]) -> Tree:
    """A sheet of one cell, as a button for each of its choices."""
    choices = (
        tag(
            "Button",
            "",
            choice,
            type="button",
            data_change=_as_json(view, CellEdit(name, 0, 1, choice)),
            aria_pressed=str(choice == sheet.rows[0][1]).lower(),
        )
        for choice in sheet.columns[1].choices
    )
    return tag(
        "Section",
        "card choice",
        tag("H3", "", sheet.title),
        tag("Div", "segments", *choices, role="group", aria_label=sheet.title),
        _messages(view, [refusal for refusal in refusals if refusal.change.sheet == name]),
        tag("P", "caption", sheet.note),
    )


def _rows(sheet: Worksheet, refusals: Sequence[Refusal]) -> list[dict[str, Any]]:
    """Cells go by their column's place. The zeros of a matrix are left out."""
    blanks = list(map(_blank, sheet.columns))
    rows: list[dict[str, Any]] = [
        {"id": str(number), **{str(place): text for place, text in enumerate(row) if text != blanks[place]}}
        for number, row in enumerate(sheet.rows)
    ]
    for number, choices in sheet.row_choices.items():
        rows[number]["choices"] = choices
    if sheet.add:
        rows.append({"id": str(len(rows)), "prompt": f"Add {sheet.item}…"})
    for change in (refusal.change for refusal in refusals):
        if change.action != "remove" and 0 <= change.row < len(rows):
            rows[change.row].setdefault("refused", {})[str(change.column)] = change.text
    return rows


def _blank(column: Column) -> str:
    return "0" if column.default == "0" else ""


def _column(sheet: Worksheet, place: int, column: Column) -> dict[str, Any]:
    made = {
        "colId": str(place),
        "headerName": column.label,
        "headerTooltip": column.label,
        "editable": bool(place or sheet.add),
        "context": {"blank": _blank(column), "choices": column.choices},
    }
    if place or len(sheet.columns) == 1:
        least = max(150 if column.wide else 92, min(7 * len(column.label) + 24, 170))
        return made | {"flex": 3 if column.wide else 1, "minWidth": least}
    longest = max([14, *(len(row[0]) for row in sheet.rows)])
    return made | {"pinned": "left", "width": min(8 * longest + 20, 220), "cellClass": "names"}


def _as_json(view: str, change: CellEdit) -> str:
    return json.dumps(asdict(change) | {"view": view})


def _messages(view: str, refusals: Sequence[Refusal]) -> Tree:
    def message(refusal: Refusal) -> Tree:
        define = _as_json(view, replace(refusal.change, action="define"))
        offer = tag("Button", "button", refusal.offer, data_change=define) if refusal.offer else None
        forget = tag("Button", "link", "Dismiss", data_edits=json.dumps({f"{view}._refused": None}))
        return tag("P", "problem", tag("Span", "", refusal.message), offer, forget)

    return tag("Div", "refusals", *map(message, refusals), role="alert")
