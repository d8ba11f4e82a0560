"""Which uncertain quantity could change the choice, and what knowing it is worth.

This is the expected value of partial perfect information. The runs are sorted by one quantity and cut into equal
groups, in each of which it is as good as known. The plan's own rule chooses anew in each group, from the group's means.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array, Index
from ...results import ResultList
from ..outcomes import Outcome
from .ranking import Options, Rule, by_run
from .trials import Trial

_GROUPS, _FEWEST_IN_GROUP = 20, 8
_FEWEST_SIMULATED = 200  # in a group, where each run holds chance in births and deaths too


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
        start = trial.plan.start
        quantities["start"] = futures.start_factors * (
            sum(start.values()) if isinstance(start, dict) else start
        )
    options, (risks, numbers) = Options.of(found), by_run(found, rule)
    choice, reason = rule.choose(options)
    merits = rule.merit(risks, numbers)
    gains, costs = merits - merits[0], options.costs
    if reason == "value" and costs.min(where=costs > 0, initial=np.inf) <= costs[choice]:
        gains, costs = (
            gains * (costs[choice] / np.where(costs > 0, costs, costs[choice]))[:, None],
            (costs > 0) * costs[choice],
        )
    price = costs[choice] / gains[choice].mean() if gains[choice].mean() > 0 else 0.0
    noisy = np.isin(risks, (0, 1)).all() and (rule.by_risk or not all(each.exact for each in found))
    independent = futures.draws if futures.draws > 1 else futures.runs
    count = max(
        2,
        min(
            _GROUPS, independent // _FEWEST_IN_GROUP, futures.runs // _FEWEST_SIMULATED if noisy else _GROUPS
        ),
    )

    def valued(name: str, values: Array) -> Information:
        groups, chosen = (
            np.array_split(np.argsort(values, kind="stable"), min(count, len(values))),
            np.empty(len(values), int),
        )
        for runs in groups:
            means = replace(options, risks=risks[:, runs].mean(axis=1), numbers=numbers[:, runs].mean(axis=1))
            chosen[runs] = rule.choose(means)[0]
            # Other quantities differ between groups by chance, which must not pass for knowledge.
            if chosen[runs[0]] != choice and not _stands_out(
                merits[[choice, chosen[runs[0]]]], runs, independent
            ):
                chosen[runs] = choice
        if (chosen == choice).all():
            return Information(name, 0.0, 0.0, 0.0, 0.0, None, None, None)
        gain = float((gains[chosen, np.arange(len(values))] - gains[choice]).mean())
        saving, other = (
            float((costs[choice] - costs[chosen]).mean()),
            int(np.bincount(chosen[chosen != choice]).argmax()),
        )
        low, high = values[chosen == other].min(), values[chosen == other].max()
        ends = None if low == values.min() else float(low), None if high == values.max() else float(high)
        worth = float(max(saving, 0) + max(gain, 0) * price)
        return Information(name, float((chosen != choice).mean()), gain, saving, worth, names[other], *ends)

    rows = [valued(name, values) for name, values in quantities.items()]
    return ResultList(sorted(rows, key=lambda one: (-one.worth, -one.chance_of_change)))


def _stands_out(pair: Array, runs: Index, independent: int) -> bool:
    """Whether two options, or the gap between them, differ in these runs from all runs by over three SEs."""
    series = np.vstack([pair, pair[1] - pair[0]])
    ranks = np.array([np.searchsorted(np.sort(row), row) for row in series])
    errors = ranks.std(axis=1) * np.sqrt((ranks.shape[1] / len(runs) - 1) / independent)
    return bool((np.abs(ranks[:, runs].mean(axis=1) - ranks.mean(axis=1)) > 3 * errors + 1e-9).any())
