"""A plan as it was typed. Every cell is text, so one that cannot be used yet is kept with the rest."""

from collections.abc import Collection, Mapping
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from demography import Model, limits
from demography.files.packed import FORMAT, pack_data, unpack_data
from demography.files.plan_files import example_plan
from demography.management.plans.file import Action, Plan
from demography.model.validation import validated

from ..links import exact

KEY = "plan.form"
USUAL = {"years": "30", "start": "50"}  # of an empty plan

Kind = Literal["set", "add", "multiply", "release", "remove", "effort"]
CHANGES = ("set", "add", "multiply")
KINDS: dict[Kind, str] = {
    "set": "Set a rate to",
    "add": "Add to a rate",
    "multiply": "Multiply a rate",
    "release": "Release",
    "remove": "Remove",
    "effort": "Apply effort",
}
PLACE_CELLS = {
    "name": "Name of the plan",
    "notes": "Notes",
    "model": "Made for",
    "goal": "The aim is to",
    "years": "Years",
    "start_se": "SE of the start",
    "sexes": "Numbers entered are of",
    "female_share": "Share that are female",
    "count": "Results count",
    "count_from": "From size",
    "count_to": "To size",
    "threshold": "Danger level (females)",
    "budget": "Budget in all",
    "yearly_budget": "Budget a year",
    "target_chance": "Goal: chance of success",
    "target_number": "Goal: females at the end",
    "rank_by": "Best means",
    "currency": "Currency",
    "discount": "Discount a year",
    "crowding.form": "As numbers rise",
    "crowding.scale": "Crowding, K",
    "crowding.boost": "Factor once thinned",
    "catastrophe.chance": "Catastrophe: chance in a year",
    "catastrophe.toll": "Share that it kills",
    "catastrophe.shared": "It strikes",
    "environment": "How years vary",
    "persistence": "Persistence (0: next year is independent)",
    "area": "Area worked",
    "uncatchable": "Share never caught",
    "catchability_cv": "Unequal catchability (CV)",
}
ACTION_CELLS = {
    "label": "Name",
    "site": "At",
    "from_site": "Moved from",
    "first": "First year",
    "last": "Last year",
    "once": "One-off cost",
    "yearly": "Yearly cost",
    "each": "Unit cost",
    "share": "Share reached",
    "release_survival": "Survival on release",
    "taken_from": "Taken from",
    "years_held": "Years held",
    "stop_after_empty": "Stop after empty years",
    "one_of": "Either-or group",
}
TALLIES = {"start": "Animals at the start", "reinvasion": "Animals that arrive each year"}


