"""Each published claim beside the value that its model gives."""

from argparse import ArgumentParser, Namespace

from ..claims.check import check_claims
from ..files.loading import load_model
from ..files.studies import studies
from ..wording.claims import claim_figures
from . import options
from .output import print_json, print_table


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "models", nargs="*", metavar="MODEL", help=f"{options.MODEL_HELP} (default: every study)"
    )
    options.add_output(parser)


def run(arguments: Namespace) -> None:
    options.seed_from(arguments)
    claims = [claim for name in arguments.models or studies() for claim in check_claims(load_model(name))]
    if arguments.json:
        print_json(claims)
        return
    print_table(
        ["Study", "Claim", "Published", "Computed", "Status"],
        ([claim.study, claim.claim, *claim_figures(claim), claim.status] for claim in claims),
    )
    for claim in claims:
        if claim.status == "differs":
            print(f"\n{claim.study}, {claim.claim}: {claim.note}")
