"""Targets in a manager's words, for the page and the command."""

from collections.abc import Sequence

from ..formats import fixed, in_sentence, number, percent
from ..management.targets import RateTarget, SurvivalTarget
from ..model.rate import Rate
from ..model.scenario import Scenario
from ..numerics.eigen import dominant_value

CANNOT = "cannot, on its own"


def amount(rate: Rate, value: float, digits: int = 3) -> str:
    if rate.kind == "switch" and rate.choices:
        return rate.choices[int(value)]
    return f"{number(value, digits)} {rate.unit}".strip()


def needed(rate: Rate, found: RateTarget) -> str:
    """The value, with enough digits to tell it from the present one."""
    if found.value is None:
        return CANNOT
    digits = next((n for n in range(3, 7) if number(found.value, n) != number(found.present, n)), 3)
    return amount(rate, found.value, digits)


def verdict(found: RateTarget) -> str:
    if found.value is None:
        return f"λ gets no nearer than {fixed(found.closest_lambda)}"
    return {True: "within range", False: "outside range", None: "no range given"}[found.plausible]


def move(found: RateTarget) -> str:
    return "–" if found.share_of_range is None else percent(found.share_of_range)


def rates_sentence(scenario: Scenario, target: float, ranked: Sequence[RateTarget]) -> str:
    first, goal = ranked[0], f"λ = {number(target, 6)}"
    rate = scenario.definition.rates[first.rate]
    if first.value is None:
        who = f"{rate.label} cannot reach" if len(ranked) == 1 else "None of these rates can reach"
        return f"{who} {goal} on its own: {verdict(first)}."
    if first.value == first.present:
        return f"The target of {goal} is already met."
    # Not an instruction: for a growing species, the same figure is its margin of safety.
    falls = dominant_value(scenario.projection.matrix) > target
    said = (
        f"λ {'falls' if falls else 'rises'} to {number(target, 6)} if {in_sentence(rate.label)} "
        f"goes from {amount(rate, first.present).removesuffix(f' {rate.unit}')} to {needed(rate, first)}"
    )
    if len(ranked) == 1:
        return f"{said}, which is outside its plausible range." if first.plausible is False else f"{said}."
    if first.plausible is False:
        return f"No one rate reaches {goal} within its plausible range. {said}."
    return f"{said}, the shortest move{' for its plausible range' if first.plausible else ''}."


def survival_sentence(scenario: Scenario, target: float, found: SurvivalTarget) -> str:
    goal = f"λ = {number(target, 6)}"
    if found.factor is None:
        return f"No common change in survival reaches {goal}."
    said = f"Multiplying survival at every {scenario.axis.noun} by "
    said += f"{fixed(found.factor, 4)} gives {goal}"
    if found.possible:
        return f"{said}."
    return (
        f"{said}, but that cannot be done: survival ({found.best_class}) would be "
        f"{number(found.best_survival, 4)}, which is above 1."
    )


def what_is_multiplied(scenario: Scenario, found: SurvivalTarget) -> str:
    if scenario.projection.census == "post":
        return (
            "The factor on survival applies to each animal's chance of living from one census to the next. "
            "The census follows the births, so a mother must survive to breed, and fertility changes with it."
        )
    also = (
        f" If that changes too, the factor is {fixed(found.with_newborns, 4)}." if found.with_newborns else ""
    )
    return (
        "The factor on survival applies to each counted animal's chance of living to the next census. "
        "The census comes before the births, so fertility, which holds the survival of newborns, "
        f"is left as it is.{also}"
    )
