"""Forecast's options. Those that the plan has too start from the plan's, so that nothing is asked twice."""

from dataclasses import dataclass
from typing import Any

from demography import InputError, Scenario, limits
from demography.analysis.stochastic.environments import KINDS, kinds_for
from demography.arrays import Array
from demography.errors import whole_number
from demography.management.branching import Start, read_start
from demography.management.catastrophes import Catastrophe
from demography.management.crowding import BIRTHS, FORMS, Density, crowdable
from demography.management.futures import RUNS
from demography.management.plans.file import Plan
from demography.management.plans.place import anchors, counted, female_share
from demography.model.counts import MOST_ANIMALS, counts_by_class, how_to_count
from demography.wording import risk

from ...drawing.blocks import Block
from ...lessons.progress import STEP, lesson_plan
from ...page import Page
from ...plans.checking import checked
from ...plans.form import USUAL, form_in
from ...plans.old_links import animals_of
from ..shared.risks import STRIKES, scale_label

_COUNT = "forecast.count"


@dataclass(frozen=True)
class ForecastOptions:
    arguments: dict[str, Any]  # of `forecast`
    counted: Array | None
    log: bool
    from_plan: bool
    blocks: list[Block]  # the first is in the open


def read_options(page: Page) -> ForecastOptions:
    scenario, label = page.scenario, "Females at the start"
    plan, usual_start, from_plan = _defaults(page)

    def start_text(text: str) -> str:
        read_start(scenario, text, label)
        return text

    hint = f"A total. Or: {how_to_count(scenario.both_sexes.axis)}"
    start = page.text(
        "start", label, usual_start, lambda text: text if text == usual_start else start_text(text), hint
    )
    given: dict[str, Any] = {
        "start": start,
        "start_se": page.number("start_se", "Its SE", plan.start_se * female_share(plan), 0, MOST_ANIMALS),
        "years": page.whole("years", "Years ahead", plan.years, 1, limits.YEARS, slider=(1, 100)),
    }
    classes, given["count_sites"] = _counted(page, plan), plan.count_sites
    given["threshold"] = page.whole("threshold", "Danger level", plan.threshold, 0, MOST_ANIMALS)
    if scenario.efforts:
        given |= {"effort_years": _years(page, "effort_years", "Years of removal effort"), "area": plan.area}
    blocks = [page.options()]
    given |= _variation(page, plan) | {"catastrophe": _catastrophe(page, plan)}
    blocks.append(page.options(folded="Bad years and catastrophes"))
    given |= _yearly(page, "release", "Females released each year") | _yearly(
        page, "removal", "Females removed each year"
    )
    blocks.append(page.options(folded="Yearly releases and removals"))
    given["density"] = _density(page, plan, start)
    blocks.append(page.options(folded="Crowding (density dependence)"))
    given |= {"runs": page.whole("runs", "Runs", RUNS, 1, limits.RUNS), "seed": page.seed()}
    log = page.choice("axis", "Axis of numbers", {"linear": "Linear", "log": "Logarithmic"}) == "log"
    blocks.append(page.options(folded="Runs, seed and axis"))
    return ForecastOptions(given, classes, log, from_plan, blocks)


def _defaults(page: Page) -> tuple[Plan, str, bool]:
    """A plan, its start as text, and whether it is the page's.

    A link that sets options but no count was made when all were counted and there was no plan, and keeps that meaning.
    So that a new one is not taken for such, the count is set along with the first option.
    """

    def has_options(state: dict[str, str]) -> bool:
        return any(key.startswith("forecast.") and key != "forecast.seed" for key in state)

    if has_options(page.state) and _COUNT not in page.state:
        stayed = all(page.good.get(key) == page.state.get(key) for key in ("view", STEP))
        is_new = bool(page.good) and stayed and not has_options(page.good)
        page.state[_COUNT] = "plan" if is_new else "all"
        page.state |= {} if is_new else {"forecast.defaults": "usual"}
    usual = Plan.from_dict({"format": 1, **USUAL, "count": "adults"})
    if page.state.get("forecast.defaults") == "usual":
        return usual, USUAL["start"], False
    form = form_in(lesson_plan(page) or page.state, page.scenario.model)
    found = checked(form, page.scenario)
    if not (found.place and found.place.start.total):  # an empty site has no forecast
        return usual, USUAL["start"], False
    return found.plan, _as_text(page.scenario, found.plan, found.place.start), True


