"""Numbers of females and the chance of extinction, year by year."""

from argparse import ArgumentParser, Namespace

from ..analysis.stochastic.environments import KINDS
from ..errors import InputError, to_number
from ..formats import percent
from ..management import outlook
from ..management.bands import Band
from ..management.branching import read_start
from ..management.catastrophes import Catastrophe
from ..management.density import BIRTHS, FORMS, SURVIVAL, Density
from ..management.forecasts import RUNS, Forecast
from ..management.simulation import Simulation
from ..model.counts import counts_by_class
from ..wording import forecast as words
from . import options
from .output import model_warnings, print_json, print_table, print_warnings


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help=options.MODEL_HELP)
    add("--start", required=True, metavar="N", help="females: a total, 5,0,3 by stage, or STAGE=3, or SIZE=3")
    add("--years", required=True, metavar="T", help="how far ahead")
    add("--runs", default=RUNS, metavar="N", help=f"simulated runs (default: {RUNS})")
    add("--threshold", default=0, metavar="N", help="quasi-extinction is a fall to N females or fewer")
    add("--effort-years", metavar="T", help="stop --effort after this year")
    for kind, verb in (("release", "released"), ("removal", "removed")):
        add(f"--{kind}s", metavar="COUNTS", help=f"females {verb} each year, by stage or size")
        add(f"--{kind}-years", metavar="T", help=f"stop --{kind}s after this year")
    add("--density", metavar="|".join(FORMS), help="lower rates as numbers rise")
    add("--density-scale", metavar="K", help="the ceiling, or the females at which the rates are halved")
    add("--density-rate", action="append", metavar="NAME", help=f"a rate, {SURVIVAL} or {BIRTHS} (default)")
    add(
        "--environment",
        metavar="|".join([*KINDS, "none"]),
        help="how years vary (default: as the model says)",
    )
    add("--persistence", metavar="R", help="the correlation between one year's state and the next")
    add("--catastrophe-chance", metavar="P", help="the yearly chance of one, such as a drought, from 0 to 1")
    add("--catastrophe-toll", metavar="SHARE", help="the share that it kills, from 0 to 1")
    options.add_scenario(parser)


def run(arguments: Namespace) -> None:
    for option, needed in [
        ("effort_years", "effort"),
        ("release_years", "releases"),
        ("removal_years", "removals"),
        ("density", "density_scale"),
        ("density_scale", "density"),
        ("density_rate", "density"),
        ("catastrophe_chance", "catastrophe_toll"),
        ("catastrophe_toll", "catastrophe_chance"),
    ]:
        if getattr(arguments, option) is not None and not getattr(arguments, needed):
            raise InputError(f"--{option} needs --{needed} too.".replace("_", "-"))
    scenario = options.scenario_from(arguments)
    releases, removals = (
        None if text is None else counts_by_class(scenario.axis, text, place)
        for text, place in [(arguments.releases, "--releases"), (arguments.removals, "--removals")]
    )
    read_start(scenario, arguments.start, "--start")  # so that a message names the option
    density = None
    if arguments.density is not None:
        density = Density(
            arguments.density, arguments.density_scale, (*(arguments.density_rate or [BIRTHS]),)
        )
    catastrophe = None
    if arguments.catastrophe_chance is not None:
        catastrophe = Catastrophe(arguments.catastrophe_chance, arguments.catastrophe_toll) or None
    found = outlook.forecast(
        scenario,
        arguments.start,
        arguments.years,
        threshold=arguments.threshold,
        effort_years=arguments.effort_years,
        releases=releases,
        release_years=arguments.release_years,
        removals=removals,
        removal_years=arguments.removal_years,
        density=density,
        environment=arguments.environment or "",
        persistence=None
        if arguments.persistence is None
        else to_number(arguments.persistence, "--persistence"),
        catastrophe=catastrophe,
        runs=arguments.runs,
        seed=options.seed_from(arguments),
    )
    warnings = [*found.notes, *words.cautions(found.forecast, found.simulation), *model_warnings([scenario])]
    (_print_json if arguments.json else _print_table)(found.forecast, found.simulation, found.band, warnings)


def _print_json(forecast: Forecast, simulation: Simulation, band: Band | None, warnings: list[str]) -> None:
    alike, environment = forecast.constant_years.exact, forecast.simulated_years
    known, balance = forecast.exact or simulation, forecast.balance
    print_json(
        {
            "model": forecast.scenario.model.name,
            "population": forecast.scenario.population,
            "years": list(range(1, forecast.plan.years + 1)),
            "method": "exact" if forecast.exact else "simulated",
            "extinction_probability": known.extinct[1:],
            "mean": known.mean[1:],
            "mean_catch": known.catch[1:],
            "runs": simulation.runs,
            "seed": simulation.seed,
            "simulated_extinction_probability": simulation.extinct[1:],
            "threshold": forecast.plan.threshold,
            "quasi_extinction_probability": simulation.quasi_extinct[1:],
            "quantiles": {f"{share:g}": values[1:] for share, values in simulation.quantiles.items()},
            "outgrown": simulation.outgrown[1:],
            "equilibrium": balance and {"without_removal": balance[0], "with_removal": balance[1]},
            "environment": environment and {"kind": environment.kind, "notes": environment.notes},
            "catastrophe": forecast.catastrophe,
            "years_alike": alike and {"extinction_probability": alike.extinct[1:], "mean": alike.mean[1:]},
            "uncertainty": band
            and {
                "rates": band.rates,
                "draws": band.draws,
                "extinction_probability": {"lower": band.extinct[0, 1:], "upper": band.extinct[1, 1:]},
                "mean": {"lower": band.mean[0, 1:], "upper": band.mean[1, 1:]},
            },
            "warnings": warnings,
        }
    )


def _print_table(forecast: Forecast, simulation: Simulation, band: Band | None, warnings: list[str]) -> None:
    known, threshold = forecast.exact or simulation, forecast.plan.threshold
    said = [
        words.finding(forecast, simulation),
        words.uncertainty(forecast, band),
        words.compensation(forecast),
        words.assumptions(forecast.simulated_years, forecast.catastrophe),
    ]
    print(forecast.scenario.model.name, *filter(None, said), words.method(forecast, simulation), sep="\n")
    columns = {"Year": map(str, range(forecast.plan.years + 1)), "None left": map(percent, known.extinct)}
    if threshold:
        columns[f"Ever {threshold:,} or fewer"] = map(percent, simulation.quasi_extinct)
    columns["Mean"] = map(words.females, known.mean)
    for name, share in [("5%", 0.05), ("Median", 0.5), ("95%", 0.95)]:
        columns[name] = map(words.females, simulation.quantiles[share])
    if known.catch.any():
        columns["Mean catch"] = map(words.females, known.catch)
    print_table(list(columns), zip(*columns.values(), strict=True))
    print_warnings(warnings)
