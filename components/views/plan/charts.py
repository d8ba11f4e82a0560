"""A plan's two figures: its alternatives, and outcome against cost."""

import numpy as np

from demography.formats import capital
from demography.management.plans.evaluation import Evaluation
from demography.management.plans.file import NOTHING
from demography.management.plans.packages import Frontier, Package
from demography.wording.plans.results import who
from demography.wording.plans.search import other_rates, package_name

from ...drawing import figures
from ...drawing.blocks import Chart

_HEIGHT = 360
_DASHES = ("solid", "dot", "dashdot")
_WIDE = 30  # numbers that differ by more than this factor get a logarithmic axis


def alternatives(found: Evaluation) -> Chart:
    if found.rule.control and found.rule.by_risk:
        curves = {name: one.extinction_probability for name, one in found.outcomes.items()}
        rules = [figures.rule(found.rule.chance, "Goal")] if found.rule.chance else []
        y = figures.axis("Chance that none is left", (-0.02, 1.02), percent=True)
        figure = figures.figure(_lines(found, curves), figures.time_axis(found.plan.years), y, rules)
        return Chart("How soon each gets there", figure, height=_HEIGHT)
    return _by_year(found) if len(found.outcomes) <= len(figures.COLOURS) + 1 else _at_the_end(found)


def curve(found: Evaluation, search: Frontier) -> Chart:
    rule, trial = found.rule, found.trial

    def marks(packages: list[Package], name: str, **look: object) -> figures.Part:
        values = [1 - one.risk if rule.by_risk else one.mean for one in packages]
        labels = [package_name(trial, one) for one in packages]
        return figures.points([one.cost for one in packages], values, name, labels=labels, **look)  # type: ignore[arg-type]

    steps = marks(list(search.curve), "Best at each cost", shade=0, size=7)
    line = figures.unlisted(figures.inert(figures.line(steps["x"], steps["y"], "Between them")))
    line["line"] |= {"shape": "hv", "width": 1.5}
    traces = [line, figures.unlisted(steps)]
    if not (rule.has_budget or rule.has_target) and found.reason == "value":
        chosen = found.outcomes[found.choice]
        traces.append(figures.points([chosen.cost], [chosen.mean[-1]], "Best value", 1, "diamond", 15))
    if rule.has_budget:
        traces.append(marks([search.best], "Best for the budget", shade=1, symbol="diamond", size=15))
    if meeting := search.cheapest or search.over_budget:
        traces.append(marks([meeting], "Cheapest to meet the goal", shade=2, symbol="star", size=15))
    dearest = 1.05 * max(search.curve[-1].cost, 1)
    rules = (
        [figures.rule(rule.budget, "Budget", upright=True)] if rule.budget and rule.budget < dearest else []
    )
    if goal := rule.chance if rule.by_risk else rule.number:
        rules.append(figures.rule(goal, "Goal"))
    if rule.by_risk:
        y = figures.axis("Chance of success", (0, 1.05), percent=True)
    else:
        y = _number_axis(
            f"Mean {who(found.trial)} in year {found.plan.years}", np.append(steps["y"], goal or [])
        )
    x = figures.axis("Total cost", (0, dearest), found.plan.currency)
    tried = (
        "Every set of the actions was tried."
        if search.every_set
        else f"The best of {search.tried:,} sets tried."
    )
    figure = figures.figure(traces, x, y, rules, showlegend=True)
    figure["layout"]["margin"]["t"] = 28
    title = (
        f"What the money buys, at {rates}" if (rates := other_rates(found, search)) else "What the money buys"
    )
    return Chart(title, figure, 6, tried, _HEIGHT, hint="Point at a dot for its actions.")


def _lines(found: Evaluation, curves: dict[str, np.ndarray]) -> list[figures.Part]:
    years = np.arange(found.plan.years + 1)
    return [
        figures.faint(years, values, name)
        if name == NOTHING
        else figures.line(years, values, name, place, _DASHES[place // len(figures.COLOURS) % len(_DASHES)])
        for place, (name, values) in enumerate(curves.items(), -1)
    ]


def _number_axis(title: str, values: np.ndarray) -> figures.Part:
    top = max(1.08 * figures.largest(values), 10)
    if top > _WIDE * max(np.median(values), 10):
        return figures.axis(title, (0.5, top), log=True)
    return figures.axis(title, (0, top))


def _by_year(found: Evaluation) -> Chart:
    typical = all(one.simulation for one in found.outcomes.values())
    curves = {
        name: one.median if typical and one.median is not None else one.mean
        for name, one in found.outcomes.items()
    }
    y = _number_axis(capital(who(found.trial)), np.concatenate(list(curves.values())))
    rules = [figures.rule(found.plan.threshold, "Danger")] if found.plan.threshold else []
    figure = figures.figure(_lines(found, curves), figures.time_axis(found.plan.years), y, rules)
    return Chart(f"{'Typical' if typical else 'Mean'} numbers under each", figure, height=_HEIGHT)


def _at_the_end(found: Evaluation) -> Chart:
    """For more alternatives than there are colours."""
    outcomes = list(found.outcomes.values())
    finals = [one.simulation.finals if one.simulation else one.finals for one in outcomes]
    low, middle, high = np.quantile(np.minimum(finals, 1e100), [0.25, 0.5, 0.75], axis=1)
    x = _number_axis(f"{capital(who(found.trial))} in year {found.plan.years}", high)
    floor = 0.5 * (x["type"] == "log")
    traces = [
        figures.spans(np.maximum(low, floor), np.maximum(high, floor), "Half of the futures"),
        figures.points(np.maximum(middle, floor), range(len(outcomes)), "Typical"),
    ]
    y = figures.axis(names=list(found.outcomes), reverse=True)
    return Chart("Numbers under each", figures.figure(traces, x, y), height=max(_HEIGHT, 40 * len(outcomes)))
