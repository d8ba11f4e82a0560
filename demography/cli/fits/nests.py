"""Daily survival of nests, and their survival over the nesting period."""

from argparse import ArgumentParser, Namespace

from ...estimation.field_log import names_in
from ...estimation.nests.reading import FATES, NEST_ROLES, VISIT_ROLES, read_nests
from ...estimation.nests.survival import SEASONS, fit_checks, nesting_days
from ...formats import fixed
from ...wording.field_records import nest_finding
from . import shared

_ASKS = {
    **shared.fates(FATES),
    "same-nest": ("yes|no", "whether one name at two sites is one nest"),
    **shared.DATES,
}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--days", metavar="N", help="the length of the nesting period")
    add("--groups", default="", metavar="A,B", help="columns of classes, or names for a MARK file's groups")
    add("--covariates", default="", metavar="X,Y", help="columns of numbers, or names for a MARK file's")
    add("--season", choices=list(SEASONS), default="constant", help="how survival changes through the season")
    shared.add_reading(
        parser, "a row for each visit or each nest, or a MARK file", VISIT_ROLES | NEST_ROLES, _ASKS
    )


def run(arguments: Namespace) -> None:
    days, answers = nesting_days(arguments.days), shared.answers_from(arguments)
    checks = read_nests(arguments.file, names_in(arguments.groups), names_in(arguments.covariates), answers)
    shared.print_reading(arguments, checks.reading.summary)
    fit = fit_checks(checks, arguments.season, days)
    more = {
        name: getattr(fit, name)
        for name in ("model", "neg2loglik", "k", "n", "aicc", "nests", "failures", "days")
    }
    finding = nest_finding(fit)
    if not arguments.json:
        finding += " Use --days N." * (not fit.days)
        finding += f"\n\n{fit.model}: −2lnL = {fit.neg2loglik:.3f}, K = {fit.k}, "
        finding += f"n = {fit.n:,}, AICc = {fixed(fit.aicc)}"
    more["coefficients"] = shared.as_json(fit.coefficients)
    terms = fit.coefficients if fit.k > 1 else ()
    shared.report(arguments, fit.reading, finding, fit.estimates, fit.warnings, more, terms)
