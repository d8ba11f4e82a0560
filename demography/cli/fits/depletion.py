"""The starting number and the catchability, from catches that fall as animals are removed."""

from argparse import ArgumentParser, Namespace

from ...estimation.depletion import ESTIMATORS, ROLES, fit_depletion, read_catches
from ...estimation.record_fits import ParameterEstimate
from ...wording.sizes import depletion_finding
from . import shared


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--estimator",
        choices=["auto", *ESTIMATORS],
        default="auto",
        help="auto is DeLury's, unless a catch is 0",
    )
    add("--ricker", choices=["yes", "no"], default="yes", help="count half of each period as already taken")
    shared.add_reading(parser, "a row for each period, in order: catch and effort", ROLES)


def run(arguments: Namespace) -> None:
    series = read_catches(arguments.file, shared.answers_from(arguments))
    shared.print_reading(arguments, series.reading.summary)
    fit = fit_depletion(series, arguments.estimator, ricker=arguments.ricker == "yes")
    estimates = [
        ParameterEstimate(name, one.value, one.se, one.lower, one.upper, period)
        for name, one, period in [
            ("start", fit.start, ""),
            ("catchability", fit.catchability, "unit of effort"),
        ]
    ]
    more = {"model": fit.name, "caught": fit.caught, "left": fit.left}
    shared.report(arguments, series.reading, depletion_finding(fit), estimates, fit.cautions, more)
