"""True variation between years, apart from sampling error."""

from argparse import ArgumentParser, Namespace

from ...analysis.uncertainty.draws import Z95
from ...estimation.record_fits import ParameterEstimate
from ...estimation.variance import ENOUGH_YEARS, variance_sentence
from ...estimation.yearly import ROLES, components_of, read_estimates
from ...formats import capital
from . import shared


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_reading(parser, "a row for each year, with a column se on the right of each rate", ROLES)


def run(arguments: Namespace) -> None:
    table = read_estimates(arguments.file, shared.answers_from(arguments))
    shared.print_reading(arguments, table.reading.summary)
    found = components_of(table)
    estimates, warnings = [], []
    for name, one in found.items():
        levels, half = {"rate": name} if len(found) > 1 else {}, Z95 * one.mean_se
        estimates += [
            ParameterEstimate(
                "mean", one.mean, one.mean_se, one.mean - half, one.mean + half, "year", levels
            ),
            ParameterEstimate("sd", one.sd, None, *one.sd_interval, "year", levels),
        ]
        if len(one.years) < ENOUGH_YEARS:
            warnings.append(f"With only {len(one.years)} years, the true SD of {name} is poorly known.")
    finding = "\n".join(variance_sentence(one, capital(name)) for name, one in found.items())
    shrunk = {name: {"years": one.years, "shrunk": one.shrunk} for name, one in found.items()}
    shared.report(arguments, table.reading, finding, estimates, warnings, {"rates": shrunk})
