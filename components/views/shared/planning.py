"""The options and the phrases that the views of removal share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from demography import InputError, Scenario, limits
from demography.formats import fixed, in_sentence, number, percent, step_name, years
from demography.management.branching import Start, read_start
from demography.management.eradication import females_among
from demography.management.mixes import CHANCES, Aim, NoneLeft
from demography.model.counts import how_to_count
from demography.model.population import Method

from ...drawing.tags import Edits
from ...links import exact
from ...page import Page

_COUNTED = {"females": "Females", "both": "Both sexes"}


@dataclass(frozen=True)
class RemovalTask:
    """The animals to be removed, and the time allowed."""

    start: Start | None  # None if it cannot be read at these rates
    note: str  # what the start means, or why there is none
    steps: int


def read_task(page: Page) -> RemovalTask:
    scenario, label = page.scenario, "Starting number"
    hint = f"A total. Or: {how_to_count(scenario.axis)}"
    animals, note = None, ""
    try:
        animals = page.text("eradication.start", label, "100", lambda t: read_start(scenario, t, label), hint)
    except InputError as error:
        note = str(error)
    both = page.choice("eradication.counted", "That number counts", _COUNTED) == "both"
    share = page.number("eradication.females", "Share of females", 0.5, 0.01, 1) if both else 1
    steps = page.whole("eradication.years", f"{time_unit(scenario)} of work", 10, 1, limits.YEARS, (1, 40))
    if animals is None:
        return RemovalTask(None, note, steps)
    start = females_among(animals, share)
    among = f", {percent(share)} of {animals.total:,} animals, rounded up" if both else ""
    spread = "" if start.shares is None else ", spread as in the stable structure without removal"
    return RemovalTask(
        start, f"All numbers are of females: {start.total:,} at the start{among}{spread}.", steps
    )


def read_chance(page: Page) -> float:
    lowest, highest = (round(100 * end, 6) for end in CHANCES)
    wanted = page.number("eradication.chance", "Target chance (%)", 95, lowest, highest)
    return min(max(wanted / 100, CHANCES[0]), CHANCES[1])  # against rounding at the ends


def time_unit(scenario: Scenario) -> str:
    step = scenario.model.file.time_step
    return "Years" if step == 1 else f"Steps ({years(step)} each)"


def each_step(scenario: Scenario) -> str:
    return f"a {step_name(scenario.model.file.time_step)}"


def duration(scenario: Scenario, steps: int) -> str:
    return years(steps * scenario.model.file.time_step, 4)


def amount(method: Method, effort: float, digits: int = 4) -> str:
    if not method.catchability:
        return f"{number(100 * effort, digits)}% of the chosen animals"
    return f"{number(effort, digits)} {method.unit or 'units'}"


def describe(scenario: Scenario, efforts: Mapping[str, float], digits: int = 4) -> str:
    methods = scenario.definition.methods
    return " and ".join(
        f"{in_sentence(methods[name].label)} at {amount(methods[name], effort, digits)}"
        if methods[name].catchability
        else f"removing {amount(methods[name], effort, digits)}"
        for name, effort in efforts.items()
    )


def alone(method: Method) -> str:
    """The subject of a sentence about one method."""
    return f"{method.label} alone" if method.catchability else "Removing the chosen animals"


def figure(aim: Aim, value: float, target: float | None = None) -> str:
    """A chance or a λ. A near miss gets more digits, so that it does not read as the target."""
    if isinstance(aim, NoneLeft):
        close = target is not None and value < target and percent(value) == percent(target)
        return f"{number(math.floor(round(1e6 * value, 3)) / 1e4, 6)}%" if close else percent(value)
    return fixed(value, 6 if target is not None and 0 < value - target < 1e-3 else 3)


def outcome(aim: Aim, value: float, target: float | None = None) -> str:
    return f"{'a chance of' if isinstance(aim, NoneLeft) else 'λ ='} {figure(aim, value, target)}"


def target_text(aim: Aim, value: float) -> str:
    """A target keeps every digit that was typed."""
    return (
        f"a chance of {number(100 * value, 6)}%" if isinstance(aim, NoneLeft) else f"λ = {number(value, 6)}"
    )


def on_sliders(scenario: Scenario, efforts: Mapping[str, float]) -> Edits:
    """The edits that set these efforts, and no others."""
    return {
        f"effort.{name}": exact(efforts[name]) if name in efforts else None
        for name in scenario.definition.methods
    }
