"""The table of a plan's alternatives. What decides the choice comes first, and what says nothing is left out."""

from dataclasses import dataclass
from typing import Literal

from ...formats import females, money, percent
from ...management.plans.decision import Decision
from ...management.plans.file import NOTHING
from ...management.plans.ranking import Standing
from .. import risk, site_outcomes
from .advice import has_doubts
from .results import chance_text, who


@dataclass(frozen=True)
class Verdict:
    text: str
    detail: str = ""
    tone: Literal["", "good", "bad"] = ""


def table(decision: Decision) -> tuple[list[str], list[list[str]]]:
    """The header, and a row for each alternative, which ends with the text of its verdict."""
    rows = [_cells(decision, row) for row in decision.found.standings]
    return list(rows[0]), [list(row.values()) for row in rows]


def caption(decision: Decision) -> str:
    found = decision.found
    rule, scenario, said = found.rule, found.trial.scenario, []
    if not rule.control:
        said.append(f"Failure is that {risk.failure(scenario, found.schedule())}.")
    if decision.worst:
        said.append(
            f"The worst rates are those of the population in which it does worst; the rest is at the rates of "
            f"{scenario.definition.label}."
        )
    if not (rule.control and rule.by_risk):
        said.append("Typical is the median.")
    if _ranks(decision) and found.reason != "value":
        most = f"the {'fewest' if rule.control else 'most'} at the end"
        among = " within the budget" if rule.has_budget else ", whatever the cost"
        said.append(f"Best is {'the lowest risk' if rule.by_risk else most}{among}.")
    if found.plan.discount:
        said.append(f"Costs are discounted at {percent(found.plan.discount)} a year.")
    return " ".join(said)


def verdict(decision: Decision, row: Standing) -> Verdict:
    found, name = decision.found, row.alternative
    if decision.alternative != found.choice and not decision.overruled:
        if name == decision.alternative:
            return Verdict("Keeps numbers up", "at the least cost", "good")
        if name == found.choice:
            return Verdict("Best value", "but numbers still fall")
    if name == decision.alternative and len(found.outcomes) > 1 and not decision.unchecked:
        if found.rule.has_target and found.reason != "target" and name != NOTHING:
            return Verdict("Comes nearest", "but misses the goal")
        why = {"target": "Cheapest to meet the goal", "value": "Best value"}.get(found.reason, "Best choice")
        return Verdict("Holds up best" if decision.falls_short(found.choice) else why, tone="good")
    if not row.affordable:
        return Verdict("Over budget")
    if row.meets_target and decision.falls_short(name):
        return Verdict("Enough only at some rates")
    if row.beaten_by and not (decision.overruled or decision.unchecked):
        return Verdict("Beaten on every count", f"by “{row.beaten_by}”", "bad")
    if row.meets_target is None:
        return Verdict("Does best" * (name == found.best != NOTHING))
    if row.meets_target:
        return Verdict("Enough at these rates" if decision.unchecked else "Meets the goal")
    return Verdict("Misses the goal")


def _ranks(decision: Decision) -> bool:
    """Whether the chance of being best bears on the choice."""
    found = decision.found
    return has_doubts(found) and found.reason != "target" and not decision.overruled


def _cells(decision: Decision, row: Standing) -> dict[str, str]:
    found, name = decision.found, row.alternative
    rule, currency, one, schedule = (
        found.rule,
        found.plan.currency,
        found.outcomes[name],
        found.schedule(name),
    )
    mean, median = (
        "no limit" if risk.runs_away(schedule, n) else females(n) for n in (row.mean, row.median or 0)
    )
    where = "" if schedule.watched is None else site_outcomes.where(found.trial.scenario, schedule)
    numbers = {f"Mean {who(found.trial)}{where} in year {found.plan.years}": mean}
    if not (rule.control and rule.by_risk):
        numbers["Typical"] = "–" if row.median is None else median
    if rule.control:
        risks = {"Chance that none is left": risk.chance(1 - row.risk, one)}
        if decision.worst:
            risks["At the worst rates"] = (
                chance_text(decision.worst[name][0]) if name in decision.worst else "–"
            )
        if rule.chance:
            year = one.year_of_extinction(rule.chance)
            risks["Goal met in year"] = "–" if year is None else str(year)
            if year and name == decision.alternative and decision.finish not in (None, year):
                risks["Goal met in year"] += f", or {decision.finish} at worst"
    else:
        risks = {"Chance of failure": risk.chance(row.risk, one)}
    cells = {"Alternative": name, "Cost": money(row.cost, currency)}
    cells |= risks | numbers if rule.by_risk else numbers | risks
    if not rule.control:
        each = None if mean == "no limit" else row.cost_per_extra
        extra = "adult" if who(found.trial) == "adult females" else "female"
        cells[f"Cost of an extra {extra}"] = "–" if each is None else money(each, currency)
    if _ranks(decision) and found.reason == "value":
        cells["Chance of best value"] = percent(row.chance_best_value)
    elif _ranks(decision):
        cells["Chance that it is best"] = percent(row.chance_best) if row.affordable else "–"
    return cells | {"Verdict": verdict(decision, row).text}
