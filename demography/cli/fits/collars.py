"""Yearly survival and causes of death, from entry dates, exit dates and fates."""

from argparse import ArgumentParser, Namespace
from typing import Any

from ...estimation.collars.reading import CHECK_ROLES, FATES, ROLES, read_collars
from ...estimation.collars.survival import CLOCKS, CollarGroup, fit_spells
from ...estimation.field_log import names_in
from ...wording.field_records import collar_finding
from . import shared

_ASKS = {
    **shared.fates(FATES),
    "end": ("DATE|last|drop", "until when living animals with no exit date were followed"),
    "unit": ("days|weeks|months|years", "of times that are numbers"),
    **shared.DATES,
}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--groups",
        default="",
        metavar="A,B",
        help="columns whose levels also get their own survival, causes and curve",
    )
    add(
        "--clock", choices=list(CLOCKS), default="calendar", help="what the JSON's Kaplan–Meier curve runs on"
    )
    shared.add_reading(
        parser, "a row for each animal (entry, exit and fate) or each check", CHECK_ROLES | ROLES, _ASKS
    )


def run(arguments: Namespace) -> None:
    spells = read_collars(arguments.file, names_in(arguments.groups), shared.answers_from(arguments))
    shared.print_reading(arguments, spells.reading.summary)
    fit = fit_spells(spells, arguments.clock)
    more = _as_json(fit) | {
        "groups": [{"levels": group.levels} | _as_json(group) for group in fit.groups],
        "neg2loglik": fit.neg2loglik,
        "first_day": None if fit.first_day is None else str(fit.first_day),
    }
    shared.report(arguments, fit.reading, collar_finding(fit), fit.estimates, fit.warnings, more)


def _as_json(group: CollarGroup) -> dict[str, Any]:
    causes = [
        {key: getattr(one, key) for key in ("name", "deaths", "hazard", "hazard_se")} for one in group.causes
    ]
    totals = {name: getattr(group, name) for name in ("spells", "deaths", "animal_years")}
    return totals | {"causes": causes, "kaplan_meier": group.curve}
