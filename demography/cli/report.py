"""Write a printable HTML report, or a brief of two pages, that needs no network."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..errors import InputError
from ..files.plan_files import load_plan
from ..management.futures import RUNS
from ..management.plans.evaluation import checked_trial
from ..management.plans.trials import Trial
from . import dashboard_module, options
from .output import print_json, progress_of


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=options.MODEL_HELP)
    parser.add_argument("-o", "--output", metavar="FILE", help="default: named after the model, here")
    parser.add_argument("--views", default="", metavar="A,B", help="views by name, or all (default: a few)")
    parser.add_argument("--address", default="", metavar="URL", help="the dashboard that its link opens")
    parser.add_argument("--brief", action="store_true", help="two pages at most, for a word processor")
    parser.add_argument("--plan", metavar="PLAN", help="a plan file, or a study's name for its example")
    parser.add_argument(
        "--title", default="", metavar="TEXT", help="default: named after the plan or the model"
    )
    parser.add_argument("--notes", default="", metavar="TEXT", help="your own words, printed near the top")
    options.add_scenario(parser)


def run(arguments: Namespace) -> None:
    scenario, seed = options.scenario_from(arguments), options.seed_from(arguments)
    if arguments.brief and arguments.views:
        raise InputError("--views is for the full report. Leave out either it or --brief.")
    trial = checked_trial(Trial(scenario, load_plan(arguments.plan), RUNS, seed)) if arguments.plan else None
    report, cautions = dashboard_module("components.report"), options.import_warnings(arguments)
    own = report.setup.Setup(scenario, arguments.title.strip(), arguments.notes.strip(), trial, (), cautions)
    if arguments.brief:
        with progress_of("Writing the brief") as progress:
            file = report.brief_on(own, arguments.address, progress)
    else:
        views = dashboard_module("components.views").available(scenario)
        file = report.report_on(own, views, arguments.views, seed, arguments.address)
    path = Path(arguments.output or file.name)
    try:
        for what, source in [("model", arguments.model), ("plan", arguments.plan)]:
            if source and path.exists() and os.path.exists(source) and path.samefile(source):
                raise InputError(f"{path} is the {what} itself. Give -o another name, such as {file.name}.")
        path.write_bytes(file.content)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Give -o another file.") from None
    if arguments.json:
        print_json({"path": str(path), "cautions": scenario.cautions})
    else:
        print(path)
