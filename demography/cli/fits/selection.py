"""Several capture models, ranked by AICc and averaged."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from itertools import product

from ...errors import InputError, in_range
from ...estimation.captures.capture_rates import joined
from ...estimation.captures.constraints import read_specification
from ...estimation.captures.goodness import GoodnessOfFit, misfit
from ...estimation.captures.model_sets import FitContext, ModelSet, standard_models, unseen_moves, with_fits
from ...estimation.captures.periods import over_years
from ...estimation.captures.ranking import LARGEST_C_HAT, Ranking, average_models, rank_models
from ...estimation.captures.results import KINDS, Family, Specification
from ...estimation.estimates import APPARENT
from ...estimation.records.histories import Histories
from ...formats import fixed, percent
from ..output import print_json, print_table, print_warnings, progress_of
from .capture_output import as_row, goodness_json, periods_json, print_period_notes, print_rates
from .capture_reading import add_captures, constraints, read

_FORMULAS = {"phi": "survival", "p": "capture probability", "psi": "moves", "lambda_": "Pradel's recruitment"}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group(
        "the models: every combination of the formulas given, or with none the standard models",
        "Without --forbid, moves that no animal made are forbidden.",
    ).add_argument
    add("--model", choices=list(KINDS), default="cjs", help="their kind (default: cjs)")
    for name, what in _FORMULAS.items():
        add(f"--{name.rstrip('_')}", dest=name, action="append", metavar="F", help=f"{what}; may be repeated")
    add(
        "--c-hat",
        default="1",
        metavar="X|tests",
        help="overdispersion, or that of Tests 2 and 3 (default: 1)",
    )
    add_captures(parser)


def run(arguments: Namespace) -> None:
    histories = read(arguments, arguments.model)
    with progress_of("Fitting") as progress:
        none = ModelSet(FitContext("", histories.source))
        found, failures = with_fits(none, histories, _wanted(arguments, histories), progress)
    if not found.fits:
        raise InputError(failures[0])
    goodness = found.about.goodness
    c_hat = _c_hat(arguments.c_hat, goodness)
    ranked = rank_models(found.fits, c_hat)
    best = ranked[0].fit
    families: list[Family] = ["lambda" if f in ("f", "gamma") else f for f in best.specification.formulas]
    parts, warnings = [], [*failures, *(f"{best.name}: {warning}" for warning in best.warnings)]
    for family in families:
        try:
            parts.append(average_models(found.fits, family, c_hat))
        except InputError as error:
            warnings.append(f"{family} is not averaged. {error}")
    if goodness and c_hat == 1 and (said := misfit(goodness, best)):
        warnings.append(f"{said} --c-hat tests allows for overdispersion.")
    averaged = joined(parts) if parts else None
    if arguments.json:
        models = [
            {"model": one.fit.name, "k": one.fit.k, "neg2loglik": one.fit.neg2loglik}
            | {key: getattr(one, key) for key in ("score", "delta", "weight", "left_out")}
            for one in ranked
        ]
        rates = [as_row(one) for one in (averaged.estimates if averaged else ()) if one.flag != "fixed"]
        periods = periods_json(best.scope, averaged) if averaged else {"yearly": [], "by_interval": []}
        tests = {"goodness_of_fit": goodness_json(goodness), "warnings": warnings}
        print_json({"models": models, "c_hat": c_hat, "n": best.n, "estimates": rates, **periods, **tests})
    else:
        _print_ranking(ranked, c_hat, histories.animals)
        if averaged:
            print_rates(over_years(best.scope, averaged).estimates, "Averaged over the models")
            print_period_notes(best.scope)
        if goodness:
            total = goodness.total()
            print(
                f"\nTests 2 and 3: χ² = {fixed(total.statistic, 2)}, df = {total.df}, p = {fixed(total.p)}."
            )
            print(f"\n{APPARENT}")
        print_warnings(warnings)


def _wanted(arguments: Namespace, histories: Histories) -> list[Specification]:
    shared = constraints(arguments)
    given = {name: formulas for name in _FORMULAS if (formulas := getattr(arguments, name))}
    models = [
        read_specification(arguments.model, shared | dict(zip(given, formulas, strict=True)), as_flags=True)
        for formulas in product(*given.values())
    ]
    if arguments.model == "multistate" and not arguments.forbid:
        models = [replace(model, forbidden=tuple(unseen_moves(histories))) for model in models]
    return (
        list({model.name: model for model in models}.values())
        if given
        else standard_models(histories, models[0])
    )


def _c_hat(given: str, goodness: GoodnessOfFit | None) -> float:
    if given != "tests":
        return in_range(given, "--c-hat", 1, LARGEST_C_HAT)
    if not goodness or goodness.c_hat is None:
        raise InputError("--c-hat tests: these records allow no test of fit. Give a number, or leave it out.")
    return min(max(goodness.c_hat, 1), LARGEST_C_HAT)


def _print_ranking(ranked: Ranking, c_hat: float, animals: int) -> None:
    best, score = ranked[0], "AICc" if c_hat == 1 else "QAICc"
    if not best.left_out:
        print(f"{best.fit.name} is the best of {len(ranked)}, with {percent(best.weight)} of the support.")
    kind = KINDS[best.fit.specification.kind]
    print(f"{kind} models, for {animals:,} animals" + f", with ĉ = {fixed(c_hat, 2)}" * (c_hat > 1))
    rows = [
        [
            one.fit.name,
            one.left_out or fixed(one.weight),
            *("–" if x is None else f"{x:.3f}" for x in (one.score, one.delta)),
            str(one.fit.k),
            f"{one.fit.neg2loglik:.3f}",
        ]
        for one in ranked
    ]
    print_table(["Model", "Weight", score, f"Δ{score}", "K", "−2lnL"], rows)
