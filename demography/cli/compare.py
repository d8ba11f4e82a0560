"""Split the difference in λ between two models or scenarios among their rates and cells."""

from argparse import ArgumentParser, Namespace

import numpy as np

from ..analysis.comparison import compare
from ..formats import fixed
from ..wording.cautions import named_cautions
from . import options
from .output import model_warnings, print_cautions, print_json, print_table, print_warnings

_MOST_CELLS = 12


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("models", nargs=2, metavar="MODEL", help=options.MODEL_HELP)
    options.add_scenario(parser)
    second = parser.add_argument_group("for the second model alone; the options above apply to both")
    second.add_argument("--second-population", metavar="NAME")
    second.add_argument("--second-set", action="append", default=[], metavar="RATE=VALUE")
    second.add_argument("--second-effort", action="append", default=[], metavar="METHOD=AMOUNT")


def run(arguments: Namespace) -> None:
    own = {
        "population": arguments.second_population or arguments.population,
        "set": arguments.set + arguments.second_set,
        "effort": arguments.effort + arguments.second_effort,
    }
    first = options.scenario_from(arguments, arguments.models[0])
    second = options.scenario_from(Namespace(**vars(arguments) | own), arguments.models[1])
    result, warnings = compare(first, second), model_warnings([first, second])
    cautions = named_cautions([first, second])
    if arguments.json:
        totals = {"lambda_difference": result.lambda_difference, "remainder": result.remainder}
        print_json({**vars(result), **totals, "cautions": cautions, "warnings": warnings})
        return
    print(
        f"λ goes from {fixed(result.first)} to {fixed(result.second)}: {fixed(result.lambda_difference, signed=True)}."
    )
    print_cautions(cautions)
    if split := result.by_rate:
        parts = split.rates | {"(removal and switches)": split.removal, "(remainder)": split.remainder}
        print_table(["Rate", "Contribution"], ([name, fixed(x, 4, signed=True)] for name, x in parts.items()))
    if (cells := result.contributions) is not None:
        name = first.projection.class_name
        largest = (divmod(int(i), len(cells)) for i in np.argsort(-np.abs(cells), axis=None)[:_MOST_CELLS])
        rows = [[name(j), name(i), fixed(cells[i, j], 4, signed=True)] for i, j in largest if cells[i, j]]
        print_table(
            ["From", "To", "Contribution"], [*rows, ["(remainder)", "", fixed(result.remainder, 4, True)]]
        )
    print_warnings(warnings)
