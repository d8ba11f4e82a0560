"""The options that say how to read a file of captures, and the account of how it was read."""

from argparse import ArgumentParser, Namespace

from ...estimation.records.capture_fates import FATES
from ...estimation.records.histories import Histories
from ...estimation.records.reading import FieldFile
from ...files.text import content_of
from .. import options
from . import shared

_ANY_FILE = {
    "groups": ("A,B", "names for an .inp file's count columns, or the columns of a table that are groups"),
    "covariates": ("X,Y", "names for an .inp file's covariates, or the columns of a table that are"),
    "intervals": ("1,2", "the length of each interval (default: 1, or from a log's dates)"),
    "states": ("A,B|merge", "names for the states, in the order of their codes, or merge them into one"),
    "occasion-covariates": ("'RAIN=3,5,2; ...'", "a value for each occasion, such as weather or effort"),
    "occasion-columns": ("A,B", "in a table with a column for each occasion, those columns"),
    "missing": ("zero|unsampled", "what a blank or NA means in such a column"),
    "layout": ("histories|wide|log", "how a table is laid out (default: guessed from its header)"),
    "count-column": ("NAME|none", "the column that counts the animals with each history"),
    "holds": ("live", "records that look like another kind are live recaptures"),
    "recoveries": ("no", "histories that look like dead recoveries are live captures"),
    **shared.ANY_TABLE,
}
_COLUMNS = {
    "tag": "tags",
    "date": "dates",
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
    **shared.DATES,
    "occasions": ("years|seasons|months|ranges", "what makes one occasion (default: years)"),
    "year-start": ("MONTH", "the month in which a year starts (default: 1)"),
    "seasons": ("'WET=11-4, DRY=5-10'", "the months of each season, or none (default: four of three months)"),
    "ranges": ("'FROM to TO; ...'", "each occasion's first and last day, as in 2020-04-01"),
    "size-classes": ("'SMALL, 120, LARGE'", "the sizes at which classes meet, with or without names"),
    **shared.TAGS,
    **shared.fates(FATES),
    "deaths": ("handling|found", "whether a dead animal was caught alive, or found dead"),
    "unmeasured": ("nearest|drop", "what to do with a capture that has no size class or state"),
}


def add_captures(parser: ArgumentParser) -> None:
    """FILE, and the options that every fit to captures has beside its formulas."""
    parser.add_argument("file", metavar="FILE", help="a MARK .inp file, a table of histories, or a log")
    add = parser.add_argument_group("in every model").add_argument
    add("--fix", action="append", metavar="'p[time=3]=0'", help="hold a parameter at a value")
    add("--forbid", action="append", metavar="FROM:TO", help="a move that cannot happen")
    add("--age-classes", metavar="1,3", help="the ages at which a new class starts (default: 1)")
    add("--occasion-table", metavar="FILE", help="a table of covariates, with a row for each occasion")
    options.add_output(parser)
    shared.add_options(parser, "reading the captures", _ANY_FILE)
    shared.add_options(parser, "for a log with a row for each capture", _LOG)


def constraints(arguments: Namespace) -> dict[str, str]:
    """What holds in every model, as `read_specification` takes it."""
    listed = {name: ";".join(getattr(arguments, name) or []) for name in ("fix", "forbid")}
    return options.given_among(arguments, ["age_classes"]) | listed


def read(arguments: Namespace, kind: str) -> Histories:
    """Prints how they were read."""
    answers = shared.answers_from(arguments) | {"kind": kind}
    table = content_of(arguments.occasion_table) if arguments.occasion_table else None
    reading = FieldFile(*content_of(arguments.file), answers, table).captures
    shared.print_reading(arguments, reading.summary)
    return reading.histories
