"""Each published claim beside the value that its model gives."""

from argparse import ArgumentParser, Namespace

from ..claims.check import check_claims, claimed_of
from ..files.loading import load_model
from ..files.studies import studies
from ..model.scenario import Scenario
from ..wording.cautions import named_cautions
from ..wording.claims import claim_figures
from . import options
from .output import plain, print_cautions, print_json, print_table


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "models",
        nargs="*",
        metavar="MODEL",
        help=f"{options.MODEL_HELP} (default: every study, and no example)",
    )
    options.add_output(parser)


def run(arguments: Namespace) -> None:
    options.seed_from(arguments)
    models = [load_model(name) for name in arguments.models or studies()]
    claims = [claim for model in models for claim in check_claims(model)]
    if arguments.json:
        subjects = [claimed_of(model, spec) for model in models for spec in model.file.claims]
        print_json(
            [
                plain(claim) | {"agreement": claim.agreement, "cautions": named_cautions(scenarios)}
                for claim, scenarios in zip(claims, subjects, strict=True)
            ]
        )
        return
    print_table(
        ["Study", "Claim", "Published", "Computed", "Status"],
        ([claim.study, claim.claim, *claim_figures(claim), claim.agreement] for claim in claims),
    )
    for claim in claims:
        if claim.status == "differs":
            print(f"\n{claim.study}, {claim.claim}: {claim.note}")
    print()
    print_cautions(named_cautions(Scenario(model, name) for model in models for name in model.populations))