def _as_text(scenario: Scenario, plan: Plan, start: Start) -> str:
    """The total of the sites' own starts stands for them."""
    animals = start.total if plan.start is None else animals_of(scenario, start)
    if start.groups and isinstance(plan.start, dict):
        animals = {label: round(count * female_share(plan)) for label, count in plan.start.items()}
    if isinstance(animals, int):
        return str(animals)
    if start.counts is not None and {*",;="} & {*"".join(animals)}:
        return ",".join(f"{count:.0f}" for count in start.counts)
    return ", ".join(f"{label}={count}" for label, count in animals.items())


def _counted(page: Page, plan: Plan) -> Array | None:
    scenario, choices = page.scenario, {"adults": "Adults", "all": "All"}
    own = plan.count if isinstance(plan.count, str) and not plan.count_sizes else "plan"
    try:
        classes = {
            "plan": counted(scenario, plan.count, plan.count_sizes),
            "adults": counted(scenario, "adults"),
        }
    except InputError:  # no class breeds at these rates
        classes, own = {}, "all"
    if own == "plan":
        choices["plan"] = f"The plan's: {risk.who(scenario, classes['plan'])}"
    elif page.state.get(_COUNT) == "plan":
        page.state[_COUNT] = own
    return classes.get(page.choice("count", "Count", choices, own))


def _years(page: Page, name: str, label: str) -> int | None:
    def parse(text: str) -> int | None:
        return whole_number(text, label, 0, limits.YEARS) if text.strip() else None

    return page.text(name, label, "", parse, "Every year")


def _yearly(page: Page, kind: str, label: str) -> dict[str, object]:
    def parse(text: str) -> Array | None:
        return counts_by_class(page.scenario.both_sexes.axis, text, label) if text.strip() else None

    counts = page.text(f"{kind}s", label, "", parse, how_to_count(page.scenario.axis))
    return {f"{kind}s": counts, f"{kind}_years": _years(page, f"{kind}_years", f"Years of {kind}s")}


def _variation(page: Page, plan: Plan) -> dict[str, object]:
    choices = {kind: KINDS[kind] for kind in kinds_for(page.scenario)}
    if not choices:
        return {}
    usual = plan.environment or "markov" * bool(plan.persistence)
    kind = page.choice("years.kind", "How years vary", choices | {"none": "No variation"}, usual)
    if kind != "markov":
        return {"environment": kind}
    table, label = page.scenario.definition.years, "Persistence (0: next year is independent)"
    own = plan.persistence if plan.persistence is not None else table.persistence if table else 0.0
    return {
        "environment": kind,
        "persistence": page.number("years.persistence", label, own, -1, 1, (-0.9, 0.9)),
    }


def _catastrophe(page: Page, plan: Plan) -> Catastrophe | None:
    usual = (100 * plan.catastrophe.chance, 100 * plan.catastrophe.toll) if plan.catastrophe else (0, 50)
    chance = page.number("catastrophe_chance", "Catastrophe: chance in a year (%)", usual[0], 0, 100, (0, 50))
    toll = page.number("catastrophe_toll", "Share that it kills (%)", usual[1], 0, 100, (0, 100))
    shared = plan.catastrophe.shared if plan.catastrophe else True
    if page.scenario.axis.sites[1:]:
        shared = (
            page.choice("catastrophe_sites", "It strikes", STRIKES, "shared" if shared else "separate")
            == "shared"
        )
    return Catastrophe(chance / 100, toll / 100, shared) or None


def _density(page: Page, plan: Plan, start: str) -> Density | None:
    own = plan.crowding
    form = page.choice(
        "density", "As numbers rise", {"none": "No crowding", **FORMS}, own.form if own else ""
    )
    if form == "none":
        return None
    usual = (own and own.scale) or (
        max(read_start(page.scenario, start, "Start").total, 1) if form == "anchored" else 200
    )
    scale = page.number(
        "density_scale",
        scale_label(form, bool(page.scenario.axis.sites) and (form != "anchored" or bool(own and own.scale))),
        usual,
        1,
        MOST_ANIMALS,
    )
    if form == "cap":
        return Density(form, scale)
    boost = own.boost if own else Density.boost
    if form == "anchored":
        boost = page.number("density_boost", "Factor once thinned", boost, 1.001, 100)
    usual_rates = own.rates if own else [BIRTHS]
    rates = page.several(
        "density_rates", "Rates that crowding changes", crowdable(page.scenario), usual_rates
    )
    shares = (
        anchors(page.scenario, read_start(page.scenario, start, "Start"))
        if form == "anchored" and not (own and own.scale)
        else ()
    )
    return Density(form, scale, tuple(rates), boost, shares) if rates else None
