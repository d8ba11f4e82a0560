"""What the user set up, as the report and the brief both need it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from demography import Scenario, limits
from demography.errors import whole_number
from demography.formats import capital
from demography.management.futures import RUNS
from demography.management.plans.file import NOTHING, Plan
from demography.management.plans.trials import Trial
from demography.wording import settings as words

from ..drawing.blocks import DataTable, Text
from ..pins import Pin
from ..plans.checking import checked
from ..plans.form import KEY, form_in
from ..plans.sliders import with_sliders
from .paper import Printed, Section

TITLE, NOTES, SUBJECT = "export.title", "export.notes", "export.subject"


@dataclass(frozen=True)
class Setup:
    scenario: Scenario
    title: str = ""
    notes: str = ""
    trial: Trial | None = None  # the plan, with its runs and seed
    pins: Sequence[Pin] = ()
    cautions: Sequence[str] = ()  # beyond the scenario's own


def setup_in(state: Mapping[str, str], scenario: Scenario, pins: Sequence[Pin], planned: bool) -> Setup:
    """With `planned`, it holds the plan that the Plan view would show."""
    trial, cautions = None, []
    if planned and (form := form_in(state, scenario.model)).cells.get("goal"):
        found = checked(form, scenario)
        cautions = [
            f"Part of the plan is left out. {said}" for where, said in found.problems.items() if where
        ]
        runs = whole_number(state.get("plan.runs", RUNS), "Runs", 1, limits.RUNS)
        seed = whole_number(state.get("plan.seed", 1), "Seed", 0, 2**32 - 1)
        if found.place and found.plan.goal == "control" and scenario.efforts:
            trial = Trial(scenario.without_removal(), with_sliders(scenario, found.plan)[0], runs, seed)
        elif found.place:
            trial = Trial(scenario, found.plan, runs, seed)
    return Setup(scenario, state.get(TITLE, "").strip(), state.get(NOTES, "").strip(), trial, pins, cautions)


def has_plan(state: Mapping[str, str]) -> bool:
    """Whether the user has made or changed one. A study's untouched example is not theirs."""
    return bool(state.get(KEY))


def mixes(plan: Plan) -> dict[str, str]:
    """The actions of each alternative whose name does not already say them."""
    made = {name: " + ".join(map(plan.label, actions)) for name, actions in plan.compared.items()}
    return {name: parts for name, parts in made.items() if name not in (NOTHING, parts)}


def pin_changes(pin: Pin, scenario: Scenario) -> str:
    own = pin.scenario
    whose = [own.model.name] * (own.model.name != scenario.model.name) + [own.definition.label]
    return f"{', '.join(dict.fromkeys(whose))}: {'; '.join(words.what_ifs(own)) or 'its own rates'}"


def section(setup: Setup) -> list[Section]:
    """Empty if nothing was set up."""
    scenario, blocks = setup.scenario, list[Printed]()
    if changed := words.what_ifs(scenario):
        blocks.append(Text(f"What-ifs: {'; '.join(changed)}."))
    if setup.trial:
        plan = setup.trial.plan
        supposed = "".join(f" {said}." for said in words.suppositions(scenario, plan))
        blocks += [Text(plan.name, "heading"), Text(words.place(scenario, plan) + supposed)]
        actions = [
            [plan.label(name), capital(words.action_in_full(scenario, plan, action))]
            for name, action in plan.actions.items()
        ]
        blocks += [DataTable("Actions", [], actions)] * bool(actions)
        blocks += [DataTable("Alternatives", [], list(mixes(plan).items()))] * bool(mixes(plan))
    if setup.pins:
        rows = [[pin.name, pin_changes(pin, scenario)] for pin in setup.pins]
        blocks.append(DataTable("Pinned scenarios", [], rows))
    return [Section("What was set up?", blocks)] if blocks else []
