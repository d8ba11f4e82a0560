"""Keys that change the plan. Each is folded into `plan.form` as its request is settled, and then dropped.

A cell's key is `plan.` and its address, such as `years`, `action2.first` or `action2.effect1.amount`.
`plan.do` is a command, `plan.add` brings whole alternatives, and `plan._file` is an uploaded plan file.
"""

import json
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import partial
from itertools import combinations
from typing import Any

from demography import InputError, Model, Scenario, analyze, limits
from demography.analysis.transients import typical_mother
from demography.errors import quoted, require, to_number, unknown
from demography.files.plan_files import read_plan
from demography.files.text import decode
from demography.management.branching import read_start
from demography.management.plans.file import Action, Plan
from demography.management.plans.place import female_share
from demography.management.starts import site_starts
from demography.model.counts import pairs_in

from .. import links
from ..drawing.tags import Edits
from ..links import State
from ..server.uploads import QUICK_BYTES, read_uploads
from . import old_links
from .cells import read_cell
from .checking import checked, countable
from .form import (
    ACTION_CELLS,
    CHANGES,
    KEY,
    KINDS,
    PLACE_CELLS,
    USUAL,
    ActionRow,
    AlternativeRow,
    Line,
    PlanForm,
    example_of,
    form_in,
    tally,
    unused,
)

DO, ADD, FILE, UNDO = "plan.do", "plan.add", "plan._file", "plan._undo"
MOST_COMBINED = 4  # actions, whose every set fits among the alternatives

_KEPT = (KEY, UNDO, "plan.runs", "plan.seed", old_links.LAMBDA)
_ADDRESS = re.compile(r"(action|alternative|start|reinvasion)(\d{1,4})(?:\.effect(\d{1,4}))?(?:\.(\w+))?")


def with_plan(good: State, edits: Edits, state: State, scenario: Scenario) -> tuple[State, list[str]]:
    """`state`, which is `good` after `edits`, with its plan brought up to date; and what could not be done."""
    state, problems, model = dict(state), list[str](), scenario.model
    if good.keys() & {"study", "model"} and KEY not in edits and edits.keys() & {"study", "model"}:
        _follow(good, state, model)
    try:
        form = form_in(state, model) if KEY in state else None
    except InputError as error:
        problems.append(str(error))
        del state[KEY]
        state, more = with_plan(
            {}, {}, state | {KEY: good[KEY]} if KEY in good.keys() & edits else state, scenario
        )
        return state, problems + more
    if old_links.is_old(state):
        form = old_links.converted(state, scenario, problems)
        state[KEY] = form.packed()
    if good.get("view") == "forecast" and good.get("forecast.defaults") != "usual":
        form = _from_outlook(edits.keys() - good.keys(), state, form, scenario)
    keys = [key for key in state if key.startswith("plan.") and key not in _KEPT]
    if not keys:
        return state, problems
    form, before = form or form_in(state, model), state.get(KEY, "")
    state.pop(UNDO, None)
    # Cells come first, as a command can move the rows that they are in.
    for key in sorted(keys, key=lambda key: key in (DO, ADD, FILE)):
        text = state.pop(key)
        try:
            form = _applied(form.model_copy(deep=True), key, text, scenario)
        except InputError as error:
            problems.append(str(error))
        else:
            if key == FILE or (key == DO and text.startswith(("delete", "empty", "example", "combine"))):
                state[UNDO] = json.dumps([model.name, before])
    if (packed := form.packed()) == example_of(model.study):
        state.pop(KEY, None)
    else:
        state[KEY] = packed
    return state, problems


def undoing(state: Mapping[str, str], model: Model) -> Edits:
    """The edits that take back the last deletion or replacement. Empty if there is none."""
    with suppress(ValueError, TypeError):
        name, before = json.loads(state.get(UNDO, ""))
        if name == model.name and isinstance(before, str):
            return {KEY: before or None, UNDO: None}
    return {}


def adding(alternatives: Mapping[str, Mapping[str, Action | None]]) -> Edits:
    """The edits that add these alternatives. None stands for an action that the plan has already."""
    tables = {
        name: {
            key: one and one.model_dump(exclude_defaults=True, warnings=False) for key, one in actions.items()
        }
        for name, actions in alternatives.items()
    }
    return {ADD: json.dumps(tables)}


