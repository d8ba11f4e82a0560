"""Yearly survival and causes of death, from entry dates, exit dates and fates."""

from argparse import ArgumentParser, Namespace

from ...estimation.collars.reading import CHECK_ROLES, ROLES
from ...estimation.collars.survival import CLOCKS, fit_collars
from ...wording.field_records import collar_finding
from . import shared

_ASKS = {
    "fates": ("'WORD=dead|censored|drop; ...'", "what the words for a fate mean"),
    "end": ("DATE|last|drop", "until when living animals with no exit date were followed"),
    "unit": ("days|weeks|months|years", "of times that are numbers"),
    **shared.SPECIES,
    **shared.DATES,
}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--groups", default="", metavar="A,B", help="columns whose levels also get their own survival")
    add(
        "--clock", choices=list(CLOCKS), default="calendar", help="what the JSON's Kaplan–Meier curve runs on"
    )
    shared.add_reading(
        parser, "a row for each animal (entry, exit and fate) or each check", CHECK_ROLES | ROLES, _ASKS
    )


def run(arguments: Namespace) -> None:
    answers = shared.answers_from(arguments)
    fit = fit_collars(arguments.file, groups=arguments.groups, clock=arguments.clock, answers=answers)
    more = {name: getattr(fit, name) for name in ("spells", "deaths", "animal_years", "neg2loglik")}
    more["causes"] = [
        {key: getattr(one, key) for key in ("name", "deaths", "hazard", "hazard_se")} for one in fit.causes
    ]
    more |= {"kaplan_meier": fit.curve, "first_day": None if fit.first_day is None else str(fit.first_day)}
    shared.report_fit(arguments, collar_finding(fit), fit, more)
