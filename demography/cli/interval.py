"""How sure λ is: 95% intervals from the rates' SEs, and which rate to measure next."""

from argparse import ArgumentParser, Namespace

from .. import limits
from ..analysis.summary import Analysis, analyze
from ..analysis.uncertainty.bootstrap import FEWEST_DRAWS
from ..analysis.uncertainty.effects import effect_intervals
from ..analysis.uncertainty.intervals import delta_se, without_uncertainty
from ..analysis.uncertainty.measure_next import measure_next
from ..errors import whole_number
from ..formats import fixed, number
from ..wording import uncertainty as words
from . import options
from .output import plain, print_cautions, print_json, print_table, print_warnings

# The JSON has the same keys when no rate has any uncertainty.
_NOTHING: dict[str, object] = {
    "chance_of_decline": None,
    "draws": 0,
    "failed": 0,
    "survival_above_one": 0,
    "effects": None,
    "measure_next": [],
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=options.MODEL_HELP)
    parser.add_argument("--draws", metavar="N", help="default: 10,000, or 1,000 for an IPM or a large matrix")
    options.add_scenario(parser)


def run(arguments: Namespace) -> None:
    scenario, seed, draws = options.scenario_from(arguments), options.seed_from(arguments), arguments.draws
    draws = None if draws is None else whole_number(draws, "--draws", FEWEST_DRAWS, limits.RUNS)
    result, ranked = analyze(scenario), measure_next(scenario, draws, seed)
    if ranked is None:
        _print_no_interval(result, arguments.json)
        return
    found, shares, halved = ranked.interval, ranked.shares, ranked.halved
    se = delta_se(scenario, result.growth)
    effects = effect_intervals(scenario, None, draws, seed)
    warnings = [
        *words.omissions(scenario, found.without_uncertainty),
        *words.faults(found),
        *words.effect_faults(effects),
        *result.warnings,
    ]
    if arguments.json:
        ends = {key: getattr(found, key) for key in ("lower", "median", "upper")}
        counts = ("chance_of_decline", "draws", "failed", "survival_above_one", "without_uncertainty")
        print_json(
            {
                "lambda": {"estimate": result.lambda_, **ends, "se": se},
                **{key: getattr(found, key) for key in counts},
                "effects": effects,
                "measure_next": [plain(one) | {"halved": halved[one.rate]} for one in shares],
                "cautions": scenario.cautions,
                "warnings": warnings,
            }
        )
        return
    print(f"λ = {fixed(result.lambda_)}. {words.interval_sentence(found)}")
    print_cautions(scenario.cautions)
    print(f"Median {fixed(found.median)} of {found.draws:,} draws; delta-method SE {number(se)}.")
    print(words.measure_sentence(scenario, shares, halved) if shares else words.NO_SHARES)
    if shares:
        print_table(
            words.HALVING_HEADER,
            ([s.rate, *words.halving_cells(s, halved[s.rate])] for s in words.by_gain(shares, halved)),
        )
    print_table(
        words.EFFECT_HEADER,
        ([name, *words.effect_cells(result.rates[name], one)] for name, one in effects.rates.items()),
    )
    print_warnings(warnings)


def _print_no_interval(result: Analysis, as_json: bool) -> None:
    warnings = [f"{words.NO_UNCERTAINTY} Give one with --se RATE=SE.", *result.warnings]
    if as_json:
        ends = {"estimate": result.lambda_, **dict.fromkeys(("lower", "median", "upper", "se"))}
        exact = without_uncertainty(result.scenario)
        print_json(
            {
                "lambda": ends,
                **_NOTHING,
                "without_uncertainty": exact,
                "cautions": result.scenario.cautions,
                "warnings": warnings,
            }
        )
    else:
        print(f"λ = {fixed(result.lambda_)}.")
        print_cautions(result.scenario.cautions)
        print_warnings(warnings)
