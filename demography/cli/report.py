"""Write a printable HTML report that needs no network."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..errors import InputError
from . import dashboard_module, options
from .output import print_json


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=options.MODEL_HELP)
    parser.add_argument("-o", "--output", metavar="FILE", help="default: named after the model, here")
    parser.add_argument("--views", default="", metavar="A,B", help="views by name, or all (default: a few)")
    parser.add_argument("--address", default="", metavar="URL", help="the dashboard that its link opens")
    options.add_scenario(parser)


def run(arguments: Namespace) -> None:
    scenario, seed = options.scenario_from(arguments), options.seed_from(arguments)
    report_on = dashboard_module("components.report").report_on
    views = dashboard_module("components.views").available(scenario)
    file = report_on(
        scenario, views, arguments.views, seed, arguments.address, options.import_warnings(arguments)
    )
    path = Path(arguments.output or file.name)
    try:
        if path.exists() and os.path.exists(arguments.model) and path.samefile(arguments.model):
            raise InputError(f"{path} is the model itself. Give -o another name, such as {file.name}.")
        path.write_bytes(file.content)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Give -o another file.") from None
    if arguments.json:
        print_json({"path": str(path), "cautions": scenario.cautions})
    else:
        print(path)
