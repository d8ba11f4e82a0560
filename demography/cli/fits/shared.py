"""The options and the printing that the fits to tables of records share."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...estimation.record_fits import ParameterEstimate, RowsRead
from ...estimation.summary import ReadingSummary
from ...files.tables.columns import Role
from ...formats import number
from .. import options
from ..output import plain, print_json, print_table, print_warnings

Options = Mapping[str, tuple[str, str]]  # by name: the values, and what it says

ANY_TABLE: Options = {
    "species": ("NAME|all", "which of several species to fit"),
    "species-column": ("NAME|none", "the column of species"),
    "header": ("yes|no", "whether a table's first row names its columns"),
    "sheet": ("NAME", "the sheet of a workbook"),
    **options.TABLE_ANSWERS,
}
DATES: Options = {
    "month-column": ("NAME|none", "the column of months, beside one of years"),
    "day-column": ("NAME|none", "the column of days of the month"),
    "dates": ("dmy|mdy|ymd", "the order in a date such as 03/04/2020"),
}
TAGS: Options = {
    "tag-case": ("keep|ignore", "whether ab and AB are two animals (default: only if they have no digit)"),
    "no-tag": ("0,999|none", "values that stand for no tag"),
    "marks-within": ("SITE,SPECIES|none", "the columns within which a mark is one animal"),
}


def fates(labels: Mapping[str, str]) -> Options:
    meanings = "; ".join(f"{name}: {label.lower()}" for name, label in labels.items())
    return {"fates": ("'WORD=MEANING; ...'", f"what words for a fate mean ({meanings}); * is any other word")}


def add_options(parser: ArgumentParser, title: str, wanted: Options) -> None:
    """Options that are answers to the reader, which `answers_from` gathers."""
    group = parser.add_argument_group(title)
    for name, (choices, meaning) in wanted.items():
        group.add_argument(f"--{name}", metavar=choices, help=meaning)
    parser.set_defaults(answer_names=[*(parser.get_default("answer_names") or ()), *wanted])


def add_reading(
    parser: ArgumentParser, file: str, roles: Mapping[str, Role], asks: Mapping[str, tuple[str, str]] = {}
) -> None:
    """FILE, and an option for each role's column and for each question that the reader may ask."""
    parser.add_argument("file", metavar="FILE", help=file)
    options.add_output(parser)
    columns = {
        f"{name}-column": ("NAME", f"the column of the {role.label.lower()}{', or none' * role.optional}")
        for name, role in roles.items()
    }
    add_options(
        parser,
        "reading the file; columns are guessed unless they are named",
        {**columns, **asks, **ANY_TABLE},
    )


def answers_from(arguments: Namespace) -> dict[str, str]:
    options.seed_from(arguments)
    return options.given_among(arguments, arguments.answer_names)


def print_reading(arguments: Namespace, summary: ReadingSummary) -> None:
    """Before any fit; beside JSON, on standard error. It is kept for any error that follows."""
    lines, stream = summary.lines(), sys.stderr if arguments.json else sys.stdout
    print(*lines, "", sep="\n", file=stream, flush=True)
    if not (arguments.json or stream.isatty()):  # else an error will stand right below it
        arguments.error_notes = lines


def as_json(estimates: Iterable[ParameterEstimate]) -> list[dict[str, Any]]:
    return [{"parameter": one.parameter} | plain(one) for one in estimates]


def print_estimates(estimates: Iterable[ParameterEstimate], first: str = "Parameter") -> None:
    rows = [
        [
            one.parameter,
            *(
                "–" if x is None else number(x, 5 if at != 1 else 3)
                for at, x in enumerate((one.estimate, one.se, one.lower, one.upper))
            ),
            one.period,
            one.flag,
        ]
        for one in estimates
    ]
    header = [first, "Estimate", "SE", "Lower 95%", "Upper 95%", "Period", "Flag"]
    used = [at for at in range(len(header)) if any(row[at] for row in rows)]
    print_table([header[at] for at in used], ([row[at] for at in used] for row in rows))


def report(
    arguments: Namespace,
    reading: RowsRead,
    finding: str,
    estimates: Sequence[ParameterEstimate],
    warnings: Sequence[str],
    more: Mapping[str, Any] = {},
    coefficients: Sequence[ParameterEstimate] = (),
) -> None:
    """The finding, the estimates and the warnings. `more` joins the JSON."""
    finding = "Simulated data. " * reading.simulated + finding
    if arguments.json:
        read = {"notes": reading.notes, "columns": reading.columns, "left_out": reading.left_out}
        print_json(
            {"finding": finding, "estimates": as_json(estimates), **more, "warnings": warnings, **read}
        )
        return
    print(finding)
    print_estimates(estimates)
    if coefficients:
        print_estimates(coefficients, "Term of the logit")
    print_warnings(warnings)
