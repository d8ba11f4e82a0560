"""Survival, next size, litter size or von Bertalanffy growth, as a curve of size."""

from argparse import ArgumentParser, Namespace

from ...errors import Question
from ...estimation.field_tables import table_of
from ...estimation.record_fits import ParameterEstimate
from ...estimation.sizes.size_records import ROLES, UNITS, fit_size_curve, size_records
from ...files.tables.columns import guess_columns
from ...wording.sizes import curve_finding
from . import shared

_CURVES = {
    "survival": "Survival",
    "growth": "Next size, as a line",
    "litter": "Litter size",
    "bertalanffy": "Von Bertalanffy growth",
}
_NAMES = {"asymptote": "asymptotic_size", "rate": "growth_rate"}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--curve", choices=list(_CURVES), help="what to fit (default: the only one that the columns allow)")
    add("--quadratic", action="store_true", help="add size squared")
    add(
        "--unit",
        choices=list(UNITS),
        default="",
        help="of the time between captures (default: from its header)",
    )
    roles = {name: role for each in ROLES.values() for name, role in each.items()}
    shared.add_reading(parser, "a row for each animal and interval", roles, shared.DATES)


def run(arguments: Namespace) -> None:
    answers = shared.answers_from(arguments)
    sheet, columns = table_of(arguments.file, answers), shared.columns_from(answers)
    allowed = []
    for kind, roles in ROLES.items():
        found = guess_columns(sheet, roles, {k: v for k, v in columns.items() if k in roles})
        timed = kind != "bertalanffy" or "interval" in found or "second" in found
        allowed += [kind] * (timed and all(role.optional or name in found for name, role in roles.items()))
    if not arguments.curve and len(allowed) != 1:
        log = "" if allowed else " For a log with a row for each capture, use `fit growth`."
        choices = {name: _CURVES[name] for name in allowed or _CURVES}
        raise Question(f"{sheet.source}: which curve is to be fitted?{log}", "curve", choices)
    kind = arguments.curve or allowed[0]
    records = size_records(arguments.file, kind, columns, arguments.unit, answers)
    fit = fit_size_curve(records, kind, quadratic=arguments.quadratic)
    periods = (
        {"rate": "year"}
        if kind == "bertalanffy"
        else dict.fromkeys(fit.terms, "litter" if kind == "litter" else "interval")
    )
    estimates = [
        ParameterEstimate(_NAMES.get(term, term), value, se, lower, upper, periods.get(term, ""))
        for term, value, se, lower, upper in fit.summary.itertuples()
    ]
    scale = {"survival": "logit", "litter": "log"}.get(kind, "")
    notes = [f"The coefficients are on the {scale} scale."] * bool(scale)
    notes += ["The curve is for the interval that each row spans."] * (kind in ("survival", "growth"))
    more = {name: getattr(fit, name) for name in ("rows", "log_likelihood", "sd", "study_sd", "covariance")}
    finding = curve_finding(fit, records)
    shared.report(arguments, finding, estimates, fit.cautions, [*notes, *fit.notes], {"curve": kind, **more})
