"""Numbers of females and the chance of extinction, year by year."""

from argparse import ArgumentParser, Namespace
from typing import Any

from ..analysis.stochastic.environments import KINDS
from ..errors import InputError, to_number
from ..formats import females, percent
from ..management.catastrophes import Catastrophe
from ..management.crowding import BIRTHS, FORMS, SURVIVAL, Density
from ..management.forecasts import Forecast, forecast
from ..management.futures import RUNS
from ..management.starts import read_start
from ..model.counts import counts_by_class
from ..wording import forecast as words
from ..wording import risk
from . import options
from .outcomes import outcome_json, print_risk, print_sites
from .output import model_warnings, print_cautions, print_json, print_table, print_warnings, progress_of


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help=options.MODEL_HELP)
    add(
        "--start",
        metavar="N",
        help="females: a total, 5,0,3 by stage, or STAGE=3, SIZE=3, SITE=3 or STAGE@SITE=3 (default: the sites' own)",
    )
    add("--start-se", default=0, metavar="SE", help="the standard error of their total")
    add("--count", action="append", metavar="STAGE", help="a stage to count, or adults (default: all)")
    add("--count-site", action="append", metavar="SITE", help="a site whose outcome is wanted (default: all)")
    add("--years", required=True, metavar="T", help="how far ahead")
    add(
        "--runs",
        default=RUNS,
        metavar="N",
        help=f"runs, each with its own draw of the rates (default: {RUNS})",
    )
    add("--threshold", default=0, metavar="N", help="quasi-extinction is a fall to N females or fewer")
    add("--effort-years", metavar="T", help="stop --effort after this year")
    for kind, verb in (("release", "released"), ("removal", "removed")):
        add(f"--{kind}s", metavar="COUNTS", help=f"females {verb} each year, by stage or size")
        add(f"--{kind}-years", metavar="T", help=f"stop --{kind}s after this year")
    add(
        "--density",
        metavar="|".join(FORMS),
        help="cap is a true limit on numbers; the rest change rates as numbers rise",
    )
    add(
        "--density-scale",
        metavar="K",
        help="females: the cap; where anchored has the model's rates; above which ceiling multiplies "
        "them by K / N; or where the others halve them",
    )
    add(
        "--density-boost", default=1.5, metavar="B", help="for anchored, the factor on the rates once thinned"
    )
    add("--area", metavar="HECTARES", help="over which --effort is spread (default: the method's own)")
    add("--density-rate", action="append", metavar="NAME", help=f"a rate, {SURVIVAL} or {BIRTHS} (default)")
    add(
        "--environment",
        metavar="|".join([*KINDS, "none"]),
        help="how years vary (default: as the model says)",
    )
    add("--persistence", metavar="R", help="the correlation between one year's state and the next")
    add("--catastrophe-chance", metavar="P", help="the yearly chance of one, such as a drought, from 0 to 1")
    add("--catastrophe-toll", metavar="SHARE", help="the share that it kills, from 0 to 1")
    add("--catastrophe-separate", action="store_true", help="each site has its own chance of one")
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
    if arguments.catastrophe_separate and arguments.catastrophe_chance is None:
        raise InputError("--catastrophe-separate needs --catastrophe-chance too.")
    scenario = options.scenario_from(arguments)
    releases, removals = (
        None if text is None else counts_by_class(scenario.both_sexes.axis, text, place)
        for text, place in [(arguments.releases, "--releases"), (arguments.removals, "--removals")]
    )
    read_start(scenario, arguments.start, "--start")  # so that a message names the option
    density = None
    if arguments.density is not None:
        rates = tuple(arguments.density_rate or [BIRTHS])
        density = Density(arguments.density, arguments.density_scale, rates, arguments.density_boost)
    catastrophe = None
    if arguments.catastrophe_chance is not None:
        catastrophe = Catastrophe(
            arguments.catastrophe_chance, arguments.catastrophe_toll, not arguments.catastrophe_separate
        )
    count, persistence = arguments.count or ["all"], arguments.persistence
    with progress_of("Forecasting") as progress:
        found = forecast(
            scenario,
            arguments.start,
            arguments.years,
            start_se=arguments.start_se,
            count=count if len(count) > 1 else count[0],
            count_sites=arguments.count_site or (),
            threshold=arguments.threshold,
            effort_years=arguments.effort_years,
            releases=releases,
            release_years=arguments.release_years,
            removals=removals,
            removal_years=arguments.removal_years,
            density=density,
            environment=arguments.environment or "",
            persistence=None if persistence is None else to_number(persistence, "--persistence"),
            catastrophe=catastrophe,
            area=arguments.area,
            runs=arguments.runs,
            seed=options.seed_from(arguments),
            progress=progress,
        )
        overall, sources = found.overall, found.risk_sources
        red_list = None if scenario.model.file.goal == "control" else found.red_list
        keys = _known_rates_json(found) if arguments.json else {}
    understated = list(found.notes) or [risk.understated(found.futures)]
    warnings = [*risk.cautions(found.futures, found.schedule, overall), *model_warnings([scenario])]
    if arguments.json:
        whole = {"risk_sources": sources, "red_list": red_list, "understated": understated[0] or None}
        print_json(
            keys
            | {
                "overall": outcome_json(overall) | whole,
                "cautions": scenario.cautions,
                "warnings": [*found.notes, *warnings],
            }
        )
        return
    said = [
        " ".join([risk.included(found.futures), *understated]).strip(),
        risk.timing(scenario, found.schedule, overall),
        words.compensation(found),
        risk.assumptions(found.futures),
        risk.method(found.futures, [overall]),
    ]
    print(scenario.model.name, words.finding(found, overall), sep="\n")
    print_cautions(scenario.cautions)
    print(*filter(None, said), sep="\n")
    print_sites(scenario, found.schedule, overall)
    print_risk(sources, red_list)
    _print_years(found)
    print_warnings(warnings)


