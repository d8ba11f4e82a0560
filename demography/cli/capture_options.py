"""The options that say how to read capture data, and the histories that they give."""

from argparse import ArgumentParser, Namespace

from .. import estimation
from ..estimation.records.histories import Histories

_ANY_FILE = {
    "groups": ("A,B", "names for an .inp file's count columns, or the columns of a table that are groups"),
    "covariates": ("X,Y", "names for an .inp file's covariates, or the columns of a table that are"),
    "intervals": ("1,2", "the length of each interval (default: 1, or from a log's dates)"),
    "states": ("A,B|merge", "names for the states, in the order of their codes, or merge them into one"),
    "occasion-covariates": ("'RAIN=3,5,2; ...'", "a value for each occasion, such as weather or effort"),
    "occasion-columns": ("A,B", "in a table with a column for each occasion, those columns"),
    "missing": ("zero|unsampled", "what a blank or NA means in such a column"),
    "layout": ("histories|wide|log", "how a table is laid out (default: guessed from its header)"),
    "recoveries": ("no", "histories that look like dead recoveries are live captures"),
    "sheet": ("NAME", "the sheet of a workbook"),
    "decimal": ("point|comma", "the decimal mark, where 1,234 could be either"),
    "separator": ("NAME", "comma, semicolon, tab, bar, space or none"),
    "encoding": ("NAME", "the code page, such as cp1250, of a file that is not Unicode"),
}
_LOG = {
    **{
        f"{role}-column": ("NAME", f"the column of {what} (default: guessed from the header)")
        for role, what in {
            "tag": "tags",
            "date": "dates",
            "sex": "sexes, or none",
            "length": "sizes, or none",
            "age": "ages in years, or none",
            "state": "states, or none",
            "fate": "deaths and removals, or none",
        }.items()
    },
    "dates": ("dmy|mdy|ymd", "the order in a date such as 03/04/2020"),
    "occasions": ("years|seasons|months|ranges", "what makes one occasion (default: years)"),
    "year-start": ("MONTH", "the month in which a year starts (default: 1)"),
    "seasons": ("'WET=11-4, DRY=5-10'", "the months of each season (default: four of three months)"),
    "ranges": ("'FROM to TO; ...'", "each occasion's first and last day, as in 2020-04-01"),
    "size-classes": ("'SMALL, 120, LARGE'", "the sizes at which classes meet, with or without names"),
    "deaths": ("handling|found", "whether a dead animal was caught alive, or found dead"),
    "unmeasured": ("nearest|drop", "what to do with a capture that has no size class or state"),
}


def add_capture_options(parser: ArgumentParser) -> None:
    """The command adds the argument `file` itself."""
    add = parser.add_argument_group("reading the captures").add_argument
    for name, (choices, meaning) in _ANY_FILE.items():
        add(f"--{name}", metavar=choices, help=meaning)
    add("--occasion-table", metavar="FILE", help="a table of covariates, with a row for each occasion")
    add = parser.add_argument_group("for a log with a row for each capture").add_argument
    for name, (choices, meaning) in _LOG.items():
        add(f"--{name}", metavar=choices, help=meaning)


def histories_from(arguments: Namespace, kind: str) -> Histories:
    """`kind` is cjs, multistate, pradel or known-fate."""
    given = {name: getattr(arguments, name.replace("-", "_")) for name in (*_ANY_FILE, *_LOG)}
    answers = {name: answer for name, answer in given.items() if answer} | {"kind": kind}
    return estimation.read_captures(arguments.file, answers, occasion_table=arguments.occasion_table or None)
