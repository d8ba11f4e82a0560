"""Which rates make λ vary between years, whether they are buffered, and what two states cost."""

from argparse import ArgumentParser, Namespace

from ..analysis.stochastic.buffering import buffering
from ..analysis.stochastic.covariance import source_notes, variation_by_population
from ..analysis.stochastic.ltre import random_ltre
from ..analysis.stochastic.state_ltre import EXAMPLE_SHARE, example_years, state_ltre
from ..errors import InputError, to_number, whole_number
from ..formats import number, percent
from ..model.scenario import Scenario
from ..wording import variation as words
from ..wording.cautions import named_cautions
from . import options
from .output import plain, print_cautions, print_json, print_table


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=options.MODEL_HELP)
    parser.add_argument("--lag", default="1", metavar="0|1", help="years from a state to its effect on rates")
    parser.add_argument(
        "--example",
        nargs="?",
        const=str(EXAMPLE_SHARE),
        metavar="SHARE",
        help="without a table of years, simulate one in which a state sets this share of one rate's variance",
    )
    options.add_scenario(parser)


def run(arguments: Namespace) -> None:
    scenario, lag = options.scenario_from(arguments), whole_number(arguments.lag, "--lag", 0, 1)
    found, table = random_ltre(scenario), scenario.definition.years
    every, left_out = variation_by_population(scenario)
    buffered, notes, states = buffering(every), source_notes(scenario) + left_out, None
    if arguments.example is not None:
        share = to_number(arguments.example, "--example")
        example = example_years(scenario, share=share, seed=options.seed_from(arguments))
        states = state_ltre(scenario, example, lag)
        notes.append(f"The two-state years are simulated. {example.source}")
    elif table and table.states:
        try:
            states = state_ltre(scenario, lag=lag)
        except InputError as error:  # the other two analyses still hold
            notes.append(str(error))
    notes += states.notes if states else ()
    doubt = words.buffering_caution(scenario.model, every)
    others = named_cautions((Scenario(scenario.model, name) for name in every), scenario)
    if arguments.json:
        ltre = plain(found) | {"shares": found.shares}
        notes += filter(None, [scenario.model.file.caution])
        cautions = [*scenario.cautions, *filter(None, [doubt]), *others]
        print_json(
            {
                "random_ltre": ltre,
                "buffering": buffered,
                "state_ltre": states,
                "notes": notes,
                "cautions": cautions,
            }
        )
        return
    print(words.variance_finding(found))
    print_cautions(scenario.cautions)
    terms = zip(found.labels, found.contributions.diagonal(), found.shares, strict=True)
    print_table(("Rate", "Adds to var(λ)", "Share"), ([n, number(c), percent(s)] for n, c, s in terms))
    print(f"\n{words.buffering_finding(buffered, doubt)}")
    print_table(words.CORRELATION_HEADER, words.correlation_rows(buffered))
    if states:
        print(f"\n{words.state_finding(states)}")
        print_table(*words.state_table(states))
    print("", *notes, sep="\n")
    print_cautions(others)
