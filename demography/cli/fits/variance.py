"""True variation between years, apart from sampling error."""

from argparse import ArgumentParser, Namespace

from ...analysis.uncertainty.draws import Z95
from ...estimation.record_fits import ParameterEstimate
from ...estimation.variance import ENOUGH_YEARS, variance_sentence
from ...estimation.yearly import fit_variance_components
from ...formats import capital
from . import shared


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_reading(parser, "a row for each year, with a column se on the right of each rate", {})


def run(arguments: Namespace) -> None:
    found = fit_variance_components(arguments.file, answers=shared.answers_from(arguments))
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
    notes = list(dict.fromkeys(note for one in found.values() for note in one.notes))
    shrunk = {name: {"years": one.years, "shrunk": one.shrunk} for name, one in found.items()}
    shared.report(arguments, finding, estimates, warnings, notes, {"rates": shrunk})