class _Typed(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Line(_Typed):
    """An amount of something: one effect of an action, or the animals of one stage."""

    kind: Kind = "set"
    target: str = ""  # a rate, a stage, a size or a method; in a tally, empty for all stages
    amount: str = ""
    se: str = ""


Lines = Annotated[list[Line], Field(min_length=1, max_length=limits.MESH_CELLS)]


class ActionRow(_Typed):
    name: str
    cells: dict[str, str] = {}
    effects: Lines

    @classmethod
    def of(cls, name: str, action: Action, label: str) -> "ActionRow":
        data = action.model_dump(exclude_defaults=True, warnings=False)
        data |= data.pop("cost", {}) | dict(zip(("first", "last"), action.years or (), strict=False))
        effects = [
            Line(kind=kind, target=target, amount=_text(amount), se=_text(action.se.get(target, "")))
            for kind in KINDS
            for target, amount in getattr(action, kind).items()
        ]
        return cls(name=name, cells=_cells(data | {"label": label}, ACTION_CELLS), effects=effects)

    @property
    def usable_cells(self) -> list[str]:
        """Those that mean something for its kinds of effect."""
        kinds = {line.kind for line in self.effects}
        changes, releases = bool(kinds & {*CHANGES}), "release" in kinds
        applies = {
            "each": bool(kinds - {*CHANGES}),
            "share": changes,
            "release_survival": releases,
            "taken_from": releases,
            "from_site": releases,
            "years_held": releases and bool(self.cells.get("taken_from") or self.cells.get("from_site")),
            "stop_after_empty": not (changes or releases),
        }
        return [key for key in ACTION_CELLS if applies.get(key, True)]


class AlternativeRow(_Typed):
    name: str = ""  # if empty, it is named after its actions
    actions: list[str] = []


class PlanForm(_Typed):
    cells: dict[str, str] = {}
    start: Lines = [Line()]
    reinvasion: Lines = [Line()]
    counted: list[str] = []  # the stages, where the cell `count` is "chosen"
    counted_sites: list[str] = []  # none is all
    crowded: list[str] = []
    actions: Annotated[list[ActionRow], Field(max_length=limits.ACTIONS)] = []
    alternatives: Annotated[list[AlternativeRow], Field(max_length=limits.ALTERNATIVES)] = []
    last_good: dict[str, str] = {}  # stands in for the years or the start, while those cannot be read

    @classmethod
    def empty(cls, model: Model) -> "PlanForm":
        cells = {"years": USUAL["years"], "goal": model.file.goal or ""}
        own = any(site.start is not None for site in model.file.sites.values())
        return cls(cells=cells, start=[Line(amount="" if own else USUAL["start"])])

    @classmethod
    def of(cls, plan: Plan) -> "PlanForm":
        data: dict[str, Any] = plan.as_data() | {"goal": plan.goal, "count": plan.count}
        for table in ("crowding", "catastrophe"):
            data |= {f"{table}.{key}": value for key, value in data.get(table, {}).items()}
        data["catastrophe.shared"] = (
            "separate" * bool(plan.catastrophe and not plan.catastrophe.shared) or None
        )
        if plan.crowding:
            data["crowding.form"] = plan.crowding.form
        if isinstance(plan.count, list) or plan.count_sizes:
            data |= dict(
                zip(("count_from", "count_to"), plan.count_sizes or (), strict=False), count="chosen"
            )
        return cls(
            cells=_cells(data | {"currency": plan.currency or " "}, PLACE_CELLS),
            start=tally("" if plan.start is None else plan.start),
            reinvasion=tally(plan.reinvasion or ""),
            counted=plan.count if isinstance(plan.count, list) else [],
            counted_sites=plan.count_sites,
            crowded=plan.crowding.rates if plan.crowding else [],
            actions=[ActionRow.of(name, action, plan.label(name)) for name, action in plan.actions.items()],
            alternatives=[
                AlternativeRow(name=n, actions=names) for n, names in plan.alternatives.items() if names
            ],
        )

    @classmethod
    def unpacked(cls, text: str) -> "PlanForm":
        return validated(cls, unpack_data(text, "plan"), "The link's plan", FORMAT)

    def packed(self) -> str:
        return pack_data(self.model_dump(exclude_defaults=True))


def form_in(state: Mapping[str, str], model: Model) -> PlanForm:
    """The state's plan. Without one, a study has its example and any other model an empty plan."""
    text = state.get(KEY) or example_of(model.study)
    return PlanForm.unpacked(text) if text else PlanForm.empty(model)


@cache
def example_of(study: str) -> str:
    """Packed; empty if there is none."""
    plan = example_plan(study) if study else None
    return PlanForm.of(plan).packed() if plan else ""


def tally(animals: Any) -> list[Line]:
    """From a total, or a table by stage."""
    pairs = animals.items() if isinstance(animals, dict) else [("", animals)]
    return [Line(target=target, amount=_text(amount)) for target, amount in pairs] or [Line(amount="0")]


def unused(name: str, taken: Collection[str], pattern: str = "{} ({})") -> str:
    numbered = (pattern.format(name, number) for number in range(2, len(taken) + 2))
    return next(each for each in (name, *numbered) if each not in taken)


def _cells(data: Mapping[str, Any], known: Collection[str]) -> dict[str, str]:
    return {key: _text(value) for key, value in data.items() if key in known and value is not None}


def _text(value: Any) -> str:
    if isinstance(value, list):
        return "; ".join(map(_text, value))
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if value >= 1e4 and value % 1 == 0 else exact(value)
