"""The trend of yearly counts, and its variance between years."""

from argparse import ArgumentParser, Namespace

from ...estimation.counts.reading import ROLES, read_counts
from ...estimation.counts.trend import regress_counts
from ...wording.field_records import count_finding
from . import shared

_ASKS = {
    "zeros": ("drop|end", "leave out the years with a count of 0, or stop before the first"),
    "series": ("NAME|all", "which of several sites to fit, or their sum"),
    **shared.DATES,
}


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_reading(parser, "a row for each year and its count, or a column for each year", ROLES, _ASKS)


def run(arguments: Namespace) -> None:
    series = read_counts(arguments.file, shared.answers_from(arguments))
    shared.print_reading(arguments, series.reading.summary)
    fit = regress_counts(series)
    more = {"years": fit.years, "counts": fit.counts}
    shared.report(arguments, fit.reading, count_finding(fit), fit.estimates, fit.warnings, more)
