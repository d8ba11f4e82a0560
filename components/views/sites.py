"""Sources and sinks, and what each site and each link adds to λ."""

from collections.abc import Iterator

from demography import site_roles
from demography.analysis.sites import SiteRoles, seconds_for_roles
from demography.formats import step_name
from demography.wording import sites as words

from ..drawing import figures
from ..drawing.blocks import Block, Chart, Controls, DataTable, Text
from ..drawing.class_figures import ranked_bars
from ..drawing.tags import button
from ..drawing.working import Working
from ..page import Page, View

_MOST_LINKS = 12


def draw(page: Page) -> Iterator[Block]:
    scenario = page.scenario
    roles = yield from page.slow(
        "Closing each site and link", seconds_for_roles(scenario), lambda done: site_roles(scenario, done)
    )
    if roles is None:
        return
    yield Text(words.roles_sentence(scenario, roles))
    yield from _charts(page, roles)
    yield DataTable("Sites", *words.roles_table(scenario, roles), 12, words.ROLES_CAPTION)
    if roles.links:
        yield DataTable("Links", *words.links_table(scenario, roles), 12, words.LINKS_CAPTION)
    yield Text(
        "λ leaves out capacities and bad years. A sink that adds nothing to it can still lower the risk.",
        "note",
    )
    yield Controls(
        [
            button("The risk at each site", {"view": "forecast"}),
            button("Which site to help first", {"view": "plan"}),
        ]
    )


def _charts(page: Page, roles: SiteRoles) -> Iterator[Chart]:
    """The bars keep the model's order, so that a drag does not shuffle them."""
    scenario, labels = page.scenario, page.scenario.axis.site_labels
    links = roles.links if len(roles.links) <= _MOST_LINKS else []
    height = max(220, 60 + 24 * (len(labels) + len(links)))
    gaps = [one.own_lambda - 1 for one in roles.sites]
    reach = figures.steady([0.1], gaps, 1)
    figure = ranked_bars(
        labels,
        gaps,
        figures.axis(
            f"Growth a {step_name(scenario.model.file.time_step)}, with no moves",
            (-reach, reach),
            percent=True,
        ),
    )
    yield Chart("Sources and sinks", figure, height=height)
    names = [
        *labels,
        *(f"{words.label(scenario, one.start)} → {words.label(scenario, one.to)}" for one in links),
    ]
    adds = [one.adds for one in roles.sites] + [one.adds for one in links]
    reach = figures.steady([0.05], adds, 1)
    figure = ranked_bars(names, adds, figures.axis("The fall in λ without it", (-reach, reach)))
    yield Chart("What each adds to λ", figure, height=height)


VIEW = View(
    "sites",
    "What matters",
    0,
    "Sites",
    "Which sites keep the population going?",
    draw,
    applies=lambda scenario: len(scenario.definition.sites) > 1,
    maths=Working(
        "Sites and links",
        ["A = M diag(A₁, A₂, …)", "adds = λ − λ without it"],
        "Each site has its own matrix, and M moves animals after survival and births. A site's λ alone is that of "
        "its own matrix. Without a site, those that go there are lost; without a link, its animals stay.",
    ),
)
