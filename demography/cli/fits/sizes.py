"""Survival, next size, litter size or von Bertalanffy growth, as a curve of size."""

from argparse import ArgumentParser, Namespace

from ...errors import InputError, Question
from ...estimation.field_log import answer_names, table_of
from ...estimation.record_fits import ParameterEstimate
from ...estimation.sizes.size_records import (
    ASKS,
    CURVES,
    FATES,
    ROLES,
    UNITS,
    fit_size_curve,
    possible_curves,
    read_sizes,
)
from ...wording.sizes import curve_finding
from . import shared

_ASKS = {
    "unit": ("|".join(UNITS), "of the time between captures (default: from its header)"),
    **shared.fates(FATES),
    **shared.DATES,
}
_NAMES = {"asymptote": "asymptotic_size", "rate": "growth_rate"}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--curve", choices=list(CURVES), help="what to fit (default: the only one that the columns allow)")
    add("--quadratic", action="store_true", help="add size squared")
    roles = {name: role for each in ROLES.values() for name, role in each.items()}
    shared.add_reading(parser, "a row for each animal and interval", roles, _ASKS)


def run(arguments: Namespace) -> None:
    answers = shared.answers_from(arguments)
    sheet = table_of(arguments.file, answers)
    allowed = possible_curves(sheet, answers)
    if not arguments.curve and len(allowed) != 1:
        log = "" if allowed else " For a log with a row for each capture, use `fit growth`."
        choices = {name: CURVES[name] for name in allowed or CURVES}
        raise Question(f"{sheet.source}: which curve is to be fitted?{log}", "curve", choices)
    kind = arguments.curve or allowed[0]
    if idle := sorted(answers.keys() - set(answer_names(ROLES[kind], ASKS))):
        raise InputError(f"--{idle[0]} has no part in --curve {kind}. Leave it out.")
    records = read_sizes(sheet, kind, answers)
    shared.print_reading(arguments, records.reading.summary)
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
    finding = " ".join([curve_finding(fit, records), *notes])
    shared.report(arguments, records.reading, finding, estimates, fit.cautions, {"curve": kind, **more})
