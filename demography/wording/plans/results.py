"""A plan's goal, and what one alternative gives and costs."""

from ...formats import females, listed, money, number, percent
from ...management.plans.decision import is_skewed
from ...management.plans.evaluation import Evaluation
from ...management.plans.trials import Trial
from .. import risk, site_outcomes

_NEGLIGIBLE = 0.001


def goal(found: Evaluation) -> str:
    rule, parts = found.rule, []
    if rule.chance is not None:
        parts.append(
            f"{a_chance(percent(rule.chance))} chance of {'eradication' if rule.control else 'lasting'}"
        )
    if rule.number is not None:
        parts.append(f"at {'most' if rule.control else 'least'} {number(rule.number)} {who(found.trial)}")
    return listed(parts)


def result(found: Evaluation, name: str, aside: bool = False) -> str:
    """What one alternative gives. An `aside` leaves out a risk that is negligible under every alternative."""
    one, schedule, counted = found.outcomes[name], found.schedule(name), who(found.trial)
    where = "" if schedule.watched is None else site_outcomes.where(found.trial.scenario, schedule)
    if found.rule.control and found.rule.by_risk:
        return f"{a_chance(risk.chance(1 - one.risk, one))} chance that none is left{where} by year {schedule.years}"
    if one.mean[-1] == 0 and not (schedule.start.total or schedule.last_release):
        return "an empty site"
    mean, median = one.mean[-1], one.mean[-1] if one.median is None else one.median[-1]
    count = (
        f"typically {females(median)}"
        if is_skewed(one)
        else f"about {females(round(min(mean, 1e100)))}"
        if mean >= 1
        else "almost no"
    )
    count = (
        "growth without limit"
        if risk.runs_away(schedule, median)
        else f"{count} {counted}{where} in year {schedule.years}"
    )
    if found.rule.control or (aside and all(each.risk < _NEGLIGIBLE for each in found.outcomes.values())):
        return count
    fails = f"falling to {schedule.threshold:,} or fewer" if schedule.threshold else "dying out"
    danger = f"{a_chance(risk.chance(one.risk, one))} chance of {fails}"
    if schedule.threshold and schedule.risk_from:
        danger += f" from year {schedule.risk_from} on"
    elif not schedule.threshold and 0 < schedule.last_release < schedule.steps:
        danger += " after the releases end"
    return f"{danger}, and {count}" if found.rule.by_risk else f"{count}, with {danger}"


def red_list_terms(found: Evaluation) -> str:
    """What the Red List's test takes to be done, so that it is not read as the population's status today."""
    actions = found.trial.named(found.plan.compared[found.choice]).values()
    lasting = any(action.years is None for action in actions)
    return f"with “{found.choice}”{' kept up for 100 years' * lasting}" if actions else "with no action"


def cost(found: Evaluation, name: str) -> str:
    return money(found.outcomes[name].cost, found.plan.currency)


def chance_text(chance: float) -> str:
    """Never certain either way."""
    return percent(min(max(chance, 1e-9), 1 - 1e-9))


def who(trial: Trial) -> str:
    return risk.who(trial.scenario, trial.place.counted)


def a_chance(share: str) -> str:
    bound, _, amount = share.rpartition(" ")
    lead = {"under": "less than ", "over": "more than "}.get(bound, "")
    return f"{lead}{'an' if amount.startswith(('8', '11%', '18%')) else 'a'} {amount}"
