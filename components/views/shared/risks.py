"""What Forecast and Plan both say about a risk."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from demography import Scenario
from demography.analysis.uncertainty.measure_next import trial_ses
from demography.errors import InputError
from demography.management import outcomes
from demography.management.futures import RUNS, Futures
from demography.management.risk import RedList, RiskSource
from demography.management.schedule import Schedule
from demography.wording import risk

from ...drawing.blocks import Block, Controls, DataTable, Text
from ...drawing.tags import Tree, button

STRIKES = {"shared": "All sites at once", "separate": "Each site on its own"}

_FEWEST_RUNS = 20


def within(futures: Futures, schedules: Collection[Schedule], seconds: float) -> Futures | None:
    """With as many runs as give these schedules' risks in about so long. None if even a few take far longer."""
    while (needed := sum(outcomes.seconds(futures, each, spread=False) for each in schedules)) > seconds:
        if futures.runs <= _FEWEST_RUNS:
            return futures if needed < 3 * seconds else None
        futures = replace(futures, runs=max(min(futures.runs // 2, RUNS), _FEWEST_RUNS))
    return futures


def scale_label(form: str, at_each_site: bool) -> str:
    """Of the number at which this form of crowding acts."""
    which = "in the females that are counted" if form == "cap" else "in females of all stages"
    return f"K{' at each site' * at_each_site}, {which}"


def understated(scenario: Scenario, said: str, *beside: Tree) -> Iterator[Block]:
    """The warning that some rates have no SE, and the button that lets their plausible ranges stand in."""
    try:
        ranges = trial_ses(scenario)
    except InputError:
        ranges = {}
    buttons = [*beside]
    if said and ranges:
        edits = {f"se.{name}": f"{se:g}" for name, se in ranges.items()}
        buttons.append(
            button(
                "Use plausible ranges for the missing SEs",
                edits,
                title="Each range is read as a 95% interval",
            )
        )
    elif said:
        buttons.append(button("Enter standard errors", {"view": "uncertainty"}))
    if entered := scenario.ses:
        buttons.append(button("Clear the entered SEs", {f"se.{name}": None for name in entered}))
    if said:
        yield Text(said, "caution")
    if buttons:
        yield Controls(buttons)


def explained(sources: list[RiskSource], red_list: RedList | None, terms: str = "") -> Iterator[Block]:
    caption = "Each source is added to those above it, so its share depends on the order."
    rows = risk.source_rows(sources)
    yield DataTable("Where the risk comes from", risk.SOURCE_HEADER, rows, 6 if red_list else 12, caption)
    if red_list:
        rows, said = risk.red_list_rows(red_list), risk.red_list_sentence(red_list, terms)
        yield DataTable("IUCN Red List, criterion E", risk.RED_LIST_HEADER, rows, 6, said)
