"""Von Bertalanffy growth from a capture log."""

from argparse import ArgumentParser, Namespace

from ...estimation.sizes.growth_log import ROLES, fit_growth
from ...wording.field_records import growth_finding
from . import shared

_ASKS = {
    "no-tag": ("0,999|none", "values that stand for no tag"),
    "marks-within": ("SITE|none", "the columns within which a tag is one animal"),
    **shared.SPECIES,
    **shared.DATES,
}


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_reading(parser, "a row for each capture: tag, date and size", ROLES, _ASKS)


def run(arguments: Namespace) -> None:
    fit = fit_growth(arguments.file, answers=shared.answers_from(arguments))
    more = {
        "animals": fit.animals,
        "pairs": fit.pairs,
        "sd": fit.curve.sd,
        "covariance": fit.curve.covariance,
    }
    shared.report_fit(arguments, growth_finding(fit), fit, more)
