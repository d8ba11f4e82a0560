"""Alternatives against doing nothing: outcome, risk and cost, and the best use of the money."""

from argparse import ArgumentParser, Namespace
from typing import Any

from ..errors import InputError
from ..files.plan_files import example_plan, load_plan
from ..formats import females, money
from ..management.futures import RUNS
from ..management.plans.decision import Decision, decide
from ..management.plans.evaluation import evaluate_plan
from ..management.plans.review import Review, review
from ..wording import risk
from ..wording.plans import advice, checks, information, search, sites, table
from ..wording.plans.cautions import cautions
from ..wording.plans.results import chance_text, red_list_terms
from . import options
from .outcomes import outcome_json, print_risk
from .output import (
    model_warnings,
    plain,
    print_cautions,
    print_json,
    print_table,
    print_warnings,
    progress_of,
)

_MOST_POINTS = 12  # of the curve, in a table


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help=options.MODEL_HELP)
    add("plan", nargs="?", metavar="PLAN", help="a plan file; by default, a study's own example")
    add(
        "--runs",
        default=RUNS,
        metavar="N",
        help=f"runs, each with its own draw of the rates (default: {RUNS})",
    )
    add("--known-rates", action="store_true", help="take every rate and effect as exactly known")
    add("--quick", action="store_true", help="compare the alternatives, with no search and no checks")
    options.add_scenario(parser)


def run(arguments: Namespace) -> None:
    scenario = options.scenario_from(arguments)
    plan = load_plan(arguments.plan) if arguments.plan else example_plan(scenario.model.study)
    if plan is None and (own := example_plan(arguments.model)):  # with added males, it is no longer the study
        plan = own.changed(model="")
    if plan is None:
        raise InputError(f"Give a plan file after the model: {scenario.model.name} has no example plan.")
    with progress_of("Comparing the alternatives") as progress:
        found = evaluate_plan(
            scenario, plan, arguments.runs, options.seed_from(arguments), arguments.known_rates, progress
        )
    with progress_of("Searching and checking") as progress:
        checked = None if arguments.quick else review(found, progress)
        decision = decide(found, checked)
    lead = advice.finding(decision)
    warnings = [*cautions(found), *model_warnings([scenario])]
    if arguments.json:
        missed = found.rule.has_target and found.reason != "target"
        unmet = [search.frontier_sentence(found, checked.frontier) if checked else lead] * missed
        others = checks.stress_cautions(found.trial, checked.stress_tests) if checked else []
        print_json(
            _json(decision) | {"cautions": [*scenario.cautions, *others], "warnings": [*unmet, *warnings]}
        )
        return
    futures, advised = found.trial.futures, decision.alternative
    print(f"{plan.name} ({scenario.model.name})", lead, sep="\n")
    print_cautions(text for text in scenario.cautions if text not in lead)
    for text in filter(None, [checks.weakness(decision)[0], advice.sureness(decision), plan.notes]):
        print(text)
    print_table(*table.table(decision))
    said = [
        table.caption(decision),
        f"{risk.included(futures)} {risk.assumptions(futures)} {risk.method(futures, list(found.outcomes.values()))}",
        f"With “{advised}”: {risk.timing(scenario, found.schedule(advised), found.outcomes[advised])}",
        information.information_sentence(found),
    ]
    print("", *filter(None, said), sep="\n")
    if scenario.axis.sites[1:]:
        header, rows = sites.table(found)
        print(f"\n{sites.sentence(decision)} {sites.title(found)}:".replace("\n ", "\n"))
        print_table(
            header, ([site, *(f"{chance} ({detail})" for chance, detail in own)] for site, own in rows)
        )
    if any(one.switch_to for one in found.information):
        print_table(information.INFORMATION_HEADER, information.information_rows(found))
    if checked:
        _print_review(decision, checked)
    print_warnings(warnings)


def _print_review(decision: Decision, checked: Review) -> None:
    found = decision.found
    trial, currency, curve = found.trial, found.plan.currency, checked.frontier.curve
    if len(checked.risk_sources) > 1:
        print(f"\nThe risk with “{found.choice}”:")
    print_risk(checked.risk_sources, checked.red_list, red_list_terms(found))
    if found.plan.actions:
        print(f"\n{search.frontier_sentence(found, checked.frontier)}")
        if tests := checked.mix_tests:
            for name in tests.tests[0].risks:
                print(checks.stress_sentence(trial, tests, name))
        rows = (
            [
                money(one.cost, currency),
                chance_text(one.risk),
                females(one.mean),
                search.package_name(trial, one),
            ]
            for one in curve[:: -(-len(curve) // _MOST_POINTS)]
        )
        print_table(["Cost", "Chance of failure", "Mean at the end", "Best actions for that cost"], rows)
    if len(checked.stress_tests.tests) > 1:
        print_table(*checks.stress_table(trial, checked.stress_tests))
        print_cautions(checks.stress_cautions(trial, checked.stress_tests))
        print_warnings(test.problem for test in checked.stress_tests.tests if test.problem)
    if decision.stopping_rules:
        print(f"\nWith “{decision.alternative}”: {checks.stopping_advice(decision)}")
        print_table(checks.STOPPING_HEADER, checks.stopping_rows(decision.stopping_rules, currency))


def _json(decision: Decision) -> dict[str, Any]:
    found = decision.found
    trial, alternatives = found.trial, {}
    for row in found.standings:
        one, standing = found.outcomes[row.alternative], plain(row)
        own = {key: standing[key] for key in standing if key not in ("alternative", "mean", "median")}
        alternatives[row.alternative] = own | outcome_json(one) | {"yearly_costs": one.costs[1:]}
    return {
        "model": trial.scenario.model.name,
        "population": trial.scenario.population,
        "plan": found.plan.name,
        "goal": found.plan.goal,
        "years": list(range(1, found.plan.years + 1)),
        "runs": trial.futures.runs,
        "seed": trial.futures.seed,
        "finding": advice.finding(decision),
        "advised": decision.alternative,
        "choice": found.choice,
        "reason": found.reason,
        "alternatives": alternatives,
        "information": found.information,
        "review": decision.review,
    }
