"""The options that say how to read a file of captures, and the account of how it was read."""

import sys
from argparse import ArgumentParser, Namespace

from ...estimation.records.histories import Histories
from ...estimation.records.reading import open_records, read_records
from ...files.text import content_of
from .. import options

_ANY_FILE = {
    "groups": ("A,B", "names for an .inp file's count columns, or the columns of a table that are groups"),
    "covariates": ("X,Y", "names for an .inp file's covariates, or the columns of a table that are"),
    "intervals": ("1,2", "the length of each interval (default: 1, or from a log's dates)"),
    "states": ("A,B|merge", "names for the states, in the order of their codes, or merge them into one"),
    "occasion-covariates": ("'RAIN=3,5,2; ...'", "a value for each occasion, such as weather or effort"),
    "occasion-columns": ("A,B", "in a table with a column for each occasion, those columns"),
    "missing": ("zero|unsampled", "what a blank or NA means in such a column"),
    "layout": ("histories|wide|log", "how a table is laid out (default: guessed from its header)"),
    "header": ("yes|no", "whether a table's first row names its columns"),
    "count-column": ("NAME|none", "the column that counts the animals with each history"),
    "species": ("NAME|all", "which of several species to fit"),
    "species-column": ("NAME|none", "the column of species"),
    "holds": ("live", "records that look like another kind are live recaptures"),
    "recoveries": ("no", "histories that look like dead recoveries are live captures"),
    "sheet": ("NAME", "the sheet of a workbook"),
    **options.TABLE_ANSWERS,
}
_COLUMNS = {
    "tag": "tags",
    "date": "dates",
    "month": "months, beside one of years",
    "day": "days of the month",
    "sex": "sexes, or none",
    "length": "sizes, or none",
    "age": "ages in years, or none",
    "state": "states, or none",
    "fate": "deaths and removals, or none",
}
_LOG = {
    **{
        f"{role}-column": ("NAME", f"the column of {what} (default: guessed)")
        for role, what in _COLUMNS.items()
    },
    "dates": ("dmy|mdy|ymd", "the order in a date such as 03/04/2020"),
    "occasions": ("years|seasons|months|ranges", "what makes one occasion (default: years)"),
    "year-start": ("MONTH", "the month in which a year starts (default: 1)"),
    "seasons": ("'WET=11-4, DRY=5-10'", "the months of each season (default: four of three months)"),
    "ranges": ("'FROM to TO; ...'", "each occasion's first and last day, as in 2020-04-01"),
    "size-classes": ("'SMALL, 120, LARGE'", "the sizes at which classes meet, with or without names"),
    "tag-case": ("keep|ignore", "whether ab and AB are two animals (default: only if they have no digit)"),
    "no-tag": ("0,999|none", "values that stand for no tag"),
    "marks-within": ("SITE,SPECIES|none", "the columns within which a mark is one animal"),
    "fates": (
        "'SHOT=found; R=alive'",
        "what each fate means: alive, handling, found or unseen; * is any other",
    ),
    "deaths": ("handling|found", "whether a dead animal was caught alive, or found dead"),
    "unmeasured": ("nearest|drop", "what to do with a capture that has no size class or state"),
}


def add_reading(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("reading the captures").add_argument
    for name, (choices, meaning) in _ANY_FILE.items():
        add(f"--{name}", metavar=choices, help=meaning)
    add("--occasion-table", metavar="FILE", help="a table of covariates, with a row for each occasion")
    add = parser.add_argument_group("for a log with a row for each capture").add_argument
    for name, (choices, meaning) in _LOG.items():
        add(f"--{name}", metavar=choices, help=meaning)


def read(arguments: Namespace, kind: str) -> Histories:
    """Prints the reading, beside JSON on standard error, and keeps it for any error that follows."""
    answers = options.given_among(arguments, [*_ANY_FILE, *_LOG]) | {"kind": kind}
    source, content = content_of(arguments.file)
    table = content_of(arguments.occasion_table) if arguments.occasion_table else None
    reading = read_records(open_records(content, source, answers), answers, table)
    lines, stream = reading.summary.lines(), sys.stderr if arguments.json else sys.stdout
    print(*lines, "", sep="\n", file=stream, flush=True)
    if not (arguments.json or stream.isatty()):  # else an error will stand right below it
        arguments.error_notes = lines
    return reading.histories
