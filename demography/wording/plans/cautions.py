"""What a plan's answer leaves out, or takes for granted."""

from ...formats import listed
from ...management.plans.evaluation import Evaluation, other_model
from ...management.plans.file import NOTHING
from .. import risk, settings


def objections(found: Evaluation) -> list[str]:
    """The cautions that put the whole answer in doubt."""
    trial, model, said = found.trial, found.trial.scenario.model, []
    if found.rule.control and model.file.goal == "recover":
        said.append(f"This plan is to remove {model.name}, whose model says that the goal is its recovery.")
    chosen = risk.cautions(trial.futures, found.schedule(), found.outcomes[found.choice])
    return [
        *said,
        *filter(None, [other_model(trial), _propped_up(found, found.choice)]),
        *_harmful(found),
        *(text for text in chosen if text.startswith(risk.UNSOUND)),
    ]


def cautions(found: Evaluation) -> list[str]:
    trial, said = found.trial, [*objections(found), risk.understated(found.trial.futures)]
    if trial.scenario.efforts:
        said.append("The model's own removal effort goes on under every alternative, and is not costed.")
    said.append(_propped_up(found, *(name for name in found.outcomes if name != found.choice)))
    schedules = {name: found.schedule(name) for name in found.outcomes}
    if not found.rule.control and any(
        risk.runs_away(schedules[n], one.mean[-1]) for n, one in found.outcomes.items()
    ):
        said.append(
            f"In some futures numbers {risk.UNLIMITED}, which swells the means. Set a cap, or go by the risk."
        )
    # One of each kind, from the alternative that is chosen where it has one.
    by_start = {
        text[:12]: text
        for name in sorted(schedules, key=lambda name: name == found.choice)
        for text in risk.cautions(trial.futures, schedules[name], found.outcomes[name])
    }
    return list(dict.fromkeys([*filter(None, said), *by_start.values()]))


def _harmful(found: Evaluation) -> list[str]:
    """A change of a rate that works against the aim is most often a change that was entered as the new value."""
    idle, sign, said = found.outcomes[NOTHING].mean[-1], -1 if found.rule.control else 1, []
    for name, names in found.plan.compared.items():
        if len(names) == 1 and name in found.outcomes:
            action, mean = found.plan.actions[names[0]], found.outcomes[name].mean[-1]
            if (action.set or action.multiply) and sign * (idle - mean) > 0.5 * max(idle, mean) > 0:
                does = settings.action_in_full(found.trial.scenario, found.plan, action)
                said.append(
                    f"“{name}” does far worse than doing nothing. Check that it is meant as entered: {does}."
                )
    return said


def _propped_up(found: Evaluation, *names: str) -> str:
    """Where the risk that ranks them is judged in the last year alone, just after a release."""
    years, judged_early = found.plan.years, found.plan.threshold and found.trial.place.starts_above
    late = [f"“{name}”" for name in names if found.outcomes[name].releases_end == years]
    if found.rule.control or not found.rule.by_risk or judged_early or not late:
        return ""
    return (
        f"With {listed(late)}, animals are still released in year {years}, when the risk is judged. So it does not "
        "show whether the population would last alone. End the releases sooner, or plan for more years."
    )
