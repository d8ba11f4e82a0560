"""The long-run growth rate in variable years; several models are equally likely years."""

from argparse import ArgumentParser, Namespace

from ..analysis.stochastic import simulation as long_run
from ..analysis.stochastic.environments import KINDS
from ..analysis.stochastic.growth_rate import stochastic_growth
from ..errors import InputError, in_range, to_number
from ..formats import fixed, number
from ..wording import years as year_wording
from ..wording.cautions import named_cautions
from . import options
from .output import model_warnings, print_cautions, print_json, print_table, print_warnings


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("models", nargs="+", metavar="MODEL", help=options.MODEL_HELP)
    parser.add_argument("--kind", default="", metavar="|".join(KINDS), help="how one model's years vary")
    parser.add_argument("--persistence", metavar="R", help="the correlation between successive years' states")
    parser.add_argument("--chances", metavar="A,B,...", help="relative weights of several models")
    parser.add_argument(
        "--sample",
        action="store_true",
        help="divide whole years' covariance by n - 1, as popbio does, not by n",
    )
    parser.add_argument("--error", default=long_run.ERROR, metavar="SE", help="the Monte Carlo SE to reach")
    parser.add_argument("--cells", action="store_true", help="also simulate the elasticity to each cell")
    options.add_scenario(parser)


def run(arguments: Namespace) -> None:
    scenarios = [options.scenario_from(arguments, model) for model in arguments.models]
    if len(scenarios) > 1 and arguments.sd:
        raise InputError("--sd applies to one model. Several models are whole years.")
    found = stochastic_growth(
        scenarios,
        arguments.kind,
        None if arguments.persistence is None else to_number(arguments.persistence, "--persistence"),
        chances=arguments.chances and [to_number(item, "--chances") for item in arguments.chances.split(",")],
        sample=arguments.sample,
        error=(error := in_range(arguments.error, "--error", 1e-9)),
        cells=arguments.cells,
        seed=options.seed_from(arguments),
    )
    scenario, environment, cells = found.scenario, found.environment, found.cell_elasticity
    approximation, simulated = found.approximation, found.simulated
    warnings = ["No rate varies between years, so λs is λ. Give one a yearly SD with --sd RATE=SD."]
    if environment:
        warnings = [*environment.notes, *year_wording.cautions(approximation, simulated)]
    if simulated.error >= error:
        warnings.append(f"A minute of simulation cannot bring the Monte Carlo SE under {error:g}.")
    warnings += model_warnings(scenarios)
    divisor = None
    if environment and environment.kind != "rates":
        divisor = "n - 1" if arguments.sample else "n"
    if arguments.json:
        lambda_s = {
            "approximate": approximation.lambda_s,
            "simulated": simulated.lambda_s,
            "error": simulated.error,
        }
        print_json(
            {
                "kind": environment and environment.kind,
                "persistence": environment and environment.persistence,
                "lambda": approximation.lambda_,
                "lambda_s": lambda_s,
                "covariance_divisor": divisor,
                "steps": simulated.steps,
                "rates": found.rates,
                "cell_elasticity": cells,
                "cautions": named_cautions(scenarios),
                "warnings": warnings,
            }
        )
        return
    print(year_wording.finding(scenario, approximation.lambda_, simulated.lambda_s))
    print_cautions(named_cautions(scenarios))
    error_note = f"Monte Carlo SE {fixed(simulated.error, 5)}, {simulated.steps:,} steps"
    growths = [
        ["λ of the average year", fixed(approximation.lambda_, 4), ""],
        ["λs, simulated", fixed(simulated.lambda_s, 4), error_note if simulated.steps else "exact"],
        ["λs, Tuljapurkar", fixed(approximation.lambda_s, 4), f"covariance over {divisor}" * bool(divisor)],
    ]
    print_table(["Growth per step", "Value", "Note"], growths)
    if found.rates:
        print_table(year_wording.EFFECT_HEADER, year_wording.effect_rows(scenario, found.rates))
    if cells is not None:
        names = scenario.axis.names
        rows = ([name, *map(number, row)] for name, row in zip(names, cells, strict=True))
        print_table(["Elasticity: to \\ from", *names], rows)
    print_warnings(warnings)
