"""The whole form, with the plan's name and its file."""

from collections.abc import Iterator

from demography import plan_text

from ...drawing import controls
from ...drawing.blocks import Block, Controls, Folded
from ...drawing.downloads import File, file_name
from ...drawing.tags import button, tag
from ...page import Page
from ...plans.checking import CheckedPlan
from ...plans.edits import FILE, undoing
from ...plans.form import KEY, PLACE_CELLS, PlanForm, example_of
from .actions import actions, alternatives
from .fields import Fields, command
from .place import PlaceForm


def editor(page: Page, form: PlanForm, checked: CheckedPlan) -> Iterator[Block]:
    counted = "females" if checked.plan.sexes == "females" else "animals"
    model, fields = page.scenario.model, Fields(page.scenario, checked.problems, counted)
    example, undo = bool(example_of(model.study)), undoing(page.state, model)
    page.add(
        tag(
            "H3",
            "heading",
            "The example plan" if example and KEY not in page.state else "Your plan",
            id="plan-form",
            tabIndex=-1,
        )
    )
    page.add(command("Start an empty plan", "empty", hidden=not form.actions))
    page.add(command("Open the example", "example", hidden=not (example and KEY in page.state)))
    page.offer("plan", "Download the plan", lambda: _file(page, checked))
    page.add(controls.upload(FILE, "Open a plan file", [], False))
    page.add(button("Undo", undo, hidden=not undo))
    yield page.options()
    yield from PlaceForm(fields, form, checked).blocks()
    yield from actions(fields, form, checked)
    yield from alternatives(fields, form, checked)
    yield Controls([tag("A", "button jump", "See the result", href="#view-plan", hidden=not form.actions)])
    name, notes = (
        fields.typed(key, PLACE_CELLS[key], form.cells.get(key, ""), classes="whole")
        for key in ("name", "notes")
    )
    yield Folded("Name and notes", [Controls([name, notes])])


def _file(page: Page, checked: CheckedPlan) -> File:
    if checked.problems:
        page.problems.append(
            "The file leaves out what is marked as a problem. The page's address still holds it all."
        )
    plan = checked.plan.changed(model=page.scenario.model.name)
    return File(
        file_name(f"{page.scenario.model.name} plan", "toml"), plan_text(plan).encode(errors="replace")
    )
