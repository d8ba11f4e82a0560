"""From a typed plan to all of it that can be evaluated, with a message for each cell that cannot."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from demography import InputError, Scenario
from demography.errors import quoted, require
from demography.formats import capital, in_sentence, listed
from demography.management.branching import Start
from demography.management.plans.actions import usable
from demography.management.plans.file import NOTHING, Plan
from demography.management.plans.place import environment_of, place_of
from demography.management.schedule import Schedule
from demography.management.starts import site_starts
from demography.model.classes import KERNEL
from demography.model.rate import Rate, without_site

from .cells import read_cell
from .form import (
    ACTION_CELLS,
    CHANGES,
    KINDS,
    PLACE_CELLS,
    TALLIES,
    USUAL,
    ActionRow,
    Line,
    PlanForm,
    form_in,
    unused,
)

_ONLY_WITH = {
    "female_share": ("sexes", "both"),
    "count_from": ("count", "chosen"),
    "count_to": ("count", "chosen"),
    "crowding.boost": ("crowding.form", "anchored"),
    "persistence": ("environment", "", "markov"),
}
# The keys of a plan that a model can refuse, and the cell that takes the message.
_REFUSABLE = {
    "count": "count",
    "count_sizes": "count",
    "count_sites": "count",
    "sexes": "sexes",
    "reinvasion": "reinvasion1.amount",
    "crowding": "crowding.form",
    "environment": "environment",
    "persistence": "persistence",
}


class Unfilled(str):
    """The message for a cell that is still empty."""


@dataclass(frozen=True)
class CheckedPlan:
    plan: Plan  # without what cannot be used
    place: Schedule | None  # None if the start does not fit the model
    problems: Mapping[str, str]  # by the address of a cell or a row
    labels: list[str]  # of every action
    names: list[str]  # of every alternative that is listed


def checked(form: PlanForm, scenario: Scenario) -> CheckedPlan:
    reading = _Reading(form, scenario)
    plan, place = reading.place()
    labels, names = list[str](), list[str]()
    for row in form.actions:
        labels.append(
            unused(row.cells.get("label", "").strip() or described(row, scenario), [NOTHING, *labels])
        )
    called = {row.name: label for row, label in zip(form.actions, labels, strict=True)}
    addresses, actions, alternatives = {}, {}, {}
    for position, row in enumerate(form.actions, 1):
        addresses[f"actions.{row.name}"] = f"action{position}"
        if tables := reading.action(f"action{position}", row, called[row.name], plan.years):
            actions[row.name] = tables
    for position, each in enumerate(form.alternatives, 1):
        ticked = [name for name in called if name in each.actions]
        usual = " + ".join(called[name] for name in ticked) or f"Alternative {position}"
        names.append(unused(each.name.strip() or usual, [NOTHING, *names]))
        addresses[f"alternatives.{names[-1]}"] = f"alternative{position}"
        if not ticked:
            reading.problems[f"alternative{position}"] = f"{names[-1]}: tick at least one action."
        elif actions.keys() >= {*ticked}:
            alternatives[names[-1]] = ticked
    plan = plan.changed(actions=actions, alternatives=alternatives)
    if place:
        plan, refused = usable(scenario, plan, place)
        for key, message in refused.items():
            address, label = addresses[key], f"“{called.get(key.removeprefix('actions.'))}”"
            address += ".effect1.amount" * message.startswith(f"{key} takes")
            reading.problems[address] = re.sub(rf"{re.escape(key)}(\.\w+)*", lambda _: label, message)  # noqa: B023
    return CheckedPlan(plan, place, reading.problems, labels, names)


def described(row: ActionRow, scenario: Scenario) -> str:
    """What an action does, as its name."""
    definition = scenario.definition

    def told(line: Line) -> str:
        amount = line.amount.strip() or "…"
        if line.kind in CHANGES:
            rate = definition.plain_rates.get(line.target) or definition.rates.get(line.target)
            sign = {"set": "to ", "add": "" if amount[0] in "+-−" else "+", "multiply": "× "}[line.kind]
            return f"{rate.label if rate else line.target or 'A rate'} {sign}{amount}"
        if line.kind == "effort":
            method = definition.methods.get(line.target)
            unit = method.unit if method and method.catchability and amount[-1].isdigit() else ""
            return f"{method.label if method else line.target}, {amount} {unit}".strip()
        stage = (
            in_sentence(line.target)
            if line.target in scenario.both_sexes.axis.local.names
            else f"of size {line.target}"
        )
        return f"{capital(line.kind)} {amount} {stage}"

    first, last = (row.cells.get(key, "").strip() for key in ("first", "last"))
    when = f", years {first or 1}–{last}" if last else f", from year {first}" if first else ""
    labels = dict(zip(scenario.axis.sites, scenario.axis.site_labels, strict=True))
    site, source = (labels.get(row.cells.get(key, "")) for key in ("site", "from_site"))
    when = (
        (f" at {site}" if site else "")
        + (f", from {source}" if source and "from_site" in row.usable_cells else "")
        + when
    )
    return listed([told(line) for line in row.effects[:3]] + ["more"] * (len(row.effects) > 3)) + when


def _ambiguous(line: Line, rate: Rate) -> str:
    """Why an amount, though a number, probably does not mean what this kind of change would do with it."""
    typed = unicodedata.normalize("NFKC", line.amount).strip()
    by_share = f"To raise it by 10%, choose “{KINDS['multiply']}” and enter 1.1."
    if line.kind == "multiply":
        signed = typed[0] in "+-−"
        return f"{quoted(typed)} is not a factor. For 10% more enter 1.1, and for 10% less 0.9." * signed
    if "%" in typed and rate.kind != "probability":
        return f"{in_sentence(rate.label)} is not a share, so {quoted(typed)} is unclear. {by_share}"
    if line.kind == "set" and (typed[0] == "+" or (typed[0] in "-−" and rate.kind != "real")):
        return f"{quoted(typed)} looks like a change. Choose “{KINDS['add']}”, or enter the new value with no sign."
    return ""


@dataclass
class _Reading:
    form: PlanForm
    scenario: Scenario
    problems: dict[str, str] = field(default_factory=dict)

    def read(self, address: str, label: str, key: str, typed: Any) -> Any:
        """None, after noting why, if it cannot be read."""
        try:
            return read_cell(key, typed)
        except InputError as error:
            self.problems[address] = f"{label}: {error}"
            return None

    def place(self) -> tuple[Plan, Schedule | None]:
        """The plan with no actions. What the model refuses is left out."""
        tables = self._place_tables()
        if place := self._fitted(tables):
            return Plan.from_dict(tables), place
        kept = {key: value for key, value in tables.items() if key not in _REFUSABLE}
        place = self._fitted(kept, "start1.amount", TALLIES["start"])
        for key in (key for key in _REFUSABLE if key in tables and place):
            label = PLACE_CELLS.get(_REFUSABLE[key]) or TALLIES[key]
            if wider := self._fitted(kept | {key: tables[key]}, _REFUSABLE[key], label):
                kept[key], place = tables[key], wider
        return Plan.from_dict(kept), place

    def action(self, address: str, row: ActionRow, label: str, years: int) -> dict[str, Any] | None:
        known, place = len(self.problems), f"“{label}”"
        tables = {
            key: self.read(f"{address}.{key}", f"{place}, {in_sentence(ACTION_CELLS[key])}", key, text)
            for key in row.usable_cells
            if key != "label" and (text := row.cells.get(key, "").strip())
        }
        first, last = tables.pop("first", None), tables.pop("last", None)
        for key, year in [("first", first), ("last", last)]:
            if year and year > years:
                late = f"year {year} is outside the plan, which ends after year {years}."
                self.problems[f"{address}.{key}"] = f"{place}, {key} year: {late}"
        if first and last and first > last:
            self.problems[f"{address}.last"] = (
                f"{place}, last year: {last} is before its first year, {first}."
            )
        tables |= {"years": [first or 1, last or years]} if first or last else {}
        cost = {key: tables.pop(key) for key in ("once", "yearly", "each") if key in tables}
        tables = {"label": label} | tables | ({"cost": cost} if cost else {})
        for position, line in enumerate(row.effects, 1):
            self._effect(f"{address}.effect{position}", place, line, tables)
        if len(self.problems) == known:
            try:
                read_cell("actions", {row.name: tables})
            except InputError as error:
                self.problems[address] = (
                    f"{place}: {str(error).replace('taken_from', 'taking from the wild')}"
                )
        return tables if len(self.problems) == known else None

    def _effect(self, address: str, place: str, line: Line, tables: dict[str, Any]) -> None:
        definition, target, typed = self.scenario.definition, line.target, line.amount.strip()
        noun = (
            "rate" if line.kind in CHANGES else "method" if line.kind == "effort" else self.scenario.axis.noun
        )
        if not target.strip():
            self.problems[f"{address}.target"] = Unfilled(f"{place}: choose the {noun}.")
            return
        try:
            if noun in ("rate", "method"):
                require(
                    without_site(target),
                    definition.plain_rates if noun == "rate" else definition.methods,
                    noun,
                    place,
                )
            else:
                axis = self.scenario.both_sexes.axis
                axis.index(target, place, axis.sites[0] if axis.sites else "")
                if axis.sites[1:] and "site" not in tables and "@" not in target:
                    self.problems[f"{address.partition('.')[0]}.site"] = Unfilled(
                        f"{place}: choose the site."
                    )
            if target in tables.get(line.kind, {}):
                raise InputError(f"{place}: {quoted(target)} is there twice.")
        except InputError as error:
            self.problems[f"{address}.target"] = str(error)
            return
        if not typed:
            self.problems[f"{address}.amount"] = Unfilled(f"{place}: enter the amount.")
            return
        if line.kind in CHANGES and (doubt := _ambiguous(line, definition.plain_rates[without_site(target)])):
            self.problems[f"{address}.amount"] = f"{place}, amount: {doubt}"
            return
        amount = typed.split(";") if ";" in typed and line.kind in ("release", "remove") else typed
        found = self.read(f"{address}.amount", f"{place}, amount", line.kind, {target: amount})
        tables.setdefault(line.kind, {}).update(found or {})
        if line.kind in CHANGES and line.se.strip():
            found = self.read(f"{address}.se", f"{place}, SE", "se", {target: line.se})
            tables.setdefault("se", {}).update(found or {})

    def _place_tables(self) -> dict[str, Any]:
        form, cells = self.form, self.form.cells
        typed = {
            key: cells[key].strip() for key in PLACE_CELLS if key != "count" and cells.get(key, "").strip()
        }
        for key, (other, *values) in _ONLY_WITH.items():
            if cells.get(other, "") not in values:
                typed.pop(key, None)
        typed.setdefault("years", "")
        separate = typed.pop("catastrophe.shared", "") == "separate"
        read = {key: self.read(key, PLACE_CELLS[key], key, text) for key, text in typed.items()}
        read |= {key: self._tally(key) for key in TALLIES}
        for key, address in [("years", "years"), ("start", "start1.amount")]:
            if read[key] is None and address in self.problems:
                read[key] = self.read("", "", key, form.last_good.get(key, USUAL[key])) or 0
                self.problems[address] += f" For now it is taken as {read[key]:,}."
        tables = {key: value for key, value in read.items() if value is not None} | {"format": 1}
        tables["years"] = tables["years"] or int(USUAL["years"])
        if cells.get("currency") == " ":
            tables["currency"] = ""
        crowding, catastrophe = (
            {key.removeprefix(prefix): tables.pop(key) for key in [*tables] if key.startswith(prefix)}
            for prefix in ("crowding.", "catastrophe.")
        )
        if "form" in crowding and "scale" not in crowding and crowding["form"] != "anchored":
            self.problems.setdefault(
                "crowding.scale", "Crowding: enter K, the number of females at which it acts."
            )
        elif "form" in crowding:
            tables["crowding"] = crowding | ({"rates": form.crowded} if form.crowded else {})
        if catastrophe.get("chance"):
            tables["catastrophe"] = {"toll": 0.5} | catastrophe | ({"shared": False} if separate else {})
        count = self._count(tables.pop("count_from", None), tables.pop("count_to", None))
        return tables | count | ({"count_sites": form.counted_sites} if form.counted_sites else {})

    def _count(self, low: float | None, high: float | None) -> dict[str, Any]:
        chosen, mesh = count_of(self.form), self.scenario.axis.mesh
        if chosen != "chosen":
            return {"count": self.read("count", PLACE_CELLS["count"], "count", chosen) or "all"}
        if mesh and not self.form.counted:
            sizes = [mesh.lower if low is None else low, mesh.upper if high is None else high]
            if sizes[0] < sizes[1]:
                return {"count_sizes": sizes}
            self.problems["count_to"] = "Results count: the second size must be above the first."
        elif self.form.counted:
            return {"count": self.form.counted}
        else:
            self.problems["count"] = "Results count: tick at least one stage. Until then all are counted."
        return {}

    def _tally(self, key: str) -> Any:
        lines, label, found = getattr(self.form, key), TALLIES[key], dict[str, float]()
        if len(lines) == 1 and not lines[0].target.strip():
            typed = lines[0].amount.strip()
            return (
                self.read(f"{key}1.amount", label, key, typed)
                if typed or (key == "start" and not site_starts(self.scenario))
                else None
            )
        for position, line in enumerate(lines, 1):
            try:
                axis = self.scenario.both_sexes.axis
                whole = axis.find_site(line.target) is not None or axis.means_adults(
                    without_site(line.target)
                )
                if key != "start" or not whole:
                    axis.index(line.target, label)
            except InputError as error:
                self.problems[f"{key}{position}.target"] = str(error)
                continue
            amount = self.read(f"{key}{position}.amount", f"{label}, {line.target}", key, line.amount or "0")
            if amount is None and len(lines) == 1 and key == "start":
                amount = self.read("", "", key, self.form.last_good.get(key, USUAL[key])) or 0
                self.problems["start1.amount"] += f" For now it is taken as {amount:,}."
            found[line.target] = found.get(line.target, 0) + (amount or 0)
        return found

    def _fitted(self, tables: Mapping[str, Any], address: str = "", label: str = "") -> Schedule | None:
        try:
            plan = Plan.from_dict(tables)
            environment_of(self.scenario, plan.environment, plan.persistence)
            return place_of(self.scenario, plan)
        except InputError as error:
            if address:
                self.problems[address] = f"{label}: {re.sub(r'^[a-z_]+: ', '', str(error))}"
            return None


def countable(scenario: Scenario) -> list[str]:
    """The stages that can be ticked. Beside a kernel, its sizes are one more."""
    axis = scenario.axis
    return [*axis.stages, *[KERNEL] * bool(axis.stages and axis.mesh)]


def count_of(form: PlanForm) -> str:
    """Unless the user says, recovery counts adults and control counts all."""
    return form.cells.get("count") or ("all" if form.cells.get("goal") == "control" else "adults")


def start_and_years(state: Mapping[str, str], scenario: Scenario) -> tuple[Start | None, int]:
    """The plan's, for any view that needs them. None for an empty site, or a start that does not fit."""
    plan, place = _Reading(form_in(state, scenario.model), scenario).place()
    return place.start if place and place.start.total else None, plan.years
