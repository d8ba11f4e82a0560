"""The options and the printing that the fits to tables of records share."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...estimation.record_fits import ParameterEstimate, RecordFit
from ...files.tables.columns import Role
from ...formats import number
from .. import options
from ..output import plain, print_json, print_table, print_warnings

DATES = {"dates": ("dmy|mdy|ymd", "the order in a date such as 03/04/2020")}
SPECIES = {
    "species": ("NAME|all", "which of several species to fit"),
    "species-column": ("NAME", "the column of species, or none"),
}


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
    answers = {**columns, **asks, "sheet": ("NAME", "the sheet of a workbook"), **options.TABLE_ANSWERS}
    add = parser.add_argument_group(
        "reading the file; columns are guessed unless they are named"
    ).add_argument
    for name, (choices, meaning) in answers.items():
        add(f"--{name}", metavar=choices, help=meaning)
    parser.set_defaults(answer_names=list(answers))


def answers_from(arguments: Namespace) -> dict[str, str]:
    options.seed_from(arguments)
    return options.given_among(arguments, arguments.answer_names)


def columns_from(answers: Mapping[str, str]) -> dict[str, str | None]:
    """The corrections among the answers, by role."""
    given = {
        name.removesuffix("-column"): header for name, header in answers.items() if name.endswith("-column")
    }
    return {role: None if header == "none" else header for role, header in given.items()}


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
    finding: str,
    estimates: Sequence[ParameterEstimate],
    warnings: Sequence[str],
    notes: Sequence[str],
    more: Mapping[str, Any] = {},
    coefficients: Sequence[ParameterEstimate] = (),
) -> None:
    """The finding, the estimates, then how the file was read. `more` joins the JSON."""
    if arguments.json:
        print_json(
            {
                "finding": finding,
                "estimates": as_json(estimates),
                **more,
                "warnings": warnings,
                "notes": notes,
            }
        )
    else:
        print(finding)
        print_estimates(estimates)
        if coefficients:
            print_estimates(coefficients, "Term of the logit")
        print_warnings(warnings)
    if notes:
        print(
            "",
            *(f"Note: {note}" for note in notes),
            sep="\n",
            file=sys.stderr if arguments.json else sys.stdout,
        )


def report_fit(
    arguments: Namespace,
    finding: str,
    fit: RecordFit,
    more: Mapping[str, Any],
    coefficients: Sequence[ParameterEstimate] = (),
) -> None:
    read = {"columns": fit.reading.columns, "left_out": fit.reading.left_out}
    finding = "Simulated data. " * fit.reading.simulated + finding
    report(arguments, finding, fit.estimates, fit.warnings, fit.notes, {**more, **read}, coefficients)
