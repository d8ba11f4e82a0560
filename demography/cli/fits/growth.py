"""Von Bertalanffy growth from a capture log."""

from argparse import ArgumentParser, Namespace

from ...estimation.sizes.growth_log import ROLES, fit_recaptures, read_pairs
from ...wording.field_records import growth_finding
from . import shared


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_reading(
        parser, "a row for each capture: tag, date and size", ROLES, {**shared.TAGS, **shared.DATES}
    )


def run(arguments: Namespace) -> None:
    pairs = read_pairs(arguments.file, shared.answers_from(arguments))
    shared.print_reading(arguments, pairs.reading.summary)
    fit = fit_recaptures(pairs)
    more = {
        "animals": fit.animals,
        "pairs": fit.pairs,
        "sd": fit.curve.sd,
        "covariance": fit.curve.covariance,
    }
    shared.report(arguments, fit.reading, growth_finding(fit), fit.estimates, fit.warnings, more)
