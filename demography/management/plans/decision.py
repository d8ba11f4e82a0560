"""The alternative to advise: an eradication must hold at every population's rates, and a recovery should recover."""

from dataclasses import dataclass, field

from ..outcomes import Outcome, outcome
from .checks import StoppingRule, StressTests, stopping_rules, stress_tests
from .evaluation import Evaluation
from .file import NOTHING
from .packages import Package
from .review import Review
from .trials import Trial

Worst = dict[str, tuple[float, str]]

_MARGIN = 0.02  # a gain in the worst case that is worth paying for
_HOLDING = 0.9  # of the starting number


@dataclass(frozen=True, eq=False)
class Decision:
    """In eradication, the last three are for the population at whose rates the alternative does worst."""

    found: Evaluation
    review: Review | None
    alternative: str
    worst: Worst  # in eradication, each option's lowest chance of success, and the population that gives it
    hardest: Trial
    stress_tests: StressTests | None = None
    stopping_rules: list[StoppingRule] = field(default_factory=list)
    finish: int | None = None  # the year in which the goal's chance is reached

    @property
    def unchecked(self) -> bool:
        """Whether other populations' rates may yet overrule it."""
        rule, populations = self.found.rule, self.found.trial.scenario.model.populations
        return bool(not self.review and rule.control and rule.chance and len(populations) > 1)

    @property
    def overruled(self) -> bool:
        """Whether the plan's own choice gave way to a safer eradication."""
        return self.found.rule.control and self.alternative != self.found.choice

    @property
    def holding_mix(self) -> Package | None:
        """Where no goal is set and the advised alternative declines: the cheapest mix found that keeps numbers up."""
        rule, one = self.found.rule, self.found.outcomes[self.alternative]
        if (
            not self.review
            or rule.control
            or rule.by_risk
            or rule.has_target
            or is_skewed(one)
            or not declines(one)
        ):
            return None
        frontier = self.review.frontier
        holding = (each for each in frontier.curve if each.mean >= _HOLDING * one.mean[0])
        return next(
            (each for each in holding if each.cost <= frontier.best.cost and not self.found.lists(each)), None
        )

    def falls_short(self, name: str) -> bool:
        """Whether it misses the goal's chance at some population's rates."""
        return name in self.worst and self.worst[name][0] < (self.found.rule.chance or 0)


def decide(found: Evaluation, review: Review | None = None) -> Decision:
    trial, rule = found.trial, found.rule
    if not review:
        return Decision(found, None, _holding(found), {}, trial)
    tests, worst = review.stress_tests, _worst(review.stress_tests) if rule.control and rule.by_risk else {}
    name = _safest(found, worst) if worst else _holding(found)
    rules = review.stopping_rules if review.stopped == name else []
    if name not in worst or name == NOTHING:
        return Decision(found, review, name, worst, trial, tests, rules)
    actions, one = trial.named(found.plan.compared[name]), found.outcomes[name]
    if (population := worst[name][1]) != trial.scenario.population:
        trial = trial.in_population(population)
        tests, rules = stress_tests(trial, {name: actions}), []
        one = outcome(trial.futures, trial.schedule(actions), spread=False)
    finish = one.year_of_extinction(rule.chance) if rule.chance else None
    return Decision(found, review, name, worst, trial, tests, rules or stopping_rules(trial, actions), finish)


def is_skewed(one: Outcome) -> bool:
    """Whether a few futures so swell the mean at the end that the median speaks for it."""
    return one.median is not None and bool(one.mean[-1] > 1.5 * one.median[-1] + 5)


def declines(one: Outcome) -> bool:
    """Whether it ends with clearly fewer than it began with."""
    end = one.median[-1] if one.median is not None and is_skewed(one) else one.mean[-1]
    return bool(end < _HOLDING * one.mean[0])


def _holding(found: Evaluation) -> str:
    """With no goal and no budget, the best value may only slow a decline. Then the cheapest that stops it."""
    if found.rule.control or found.reason != "value" or not declines(found.outcomes[found.choice]):
        return found.choice
    costs = {name: one.cost for name, one in found.outcomes.items() if name != NOTHING and not declines(one)}
    return min(costs, key=costs.__getitem__, default=found.choice)


def _worst(tests: StressTests) -> Worst:
    tried = tests.populations
    if len(tried) < 2:
        return {}
    return {name: min((1 - one.risks[name], one.population) for one in tried) for name in tried[0].risks}


def _safest(found: Evaluation, worst: Worst) -> str:
    """The plan's own choice if it holds everywhere; else the cheapest that does, or that comes nearest."""
    wanted, choice = found.rule.chance, found.choice
    if not wanted or choice not in worst or worst[choice][0] >= wanted:
        return choice
    rows = sorted(found.standings, key=lambda row: row.cost)
    chances = {
        r.alternative: worst[r.alternative][0] for r in rows if r.affordable and r.alternative in worst
    }
    best = max(chances.values())
    enough = wanted if best >= wanted else best - _MARGIN
    name = next(name for name, chance in chances.items() if chance >= enough)
    return choice if name == NOTHING else name
