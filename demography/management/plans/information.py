"""Which uncertain quantity could change the choice, and what knowing it is worth.

This is the expected value of partial perfect information. The runs are sorted by one quantity and cut into equal
groups, in each of which it is as good as known. Each alternative's expected result in a group comes from a regression
on that quantity (Strong, Oakley & Brennan 2014), and the plan's own rule chooses anew from those.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from ...analysis.uncertainty.draws import stratified
from ...arrays import Array
from ...results import ResultList
from ..outcomes import Outcome
from .ranking import Options, Rule, by_run
from .trials import Trial

_GROUPS = 40


@dataclass(frozen=True)
class Information:
    """`gain` is in the chance of success, or in females, as the plan ranks. Under the rule of best value, each
    alternative is scaled to the cost of the present choice."""

    name: str  # a rate; "ACTION.RATE" for an effect; or "start"
    chance_of_change: float
    gain: float
    saving: float  # in the expected cost; below 0 where knowing would mean spending more
    worth: float  # the saving, and the gain at what the present choice pays for a unit of it
    switch_to: str | None  # the likeliest other choice
    lowest: float | None  # the values for which that is chosen; None where they have no such end
    highest: float | None


def information(trial: Trial, outcomes: Mapping[str, Outcome], rule: Rule) -> ResultList[Information]:
    """The most valuable first."""
    futures, names, found = trial.futures, list(outcomes), list(outcomes.values())
    draw = np.arange(futures.runs) * futures.draws // futures.runs
    quantities = {name: values[draw] for name, values in futures.rates.items()}
    quantities |= {f"{one.action}.{one.rate}": values[draw] for one, values in futures.amounts.items()}
    if futures.start_cv:
        quantities["start"] = futures.start_factors * trial.start_given
    options, (risks, numbers) = Options.of(found), by_run(found, rule)
    choice, reason = rule.choose(options)
    costs, scales = options.costs, np.ones(len(names))
    if reason == "value":
        scales, costs = (
            costs[choice] / np.where(costs > 0, costs, costs[choice] or 1) if costs[choice] else scales,
            (costs > 0) * costs[choice],
        )
    bought = np.diff(rule.merit(options.risks, options.numbers)[[0, choice]])[0]
    price = costs[choice] / bought if 0 < bought < np.inf else 0.0
    merits, independent = rule.merit(risks, numbers), futures.draws if futures.draws > 1 else futures.runs

    def valued(name: str, values: Array) -> Information:
        unchanged, scores = Information(name, 0.0, 0.0, 0.0, 0.0, None, None, None), stratified(values)
        # Other quantities vary with this one by chance, which must not pass for knowledge.
        if not _depends(np.vstack([merits, merits - merits[choice]]), scores, independent):
            return unchanged
        groups = np.array_split(np.argsort(scores), min(_GROUPS, len(values)))
        risk, number = (
            np.array([fitted[:, runs].mean(axis=1) for runs in groups])
            for fitted in (_smoothed(risks, scores, True), _smoothed(numbers, scores, False))
        )
        chosen = np.array(
            [rule.choose(replace(options, risks=r, numbers=n))[0] for r, n in zip(risk, number, strict=True)]
        )
        if (chosen == choice).all():
            return unchanged
        gains = rule.merit(risk, number)
        gains = (gains - gains[:, :1]) * scales
        gain = float((gains[np.arange(len(groups)), chosen] - gains[:, choice]).mean())
        saving, other = (
            float((costs[choice] - costs[chosen]).mean()),
            int(np.bincount(chosen[chosen != choice]).argmax()),
        )
        first, last = np.flatnonzero(chosen == other)[[0, -1]]
        lowest = float(values[groups[first][0]]) if first else None
        highest = float(values[groups[last][-1]]) if last < len(groups) - 1 else None
        worth = float(max(saving, 0) + max(gain, 0) * price)
        return Information(
            name, float((chosen != choice).mean()), gain, saving, worth, names[other], lowest, highest
        )

    rows = [valued(name, values) for name, values in quantities.items()]
    return ResultList(sorted(rows, key=lambda one: (-one.worth, -one.chance_of_change)))


def _depends(series: Array, scores: Array, independent: int) -> bool:
    """Whether the ranks of any row follow the scores by over three SEs."""
    ranks = np.array([np.searchsorted(np.sort(row), row) for row in series], float)
    ranks -= ranks.mean(axis=1, keepdims=True)
    return bool(
        (np.abs(ranks @ scores) / len(scores) > 3 * ranks.std(axis=1) / np.sqrt(independent) + 1e-9).any()
    )


def _smoothed(rows: Array, scores: Array, chances: bool) -> Array:
    """Each row's expectation as a quadratic in the scores: on the logit scale for chances, and else the log scale."""
    design = np.vander(scores, 3)
    if chances:
        links = np.log((rows + 0.1) / (1.1 - rows))
    else:
        rows = rows / (units := np.maximum(rows.mean(axis=1, keepdims=True), 1e-300))
        links = np.log(rows + 0.1)
    for _ in range(12):  # iteratively reweighted least squares
        means = expit(links) if chances else np.exp(links)
        weights = np.maximum(means * (1 - means) if chances else means, 1e-9)
        weighted = design.T * weights[:, None]
        working = (links + np.clip((rows - means) / weights, -1e6, 1e6))[..., None]
        slopes = np.linalg.solve(weighted @ design + 1e-9 * np.eye(3), weighted @ working)[..., 0]
        links = np.clip(slopes @ design.T, -20, 20)
    return expit(links) if chances else np.exp(links) * units
