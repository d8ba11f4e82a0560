"""The short term in a manager's words, for the page and the command."""

from .. import limits
from ..analysis.summary import Analysis
from ..analysis.transients import SETTLED, Bounds, Envelope, Transient
from ..formats import fixed, number, percent, step_name, years

HEADER = ("Measure", "This start", "Least, from any start", "Most, from any start", "Meaning")


def finding(result: Analysis, found: Transient) -> str:
    if found.reactivity is None:
        return "λ is 0: every start dies out, so there is no long-run trend to compare it with."
    if found.distance is not None and found.distance < 1e-9:
        return "From the stable structure there is no boom or bust: numbers follow λ from the first step."
    step = result.projection.time_step
    first = (
        f"In the first {step_name(step)} numbers are multiplied by "
        f"{fixed(found.reactivity * result.lambda_)}, where λ alone gives {fixed(result.lambda_)}."
    )
    if found.inertia is None:
        return f"{first} Separate parts of the life cycle share λ, so there is no one structure to settle to."
    if found.inertia == 0:
        return f"{first} These females never reach the part of the life cycle that sets λ, so they fall behind it."
    times = "about" if number(found.inertia) == "1" else f"{number(found.inertia)} times"
    lasting = f"In the long run there are {times} as many females as λ alone predicts"
    if found.years_to_converge is None:
        if any(warning.kind == "cyclic" for warning in result.warnings):
            return f"{first} {lasting}, on average: the life cycle is cyclic, so the structure never settles."
        return f"{first} {lasting}, on average: the structure is still unsettled after {years(limits.YEARS * step)}."
    settles = (
        f"settles in {years(found.years_to_converge)}" if found.years_to_converge else "is already settled"
    )
    return f"{first} {lasting}. The structure {settles}."


def rows(found: Transient | None, limit: Envelope) -> list[list[str]]:
    """One row for each measure, under `HEADER`."""

    def own(name: str) -> str:
        return number(getattr(found, name)) if found else "–"

    def ends(bounds: Bounds | None) -> list[str]:
        if not bounds:
            return [number(None)] * 2
        return [
            f"{number(bounds.lower)} ({bounds.lower_class})",
            f"{number(bounds.upper)} ({bounds.upper_class})",
        ]

    least, most = ends(limit.extremes)
    settled = f"Until at most {percent(SETTLED)} of females are in the wrong class."
    return [
        [
            "Reactivity",
            own("reactivity"),
            *ends(limit.reactivity),
            "Numbers after one step, over what λ predicts.",
        ],
        ["Inertia", own("inertia"), *ends(limit.inertia), "The same ratio in the long run."],
        ["Amplification", own("amplification"), "–", most, "The highest that the ratio gets."],
        ["Attenuation", own("attenuation"), least, "–", "The lowest that the ratio gets."],
        ["Years to converge", own("years_to_converge"), "–", "–", settled],
    ]
