"""What a plan's answer leaves out, or takes for granted."""

from ...management.plans.evaluation import Evaluation, other_model
from .. import risk


def objections(found: Evaluation) -> list[str]:
    """The cautions that put the whole answer in doubt."""
    trial, model, said = found.trial, found.trial.scenario.model, []
    if found.rule.control and model.file.goal == "recover":
        said.append(f"This plan is to remove {model.name}, whose model says that the goal is its recovery.")
    chosen = risk.cautions(trial.futures, found.schedule(), found.outcomes[found.choice])
    return [
        *said,
        *filter(None, [other_model(trial)]),
        *(text for text in chosen if text.startswith(risk.UNSOUND)),
    ]


def cautions(found: Evaluation) -> list[str]:
    trial, said = found.trial, [*objections(found), risk.understated(found.trial.futures)]
    if trial.scenario.efforts:
        said.append("The model's own removal effort goes on under every alternative, and is not costed.")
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
