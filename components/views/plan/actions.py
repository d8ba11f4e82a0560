"""The table of actions, and the alternatives that are made of them."""

from collections.abc import Iterator

from demography import Scenario, limits
from demography.formats import number
from demography.management.crowding import BIRTHS, SURVIVAL, crowdable
from demography.model.rate import without_site
from demography.wording.settings import is_female

from ...drawing.blocks import Block, Controls, Text
from ...drawing.tags import Tree, tag
from ...plans.checking import CheckedPlan, described
from ...plans.edits import MOST_COMBINED
from ...plans.form import ACTION_CELLS, CHANGES, KINDS, ActionRow, Line, PlanForm
from .fields import Fields, command

_COLUMNS = (
    "Name",
    "Does",
    "What",
    "Amount",
    "First year",
    "Last year",
    "One-off cost",
    "Yearly cost",
    "Unit cost",
)
_HINTS = {
    "share": "100%",
    "release_survival": "100%",
    "years_held": "0",
    "stop_after_empty": "never",
    "one_of": "none",
}
_ADD = {
    "set": "Change a rate",
    "release": "Release animals",
    "remove": "Remove animals",
    "effort": "Trap or search",
}


def actions(fields: Fields, form: PlanForm, checked: CheckedPlan) -> Iterator[Block]:
    control = form.cells.get("goal") == "control"
    kinds = ["effort", "remove", "set"] if control else ["set", "release"]
    kinds = [kind for kind in kinds if kind != "set" or fields.scenario.definition.rates]
    heads = tag("Div", "action heads", *(tag("Span", "", name) for name in _COLUMNS), aria_hidden="true")
    rows = [
        _action(fields, f"action{position}", row, label, checked.plan.years, control)
        for position, (row, label) in enumerate(zip(form.actions, checked.labels, strict=True), 1)
    ]
    yield Text("Actions", "heading")
    yield Controls([tag("Div", "card actions", heads, *rows)] if rows else [])
    full, look = len(rows) >= limits.ACTIONS, "button" if rows else "button main"
    new = f"plan.action{len(rows) + 1}.label"
    adders = (command(_ADD[kind], f"add:{kind}", look, disabled=full, data_focus=new) for kind in kinds)
    yield Controls([tag("Span", "note", "Add an action:" if rows else "What could you do?"), *adders])
    said = "A unit cost is for each animal, or each unit of effort. Actions in one either-or group are never mixed."
    yield Controls([tag("P", "caption", said)] if rows else [])


def alternatives(fields: Fields, form: PlanForm, checked: CheckedPlan) -> Iterator[Block]:
    choices = {row.name: label for row, label in zip(form.actions, checked.labels, strict=True)}
    rows = [
        tag(
            "Div",
            "alternative",
            fields.typed(f"alternative{position}.name", "Name", row.name, name),
            fields.ticks(f"alternative{position}.actions", "Actions", row.actions, choices),
            command(
                "Delete", f"delete:alternative{position}", "link", aria_label=f"Delete the alternative {name}"
            ),
            fields.messages(f"alternative{position}"),
            role="group",
            aria_label=f"Alternative {position}",
        )
        for position, (row, name) in enumerate(zip(form.alternatives, checked.names, strict=True), 1)
    ]
    several, full = len(form.actions) > 1, len(rows) >= limits.ALTERNATIVES
    combined = len(rows) >= 2 ** len(form.actions) - 1 or len(form.actions) > MOST_COMBINED
    new = f"plan.alternative{len(rows or form.actions) + 1}.name"
    buttons = [
        tag("Span", "note", "Each action is compared alone.", hidden=bool(rows)),
        command("Add an alternative", "add:alternative", disabled=full, data_focus=new),
        command("Compare every mix", "combine", hidden=combined),
    ]
    yield Controls([tag("H3", "heading", "Alternatives")] if several or rows else [])
    yield Controls([tag("Div", "card actions", *rows)] if rows else [])
    yield Controls(buttons if several else [])


