"""λ, what it means, and its interval."""

from demography import InputError, formats
from demography.analysis.uncertainty.intervals import quick_interval
from demography.wording import growth as growth_wording

from ..drawing.tags import Tree, button, tag
from ..drawing.terms import term
from ..page import Page


def regions(page: Page) -> dict[str, Tree]:
    return {"growth": _growth(page), "interval": _interval(page), "meaning": _meaning(page)}


def _growth(page: Page) -> Tree:
    result = page.result
    low, high = growth_wording.yearly_ends(result) or (
        result.yearly_lambda - 0.005,
        result.yearly_lambda + 0.005,
    )
    trend = "up" if low > 1 else "down" if high < 1 else "steady"
    return tag(
        "P", f"lambda {trend}", term("λ"), " = ", tag("Span", "", formats.fixed(result.lambda_), id="lambda")
    )


def _meaning(page: Page) -> Tree:
    result, scenario = page.result, page.scenario
    before, whose = page.published.lambda_, "study" if scenario.model.is_published else "model"
    if scenario.rates or scenario.efforts:
        # Of the figures as they are shown, so that the three add up.
        difference = formats.fixed(round(result.lambda_, 3) - round(before, 3), signed=True)
        change = f"{difference} from {formats.fixed(before)} at the {whose}'s own rates."
    else:
        change = f"At the {whose}'s own rates."
    caution = " ".join(scenario.cautions)
    sentences = (
        tag("P", "sentence", growth_wording.verdict(result), role="status"),
        tag("P", "change", change),
    )
    return tag(
        "Div",
        "meaning",
        tag("Div", "", *sentences),
        tag("P", "caution", caution, tabIndex=0) if caution else None,
    )


def _interval(page: Page) -> Tree:
    scenario = page.scenario
    try:
        found = page.result.interval or quick_interval(scenario)  # which says why there is none
    except InputError as error:
        return _link("No interval: see why", str(error))
    if not found:
        return _link("Uncertainty not known", "Enter the rates' standard errors to get an interval.")
    span = f"95%: {'about ' * found.approximate}{formats.fixed(found.lower)} to {formats.fixed(found.upper)}"
    exact = [scenario.definition.rates[name].label for name in found.without_uncertainty]
    if exact:
        return _link(f"{span}, or wider", f"This leaves out the uncertainty of: {', '.join(exact)}.")
    return _link(span, "The 95% interval for λ, from the uncertainty of its rates.")


def _link(text: str, explanation: str) -> Tree:
    return button(text, {"view": "uncertainty"}, "interval", title=explanation)
