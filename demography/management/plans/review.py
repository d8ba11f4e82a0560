"""The slower questions about a plan, asked together, as the page and the command both show them."""

from dataclasses import dataclass

from ...progress import Progress, part_of, quiet
from ...results import ResultList
from ..outcomes import seconds
from ..risk import RedList, RiskSource
from .checks import StoppingRule, StressTests, cases, stress_tests
from .evaluation import Evaluation, without_spread
from .file import NOTHING
from .packages import Frontier
from .search import search_seconds

CHEAPEST, BEST = (
    "Cheapest found",
    "Best found",
)  # what the search's own answer is called beside the alternatives


@dataclass(frozen=True, eq=False)
class Review:
    frontier: Frontier  # in eradication, at the rates of the population that is hardest to clear
    stress_tests: StressTests
    mix_tests: StressTests | None  # of the search's answer, if not listed, from the frontier's rates
    risk_sources: ResultList[RiskSource]  # of the choice
    red_list: RedList | None  # with the choice; None in control
    stopped: str  # the option that `stopping_rules` are for
    stopping_rules: ResultList[StoppingRule]


def review(found: Evaluation, progress: Progress = quiet, searched: Evaluation | None = None) -> Review:
    """The search uses the actions of `searched`, if that is given."""
    tests, control = found.stress_tests(part_of(progress, 0, 4)), found.rule.control
    searched = _at_hardest(searched or found, tests)
    frontier = searched.frontier(lambda share: progress(0.25 + 0.5 * share))
    advised, mix_tests = frontier.cheapest or frontier.best, None
    also = {} if found.lists(advised) else {CHEAPEST if frontier.cheapest else BEST: advised}
    if mix := {name: one.actions for name, one in also.items()}:
        mix_tests = stress_tests(found.trial, mix)
        tests = tests.beside(mix_tests)
        if frontier.population != found.trial.scenario.population:
            mix_tests = stress_tests(searched.trial, mix)
    stopped = next(iter(also), NOTHING) if found.choice == NOTHING else found.choice
    last = part_of(progress, 3, 4)
    rules = found.stopping_rules(also.get(stopped, stopped), last) if control else ResultList()
    red_list = None if control else found.red_list(progress=last)
    return Review(frontier, tests, mix_tests, found.risk_sources(), red_list, stopped, rules)


def _at_hardest(found: Evaluation, tests: StressTests) -> Evaluation:
    """An eradication that was only just enough at easier rates would fail there, so that is where to search."""
    trial, rule, tried = found.trial, found.rule, tests.populations
    if not (rule.control and rule.by_risk and rule.chance and tried):
        return found
    hardest = max(tried, key=lambda one: (round(sum(one.risks.values()), 2), sum(one.means.values())))
    if hardest.population == trial.scenario.population:
        return found
    return without_spread(trial.in_population(hardest.population))


def review_seconds(found: Evaluation) -> float:
    """Roughly how long `review` takes on one core."""
    each = seconds(found.trial.with_at_most(1000).futures, found.schedule())
    return search_seconds(found.trial) + each * (5 + len(cases(found.trial)) * len(found.outcomes) / 2)
