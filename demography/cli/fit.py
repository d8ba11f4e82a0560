"""Vital rates from field records."""

import importlib
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from itertools import pairwise
from types import ModuleType

# Each kind's module in `fits/`, and what it gives. Only the one that is asked for is imported.
KINDS = {
    "cjs": ("captures", "survival from live recaptures"),
    "multistate": ("captures", "survival and moves between states"),
    "pradel": ("captures", "λ and recruitment"),
    "known-fate": ("captures", "survival from histories of known fates"),
    "select": ("selection", "several of those models, ranked and averaged"),
    "nests": ("nests", "daily and whole-period survival of nests"),
    "collars": ("collars", "yearly survival and causes of death"),
    "counts": ("counts", "the trend of yearly counts, and its variance"),
    "growth": ("growth", "full-grown size and growth rate, from a capture log"),
    "sizes": ("sizes", "survival, growth or litters as a curve of size"),
    "depletion": ("depletion", "the number of animals, from falling catches"),
    "variance": ("variance", "true variation between yearly estimates"),
}


def add_arguments(parser: ArgumentParser) -> None:
    listed = "; ".join(f"{kind}: {gives}" for kind, (_, gives) in KINDS.items())
    parser.add_argument("kind", choices=list(KINDS), metavar="KIND", help=listed)


def add_chosen_arguments(parser: ArgumentParser, words: Sequence[str]) -> None:
    """The options of the kind that `words` name. They may stand before it, as in `fit --json cjs FILE`."""
    named = [(before, word) for before, word in pairwise(words) if word in KINDS]
    if not named:
        parser.epilog = "`vitalrates fit KIND --help` lists the options of one kind."
        return
    # A word straight after an option may be that option's value.
    kind = next((word for before, word in named if not _takes_value(before)), named[0][1])
    parser.description = f"{kind}: {KINDS[kind][1]}."
    _module(kind).add_arguments(parser)


def run(arguments: Namespace) -> None:
    _module(arguments.kind).run(arguments)


def _takes_value(word: str) -> bool:
    return word.startswith("--") and "=" not in word and word not in ("--", "--json", "--help", "--abundance")


def _module(kind: str) -> ModuleType:
    return importlib.import_module(f"{__package__}.fits.{KINDS[kind][0]}")
