"""λ, life history, sensitivities and warnings for one scenario."""

from argparse import ArgumentParser, Namespace

import numpy as np

from ..analysis.sites import site_roles
from ..analysis.summary import Analysis, analyze
from ..formats import fixed, number, percent
from ..model.scenario import Scenario
from ..wording import growth as growth_wording
from ..wording import sites as site_wording
from . import options
from .output import print_cautions, print_json, print_table, print_warnings

_SURVIVORSHIP_STEPS = 50


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=options.MODEL_HELP)
    options.add_scenario(parser)


def run(arguments: Namespace) -> None:
    result = analyze(options.scenario_from(arguments))
    if arguments.json:
        _print_json(result, options.import_warnings(arguments))
    else:
        _print_tables(result)


def _print_json(result: Analysis, import_warnings: list[str]) -> None:
    scenario, axis = result.scenario, result.scenario.axis
    roles = site_roles(scenario) if axis.sites else None
    print_json(
        {
            "model": scenario.model.name,
            "population": scenario.population,
            "lambda": result.lambda_,
            "yearly_lambda": result.yearly_lambda,
            "verdict": growth_wording.verdict(result),
            "stages": None if axis.lone_mesh else axis.names,
            "sizes": axis.sizes if axis.mesh else None,
            **({"sites": roles.sites, "links": roles.links} if roles else {}),
            "stable_structure": result.stable_structure,
            "reproductive_value": result.reproductive_value,
            "sensitivity": result.sensitivity,
            "elasticity": result.elasticity,
            "rates": result.rates,
            "functions": result.functions,
            "damping_ratio": result.damping_ratio,
            "net_reproductive_rate": result.net_reproductive_rate,
            "generation_time": result.generation_time,
            "age_first_counted": result.age_first_counted,
            "life_expectancy": result.life_expectancy,
            "lifespan_variance": result.lifespan.variance if result.lifespan else None,
            "maturity": result.maturity,
            "survivorship": result.survivorship(_SURVIVORSHIP_STEPS),
            "cautions": scenario.cautions,
            "warnings": [*import_warnings, *result.warnings],
        }
    )


def _print_tables(result: Analysis) -> None:
    model, population = result.scenario.model, result.scenario.definition
    print(model.name if population.label == model.name else f"{model.name}: {population.label}")
    print(f"λ = {fixed(result.lambda_)}. {growth_wording.verdict(result)}")
    print_cautions(result.scenario.cautions)
    print(growth_wording.elasticity_sentence(result))
    if result.scenario.axis.sites:
        _print_sites(result.scenario)
    if population.rates:
        rates = []
        for name, effect in result.rates.items():
            origin = "changed" if name in result.scenario.rates else population.rates[name].origin
            slope = "–" if effect.sensitivity is None else number(effect.sensitivity)
            share = "–" if effect.elasticity is None else fixed(effect.elasticity)
            rates.append([name, number(effect.value, 4), origin, slope, share])
        print_table(["Rate", "Value", "Origin", "Sensitivity", "Elasticity"], rates)
    w, v = result.stable_structure, result.reproductive_value
    if (axis := result.scenario.axis).stages and w is not None and v is not None:
        named = np.flatnonzero(np.isnan(axis.sizes)).tolist()
        rows = ([axis.names[at], percent(w[at]), number(v[at])] for at in named)
        print_table(["Stage", "Stable share", "Reproductive value"], rows)
    print_table(["Life history", "Value", "Meaning"], growth_wording.life_history(result))
    print_warnings(result.warnings)


def _print_sites(scenario: Scenario) -> None:
    roles = site_roles(scenario)
    print(site_wording.roles_sentence(scenario, roles))
    print_table(*site_wording.roles_table(scenario, roles))
    print(site_wording.ROLES_CAPTION)
    if roles.links:
        print_table(*site_wording.links_table(scenario, roles))
        print(site_wording.LINKS_CAPTION)
