"""The options that commands share, and the scenario that they describe."""

from argparse import ArgumentParser, Namespace

from ..errors import InputError, quoted, to_number, whole_number
from ..files.models import load_model
from ..model.scenario import Scenario

MODEL_HELP = "a study's name, or a model file"


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON in place of tables")
    parser.add_argument("--seed", default="1", metavar="N", help="for commands that draw random numbers")


def add_scenario(parser: ArgumentParser) -> None:
    parser.add_argument("--population", default="", metavar="NAME", help="by default, the model's first")
    parser.add_argument("--set", action="append", default=[], metavar="RATE=VALUE", help="change a rate")
    parser.add_argument(
        "--effort",
        action="append",
        default=[],
        metavar="METHOD=AMOUNT",
        help="remove animals; a model that names no method has share=0.2",
    )
    parser.add_argument(
        "--stage", action="append", metavar="NAME", help="a stage that share= removes (default: all)"
    )
    parser.add_argument("--sizes", nargs=2, metavar=("LOW", "HIGH"), help="the sizes that share= removes")
    parser.add_argument(
        "--se", action="append", default=[], metavar="RATE=SE", help="how well a rate is known"
    )
    parser.add_argument(
        "--sd", action="append", default=[], metavar="RATE=SD", help="how much it varies by year"
    )
    parser.add_argument("--mesh", metavar="CELLS", help="for an IPM")
    parser.add_argument("--eviction", metavar="none|truncate", help="for an IPM")
    add_output(parser)


def scenario_from(arguments: Namespace, model: str | None = None) -> Scenario:
    seed_from(arguments)
    return Scenario(
        load_model(model or arguments.model),
        arguments.population,
        rates=pairs(arguments.set, "--set"),
        efforts=pairs(arguments.effort, "--effort"),
        removal_stages=arguments.stage,
        removal_sizes=arguments.sizes,
        mesh=arguments.mesh,
        eviction=arguments.eviction,
        ses=pairs(arguments.se, "--se"),
        yearly_sds=pairs(arguments.sd, "--sd"),
    )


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
