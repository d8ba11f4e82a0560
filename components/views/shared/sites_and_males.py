"""The grids and choices for sites and males, which Build and Edit both show."""

from collections.abc import Iterator, Sequence

from demography.files.editing.site_sheets import site_sheets
from demography.files.editing.worksheet import Draft

from ...drawing.blocks import Block, Controls, Editable, Folded
from .grids import Refusal, buttons, editable

TITLE = "Sites and males"


def sites_and_males(view: str, draft: Draft, refusals: Sequence[Refusal], by_stage: bool) -> Iterator[Block]:
    """As many blocks whatever the model has, so that no grid is rebuilt under the keyboard.

    With `by_stage`, the matrix's own stages can be made male.
    """
    sheets = site_sheets(draft.tables)

    def grid(name: str) -> Block:
        return editable(view, name, sheets[name](draft), refusals) if name in sheets else Editable("", [], [])

    def choices(*names: str) -> Block:
        return Controls(
            [buttons(view, name, sheets[name](draft), refusals) for name in names if name in sheets]
        )

    yield choices("add_males", "needs_males")
    if by_stage and "males" in sheets:
        sexed = bool(draft.tables.get("males"))
        yield Folded(
            "Which stages are male?" if sexed else "Are some stages male already?", [grid("males")], sexed
        )
    else:
        yield Editable("", [], [])
    yield from map(grid, ("sites", "site_rates", "moves"))
    yield choices("site_years")
