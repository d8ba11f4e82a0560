"""The trend of yearly counts, and its variance between years."""

from argparse import ArgumentParser, Namespace

from ...estimation.counts import ROLES, fit_counts
from ...wording.field_records import count_finding
from . import shared

_ASKS = {
    "zeros": ("skip|end", "leave out the years with a count of 0, or stop before the first"),
    "series": ("NAME", "which of several sites to fit"),
    **shared.SPECIES,
    **shared.DATES,
}


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_reading(parser, "a row for each year and its count", ROLES, _ASKS)


def run(arguments: Namespace) -> None:
    fit = fit_counts(arguments.file, answers=shared.answers_from(arguments))
    shared.report_fit(arguments, count_finding(fit), fit, {"years": fit.years, "counts": fit.counts})