def _action(fields: Fields, address: str, row: ActionRow, label: str, years: int, control: bool) -> Tree:
    def cell(key: str, hint: str = "") -> Tree:
        text = row.cells.get(key, "")
        if key not in row.usable_cells:
            return tag("Div", f"cell-{key} unused")
        if key in ("site", "from_site"):
            if not (fields.scenario.axis.sites or text):
                return tag("Div", "unused")
            anywhere = (
                "Every site" if {line.kind for line in row.effects} <= {*CHANGES, "effort"} else "Choose…"
            )
            return fields.site(
                f"{address}.{key}", ACTION_CELLS[key], text, anywhere if key == "site" else "No site"
            )
        if key == "taken_from":
            return fields.animals(
                f"{address}.{key}",
                "Taken from the wild as",
                text,
                "The same stage" if row.cells.get("from_site") else "Not from the wild",
                "",
            )
        return fields.typed(
            f"{address}.{key}", ACTION_CELLS[key], text, hint or _HINTS.get(key, ""), f"cell-{key}"
        )

    def named(text: str, verb: str, at: str = address) -> Tree:
        return command(text, f"{verb}:{at}", "link", aria_label=f"{text}: {label}")

    lines = [(f"{address}.effect{position}", line) for position, line in enumerate(row.effects, 1)]
    site = row.cells.get("site", "")
    further = [
        tag(
            "Div",
            "effect",
            tag("Span", "note", "and"),
            *_effect(fields, at, line, control, site),
            tag("Div", "extras", _se(fields, at, line), named(f"Delete effect {position}", "delete", at)),
        )
        for position, (at, line) in enumerate(lines[1:], 2)
    ]
    return tag(
        "Div",
        "action",
        cell("label", described(row, fields.scenario)),
        *_effect(fields, *lines[0], control, site),
        *map(cell, ("first", "last", "once", "yearly", "each"), ("1", str(years), "0", "0", "0")),
        tag(
            "Div",
            "extras",
            *map(cell, ("site", "from_site")),
            _se(fields, *lines[0]),
            *map(
                cell, ("share", "release_survival", "taken_from", "years_held", "stop_after_empty", "one_of")
            ),
            tag(
                "Div",
                "commands",
                named("Add an effect", "extend"),
                named("Duplicate", "duplicate"),
                named("Delete", "delete"),
            ),
        ),
        *further,
        fields.messages(address),
        role="group",
        aria_label=f"Action: {label}",
    )


def _effect(fields: Fields, address: str, line: Line, control: bool, site: str) -> list[Tree]:
    scenario, definition = fields.scenario, fields.scenario.definition
    kinds: dict[str, str] = {
        k: text for k, text in KINDS.items() if control or k != "effort" or k == line.kind
    }
    if line.kind in CHANGES:
        rates = definition.plain_rates
        main = crowdable(scenario).keys() - {BIRTHS, SURVIVAL}
        choices = {
            name: f"{rates[name].label} ({_present(scenario, name, site)})"
            for name in sorted(rates, key=lambda name: (name not in main, rates[name].advanced))
        }
        if (name := without_site(line.target)) in choices and name != line.target:
            choices[line.target] = f"{rates[name].label} at {line.target.partition('@')[2]}"
        target = fields.menu(f"{address}.target", "Rate", line.target, choices, "cell-target")
        hint = {"set": "value", "add": "+ or −", "multiply": "factor"}[line.kind]
    elif line.kind == "effort":
        methods = {name: method.label for name, method in definition.methods.items()}
        target = fields.menu(f"{address}.target", "Method", line.target, methods, "cell-target")
        hint = "a year"
    else:
        target = fields.animals(f"{address}.target", "Animals", line.target, classes="cell-target")
        hint = "a year"
    method = definition.methods.get(line.target) if line.kind == "effort" else None
    unit = (
        ""
        if line.kind in CHANGES
        else (fields.counted if is_female(scenario, line.target) else "males")
        if not method
        else method.unit
        if method.catchability
        else "share"
    )
    amount = fields.typed(f"{address}.amount", "Amount", line.amount, hint, "cell-amount")
    amount["props"]["children"].append(
        tag("Small", "", f"{unit or 'units'} a year" * (line.kind not in CHANGES))
    )
    return [fields.menu(f"{address}.kind", "Does", line.kind, kinds, "cell-kind"), target, amount]


def _present(scenario: Scenario, rate: str, site: str) -> str:
    """Its value at that site, or its span over all."""
    definition = scenario.definition
    keys = [one.key(rate) for one in definition.sites if one.name == site and rate in one.cycle.rates]
    values = [scenario.values[key] for key in keys or definition.reached(rate)]
    return " to ".join(dict.fromkeys(map(number, (min(values), max(values)))))


def _se(fields: Fields, address: str, line: Line) -> Tree:
    if line.kind not in CHANGES:
        return tag("Div", "unused")
    return fields.typed(f"{address}.se", "SE of the amount", line.se, "none")
