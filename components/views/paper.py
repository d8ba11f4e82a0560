"""The paper behind a model: its claims beside our values, and its assumptions."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import Literal

from demography import Scenario
from demography.claims.check import CheckedClaim, check_claims
from demography.formats import capital
from demography.wording.cautions import named_cautions
from demography.wording.claims import claim_figures

from ..drawing.blocks import Block, Cell, DataTable, Text
from ..page import Page, View
from ..server import cache

_STATUSES: dict[str, tuple[Literal["good", "neutral", "bad"], str]] = {
    "reproduced": ("good", "ours rounds to the printed figure"),
    "within rounding": ("good", "as close as the printed figures allow"),
    "within Monte Carlo error": ("good", "as close as the paper's own random draws allow"),
    "calibrated": ("neutral", "the figure was used to derive an input, so agreement proves nothing"),
    "differs": ("bad", "the note says why"),
    "not checkable": ("neutral", "it needs data that are not public"),
}


def draw(page: Page) -> Iterator[Block]:
    model = page.scenario.model
    key = cache.key_for("claims", Scenario(model).to_json())
    claims = [
        CheckedClaim(**c) for c in cache.remembered(key, lambda: list(map(asdict, check_claims(model))))
    ]
    counts = Counter(claim.agreement for claim in claims)
    tally = ", ".join(
        f"{count} {status.replace('differs', 'differ') if count > 1 else status}"
        for status, count in counts.most_common()
    )
    if claims:
        yield Text(f"Of {len(claims)} published claims: {tally}.")
    else:
        yield Text("There are no claims to check: a paper's claims go when its model is changed.")
    if paper := model.file.paper:
        yield Text(paper.citation, "note")
    if claims:
        meanings = " ".join(f"{capital(status)}: {_STATUSES[status][1]}." for status in counts)
        header = ["Claim", "Published", "Computed", "Status", "Where"]
        rows: list[list[str | Cell]] = [
            [
                Cell(c.claim, c.note),
                *claim_figures(c),
                Cell(c.agreement, badge=_STATUSES[c.status][0]),
                c.source,
            ]
            for c in claims
        ]
        yield DataTable("Claims, computed at the published rates", header, rows, caption=meanings)
        every = [Scenario(model, name) for name in model.populations]
        yield from (Text(said, "note") for said in named_cautions(every, page.scenario))
    if paper and paper.assumptions:
        yield Text("Assumptions", "heading")
        yield from (Text(assumption, "note") for assumption in paper.assumptions)


VIEW = View(
    "paper",
    "Paper",
    1,
    "Paper",
    "Do we get what the paper got?",
    draw,
    applies=lambda scenario: bool(scenario.model.file.paper or scenario.model.file.claims),
)