def _from_outlook(
    typed: Collection[str], state: State, form: PlanForm | None, scenario: Scenario
) -> PlanForm | None:
    """The animals, the years and the danger level are the plan's, wherever they are typed. Outlook counts females."""
    for name in ("start", "start_se", "years", "threshold"):
        if (key := f"forecast.{name}") in typed and key in state:
            form = form or form_in(state, scenario.model)
            share = female_share(checked(form, scenario).plan) if name.startswith("start") else 1
            with suppress(InputError):  # Outlook says what is wrong
                if name == "start":
                    start = read_start(scenario, state[key], key)
                    pairs = pairs_in(scenario.axis, state[key], key) if start.groups else None
                    animals = (
                        {k: round(to_number(n, key)) for k, n in pairs}
                        if pairs
                        else old_links.animals_of(scenario, start)
                    )
                    each = animals if isinstance(animals, dict) else {"": animals}
                    whole = {stage: round(count / share) for stage, count in each.items()}
                    form.start = tally(whole.get("", whole))
                    state[KEY] = form.packed()
                else:
                    state[f"plan.{name}"] = f"{read_cell(name, state[key]) / share:.12g}"
                del state[key]
    return form


def _follow(good: State, state: State, model: Model) -> None:
    """A plan stays with its model through any edit of it, and does not pass to another."""
    try:
        old = links.scenario_from(good).model
        form = form_in(good, old)
    except InputError:
        return
    if model.study and model.study == old.study:
        return
    state.pop(KEY, None)
    ours, theirs = model.population(), old.population()
    pairs = [(model.name, old.name), (ours.stages, theirs.stages), ({*ours.rates}, {*theirs.rates})]
    if not model.study and any(one and one == other for one, other in pairs) and form != PlanForm.empty(old):
        form.cells.pop("model", None)
        state[KEY] = form.packed()
    else:
        state.pop(old_links.LAMBDA, None)


def _applied(form: PlanForm, key: str, text: str, scenario: Scenario) -> PlanForm:
    if key == FILE:
        files = read_uploads(text)
        for file in files:  # it is read in the request, and the largest plan is a tenth of this
            limits.at_most(len(file.content), QUICK_BYTES, "bytes", f"{file.name}, as a plan")
        return (
            PlanForm.of(read_plan(decode(files[0].content, files[0].name), files[0].name)) if files else form
        )
    if key == DO and text in ("empty", "example"):
        return PlanForm.empty(scenario.model) if text == "empty" else form_in({}, scenario.model)
    form.cells.pop("model", None)  # once changed here, it is this model's
    if key == DO:
        _do(form, *text.partition(":")[::2], scenario)
    elif key == ADD:
        _add_alternatives(form, text)
    else:
        _set(form, key.removeprefix("plan."), text, scenario)
    limits.at_most(len(form.actions), limits.ACTIONS, "actions", "Plan")
    limits.at_most(len(form.alternatives), limits.ALTERNATIVES, "alternatives", "Plan")
    return form


def _located(form: PlanForm, address: str) -> tuple[list[Any], int, str]:
    """The list that holds this row, its place there, and the cell."""
    found = _ADDRESS.fullmatch(address)
    if not found:
        raise InputError(f"Plan: {unknown('setting', address, [*PLACE_CELLS, 'start', 'runs', 'seed'])}")
    table, row, effect, cell = found.groups("")
    rows = getattr(form, table if table in ("start", "reinvasion") else f"{table}s")
    if effect and table == "action" and 0 < int(row) <= len(rows):
        rows, row = rows[int(row) - 1].effects, effect
    if not 0 < int(row) <= len(rows):
        raise InputError(f"Plan: there is no {quoted(address)} to change.")
    return rows, int(row) - 1, cell


def _set(form: PlanForm, address: str, text: str, scenario: Scenario) -> None:
    for key, typed in [("years", form.cells.get("years", "")), ("start", form.start[0].amount)]:
        with suppress(InputError):
            read_cell(key, typed)
            form.last_good[key] = typed
    if address in PLACE_CELLS:
        form.cells[address] = text or " " * (address == "currency")
    elif address in ("start", "reinvasion"):
        setattr(form, address, tally(text))
    elif address == "counted":
        form.counted = _ticked(text, countable(scenario))
    elif address == "counted_sites":
        sites = _ticked(text, list(scenario.axis.sites))
        form.counted_sites = sites if len(sites) < len(scenario.axis.sites) else []
    elif address == "crowded":
        form.crowded = [name for name in text.split(",") if name]
    else:
        rows, index, cell = _located(form, address)
        _unname(form, address, scenario.model)
        match row := rows[index]:
            case ActionRow():
                row.cells[require(cell, ACTION_CELLS, "cell", "Plan")] = text
            case AlternativeRow() if cell == "actions":
                row.actions = _ticked(text, [action.name for action in form.actions])
            case Line() if cell == "kind":
                alike = {text, row.kind} <= {*CHANGES} or {text, row.kind} <= {"release", "remove"}
                rows[index] = row.model_copy(update={"kind": text}) if alike else _new_effect(text, scenario)
            case _:
                setattr(row, require(cell, type(row).model_fields, "cell", "Plan"), text)
    form.last_good = {key: typed for key, typed in form.last_good.items() if typed != USUAL.get(key)}


