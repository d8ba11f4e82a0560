"""Survival, capture, moves and λ from marked animals."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import Any

from ... import estimation
from ...estimation.captures.abundance import ASSUMPTIONS, Abundance
from ...estimation.captures.constraints import read_specification
from ...estimation.captures.goodness import misfit
from ...estimation.captures.ranking import inflated
from ...estimation.captures.results import KINDS, CaptureFit
from ...estimation.estimates import APPARENT
from ...formats import fixed, number
from .. import options
from ..output import print_json, print_table, print_warnings
from .capture_output import as_row, goodness_for, goodness_json, periods_json, print_periods, print_rates
from .capture_reading import add_captures, constraints, read


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group(
        "the model; F is like 1, time, state or 'group + mass + mass^2'"
    ).add_argument
    add("--phi", metavar="F", help="survival (default: 1)")
    add("--p", metavar="F", help="capture probability; trap gives a trap response (default: 1)")
    add("--psi", metavar="F", help="moves between states (default: one value for each move)")
    add(
        "--lambda",
        dest="lambda_",
        metavar="F",
        help="Pradel's recruitment or seniority, which gives λ (default: 1)",
    )
    add("--through", choices=["recruitment", "seniority"], help="which of those (default: recruitment)")
    add("--abundance", action="store_true", help="also estimate the number of animals on each occasion")
    add_captures(parser)


def run(arguments: Namespace) -> None:
    given = options.given_among(arguments, ["phi", "p", "psi", "lambda_", "through"]) | constraints(arguments)
    specification = read_specification(arguments.kind, given, as_flags=True)
    histories = read(arguments, arguments.kind)
    found = estimation.fit_captures(histories, specification)
    goodness = goodness_for(histories)
    numbers = estimation.estimate_abundance(histories, found) if arguments.abundance else None
    if goodness and (said := misfit(goodness, found)):
        found = replace(found, warnings=(*found.warnings, said))
    if arguments.json:
        extra = {"abundance": numbers.occasions} if numbers else {}
        print_json(_as_json(found) | {"goodness_of_fit": goodness_json(goodness)} | extra)
    else:
        _print_tables(found, histories.animals)
        if numbers:
            _print_abundance(numbers)
        print_warnings(found.warnings)


def _as_json(found: CaptureFit) -> dict[str, Any]:
    """`estimates` leaves out what is fixed, and what a product stands in for."""
    products = [one.parameter for one in found.estimates if one.family == "product"]
    within = {name.partition("^")[0] for product in products for name in product.split(" * ")}
    kept = [i for i, one in enumerate(found.estimates) if one.flag != "fixed" and one.parameter not in within]
    rows = [as_row(one) for one in found.estimates]
    return {
        "model": found.name,
        "neg2loglik": found.neg2loglik,
        "k": found.k,
        "n": found.n,
        "aicc": found.aicc,
        "estimates": [rows[index] for index in kept],
        "covariance": found.covariance[kept][:, kept],
        "not_estimated": [row for index, row in enumerate(rows) if index not in kept],
        "coefficients": found.coefficients,
        "converged": found.converged,
        "warnings": found.warnings,
        **periods_json(found.scope, inflated(found, 1)),
    }


def _print_tables(found: CaptureFit, animals: int) -> None:
    kind, scope = found.specification.kind, found.scope
    print(f"{KINDS[kind]}: {found.name}, for {animals:,} animals")
    aicc = number(None) if found.aicc is None else f"{found.aicc:.3f}"
    print(f"−2lnL = {found.neg2loglik:.3f}, K = {found.k}, n = {found.n:,}, AICc = {aicc}")
    print_rates(found.estimates)
    print_periods(scope, inflated(found, 1))
    numbers = dict.fromkeys(name for column in found.solution.columns for name in column.numbers)
    if numbers:
        rows = [
            [one.family, one.term, number(one.estimate, 5), "–" if one.se is None else number(one.se, 4)]
            for one in found.coefficients
        ]
        print_table(["Link of", "Term", "Coefficient", "SE"], rows)
    listed = {name for one in found.estimates for name in one.levels}
    for name in numbers:
        if name in scope.covariates and name not in listed:
            print(f"\nThe estimates are for {name} = {number(scope.covariates[name].mean, 4)}, its mean.")
    if kind == "pradel":
        print("\nSurvival is apparent, and λ includes movement in and out.")
    elif kind != "known-fate":
        print(f"\n{APPARENT}")


def _print_abundance(found: Abundance) -> None:
    rows = []
    for one in found.occasions:
        figures = ("–" if x is None else fixed(x, 1) for x in (one.estimate, one.se, one.lower, one.upper))
        rows.append([one.occasion, str(one.caught), *figures, one.flag])
    print_table(["Occasion", "Caught", "Animals", "SE", "Lower 95%", "Upper 95%", "Flag"], rows)
    print(f"\n{ASSUMPTIONS}")
