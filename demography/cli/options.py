"""The options that commands share, and the scenario that they describe."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..errors import InputError, quoted, to_number, whole_number
from ..files.imported import MATRIX_OPTIONS, Imported
from ..files.loading import named_content
from ..files.studies import built_in
from ..files.text import read_bytes
from ..model.scenario import Scenario

MODEL_HELP = (
    "a study's or an example's name, a model file, or a matrix: CSV, text, xlsx, R's, or '[0 2; 0.3 0.5]'"
)

TABLE_ANSWERS = {
    "decimal": ("point|comma", "the decimal mark, where 1,234 could be either"),
    "separator": ("NAME", "comma, semicolon, tab, bar, space or none"),
    "encoding": ("NAME", "the code page, such as cp1250, of a file that is not Unicode"),
}
_ANSWERS = {
    "census": ("pre|post", "whether animals are counted before breeding (the usual default) or after"),
    "time-step": ("YEARS", "the length of a step (default: 1); for seasons, of all together"),
    "births": (
        "'ROW,COLUMN=AMOUNT; ...'",
        "how much of a cell is births: a number, all or none. SEASON: goes before a season's cell",
    ),
    "matrices": (
        "KIND",
        "what several matrices are: populations, linked-sites, years, seasons, or parts (U, then F)",
    ),
    "season-order": ("'NAME, ...'", "the seasons from the census on, by name or number"),
    "males": ("'STAGE, ...'", "the stages that are male, by name or number, or none"),
    "table": ("years|populations", "what several values of each rate are"),
    "labels": ("rows|columns", "which stage names to use, where they disagree"),
    "blank": ("zero", "read a matrix's empty cells as 0"),
    "na": ("zero", "read a matrix's NA as 0"),
    **TABLE_ANSWERS,
}


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON in place of tables")
    parser.add_argument("--seed", default="1", metavar="N", help="for commands that draw random numbers")


def add_scenario(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add_pairs = partial(add, action="append", default=[])
    add("--population", default="", metavar="NAME", help="by default, the model's first")
    add_pairs("--set", metavar="RATE=VALUE", help="change a rate")
    add_pairs(
        "--effort", metavar="METHOD=AMOUNT", help="remove animals; a model that names no method has share=0.2"
    )
    add("--stage", action="append", metavar="NAME", help="a stage that share= removes (default: all)")
    add("--sizes", nargs=2, metavar=("LOW", "HIGH"), help="the sizes that share= removes")
    add_pairs("--se", metavar="RATE=SE", help="how well a rate is known")
    add_pairs("--sd", metavar="RATE=SD", help="how much it varies by year")
    add("--mesh", metavar="CELLS", help="for an IPM")
    add("--eviction", metavar="none|truncate", help="for an IPM")
    add("--add-males", action="store_true", help="add males with the same rates; females then need a mate")
    add("--needs-males", action="store_true", help="the same need, for a model that has males already")
    add_output(parser)
    add = parser.add_argument_group("for a MODEL that is a matrix, and for tables of rates").add_argument
    add("--fertility", metavar="FILE", help="the fertility matrix; MODEL is then survival alone")
    add("--rates", metavar="FILE", help="a table of rates, or with a row for each population")
    add("--yearly", metavar="FILE", help="a table with a row of rates for each year")
    add("--transpose", action="store_const", const="yes", help="the matrix's rows are from, not to")
    for name, (choices, meaning) in _ANSWERS.items():
        add(f"--{name}", metavar=choices, help=meaning)
    parser.set_defaults(imports=[])


def scenario_from(arguments: Namespace, model: str | None = None) -> Scenario:
    seed_from(arguments)
    saved = _opened(arguments, model or arguments.model)
    if arguments.add_males or arguments.needs_males:
        from ..files.scenarios import with_males

        saved = with_males(saved, arguments.add_males)
    given = {
        "removal_stages": arguments.stage,
        "removal_sizes": arguments.sizes,
        "mesh": arguments.mesh,
        "eviction": arguments.eviction,
    }
    return replace(
        saved,
        rates={**saved.rates, **pairs(arguments.set, "--set")},
        efforts={**saved.efforts, **pairs(arguments.effort, "--effort")},
        ses={**saved.ses, **pairs(arguments.se, "--se")},
        yearly_sds={**saved.yearly_sds, **pairs(arguments.sd, "--sd")},
        **{name: value for name, value in given.items() if value is not None},
    )


def given_among(arguments: Namespace, names: Iterable[str]) -> dict[str, str]:
    """Those of these options that were given, with their values."""
    return {name: value for name in names if (value := getattr(arguments, name.replace("-", "_")))}


def _opened(arguments: Namespace, source: str) -> Scenario:
    """MODEL with its tables of rates, at its saved settings. What was read joins `arguments.imports`."""
    answers = given_among(arguments, [*_ANSWERS, "transpose"])
    if source in built_in():
        found = Imported(Scenario(built_in()[source]), (), ())
    else:
        from ..files.importing import import_model

        fertility = named_content(arguments.fertility) if arguments.fertility else None
        found = import_model([named_content(source)], answers, fertility=fertility)
    idle = [f"--{name}" for name in given_among(arguments, [*MATRIX_OPTIONS, "fertility"])]
    if idle and not found.from_matrix:
        if not hasattr(arguments, "models"):
            raise InputError(f"{idle[0]} is for a matrix, but {source} is a whole model. Leave it out.")
        found = replace(found, warnings=(f"{source} is a whole model, so {idle[0]} does not apply to it.",))
    arguments.imports.append(found)
    scenario, population = found.scenario, arguments.population
    for path, kind in [(arguments.rates, {}), (arguments.yearly, {"table": "years"})]:
        if path:
            from ..files.importing import import_rates

            # The population may be one that the table is about to add.
            base = _at(scenario, population) if population in scenario.model.populations else scenario
            arguments.imports.append(import_rates(base, (path, read_bytes(Path(path))), answers | kind))
            scenario = arguments.imports[-1].scenario
    return _at(scenario, population)


def _at(scenario: Scenario, population: str) -> Scenario:
    """Saved settings belong to one population."""
    return scenario if population in ("", scenario.population) else Scenario(scenario.model, population)


def import_notes(arguments: Namespace) -> list[str]:
    """How the command's files were read."""
    return list(dict.fromkeys(note for found in getattr(arguments, "imports", []) for note in found.notes))


def import_warnings(arguments: Namespace) -> list[str]:
    return list(dict.fromkeys(text for found in getattr(arguments, "imports", []) for text in found.warnings))


def seed_from(arguments: Namespace) -> int:
    return whole_number(arguments.seed, "--seed", 0, 2**32 - 1)


def pairs(items: list[str], option: str) -> dict[str, float]:
    """Numbers by name, from NAME=VALUE."""
    found = {}
    for item in items:
        name, equals, value = item.rpartition("=")
        if not equals:
            raise InputError(f"{option} {quoted(item)}: write it as NAME=VALUE.")
        found[name.strip()] = to_number(value, f"{option} {name}")
    return found