def _unname(form: PlanForm, address: str, model: Model) -> None:
    """An example's name for an action that quotes its figures gives way, once they change, to what it now does."""
    found = re.fullmatch(r"action(\d+)\.(first|last|effect\d+\.(amount|kind|target))", address)
    cells = form.actions[int(found[1]) - 1].cells if found else {}
    label = cells.get("label", "")
    if re.search(r"\d", label) and any(row.cells.get("label") == label for row in form_in({}, model).actions):
        del cells["label"]


def _ticked(positions: str, names: list[str]) -> list[str]:
    return [name for position, name in enumerate(names, 1) if str(position) in positions.split(",")]


def _new_effect(kind: str, scenario: Scenario) -> Line:
    """A rate is left for the user to choose. Animals are at first those that bear most young."""
    axis, target = scenario.axis, ""
    if require(kind, KINDS, "kind of action", "Plan") == "effort":
        target = next(iter(scenario.definition.methods))
    elif kind not in CHANGES:
        target = axis.local.typed(typical_mother(analyze(scenario.without_removal())) % len(axis.local), 3)
    return Line.model_validate({"kind": kind, "target": target})


def _do(form: PlanForm, verb: str, what: str, scenario: Scenario) -> None:
    names = [action.name for action in form.actions]
    if verb == "combine":
        limits.at_most(len(names), MOST_COMBINED, "actions to combine", "Plan")
        sets = [[*each] for size in range(len(names)) for each in combinations(names, size + 1)]
        groups = {row.name: row.cells.get("one_of", "").strip() or (row.name,) for row in form.actions}
        sets = [each for each in sets if len({groups[name] for name in each}) == len(each)]
        listed = [{*row.actions} for row in form.alternatives]
        form.alternatives += [AlternativeRow(actions=each) for each in sets if {*each} not in listed]
    elif verb == "add" and what == "alternative":
        form.alternatives = [*_listed(form), AlternativeRow()]
    elif verb == "add" and what in ("start", "reinvasion"):
        lines = getattr(form, what)
        if what == "start" and lines == [Line()] and (own := site_starts(scenario)):
            form.start = tally(own)
            return
        free = (
            stage
            for stage in (
                scenario.axis.sites
                if what == "start" and scenario.axis.sites
                else scenario.both_sexes.axis.stages[::-1]
            )
            if all(stage != one.target for one in lines)
        )
        lines.append(Line(target=next(free, ""), amount="0"))
    elif verb == "add":
        _insert(form, len(names), ActionRow(name="action", effects=[_new_effect(what, scenario)]))
    else:
        require(verb, ("delete", "duplicate", "extend"), "command", "Plan")
        rows, index, _ = _located(form, what)
        row = rows[index]
        if verb == "delete":
            _delete(form, rows, index)
        elif isinstance(row, ActionRow) and verb == "extend":
            row.effects.append(_new_effect(row.effects[-1].kind, scenario))
        elif isinstance(row, ActionRow):
            copy = row.model_copy(deep=True)
            copy.cells.pop("label", None)  # it is named after what it does, which is about to change
            _insert(form, index + 1, copy)


def _listed(form: PlanForm) -> list[AlternativeRow]:
    """The alternatives that are compared: with none listed, each action alone."""
    return form.alternatives or [AlternativeRow(actions=[action.name]) for action in form.actions]


def _named(form: PlanForm, name: str) -> str:
    return unused(name, [action.name for action in form.actions], "{}_{}")


def _insert(form: PlanForm, index: int, row: ActionRow) -> None:
    row.name = _named(form, row.name)
    form.actions.insert(index, row)
    if 0 < len(form.alternatives) < limits.ALTERNATIVES:
        form.alternatives.append(AlternativeRow(actions=[row.name]))


def _delete(form: PlanForm, rows: list[Any], index: int) -> None:
    """An alternative goes with any of its actions, since without that it is not what its name says."""
    if isinstance(rows[index], Line) and len(rows) == 1:
        return
    row = rows.pop(index)
    if isinstance(row, ActionRow):
        form.alternatives = [each for each in form.alternatives if row.name not in each.actions]


def _add_alternatives(form: PlanForm, text: str) -> None:
    try:
        wanted = {name: dict(actions) for name, actions in json.loads(text).items()}
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise InputError("Plan: the alternatives to add arrived damaged.") from None
    form.alternatives = _listed(form)
    for name, actions in wanted.items():
        new = {key: tables for key, tables in actions.items() if tables is not None}
        plan = Plan.from_dict({"format": 1, "years": 1, "start": 0, "actions": new}, name)
        names = [key for key in actions if key not in new]
        for key, action in plan.actions.items():
            row = partial(ActionRow.of, action=action, label=action.label)
            twin = next((each for each in form.actions if each == row(each.name)), None)
            form.actions += [] if twin else [row(_named(form, key))]
            names.append((twin or form.actions[-1]).name)
        if (added := AlternativeRow(name=name, actions=names)) not in form.alternatives:
            form.alternatives.append(added)
