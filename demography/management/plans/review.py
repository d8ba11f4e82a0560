"""The slower questions about a plan, asked together, as the page and the command both show them."""

from dataclasses import dataclass

from ...progress import Progress, part_of, quiet
from ...results import ResultList
from ..outcomes import seconds
from ..risk import RedList, RiskSource
from .checks import StoppingRule, StressTests, cases
from .evaluation import Evaluation
from .file import NOTHING
from .packages import Frontier
from .search import search_seconds

CHEAPEST, BEST = (
    "Cheapest found",
    "Best found",
)  # what the search's own answer is called beside the alternatives


@dataclass(frozen=True, eq=False)
class Review:
    frontier: Frontier
    stress_tests: StressTests
    risk_sources: ResultList[RiskSource]  # of the choice
    red_list: RedList | None  # with the choice; None in control
    stopped: str  # the option that `stopping_rules` are for
    stopping_rules: ResultList[StoppingRule]


def review(found: Evaluation, progress: Progress = quiet, searched: Evaluation | None = None) -> Review:
    """The search uses the actions of `searched`, if that is given."""
    frontier, control = (searched or found).frontier(part_of(progress, 0, 3)), found.rule.control
    advised = frontier.cheapest or frontier.best
    listed = any(found.trial.named(names) == advised.actions for names in found.plan.compared.values())
    also = {} if listed else {CHEAPEST if frontier.cheapest else BEST: advised}
    tests = found.stress_tests(also, part_of(progress, 1, 3))
    stopped = next(iter(also), NOTHING) if found.choice == NOTHING else found.choice
    last = part_of(progress, 2, 3)
    rules = found.stopping_rules(also.get(stopped, stopped), last) if control else ResultList()
    return Review(
        frontier,
        tests,
        found.risk_sources(),
        None if control else found.red_list(progress=last),
        stopped,
        rules,
    )


def review_seconds(found: Evaluation) -> float:
    """Roughly how long `review` takes on one core."""
    each = seconds(found.trial.with_at_most(1000).futures, found.schedule())
    return search_seconds(found.trial) + each * (5 + len(cases(found.trial)) * len(found.outcomes) / 2)
