"""The value of a rate, or the common change in survival, that reaches a target λ."""

from argparse import ArgumentParser, Namespace

from ..errors import require
from ..formats import fixed
from ..management.targets import checked_target, rank_rates, survival_target
from ..numerics.eigen import dominant_value
from ..wording import targets as words
from . import options
from .output import model_warnings, plain, print_cautions, print_json, print_table, print_warnings


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=options.MODEL_HELP)
    parser.add_argument("--rate", metavar="NAME", help="the rate to solve for (default: each in turn)")
    parser.add_argument("--target", default="1", metavar="LAMBDA", help="λ for one step (default: 1)")
    options.add_scenario(parser)


def run(arguments: Namespace) -> None:
    scenario, target = options.scenario_from(arguments), checked_target(arguments.target)
    rates, now = scenario.definition.rates, dominant_value(scenario.projection.matrix)
    names = None if arguments.rate is None else [require(arguments.rate, rates, "rate", "--rate")]
    ranked, survival = rank_rates(scenario, target, names), survival_target(scenario, target)
    warnings = model_warnings([scenario])
    warnings += [f"At the needed {one.rate}: {warning}" for one in ranked for warning in one.warnings]
    if arguments.json:
        multiplier = plain(survival) | {"possible": survival.possible}
        answer = plain(ranked[0]) if names else {"rates": ranked}
        answer |= {"survival_multiplier": multiplier, "cautions": scenario.cautions, "warnings": warnings}
        print_json({"lambda": now, "target": target, **answer})
        return
    print(f"λ = {fixed(now)} now.")
    print_cautions(scenario.cautions)
    if ranked:
        print(words.rates_sentence(scenario, target, ranked))
        rows = []
        for one in ranked:
            values = words.amount(rates[one.rate], one.present), words.needed(rates[one.rate], one)
            rows.append([one.rate, *values, words.move(one), words.verdict(one)])
        print_table(["Rate", "Now", "Needed", "Share of its range", "Verdict"], rows)
    if not names:
        print(f"\n{words.survival_sentence(scenario, target, survival)}")
        print(words.what_is_multiplied(scenario, survival))
    print_warnings(warnings)
