"""The short term: reactivity, inertia, their bounds, and the years to converge."""

from argparse import ArgumentParser, Namespace

from ..analysis.summary import analyze
from ..analysis.transients import Bounds, Transient, checked_start, transient_dynamics
from ..formats import fixed
from ..model.counts import counts_by_class
from ..wording import transients as words
from . import options
from .output import plain, print_cautions, print_json, print_table, print_warnings


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=options.MODEL_HELP)
    parser.add_argument(
        "--start",
        metavar="COUNTS",
        help="numbers by stage (5,0,3), or pairs (Adult=1; in an IPM, by size: 700=1). Default: the stable structure",
    )
    options.add_scenario(parser)


def run(arguments: Namespace) -> None:
    result = analyze(options.scenario_from(arguments))
    start = None
    if arguments.start is not None:
        start = checked_start(
            counts_by_class(result.scenario.axis, arguments.start, "--start", False), "--start"
        )
    dynamics = transient_dynamics(result, start)
    found, limit = dynamics.start, dynamics.bounds
    if arguments.json:
        own, extremes = found or Transient(), _ends(limit.extremes)
        print_json(
            {
                "lambda": result.lambda_,
                "reactivity": {"value": own.reactivity, **_ends(limit.reactivity)},
                "inertia": {"value": own.inertia, **_ends(limit.inertia)},
                "amplification": {"value": own.amplification, "upper": extremes["upper"]},
                "attenuation": {"value": own.attenuation, "lower": extremes["lower"]},
                "distance": own.distance,
                "years_to_converge": own.years_to_converge,
                "cautions": result.scenario.cautions,
                "warnings": result.warnings,
            }
        )
        return
    said = (
        words.finding(result, found) if found else "There is no stable structure to start from. Give --start."
    )
    print(f"λ = {fixed(result.lambda_)}. {said}")
    print_cautions(result.scenario.cautions)
    print_table(words.HEADER, words.rows(found, limit))
    print_warnings(result.warnings)


def _ends(bounds: Bounds | None) -> dict[str, object]:
    return plain(bounds) if bounds else dict.fromkeys(Bounds.__dataclass_fields__)