def _known_rates_json(found: Forecast) -> dict[str, Any]:
    """The keys that take the rates as known."""
    futures, constant, band, balance = found.futures, found.constant_years, found.band, found.balance
    simulation, exact = (
        found.known_rates.simulation,
        None if futures.environment or futures.catastrophe else constant,
    )
    assert simulation
    bad = futures.catastrophe
    return {
        "model": found.scenario.model.name,
        "population": found.scenario.population,
        "years": list(range(1, found.schedule.years + 1)),
        "method": "exact" if exact else "simulated",
        "extinction_probability": (exact.extinction_probability if exact else simulation.extinct)[1:],
        "mean": (exact or simulation).mean[1:],
        "mean_catch": (exact or simulation).catch[1:],
        "runs": simulation.runs,
        "seed": simulation.seed,
        "simulated_extinction_probability": simulation.extinct[1:],
        "threshold": found.schedule.threshold,
        "quasi_extinction_probability": simulation.quasi_extinct[1:],
        "quantiles": {f"{share:g}": values[1:] for share, values in simulation.quantiles.items()},
        "outgrown": simulation.outgrown[1:],
        "equilibrium": balance and {"without_removal": balance[0], "with_removal": balance[1]},
        "environment": futures.environment and {"kind": futures.environment.kind, "notes": futures.notes},
        "catastrophe": bad
        and {"chance": bad.chance, "toll": bad.toll, **({} if bad.shared else {"shared": False})},
        "years_alike": constant
        and {"extinction_probability": constant.extinction_probability[1:], "mean": constant.mean[1:]},
        "uncertainty": band
        and {
            "rates": band.rates,
            "draws": band.draws,
            "extinction_probability": {"lower": band.extinct[0, 1:], "upper": band.extinct[1, 1:]},
            "mean": {"lower": band.mean[0, 1:], "upper": band.mean[1, 1:]},
        },
    }


def _print_years(found: Forecast) -> None:
    overall, threshold = found.overall, found.schedule.threshold
    assert overall.simulation
    columns = {
        "Year": map(str, range(len(overall.mean))),
        "None left": map(percent, overall.extinction_probability),
    }
    if threshold:
        columns[f"Ever {threshold:,} or fewer"] = map(percent, overall.simulation.quasi_extinct)
    columns["Mean"] = map(females, overall.mean)
    for name, share in [("5%", 0.05), ("Median", 0.5), ("95%", 0.95)]:
        columns[name] = map(females, overall.simulation.quantiles[share])
    if overall.males is not None:
        columns["Mean males"] = map(females, overall.males)
    if overall.catch.any():
        columns["Mean catch"] = map(females, overall.catch)
    print_table(list(columns), zip(*columns.values(), strict=True))
